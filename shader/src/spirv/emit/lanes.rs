//! Instructions that look at other lanes: derivatives and subgroup operations.
//!
//! A subgroup is the eight lanes of a routine, and a quad is four of them: bit 0 of the lane is x, and bit 1 is y.

use spirv::{GroupOperation, Op};

use super::Emitter;
use crate::builder::{Bool, F32, U32};
use crate::spirv::Stage;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Instruction;
use crate::spirv::limits::SUBGROUP_SIZE;
use crate::spirv::operations::{Operands, Words, from_truth, greatest_number, least_number, truth};

const X: u32 = 1;
const Y: u32 = 2;
const ALL_LANES: u32 = (1 << SUBGROUP_SIZE) - 1;

impl<'b> Emitter<'_, 'b> {
    pub(super) fn derivative(&mut self, instruction: &Instruction) -> Result<()> {
        require!(self.module.stage == Stage::Fragment, "only fragment shaders have derivatives");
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
            Op::GroupNonUniformBallot => {
                let zero = self.b.u32(0);
                Words::from_buf([truth(self.scalar(instruction.id(3)?)?).ballot(), zero, zero, zero])
            }
            Op::GroupNonUniformBroadcastFirst => {
                self.vector(instruction.id(3)?)?.into_iter().map(U32::first_active).collect()
            }
            _ => match (self.vote(instruction)?, self.source_lane(instruction)?) {
                (Some(word), _) => Words::from_slice(&[word]),
                (_, Some(source)) => {
                    self.vector(instruction.id(3)?)?.into_iter().map(|word| word.shuffle(source)).collect()
                }
                _ => self.combine(instruction)?,
            },
        };
        self.yield_words(instruction, result)
    }

    fn active_lanes(&self) -> U32<'b> {
        self.b.bool(true).ballot()
    }

    /// The result of an instruction that votes or reads a ballot.
    fn vote(&self, instruction: &Instruction) -> Result<Option<U32<'b>>> {
        let lane = self.b.lane_index();
        let scalar = |index: usize| self.scalar(instruction.id(index)?);
        let ballot =
            |index: usize| -> Result<U32<'b>> { Ok(self.vector(instruction.id(index)?)?[0] & ALL_LANES) };
        Ok(Some(match instruction.op {
            Op::GroupNonUniformElect => from_truth(lane.eq(lane.first_active())),
            Op::GroupNonUniformAll => from_truth(truth(scalar(3)?).all()),
            Op::GroupNonUniformAny => from_truth(truth(scalar(3)?).any()),
            Op::GroupNonUniformAllEqual => {
                let id = instruction.id(3)?;
                let is_float = self.module.is_float(self.type_of(id)?)?;
                let agrees = |word: U32<'b>| match is_float {
                    true => word.as_f32().eq(word.first_active().as_f32()),
                    false => word.eq(word.first_active()),
                };
                from_truth(
                    self.vector(id)?
                        .into_iter()
                        .fold(self.b.bool(true), |all, word| all & agrees(word))
                        .all(),
                )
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
            Op::GroupNonUniformShuffleXor => lane ^ operand()?,
            Op::GroupNonUniformShuffleUp => lane - operand()?,
            Op::GroupNonUniformShuffleDown => lane + operand()?,
            Op::GroupNonUniformQuadBroadcast => (lane & !(X | Y)) | (operand()? & (X | Y)),
            // The directions are horizontal, vertical and diagonal.
            Op::GroupNonUniformQuadSwap => lane ^ (operand()? + 1),
            _ => return Ok(None),
        }))
    }

    /// Reductions and scans. Inactive lanes take part with a value that changes nothing.
    fn combine(&self, instruction: &Instruction) -> Result<Words<'b>> {
        let Some(identity) = identity(instruction.op) else { refuse!("this instruction is not supported") };
        let join = |x: U32<'b>, y: U32<'b>| join(instruction.op, x, y);
        let from_below = |word: U32<'b>, distance: u32| {
            self.b
                .lane_index()
                .lt(distance)
                .select(identity, word.permute(|lane| lane.saturating_sub(distance)))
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
        let scan = |word| distances().fold(word, |word, distance| join(from_below(word, distance), word));
        let reduce = |word| {
            distances().fold(word, |word: U32<'b>, distance| join(word, word.permute(|lane| lane ^ distance)))
        };

        let is_active = Bool::from_ballot(self.active_lanes());
        let words = self.vector(instruction.id(4)?)?.into_iter().map(|word| is_active.select(word, identity));
        Ok(match operation {
            GroupOperation::InclusiveScan => words.map(scan).collect(),
            GroupOperation::ExclusiveScan => words.map(|word| from_below(scan(word), 1)).collect(),
            GroupOperation::Reduce => words.map(|word| reduce(word).lane(0)).collect(),
            _ => words.map(reduce).collect(),
        })
    }
}

fn identity(op: Op) -> Option<u32> {
    use Op::*;
    Some(match op {
        GroupNonUniformIAdd | GroupNonUniformFAdd | GroupNonUniformUMax => 0,
        GroupNonUniformBitwiseOr
        | GroupNonUniformBitwiseXor
        | GroupNonUniformLogicalOr
        | GroupNonUniformLogicalXor => 0,
        GroupNonUniformIMul | GroupNonUniformLogicalAnd => 1,
        GroupNonUniformFMul => 1.0_f32.to_bits(),
        GroupNonUniformUMin | GroupNonUniformBitwiseAnd => u32::MAX,
        GroupNonUniformSMin => i32::MAX as u32,
        GroupNonUniformSMax => i32::MIN as u32,
        GroupNonUniformFMin => f32::INFINITY.to_bits(),
        GroupNonUniformFMax => f32::NEG_INFINITY.to_bits(),
        _ => return None,
    })
}

fn join<'b>(op: Op, x: U32<'b>, y: U32<'b>) -> U32<'b> {
    use Op::*;
    match op {
        GroupNonUniformIAdd => x + y,
        GroupNonUniformIMul => x * y,
        GroupNonUniformUMin => x.min(y),
        GroupNonUniformUMax => x.max(y),
        GroupNonUniformSMin => x.as_i32().min(y.as_i32()).as_u32(),
        GroupNonUniformSMax => x.as_i32().max(y.as_i32()).as_u32(),
        GroupNonUniformFAdd => (x.as_f32() + y.as_f32()).bits(),
        GroupNonUniformFMul => (x.as_f32() * y.as_f32()).bits(),
        GroupNonUniformFMin => least_number(x.as_f32(), y.as_f32()).bits(),
        GroupNonUniformFMax => greatest_number(x.as_f32(), y.as_f32()).bits(),
        GroupNonUniformBitwiseAnd | GroupNonUniformLogicalAnd => x & y,
        GroupNonUniformBitwiseOr | GroupNonUniformLogicalOr => x | y,
        _ => x ^ y,
    }
}
