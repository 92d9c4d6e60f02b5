//! Constants, with specialization applied.

use spirv::{BuiltIn, Decoration, Op};

use super::{Definition, Module};
use crate::builder::{Builder, Lanes};
use crate::spirv::Specialization;
use crate::spirv::budget::Budget;
use crate::spirv::error::{Result, error, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::operations::{self, Declarations, Operands, Words};

pub(crate) struct Constant {
    pub ty: Id,
    pub words: smallvec::SmallVec<[u32; 4]>,
}

impl Module {
    /// `specialization` is sorted by id.
    pub(super) fn read_constant(
        &mut self,
        instruction: &Instruction,
        specialization: &Specialization,
        budget: &Budget,
    ) -> Result<()> {
        let (ty, id) = (instruction.id(0)?, instruction.id(1)?);
        let length = self.ty(ty)?.words as usize;
        budget.charge(length)?;
        self.note_wide_integer(instruction);
        let specialized = |default: u64| {
            let wanted = self.decorations.of(id).get(Decoration::SpecId);
            let found =
                wanted.and_then(|wanted| specialization.binary_search_by_key(&wanted, |entry| entry.0).ok());
            found.map_or(default, |index| specialization[index].1)
        };

        let mut words = smallvec::SmallVec::new();
        match instruction.op {
            Op::ConstantTrue | Op::SpecConstantTrue => words.push(u32::from(specialized(1) != 0)),
            Op::ConstantFalse | Op::SpecConstantFalse => words.push(u32::from(specialized(0) != 0)),
            Op::Constant | Op::SpecConstant => {
                let (scalar, high) = (self.scalar_of(ty)?, instruction.word(3).unwrap_or(0));
                let bits = specialized(u64::from(instruction.word(2)?) | u64::from(high) << 32);
                words.extend(
                    [bits as u32 & scalar.mask(), (bits >> 32) as u32].into_iter().take(scalar.words()),
                );
            }
            Op::ConstantNull | Op::Undef => words.resize(length, 0),
            Op::ConstantComposite | Op::SpecConstantComposite => {
                for part in instruction.ids_from(2) {
                    words.extend_from_slice(&self.constant(part)?.words);
                    require!(words.len() <= length, "the parts are more than {ty} holds");
                }
            }
            Op::SpecConstantOp => words.extend(self.evaluate(instruction, budget)?),
            _ => refuse!("this constant is not supported"),
        }
        require!(words.len() == length, "the value does not fit {ty}");

        if self.decorations.of(id).get(Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32) {
            self.entry.size_constant = Some(id);
        }
        self.define(id, Definition::Constant(Constant { ty, words }))
    }

    /// Emits an operation as if it stood in a function, and lets the builder fold it.
    fn evaluate(&self, instruction: &Instruction, budget: &Budget) -> Result<Vec<u32>> {
        let op = instruction.choice(2, Op::from_u32)?;
        let operands = [&instruction.operands[..2], instruction.words_from(3)].concat();
        let b = Builder::new("constant", Lanes::Eight);
        let constants = Constants { module: self, b: &b, budget };
        let words =
            operations::evaluate(self, &constants, &Instruction { op, operands: &operands, ..*instruction })?;
        words.iter().map(|word| word.constant().ok_or_else(|| error!("Op{op:?} gives no constant"))).collect()
    }

    pub(crate) fn scalar_constant(&self, id: Id) -> Result<u32> {
        match self.constant(id)?.words[..] {
            [word] | [word, 0] => Ok(word),
            _ => refuse!("{id} is not a scalar that fits 32 bits"),
        }
    }
}

/// Operands that must all be constants.
struct Constants<'m, 'b> {
    module: &'m Module,
    b: &'b Builder,
    budget: &'m Budget,
}

impl<'b> Operands<'b> for Constants<'_, 'b> {
    fn builder(&self) -> &'b Builder {
        self.b
    }

    fn type_of(&self, id: Id) -> Result<Id> {
        Ok(self.module.constant(id)?.ty)
    }

    fn words(&self, id: Id) -> Result<Words<'b>> {
        let words = &self.module.constant(id)?.words;
        self.budget.charge(words.len())?;
        Ok(words.iter().map(|&word| self.b.u32(word)).collect())
    }
}
