//! Instructions that look at other lanes: derivatives and subgroup operations.
//!
//! A subgroup is the eight lanes of a routine, and a quad is four of them: bit 0 of the lane is x, and bit 1 is y.

use spirv::{GroupOperation, Op};

use super::Emitter;
use crate::builder::{Bool, F32, F64, Number, U32};
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::SUBGROUP_SIZE;
use crate::spirv::operations::{Declarations, Operands, Words, convert, from_truth, numbers, truth};
use crate::spirv::scalar::Class;

const X: u32 = 1;
const Y: u32 = 2;
const ALL_LANES: u32 = (1 << SUBGROUP_SIZE) - 1;

impl<'b> Emitter<'_, 'b> {
    pub(super) fn derivative(&mut self, instruction: &Instruction) -> Result<()> {
        require!(
            self.module.has_derivatives(),
            "only fragments, and workgroups that form quads, have derivatives"
        );
        self.found.uses_derivatives = true;
        // A coarse derivative is that of the quad's first row or column.
        let is_coarse = matches!(instruction.op, Op::DPdxCoarse | Op::DPdyCoarse | Op::FwidthCoarse);
        let along = |axis: u32, value: F32<'b>| {
            let ignored = if is_coarse { X | Y } else { axis };
            value.permute(|lane| lane & !ignored | axis) - value.permute(|lane| lane & !ignored)
        };
        let derivative = |word: U32<'b>| match instruction.op {
            Op::DPdx | Op::DPdxFine | Op::DPdxCoarse => along(X, word.as_f32()).bits(),
            Op::DPdy | Op::DPdyFine | Op::DPdyCoarse => along(Y, word.as_f32()).bits(),
            _ => (along(X, word.as_f32()).abs() + along(Y, word.as_f32()).abs()).bits(),
        };
        self.yield_words(instruction, self.vector(instruction.id(2)?)?.into_iter().map(derivative))
    }

    pub(super) fn subgroup(&mut self, instruction: &Instruction) -> Result<()> {
        self.found.uses_subgroups = true;
        let result = match instruction.op {
            Op::GroupNonUniformBallot | Op::SubgroupBallotKHR => {
                let zero = self.b.u32(0);
                Words::from_buf([truth(self.scalar(value(instruction)?)?).ballot(), zero, zero, zero])
            }
            Op::GroupNonUniformBroadcastFirst | Op::SubgroupFirstInvocationKHR => {
                self.vector(value(instruction)?)?.into_iter().map(U32::first_active).collect()
            }
            _ => match (self.vote(instruction)?, self.source_lane(instruction)?) {
                (Some(word), _) => Words::from_slice(&[word]),
                (_, Some(source)) => {
                    self.vector(value(instruction)?)?.into_iter().map(|word| word.shuffle(source)).collect()
                }
                _ => self.reduction(instruction)?,
            },
        };
        self.yield_words(instruction, result)
    }

    /// The result of an instruction that votes or reads a ballot.
    fn vote(&self, instruction: &Instruction) -> Result<Option<U32<'b>>> {
        let lane = self.b.lane_index();
        let scalar = |index: usize| self.scalar(instruction.id(index)?);
        let ballot =
            |index: usize| -> Result<U32<'b>> { Ok(self.vector(instruction.id(index)?)?[0] & ALL_LANES) };
        let any_in_quad = |holds: Bool<'b>| ((holds.ballot() >> (lane & !(X | Y))) & 0xf).ne(0);
        Ok(Some(match instruction.op {
            Op::GroupNonUniformElect => from_truth(lane.eq(lane.first_active())),
            Op::GroupNonUniformAll => from_truth(truth(scalar(3)?).all()),
            Op::GroupNonUniformAny => from_truth(truth(scalar(3)?).any()),
            Op::SubgroupAllKHR => from_truth(truth(scalar(2)?).all()),
            Op::SubgroupAnyKHR => from_truth(truth(scalar(2)?).any()),
            Op::GroupNonUniformQuadAllKHR => from_truth(!any_in_quad(!truth(scalar(2)?))),
            Op::GroupNonUniformQuadAnyKHR => from_truth(any_in_quad(truth(scalar(2)?))),
            Op::GroupNonUniformAllEqual | Op::SubgroupAllEqualKHR => {
                let id = value(instruction)?;
                let (scalar, words) = (self.module.scalar_of(self.type_of(id)?)?, self.vector(id)?);
                let agrees = match (scalar.class, scalar.bits) {
                    (Class::Float, 64) => agrees::<F64>(&words),
                    (Class::Float, _) => agrees::<F32>(&convert(&words, scalar, scalar.widened())),
                    _ => agrees::<U32>(&words),
                };
                from_truth(agrees.all())
            }
            Op::GroupNonUniformInverseBallot => (ballot(3)? >> lane) & 1,
            Op::GroupNonUniformBallotBitExtract => (ballot(3)? >> scalar(4)?) & 1,
            Op::GroupNonUniformBallotFindLSB => ballot(3)?.trailing_zeros(),
            Op::GroupNonUniformBallotFindMSB => -ballot(3)?.leading_zeros() + 31,
            Op::GroupNonUniformBallotBitCount => {
                let counted = match instruction.choice(3, GroupOperation::from_u32)? {
                    GroupOperation::InclusiveScan => self.b.per_lane(|lane| (2 << lane) - 1),
                    GroupOperation::ExclusiveScan => self.b.per_lane(|lane| (1 << lane) - 1),
                    _ => self.b.u32(ALL_LANES),
                };
                (ballot(4)? & counted).count_ones()
            }
            _ => return Ok(None),
        }))
    }

    /// The lane that each lane reads, for an instruction that only moves values.
    fn source_lane(&self, instruction: &Instruction) -> Result<Option<U32<'b>>> {
        let lane = self.b.lane_index();
        let operand = || self.scalar(instruction.id(4)?);
        Ok(Some(match instruction.op {
            Op::GroupNonUniformBroadcast | Op::GroupNonUniformShuffle => operand()?,
            Op::SubgroupReadInvocationKHR => self.scalar(instruction.id(3)?)?,
            Op::GroupNonUniformShuffleXor => lane ^ operand()?,
            Op::GroupNonUniformShuffleUp => lane - operand()?,
            Op::GroupNonUniformShuffleDown => lane + operand()?,
            Op::GroupNonUniformRotateKHR => {
                let cluster =
                    instruction.id(5).map_or(Ok(self.b.u32(SUBGROUP_SIZE)), |size| self.scalar(size))?;
                (lane & -cluster) | ((lane + operand()?) & (cluster - 1))
            }
            Op::GroupNonUniformQuadBroadcast => (lane & !(X | Y)) | (operand()? & (X | Y)),
            // The directions are horizontal, vertical and diagonal.
            Op::GroupNonUniformQuadSwap => lane ^ (operand()? + 1),
            _ => return Ok(None),
        }))
    }
}

/// The operand that the lanes exchange. It follows a scope, which the instructions from before Vulkan 1.1 lack.
fn value(instruction: &Instruction) -> Result<Id> {
    use Op::*;
    let is_older = matches!(
        instruction.op,
        SubgroupBallotKHR | SubgroupFirstInvocationKHR | SubgroupReadInvocationKHR | SubgroupAllEqualKHR
    );
    instruction.id(if is_older { 2 } else { 3 })
}

/// Whether each number is that of the first active lane.
fn agrees<'b, T: Number<'b>>(words: &[U32<'b>]) -> Bool<'b> {
    let each = numbers::<T>(words).into_iter().map(|x| x.eq(x.map_words(U32::first_active)));
    each.fold(words[0].builder().bool(true), |all, one| all & one)
}
