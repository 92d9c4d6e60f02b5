//! Operations across lanes.

use super::{Bool, F32, I32, U32};
use crate::ir::{Op, Permutation};

macro_rules! across_lanes {
    ($($name:ident),*) => {$(
        impl<'b> $name<'b> {
            /// Within each group of 8, a lane takes the value of lane `source(lane)`.
            pub fn permute(self, source: impl Fn(u32) -> u32) -> Self {
                self.builder.emit(Op::Permute(Permutation::new(source)), &[self.value])
            }

            /// Within each group of 8, a lane takes the value of lane `index % 8`.
            pub fn shuffle(self, index: U32<'b>) -> Self {
                self.builder.emit(Op::Shuffle, &[self.value, index.value])
            }

            pub fn first_active(self) -> Self {
                self.builder.emit(Op::First, &[self.value, self.builder.bool(true).value])
            }

            pub fn lane(self, lane: u32) -> Self {
                self.builder.emit(Op::Lane((lane % self.builder.lanes().count()) as u8), &[self.value])
            }
        }
    )*};
}

across_lanes!(F32, U32, I32);

impl<'b> Bool<'b> {
    /// Whether it holds in any active lane.
    pub fn any(self) -> Self {
        self.builder.emit(Op::Any, &[self.value])
    }

    /// Whether it holds in all active lanes.
    pub fn all(self) -> Self {
        self.builder.emit(Op::All, &[self.value])
    }

    /// One bit for each active lane in which it holds.
    pub fn ballot(self) -> U32<'b> {
        self.builder.emit(Op::Ballot, &[self.value])
    }

    /// True in each lane whose bit is set.
    pub fn from_ballot(bits: U32<'b>) -> Self {
        let own_bit = bits.builder.per_lane(|lane| 1 << lane);
        (bits & own_bit).eq(own_bit)
    }

    fn through_word(self, apply: impl FnOnce(U32<'b>) -> U32<'b>) -> Self {
        apply(self.select(u32::MAX, 0)).eq(u32::MAX)
    }

    pub fn permute(self, source: impl Fn(u32) -> u32) -> Self {
        self.through_word(|word| word.permute(source))
    }

    pub fn shuffle(self, index: U32<'b>) -> Self {
        self.through_word(|word| word.shuffle(index))
    }

    pub fn first_active(self) -> Self {
        self.through_word(U32::first_active)
    }

    pub fn lane(self, lane: u32) -> Self {
        self.through_word(|word| word.lane(lane))
    }
}
