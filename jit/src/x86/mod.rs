//! The x86-64 instructions that the back ends use, and how they are encoded.

mod assembler;
pub(crate) mod opcodes;
#[cfg(test)]
mod tests;

pub(crate) use assembler::{Assembler, Fields, Memory, Rm, Section, Target};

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

/// A test of the flags, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Below = 2,
    AboveOrEqual = 3,
    Equal = 4,
    NotEqual = 5,
    BelowOrEqual = 6,
    Above = 7,
    Less = 12,
    GreaterOrEqual = 13,
    LessOrEqual = 14,
    Greater = 15,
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

/// The general registers that have a fixed job. `RAX`, `RCX` and `RDX` are for fixed sequences.
pub(crate) const RAX: u8 = 0;
pub(crate) const RCX: u8 = 1;
pub(crate) const RDX: u8 = 2;
pub(crate) const RBX: u8 = 3;
pub(crate) const RSP: u8 = 4;
/// The routine's arguments arrive here.
pub(crate) const RSI: u8 = 6;
/// Holds the address of the frame throughout.
pub(crate) const RDI: u8 = 7;
