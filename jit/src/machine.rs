//! Machine IR: x86 instructions on unlimited virtual registers. It keeps the structured control flow and
//! the SSA form of the lowered IR.

use std::num::NonZeroU32;

use tickpipe_shader::ir::{Atomic, Label, Lanes, Signs};

use crate::x86::opcodes::Opcode;
use crate::x86::{Condition, Width};

/// The instruction set, and how a routine's lanes map to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Machine {
    pub(crate) has_avx512: bool,
    pub(crate) width: Width,
    /// How many registers hold one value: AVX2 runs 16 lanes as two halves.
    pub(crate) parts: usize,
}

impl Machine {
    pub(crate) fn new(has_avx512: bool, lanes: Lanes) -> Self {
        let width = if has_avx512 && lanes == Lanes::Sixteen { Width::Zmm } else { Width::Ymm };
        Self { has_avx512, width, parts: lanes.bytes() as usize / width.bytes() }
    }

    pub(crate) fn lanes_per_part(self) -> usize {
        self.width.bytes() / 4
    }
}

/// The layout of a frame. The routine's arrays follow these, and spilled registers follow the arrays.
pub(crate) mod frame {
    /// The address of the abort flag.
    pub(crate) const ABORT_FLAG: i32 = 0;
    /// Where a suspended routine goes on.
    pub(crate) const RESUME_ADDRESS: i32 = 8;
    /// One value, for taking offsets apart lane by lane.
    pub(crate) const OFFSETS: i32 = 64;
    /// Four values, likewise.
    pub(crate) const WORDS: [i32; 4] = [128, 192, 256, 320];
    /// What an atomic yields.
    pub(crate) const RESULT: i32 = 384;
    pub(crate) const ARRAYS: i32 = 448;
}

/// A virtual register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reg(NonZeroU32);

impl Reg {
    pub(crate) fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// A word in one is always zero-extended.
    General,
    Vector,
    Mask,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RegInfo {
    pub(crate) class: Class,
    /// A constant is never defined: it is at this offset in the data, as if it had been spilled there.
    pub(crate) constant: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Base {
    Reg(Reg),
    Frame,
    /// Takes no index.
    Data,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub(crate) base: Base,
    pub(crate) index: Option<Reg>,
    pub(crate) displacement: i32,
}

impl Address {
    pub(crate) fn new(base: Base, displacement: i32) -> Self {
        Self { base, index: None, displacement }
    }

    pub(crate) fn plus(self, bytes: usize) -> Self {
        Self { displacement: self.displacement.wrapping_add(bytes as i32), ..self }
    }
}

/// The operand that may be in memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    None,
    Reg(Reg),
    Memory(Address),
}

impl From<Reg> for Source {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl From<Address> for Source {
    fn from(address: Address) -> Self {
        Self::Memory(address)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    X86(Opcode),
    /// An instruction whose `a` and `b` may be exchanged.
    Commutative(Opcode),
    /// `a * b + c`. Which form it takes depends on which operand may be overwritten.
    MulAdd {
        /// Its 132 form, for floats or for doubles.
        opcode: Opcode,
        signs: Signs,
        is_commutative: bool,
    },
    /// Defines the routine's argument.
    Arguments,
    /// Gives the phi `result` the value `a` on the path that ends here.
    Set,
    /// Where the phi `result` begins to exist.
    Phi,
    /// Tests the flags of the instruction before it.
    If(Condition),
    Else,
    Cold,
    Block(Label),
    Loop(Label),
    End,
    Exit(Label),
    Checkpoint,
    Suspend,
    Fence,
    /// For each bit of `b`, writes so many bytes of that lane's [`frame::WORDS`] to `a` plus its
    /// [`frame::OFFSETS`].
    Scatter(u8),
    /// Likewise, with its operands in the words, and its result in [`frame::RESULT`].
    Atomic(Atomic),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inst {
    pub(crate) kind: Kind,
    pub(crate) width: Width,
    pub(crate) result: Option<Reg>,
    pub(crate) a: Option<Reg>,
    pub(crate) b: Source,
    /// A mask, or an addend.
    pub(crate) c: Option<Reg>,
    pub(crate) immediate: i32,
}

impl Inst {
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, width: Width::Xmm, result: None, a: None, b: Source::None, c: None, immediate: 0 }
    }

    pub(crate) fn x86(opcode: Opcode) -> Self {
        Self::new(Kind::X86(opcode))
    }

    pub(crate) fn width(self, width: Width) -> Self {
        Self { width, ..self }
    }

    pub(crate) fn a(self, a: Reg) -> Self {
        Self { a: Some(a), ..self }
    }

    pub(crate) fn b(self, b: impl Into<Source>) -> Self {
        Self { b: b.into(), ..self }
    }

    pub(crate) fn c(self, c: Reg) -> Self {
        Self { c: Some(c), ..self }
    }

    pub(crate) fn immediate(self, immediate: i32) -> Self {
        Self { immediate, ..self }
    }

    /// The registers that it reads.
    #[inline]
    pub(crate) fn uses(&self) -> [Option<Reg>; 4] {
        let (base, index) = match self.b {
            Source::Reg(reg) => (Some(reg), None),
            Source::Memory(Address { base: Base::Reg(base), index, .. }) => (Some(base), index),
            Source::Memory(address) => (None, address.index),
            Source::None => (None, None),
        };
        [self.a, base, index, self.c]
    }
}

/// A routine in machine IR.
pub(crate) struct Program {
    pub(crate) machine: Machine,
    pub(crate) insts: Vec<Inst>,
    pub(crate) regs: Vec<RegInfo>,
    pub(crate) data: Vec<u8>,
    pub(crate) label_count: usize,
    /// The size of the frame without its spills.
    pub(crate) frame_bytes: usize,
}
