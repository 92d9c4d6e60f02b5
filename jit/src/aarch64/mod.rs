//! The back end for 64-bit Arm: NEON, and the atomics of Armv8.1. A value takes two registers, or four for 16 lanes.

mod disassemble;
mod emit;
mod encode;
mod opcodes;
mod select;
#[cfg(test)]
mod tests;

pub(crate) use disassemble::disassemble;
use opcodes::{Form, Opcode};
use tickpipe_shader::ir::Function;

use crate::allocate::{Image, allocate};
use crate::machine::{self, Kind, Machine};
use crate::select::select;

/// How far a branch reaches, with a condition and without.
const CONDITIONAL_REACH: usize = 1 << 20;
pub(crate) const REACH: usize = 128 << 20;

/// Gives nothing if the code is longer than a branch can span.
pub(crate) fn generate(function: &Function) -> Option<Image> {
    [(false, CONDITIONAL_REACH), (true, REACH)].into_iter().find_map(|(has_far_branches, reach)| {
        let image = allocate(select(function, Neon { has_far_branches }));
        (image.bytes.len() - image.start < reach).then_some(image)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon {
    /// Whether a conditional branch is written as its opposite, around a branch that reaches further.
    has_far_branches: bool,
}

impl Machine for Neon {
    type Operation = Opcode;

    fn vector_bytes(self) -> usize {
        16
    }

    fn is_comparison(inst: &Inst) -> bool {
        matches!(inst.kind, Kind::Native(opcode) if opcode.form == Form::SetsFlags)
    }

    fn reads_flags(opcode: Opcode) -> bool {
        opcode.form == Form::ReadsFlags
    }
}

type Inst = machine::Inst<Neon>;

impl Inst {
    fn neon(opcode: Opcode) -> Self {
        Self::new(Kind::Native(opcode))
    }
}
