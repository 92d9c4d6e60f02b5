//! The types of single numbers, and how they lie in words.
//!
//! A number narrower than a word lies in its low bits with zeros above, whatever its sign, and a 16-bit float keeps its
//! own bits there. A 64-bit number is two words, the low one first.

use crate::builder::{U32, Words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Bool,
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scalar {
    pub class: Class,
    pub bits: u32,
}

impl Scalar {
    pub(crate) const BOOL: Self = Self { class: Class::Bool, bits: 32 };
    pub(crate) const WORD: Self = Self { class: Class::Unsigned, bits: 32 };
    pub(crate) const ADDRESS: Self = Self { class: Class::Unsigned, bits: 64 };

    pub(crate) fn words(self) -> usize {
        self.bits.div_ceil(32) as usize
    }

    /// Its size in a buffer.
    pub(crate) fn bytes(self) -> u32 {
        self.bits / 8
    }

    /// The bits of a word that it uses.
    pub(crate) fn mask(self) -> u32 {
        u32::MAX >> 32_u32.saturating_sub(self.bits)
    }

    pub(crate) fn with_bits(self, bits: u32) -> Self {
        Self { bits, ..self }
    }

    /// The type that its arithmetic is done in.
    pub(crate) fn widened(self) -> Self {
        self.with_bits(self.bits.max(32))
    }

    /// Most instructions say for themselves whether they take an integer as signed.
    pub(crate) fn taken_as(self, sign: Class) -> Self {
        if matches!(self.class, Class::Signed | Class::Unsigned) {
            Self { class: sign, ..self }
        } else {
            self
        }
    }

    /// Lays numbers end to end, as they lie in memory.
    pub(crate) fn pack<'b>(self, numbers: &[U32<'b>]) -> Words<'b> {
        let join = |fields: &[U32<'b>]| {
            (1..)
                .zip(&fields[1..])
                .fold(fields[0], |word, (index, &field)| word | (field << (index * self.bits)))
        };
        numbers.chunks(32_u32.div_ceil(self.bits) as usize).map(join).collect()
    }

    /// Undoes [`Self::pack`], and gives at most `length` words.
    pub(crate) fn unpack<'b>(self, words: &[U32<'b>], length: usize) -> Words<'b> {
        let shifts = words
            .iter()
            .flat_map(|&word| (0..32_u32).step_by(self.bits as usize).map(move |shift| (word, shift)));
        shifts.take(length).map(|(word, shift)| (word >> shift) & self.mask()).collect()
    }
}
