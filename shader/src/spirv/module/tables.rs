//! Finds the variables that are really constant tables.
//!
//! SPIR-V can index only memory at run time, so compilers copy a constant array to a variable before each lookup.
//! Done naively, that would be a copy for every lane.

use rustc_hash::FxHashMap;
use spirv::Op;

use super::Module;
use crate::spirv::instruction::{Id, Instruction};

/// What is written to one variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Written {
    Nothing,
    /// Only ever this value, as a whole.
    Only(Id),
    Various,
}

#[derive(Default)]
pub(crate) struct Writes {
    variables: FxHashMap<Id, Written>,
    /// The variable that each pointer leads into.
    roots: FxHashMap<Id, Id>,
}

impl Writes {
    /// Takes in the next instruction. Pointers are defined before they are used, except by phis.
    pub(super) fn note(&mut self, instruction: &Instruction) {
        match (instruction.op, instruction.operands) {
            (Op::Variable, &[_, id, _, ref initializer @ ..]) => {
                let written = initializer.first().map_or(Written::Nothing, |&value| Written::Only(Id(value)));
                self.variables.insert(Id(id), written);
                self.roots.insert(Id(id), Id(id));
            }
            (Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject, &[_, id, base, ..]) => {
                if let Some(&root) = self.roots.get(&Id(base)) {
                    self.roots.insert(Id(id), root);
                }
            }
            (Op::Store, &[pointer, value, ..]) => match self.variables.get_mut(&Id(pointer)) {
                Some(written) if [Written::Nothing, Written::Only(Id(value))].contains(written) => {
                    *written = Written::Only(Id(value));
                }
                _ => self.escape(pointer),
            },
            (Op::CopyMemory, &[pointer, ..]) => self.escape(pointer),
            (Op::FunctionCall, &[_, _, _, ref operands @ ..])
            | (Op::ExtInst, &[_, _, _, _, ref operands @ ..]) => {
                operands.iter().for_each(|&operand| self.escape(operand));
            }
            _ => {}
        }
    }

    fn escape(&mut self, pointer: u32) {
        if let Some(&root) = self.roots.get(&Id(pointer)) {
            self.variables.insert(root, Written::Various);
        }
    }
}

impl Module {
    /// The constant that a variable holds whenever it holds anything.
    pub(crate) fn only_value(&self, variable: Id) -> Option<Id> {
        match self.writes.variables.get(&variable)? {
            &Written::Only(value) if self.find_constant(value).is_some() => Some(value),
            _ => None,
        }
    }
}
