//! Reductions and scans over a subgroup. Inactive lanes take part with a value that changes nothing.

use spirv::{GroupOperation, Op};

use super::Emitter;
use crate::builder::{Bool, F32, F64, Float, Integer, Number, U32};
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::Instruction;
use crate::spirv::limits::SUBGROUP_SIZE;
use crate::spirv::operations::{
    Declarations, Operands, Words, bits, convert, greatest_number, least_number, numbers,
};
use crate::spirv::scalar::Class;

impl<'b> Emitter<'_, 'b> {
    pub(super) fn reduction(&self, instruction: &Instruction) -> Result<Words<'b>> {
        let id = instruction.id(4)?;
        let is_signed = matches!(instruction.op, Op::GroupNonUniformSMin | Op::GroupNonUniformSMax);
        let scalar = self.module.scalar_of(self.type_of(id)?)?;
        let scalar = scalar.taken_as(if is_signed { Class::Signed } else { Class::Unsigned });
        let words = convert(&self.vector(id)?, scalar, scalar.widened());
        let combine = if scalar.bits == 64 { Self::combine::<F64> } else { Self::combine::<F32> };
        Ok(convert(&combine(self, instruction, &words, scalar.bits)?, scalar.widened(), scalar))
    }

    /// `width` is the one that the numbers had before they were widened.
    fn combine<F: Float<'b>>(
        &self,
        instruction: &Instruction,
        words: &[U32<'b>],
        width: u32,
    ) -> Result<Words<'b>> {
        let Some(identity) = identity(instruction.op, F::from_words(words), width) else {
            refuse!("this instruction is not supported")
        };
        let join = |x: F, y: F| join(instruction.op, x, y);
        let from_below = |x: F, distance: u32| {
            let moved = x.map_words(|word| word.permute(|lane| lane.saturating_sub(distance)));
            F::choose(self.b.lane_index().lt(distance), identity, moved)
        };
        let operation = instruction.choice(3, GroupOperation::from_u32)?;
        let cluster = match operation {
            GroupOperation::Reduce | GroupOperation::InclusiveScan | GroupOperation::ExclusiveScan => {
                SUBGROUP_SIZE
            }
            GroupOperation::ClusteredReduce => {
                self.module.scalar_constant(instruction.id(5)?)?.min(SUBGROUP_SIZE)
            }
            _ => refuse!("{operation:?} is not supported"),
        };
        let distances = || [1, 2, 4].into_iter().filter(|&distance| distance < cluster);
        let scan = |x: F| distances().fold(x, |x, distance| join(from_below(x, distance), x));
        let reduce = |x: F| {
            distances()
                .fold(x, |x, distance| join(x, x.map_words(|word| word.permute(|lane| lane ^ distance))))
        };

        let is_active = Bool::from_ballot(self.b.bool(true).ballot());
        let values = numbers(words).into_iter().map(|x| F::choose(is_active, x, identity));
        Ok(match operation {
            GroupOperation::InclusiveScan => bits(values.map(scan)),
            GroupOperation::ExclusiveScan => bits(values.map(|x| from_below(scan(x), 1))),
            GroupOperation::Reduce => bits(values.map(|x| reduce(x).map_words(|word| word.lane(0)))),
            _ => bits(values.map(reduce)),
        })
    }
}

fn identity<'b, F: Float<'b>>(op: Op, like: F, width: u32) -> Option<F> {
    use Op::*;
    let integer = |value: i64| like.cast::<F::Bits>().like(value).cast();
    Some(match op {
        GroupNonUniformIAdd | GroupNonUniformFAdd | GroupNonUniformUMax => integer(0),
        GroupNonUniformBitwiseOr | GroupNonUniformBitwiseXor => integer(0),
        GroupNonUniformLogicalOr | GroupNonUniformLogicalXor => integer(0),
        GroupNonUniformIMul | GroupNonUniformLogicalAnd => integer(1),
        GroupNonUniformUMin | GroupNonUniformBitwiseAnd => integer(-1),
        GroupNonUniformSMin => integer(i64::MAX >> (64 - width)),
        GroupNonUniformSMax => integer(i64::MIN >> (64 - width)),
        GroupNonUniformFMul => like.like(1.0),
        GroupNonUniformFMin => like.like(f64::INFINITY),
        GroupNonUniformFMax => like.like(f64::NEG_INFINITY),
        _ => return None,
    })
}

fn join<'b, F: Float<'b>>(op: Op, x: F, y: F) -> F {
    use Op::*;
    let (i, j): (F::Bits, F::Bits) = (x.cast(), y.cast());
    match op {
        GroupNonUniformFAdd => x + y,
        GroupNonUniformFMul => x * y,
        GroupNonUniformFMin => least_number(x, y),
        GroupNonUniformFMax => greatest_number(x, y),
        GroupNonUniformIAdd => (i + j).cast(),
        GroupNonUniformIMul => (i * j).cast(),
        GroupNonUniformUMin => i.min(j).cast(),
        GroupNonUniformUMax => i.max(j).cast(),
        GroupNonUniformSMin => i.signed_min(j).cast(),
        GroupNonUniformSMax => i.signed_max(j).cast(),
        GroupNonUniformBitwiseAnd | GroupNonUniformLogicalAnd => (i & j).cast(),
        GroupNonUniformBitwiseOr | GroupNonUniformLogicalOr => (i | j).cast(),
        _ => (i ^ j).cast(),
    }
}
