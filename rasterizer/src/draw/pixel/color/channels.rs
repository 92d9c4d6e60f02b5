//! The two kinds of arithmetic that blending is done in.

use tickpipe_shader::builder::{F32, U32};

/// Four channels of a colour.
pub(in crate::draw) trait Channels: Copy {
    fn zero(self) -> Self;
    fn one_minus(self) -> Self;
    fn alpha_everywhere(self) -> Self;
    /// The colour channels of `self` with the alpha of `other`.
    fn with_alpha_of(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn add(left: Term<Self>, right: Term<Self>) -> Self;
    fn subtract(left: Term<Self>, right: Term<Self>) -> Self;
}

/// A colour times a factor. Factors of zero and one need no product.
#[derive(Clone, Copy)]
pub(in crate::draw) enum Term<C> {
    Whole(C),
    Scaled(C, C),
}

#[derive(Clone, Copy)]
pub(in crate::draw) struct Floats<'b>(pub [F32<'b>; 4]);

impl<'b> Floats<'b> {
    fn zip(self, other: Self, combine: impl Fn(F32<'b>, F32<'b>) -> F32<'b>) -> Self {
        Self([0, 1, 2, 3].map(|channel| combine(self.0[channel], other.0[channel])))
    }

    fn product(term: Term<Self>) -> Self {
        match term {
            Term::Whole(value) => value,
            Term::Scaled(value, factor) => value.zip(factor, |value, factor| value * factor),
        }
    }
}

impl Channels for Floats<'_> {
    fn zero(self) -> Self {
        Self([self.0[0].builder().f32(0.0); 4])
    }

    fn one_minus(self) -> Self {
        Self(self.0.map(|channel| 1.0 - channel))
    }

    fn alpha_everywhere(self) -> Self {
        Self([self.0[3]; 4])
    }

    fn with_alpha_of(self, other: Self) -> Self {
        Self([self.0[0], self.0[1], self.0[2], other.0[3]])
    }

    fn min(self, other: Self) -> Self {
        self.zip(other, |left, right| left.min(right))
    }

    fn max(self, other: Self) -> Self {
        self.zip(other, |left, right| left.max(right))
    }

    fn add(left: Term<Self>, right: Term<Self>) -> Self {
        let left = Self::product(left);
        match right {
            Term::Whole(right) => left.zip(right, |left, right| left + right),
            Term::Scaled(value, by) => Self([0, 1, 2, 3].map(|at| value.0[at].mul_add(by.0[at], left.0[at]))),
        }
    }

    fn subtract(left: Term<Self>, right: Term<Self>) -> Self {
        Self::product(left).zip(Self::product(right), |left, right| left - right)
    }
}

/// Four bytes in a word, alpha last, where 255 stands for 1.
#[derive(Clone, Copy)]
pub(in crate::draw) struct Bytes<'b>(pub U32<'b>);

impl<'b> Bytes<'b> {
    /// The even bytes and the odd bytes, each widened to 16 bits.
    fn widen(self) -> [U32<'b>; 2] {
        [self.0 & 0x00ff_00ff, self.0.shr16(8)]
    }

    /// Divides by 255, rounding to nearest.
    fn narrow(halves: [U32<'b>; 2]) -> Self {
        let both = |half: u32| half * 0x1_0001;
        let [even, odd] =
            halves.map(|half| half.min_u16(both(255 * 255)).add16(both(128)).mul_high_u16(both(257)));
        Self(even | odd.shl16(8))
    }

    fn wide_product(self, factor: Self) -> [U32<'b>; 2] {
        [0, 1].map(|half| self.widen()[half].mul16(factor.widen()[half]))
    }

    fn product(term: Term<Self>) -> U32<'b> {
        match term {
            Term::Whole(value) => value.0,
            Term::Scaled(value, factor) => Self::narrow(value.wide_product(factor)).0,
        }
    }
}

impl Channels for Bytes<'_> {
    fn zero(self) -> Self {
        Self(self.0.builder().u32(0))
    }

    fn one_minus(self) -> Self {
        Self(!self.0)
    }

    fn alpha_everywhere(self) -> Self {
        Self(self.0.shuffle_bytes([Some(3); 4]))
    }

    fn with_alpha_of(self, other: Self) -> Self {
        Self((self.0 & 0x00ff_ffff) | (other.0 & 0xff00_0000))
    }

    fn min(self, other: Self) -> Self {
        Self(self.0 - self.0.sub_sat_u8(other.0))
    }

    fn max(self, other: Self) -> Self {
        Self(other.0 + self.0.sub_sat_u8(other.0))
    }

    fn add(left: Term<Self>, right: Term<Self>) -> Self {
        let (Term::Scaled(left, by_left), Term::Scaled(right, by_right)) = (left, right) else {
            return Self(Self::product(left).add_sat_u8(Self::product(right)));
        };
        let (left, right) = (left.wide_product(by_left), right.wide_product(by_right));
        Self::narrow([0, 1].map(|half| left[half].add_sat_u16(right[half])))
    }

    fn subtract(left: Term<Self>, right: Term<Self>) -> Self {
        Self(Self::product(left).sub_sat_u8(Self::product(right)))
    }
}
