//! The back end for x86-64, with AVX2 or AVX-512.

mod disassemble;
mod emit;
mod encode;
mod opcodes;
mod select;
#[cfg(test)]
mod tests;

pub(crate) use disassemble::disassemble;
use opcodes::{Form, Opcode};
use tickpipe_shader::ir::{Function, Lanes, Signs};

use crate::allocate::{Image, allocate};
use crate::machine::{self, Kind, Machine, Source};
use crate::select::select;

pub(crate) fn generate(function: &Function, has_avx512: bool) -> Image {
    let width = if has_avx512 && function.lanes == Lanes::Sixteen { Width::Zmm } else { Width::Ymm };
    allocate(select(function, X86 { has_avx512, width }))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct X86 {
    has_avx512: bool,
    width: Width,
}

impl Machine for X86 {
    type Operation = Operation;

    fn vector_bytes(self) -> usize {
        self.width.bytes()
    }

    fn is_comparison(inst: &Inst) -> bool {
        let has_no_result = matches!(
            inst.kind,
            Kind::Native(Operation { opcode, .. }) if matches!(opcode.form, Form::Effect | Form::EffectRm(_))
        );
        has_no_result && matches!(inst.b, Source::Reg(_))
    }

    fn reads_flags(operation: Operation) -> bool {
        operation.opcode.is_cmov()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operation {
    opcode: Opcode,
    width: Width,
    freedom: Freedom,
}

/// What the allocator may change about an instruction, to save a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Freedom {
    None,
    /// `a` and `b` may be exchanged.
    Commutative,
    /// `a * b + c`, given in its 132 form. Which form it takes depends on which operand may be overwritten.
    MulAdd {
        signs: Signs,
        is_commutative: bool,
    },
}

type Inst = machine::Inst<X86>;

impl Inst {
    fn x86(opcode: Opcode) -> Self {
        Self::with_freedom(opcode, Freedom::None)
    }

    fn commutative(opcode: Opcode) -> Self {
        Self::with_freedom(opcode, Freedom::Commutative)
    }

    fn with_freedom(opcode: Opcode, freedom: Freedom) -> Self {
        Self::new(Kind::Native(Operation { opcode, width: Width::Xmm, freedom }))
    }

    fn width(mut self, width: Width) -> Self {
        if let Kind::Native(operation) = &mut self.kind {
            operation.width = width;
        }
        self
    }
}

/// How many bits of its vector registers an instruction works on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Width {
    #[default]
    Xmm,
    Ymm,
    Zmm,
}

impl Width {
    pub(crate) fn bytes(self) -> usize {
        16 << self as usize
    }

    pub(crate) fn half(self) -> Self {
        if self == Self::Zmm { Self::Ymm } else { Self::Xmm }
    }
}

/// The general registers that have a fixed job. `RAX`, `RCX` and `RDX` are for fixed sequences.
const RAX: u8 = 0;
const RCX: u8 = 1;
const RDX: u8 = 2;
const RBX: u8 = 3;
const RSP: u8 = 4;
/// The routine's arguments arrive here.
const RSI: u8 = 6;
/// Holds the address of the frame throughout.
const RDI: u8 = 7;
