//! 64-bit integers, in 32-bit operations. Division by zero gives what it does for those.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};

use super::{Float, Integer, Number, operators};
use crate::builder::{Bool, U32, Words};

#[derive(Clone, Copy, Debug)]
pub struct U64<'b> {
    pub low: U32<'b>,
    pub high: U32<'b>,
}

operators! { U64:
    Add::add(a, b) = U64 { low: a.low + b.low, high: a.high + b.high + carry((a.low + b.low).lt(a.low)) };
    Sub::sub(a, b) = U64 { low: a.low - b.low, high: a.high - b.high - carry(a.low.lt(b.low)) };
    Mul::mul(a, b) = U64 { low: a.low * b.low, high: a.low.mul_high(b.low) + a.low * b.high + a.high * b.low };
    Div::div(a, b) = a.divide(b);
    Rem::rem(a, b) = a - a / b * b;
    BitAnd::bitand(a, b) = U64 { low: a.low & b.low, high: a.high & b.high };
    BitOr::bitor(a, b) = U64 { low: a.low | b.low, high: a.high | b.high };
    BitXor::bitxor(a, b) = U64 { low: a.low ^ b.low, high: a.high ^ b.high };
    Not::not(a) = U64 { low: !a.low, high: !a.high };
    Neg::neg(a) = a.like(0) - a;
    Shl::shl(a, count) = a.shift_left(count.low);
    Shr::shr(a, count) = a.shift_right(count.low, a.high >> count.low, a.like(0).low);
}

fn carry(happens: Bool<'_>) -> U32<'_> {
    happens.select(1_u32, 0_u32)
}

impl<'b> U64<'b> {
    pub fn from_unsigned(word: U32<'b>) -> Self {
        Self { low: word, high: word.builder().u32(0) }
    }

    pub fn from_signed(word: U32<'b>) -> Self {
        Self { low: word, high: (word.as_i32() >> 31).as_u32() }
    }

    /// Negates it where `condition` holds.
    pub(super) fn negate_if(self, condition: Bool<'b>) -> Self {
        Self::choose(condition, -self, self)
    }

    /// The bits that cross between the words move in two steps, since a word cannot be shifted by 32.
    fn shift_left(self, count: U32<'b>) -> Self {
        let (low, high) = (self.low << count, (self.high << count) | (self.low >> 1 >> !count));
        Self::choose((count & 32).eq(0), Self { low, high }, Self { low: self.like(0).low, high: low })
    }

    /// `high` is the high word as shifted, and `fill` what comes in above it.
    fn shift_right(self, count: U32<'b>, high: U32<'b>, fill: U32<'b>) -> Self {
        let low = (self.low >> count) | (self.high << 1 << !count);
        Self::choose((count & 32).eq(0), Self { low, high }, Self { low: high, high: fill })
    }

    /// Multiplies by a reciprocal that is a little too small, and then the remainder likewise. Each round finds
    /// 49 bits, so the sum is at most one too low.
    fn divide(self, divisor: Self) -> Self {
        if let (Some(low), Some(high)) = (divisor.low.constant(), divisor.high.constant())
            && let constant = u64::from(high) << 32 | u64::from(low)
            && constant.is_power_of_two()
        {
            return self >> self.like(constant.ilog2().into());
        }
        if (self.high | divisor.high).constant() == Some(0) {
            return Self { low: self.low / divisor.low, high: divisor.low.eq(0).select(u32::MAX, 0_u32) };
        }
        let as_double = divisor.unsigned_to_f64();
        let reciprocal = as_double.like(1.0 - 4.0 * f64::EPSILON) / as_double;
        let estimate = |dividend: Self| (dividend.unsigned_to_f64() * reciprocal).to_unsigned();
        let first = estimate(self);
        let quotient = first + estimate(self - first * divisor);
        let correction = Self::from_unsigned(carry((self - quotient * divisor).ge(divisor)));
        Self::choose(divisor.eq(self.like(0)), self.like(-1), quotient + correction)
    }

    /// Compares the low words where the high ones do not decide.
    fn compare(self, right: Self, high_is_less: Bool<'b>, low_holds: Bool<'b>) -> Bool<'b> {
        high_is_less | (self.high.eq(right.high) & low_holds)
    }
}

impl<'b> Number<'b> for U64<'b> {
    const WORDS: usize = 2;

    fn from_words(words: &[U32<'b>]) -> Self {
        Self { low: words[0], high: words[1] }
    }

    fn words(self) -> Words<'b> {
        Words::from_slice(&[self.low, self.high])
    }

    fn eq(self, right: Self) -> Bool<'b> {
        self.low.eq(right.low) & self.high.eq(right.high)
    }

    fn lt(self, right: Self) -> Bool<'b> {
        self.compare(right, self.high.lt(right.high), self.low.lt(right.low))
    }

    fn le(self, right: Self) -> Bool<'b> {
        self.compare(right, self.high.lt(right.high), self.low.le(right.low))
    }
}

impl<'b> Integer<'b> for U64<'b> {
    fn signed_lt(self, right: Self) -> Bool<'b> {
        self.compare(right, self.high.signed_lt(right.high), self.low.lt(right.low))
    }

    fn signed_le(self, right: Self) -> Bool<'b> {
        self.compare(right, self.high.signed_lt(right.high), self.low.le(right.low))
    }

    fn signed_min(self, right: Self) -> Self {
        Self::choose(self.signed_lt(right), self, right)
    }

    fn signed_max(self, right: Self) -> Self {
        Self::choose(self.signed_lt(right), right, self)
    }

    fn signed_div(self, right: Self) -> Self {
        let quotient = (self.signed_abs() / right.signed_abs()).negate_if((self ^ right).has_sign());
        Self::choose(right.eq(self.like(0)), self.like(i64::MIN), quotient)
    }

    fn signed_shr(self, count: Self) -> Self {
        self.shift_right(count.low, self.high.signed_shr(count.low), Self::from_signed(self.high).high)
    }

    fn signed_mul_high(self, right: Self) -> Self {
        let excess = |x: Self, y: Self| Self::choose(x.has_sign(), y, x.like(0));
        self.mul_high(right) - excess(self, right) - excess(right, self)
    }

    fn signed_abs(self) -> Self {
        self.negate_if(self.has_sign())
    }

    /// Long multiplication, in which no partial sum can overflow.
    fn mul_high(self, right: Self) -> Self {
        let long = Self::from_unsigned;
        let product = |x: U32<'b>, y: U32<'b>| long(x) * long(y);
        let first = product(self.high, right.low) + long(self.low.mul_high(right.low));
        let second = product(self.low, right.high) + long(first.low);
        product(self.high, right.high) + long(first.high) + long(second.high)
    }

    fn count_ones(self) -> Self {
        Self::from_unsigned(self.low.count_ones() + self.high.count_ones())
    }

    fn leading_zeros(self) -> Self {
        Self::from_unsigned(
            self.high.leading_zeros() + self.high.eq(0).select::<U32>(self.low.leading_zeros(), 0),
        )
    }

    fn trailing_zeros(self) -> Self {
        Self::from_unsigned(
            self.low.trailing_zeros() + self.low.eq(0).select::<U32>(self.high.trailing_zeros(), 0),
        )
    }
}
