//! Machine IR: a processor's instructions on unlimited virtual registers. It keeps the structured control flow
//! and the SSA form of the lowered IR.

use std::fmt::Debug;
use std::num::NonZeroU32;

use tickpipe_shader::ir::{Atomic, Label, Order};

/// An instruction set. Its folder also implements `Select` and `Emit`, which hold all else that differs.
pub(crate) trait Machine: Copy + Debug + Eq {
    /// What an instruction of the processor's own does.
    type Operation: Copy + Debug + Eq;

    /// The size of a vector register. A value that is larger takes several, which are its *parts*.
    fn vector_bytes(self) -> usize;

    fn lanes_per_part(self) -> usize {
        self.vector_bytes() / 4
    }

    /// Whether the instruction does nothing but set the flags.
    fn is_comparison(inst: &Inst<Self>) -> bool;

    fn reads_flags(operation: Self::Operation) -> bool;
}

/// A test of the flags that a comparison has left. `Below` and `Above` are unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Below,
    AboveOrEqual,
    Equal,
    NotEqual,
    BelowOrEqual,
    Above,
    Less,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
}

impl Condition {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Below => Self::AboveOrEqual,
            Self::AboveOrEqual => Self::Below,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::BelowOrEqual => Self::Above,
            Self::Above => Self::BelowOrEqual,
            Self::Less => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
        }
    }

    /// The same test after a comparison with its operands exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Below => Self::Above,
            Self::Above => Self::Below,
            Self::BelowOrEqual => Self::AboveOrEqual,
            Self::AboveOrEqual => Self::BelowOrEqual,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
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
pub(crate) enum Kind<M: Machine> {
    Native(M::Operation),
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
    Fence(Order),
    /// For each bit of `b`, writes so many bytes of that lane's [`frame::WORDS`] to `a` plus its
    /// [`frame::OFFSETS`].
    Scatter(u8),
    /// Likewise, with its operands in the words, and its result in [`frame::RESULT`].
    Atomic(Atomic),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inst<M: Machine> {
    pub(crate) kind: Kind<M>,
    pub(crate) result: Option<Reg>,
    pub(crate) a: Option<Reg>,
    pub(crate) b: Source,
    /// A mask, or an addend.
    pub(crate) c: Option<Reg>,
    pub(crate) immediate: i32,
}

impl<M: Machine> Inst<M> {
    pub(crate) fn new(kind: Kind<M>) -> Self {
        Self { kind, result: None, a: None, b: Source::None, c: None, immediate: 0 }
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
pub(crate) struct Program<M: Machine> {
    pub(crate) machine: M,
    pub(crate) insts: Vec<Inst<M>>,
    pub(crate) regs: Vec<RegInfo>,
    pub(crate) data: Vec<u8>,
    pub(crate) label_count: usize,
    /// The size of the frame without its spills.
    pub(crate) frame_bytes: usize,
}
