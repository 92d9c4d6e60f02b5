//! 64-bit floats. Arithmetic is done by real instructions; comparisons and conversions are made from it.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Float, Integer, Number, U64, operators};
use crate::builder::{Bool, F32, Typed, U32, Words};
use crate::ir::{Double, Half, Op, Operands};

const SIGN_BIT: u32 = 1 << 31;
const HIGH_WORD_OF_INFINITY: u32 = 0x7ff0_0000;
const TWO_TO_32: f64 = (1_u64 << 32) as f64;
/// From here on doubles are a whole number apart, so the sum of this and a word has that word as its low half.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;

#[derive(Clone, Copy, Debug)]
pub struct F64<'b>(U64<'b>);

operators! { F64:
    Add::add(a, b) = F64::apply(Double::Add, &[a, b]);
    Sub::sub(a, b) = F64::apply(Double::Sub, &[a, b]);
    Mul::mul(a, b) = F64::apply(Double::Mul, &[a, b]);
    Div::div(a, b) = F64::apply(Double::Div, &[a, b]);
    Neg::neg(a) = F64(U64 { high: a.0.high ^ SIGN_BIT, ..a.0 });
}

fn word_of<'b>(op: Double, half: Half, words: &[U32<'b>]) -> U32<'b> {
    let mut operands = Operands::default();
    words.iter().for_each(|word| operands.push(word.id()));
    words[0].builder().emit(Op::Double(op, half), &operands)
}

impl<'b> F64<'b> {
    fn apply(op: Double, operands: &[Self]) -> Self {
        let words: Words = operands.iter().flat_map(|operand| operand.words()).collect();
        Self::from_words(&[Half::Low, Half::High].map(|half| word_of(op, half, &words)))
    }

    pub fn from_f32(x: F32<'b>) -> Self {
        Self::from_words(&[Half::Low, Half::High].map(|half| word_of(Double::FromFloat, half, &[x.bits()])))
    }

    pub fn to_f32(self) -> F32<'b> {
        word_of(Double::ToFloat, Half::Low, &self.words()).as_f32()
    }

    /// Truncates, and sets the last bit if that lost anything. Rounding the result to a half is then as good as
    /// rounding the double itself.
    pub fn to_odd_f32(self) -> F32<'b> {
        let low = sticky(self.0.low, f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS);
        Self(U64 { low, ..self.0 }).to_f32()
    }

    /// Truncates and saturates, as Rust's `as` does.
    pub fn to_unsigned(self) -> U64<'b> {
        let whole = self.trunc();
        let high = (whole * self.like(1.0 / TWO_TO_32)).floor();
        let low = high.mul_add(self.like(-TWO_TO_32), whole);
        let exact = U64::from_words(&[low, high].map(|word| (word + self.like(TWO_TO_52)).0.low));
        let fits = self.0.high.lt(high_word_of(TWO_TO_32 * TWO_TO_32));
        let is_huge = self.summary().le(HIGH_WORD_OF_INFINITY);
        U64::choose(fits, exact, U64::choose(is_huge, exact.like(-1), exact.like(0)))
    }

    /// Truncates. Gives `i64::MIN` for a NaN or when out of range.
    pub fn to_signed(self) -> U64<'b> {
        let fits = self.abs().0.high.lt(high_word_of(-(i64::MIN as f64)));
        U64::choose(fits, self.abs().to_unsigned().negate_if(self.has_sign()), self.0.like(i64::MIN))
    }

    /// One word that is enough to tell zero, infinity and NaN from each other and from all else.
    fn summary(self) -> U32<'b> {
        self.0.high | self.0.low.min(1)
    }

    fn is_nan(self) -> Bool<'b> {
        (self.summary() & !SIGN_BIT).gt(HIGH_WORD_OF_INFINITY)
    }
}

fn high_word_of(value: f64) -> u32 {
    (value.to_bits() >> 32) as u32
}

/// Clears the lowest `count` bits, and sets the next one if any of them was set.
fn sticky(word: U32<'_>, count: u32) -> U32<'_> {
    let lost = (1 << count) - 1;
    (word | ((word & lost) + lost)) & !lost
}

impl<'b> U64<'b> {
    pub fn unsigned_to_f64(self) -> F64<'b> {
        let exact = |low: U32<'b>| {
            let shifted = F64(U64 { low, high: low.builder().u32(high_word_of(TWO_TO_52)) });
            shifted - shifted.like(TWO_TO_52)
        };
        let low = exact(self.low);
        if self.high.constant() == Some(0) { low } else { exact(self.high).mul_add(low.like(TWO_TO_32), low) }
    }

    pub fn signed_to_f64(self) -> F64<'b> {
        let F64(magnitude) = self.signed_abs().unsigned_to_f64();
        F64(U64 { high: magnitude.high | (self.high & SIGN_BIT), ..magnitude })
    }

    /// The double on the way must be exact, or the number would be rounded twice.
    pub fn unsigned_to_f32(self) -> F32<'b> {
        let fits = self.high.lt(1 << (f64::MANTISSA_DIGITS - 32));
        let low = fits.select(self.low, sticky(self.low, u64::BITS - f64::MANTISSA_DIGITS));
        Self { low, ..self }.unsigned_to_f64().to_f32()
    }

    pub fn signed_to_f32(self) -> F32<'b> {
        (self.signed_abs().unsigned_to_f32().bits() | (self.high & SIGN_BIT)).as_f32()
    }
}

impl<'b> Number<'b> for F64<'b> {
    const WORDS: usize = 2;

    fn from_words(words: &[U32<'b>]) -> Self {
        Self(U64::from_words(words))
    }

    fn words(self) -> Words<'b> {
        self.0.words()
    }

    fn eq(self, right: Self) -> Bool<'b> {
        let are_zeros = ((self.summary() | right.summary()) & !SIGN_BIT).eq(0);
        (self.0.eq(right.0) & !self.is_nan()) | are_zeros
    }

    /// Denormals are kept, so different numbers never have a difference of zero.
    fn lt(self, right: Self) -> Bool<'b> {
        ((right - self).summary() - 1).lt(HIGH_WORD_OF_INFINITY)
    }

    fn le(self, right: Self) -> Bool<'b> {
        self.lt(right) | self.eq(right)
    }
}

impl<'b> Float<'b> for F64<'b> {
    type Bits = U64<'b>;

    fn like(self, value: f64) -> Self {
        Self(self.0.like(value.to_bits().cast_signed()))
    }

    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self::apply(Double::MulAdd, &[self, factor, addend])
    }

    fn abs(self) -> Self {
        Self(U64 { high: self.0.high & !SIGN_BIT, ..self.0 })
    }

    fn sqrt(self) -> Self {
        Self::apply(Double::Sqrt, &[self])
    }

    fn floor(self) -> Self {
        Self::apply(Double::Floor, &[self])
    }

    fn ceil(self) -> Self {
        Self::apply(Double::Ceil, &[self])
    }

    fn trunc(self) -> Self {
        Self::apply(Double::Trunc, &[self])
    }

    fn round(self) -> Self {
        Self::apply(Double::Round, &[self])
    }
}
