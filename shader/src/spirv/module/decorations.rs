//! The decorations that bear on generated code.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spirv::{Decoration, Op};

use crate::spirv::budget::Budget;
use crate::spirv::error::Result;
use crate::spirv::instruction::{Id, Instruction};

/// The decorations of one id or member, each with its first operand or zero.
#[derive(Clone, Default)]
pub(crate) struct Decorations(SmallVec<[(Decoration, u32); 2]>);

impl Decorations {
    pub(crate) fn get(&self, wanted: Decoration) -> Option<u32> {
        self.0.iter().find(|(decoration, _)| *decoration == wanted).map(|(_, operand)| *operand)
    }

    pub(crate) fn has(&self, wanted: Decoration) -> bool {
        self.get(wanted).is_some()
    }

    fn add(&mut self, decoration: Decoration, operand: u32) {
        if !self.has(decoration) {
            self.0.push((decoration, operand));
        }
    }
}

/// An id, or a member of the structure that it names.
type Target = (Id, Option<u32>);

#[derive(Default)]
pub(crate) struct DecorationTable {
    by_target: FxHashMap<Target, Decorations>,
    none: Decorations,
}

impl DecorationTable {
    pub(crate) fn of(&self, id: Id) -> &Decorations {
        self.by_target.get(&(id, None)).unwrap_or(&self.none)
    }

    pub(crate) fn of_member(&self, id: Id, member: u32) -> &Decorations {
        self.by_target.get(&(id, Some(member))).unwrap_or(&self.none)
    }

    pub(super) fn read(&mut self, instruction: &Instruction, budget: &Budget) -> Result<()> {
        let id = instruction.id(0)?;
        match instruction.op {
            Op::Decorate => self.decorate((id, None), instruction, 1)?,
            Op::MemberDecorate => self.decorate((id, Some(instruction.word(1)?)), instruction, 2)?,
            Op::GroupDecorate => {
                for target in instruction.ids_from(1) {
                    self.apply_group(id, (target, None), budget)?;
                }
            }
            Op::GroupMemberDecorate => {
                for &[target, member] in instruction.words_from(1).as_chunks().0 {
                    self.apply_group(id, (Id(target), Some(member)), budget)?;
                }
            }
            // Decorations that take ids or strings are all hints.
            _ => {}
        }
        Ok(())
    }

    fn decorate(&mut self, target: Target, instruction: &Instruction, index: usize) -> Result<()> {
        let decoration = instruction.choice(index, Decoration::from_u32)?;
        if is_kept(decoration) {
            let operand = instruction.word(index + 1).unwrap_or(0);
            self.by_target.entry(target).or_default().add(decoration, operand);
        }
        Ok(())
    }

    fn apply_group(&mut self, group: Id, target: Target, budget: &Budget) -> Result<()> {
        let decorations = self.of(group).0.clone();
        budget.charge(decorations.len())?;
        for (decoration, operand) in decorations {
            self.by_target.entry(target).or_default().add(decoration, operand);
        }
        Ok(())
    }
}

fn is_kept(decoration: Decoration) -> bool {
    use Decoration::*;
    let is_layout =
        matches!(decoration, Offset | ArrayStride | MatrixStride | RowMajor | Block | BufferBlock);
    let is_place =
        matches!(decoration, Location | Component | Index | BuiltIn | DescriptorSet | Binding | SpecId);
    let is_interpolation = matches!(decoration, Flat | NoPerspective | Centroid | Sample);
    let is_access = matches!(decoration, NonWritable | Aliased | Volatile | Coherent);
    is_layout
        || is_place
        || matches!(decoration, Patch | XfbBuffer | XfbStride | Stream)
        || is_interpolation
        || is_access
        || matches!(decoration, NoContraction | FPFastMathMode | Invariant | FPRoundingMode)
}
