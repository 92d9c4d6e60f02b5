//! The physical registers, and the other places where a value can be.

use crate::machine::Class;

/// A register of any class: 24 general ones, then 32 vector ones, then 8 for masks. A set of them is a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Physical(pub(super) u8);

const FIRST_VECTOR: u8 = 24;
const FIRST_MASK: u8 = 56;
pub(super) const COUNT: usize = 64;

impl Physical {
    pub(crate) const fn general(number: u8) -> Self {
        Self(number)
    }

    /// The set that has a register of `class` for each bit of `numbers`.
    pub(crate) fn set(class: Class, numbers: u32) -> u64 {
        u64::from(numbers) << [0, FIRST_VECTOR, FIRST_MASK][class as usize]
    }

    /// Its number in an instruction.
    pub(crate) fn number(self) -> u8 {
        match self.class() {
            Class::General => self.0,
            Class::Vector => self.0 - FIRST_VECTOR,
            Class::Mask => self.0 - FIRST_MASK,
        }
    }

    pub(crate) fn class(self) -> Class {
        match self.0 {
            ..FIRST_VECTOR => Class::General,
            FIRST_VECTOR..FIRST_MASK => Class::Vector,
            FIRST_MASK.. => Class::Mask,
        }
    }

    pub(super) fn bit(self) -> u64 {
        1 << self.0
    }

    /// The registers of a set, lowest first.
    pub(super) fn each(mut set: u64) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = (set != 0).then(|| Self(set.trailing_zeros() as u8))?;
            set &= set - 1;
            Some(lowest)
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Register(Physical),
    Frame(i32),
    Data(i32),
}
