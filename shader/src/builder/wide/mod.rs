//! Numbers of 64 bits, each a pair of words, and the traits that let one formula serve both widths.

mod double;
mod long;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};

pub use double::F64;
pub use long::U64;

use super::{Bool, Builder, F32, U32, Words};

/// An integer or a float, of 32 or 64 bits. Integers compare as unsigned.
pub trait Number<'b>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    const WORDS: usize;

    /// The low word comes first.
    fn from_words(words: &[U32<'b>]) -> Self;
    fn words(self) -> Words<'b>;
    fn eq(self, right: Self) -> Bool<'b>;
    fn lt(self, right: Self) -> Bool<'b>;
    fn le(self, right: Self) -> Bool<'b>;

    fn ne(self, right: Self) -> Bool<'b> {
        !self.eq(right)
    }

    fn gt(self, right: Self) -> Bool<'b> {
        right.lt(self)
    }

    fn ge(self, right: Self) -> Bool<'b> {
        right.le(self)
    }

    /// Gives `right` if either is NaN, as `max` does.
    fn min(self, right: Self) -> Self {
        Self::choose(self.lt(right), self, right)
    }

    fn max(self, right: Self) -> Self {
        Self::choose(self.gt(right), self, right)
    }

    fn choose(condition: Bool<'b>, if_true: Self, if_false: Self) -> Self {
        let pairs = if_true.words().into_iter().zip(if_false.words());
        Self::from_words(&pairs.map(|(yes, no)| condition.select(yes, no)).collect::<Words>())
    }

    fn map_words(self, change: impl Fn(U32<'b>) -> U32<'b>) -> Self {
        Self::from_words(&self.words().into_iter().map(change).collect::<Words>())
    }

    /// The same bits as another kind of number of the same width.
    fn cast<T: Number<'b>>(self) -> T {
        T::from_words(&self.words())
    }

    /// Whether its top bit is set.
    fn has_sign(self) -> Bool<'b> {
        self.words()[Self::WORDS - 1].as_i32().lt(0)
    }

    fn builder(self) -> &'b Builder {
        self.words()[0].builder()
    }
}

/// Shift counts are taken modulo the width.
pub trait Integer<'b>:
    Number<'b>
    + Rem<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<Output = Self>
    + Shr<Output = Self>
{
    const BITS: i64 = 32 * Self::WORDS as i64;

    fn signed_lt(self, right: Self) -> Bool<'b>;
    fn signed_le(self, right: Self) -> Bool<'b>;
    fn signed_min(self, right: Self) -> Self;
    fn signed_max(self, right: Self) -> Self;
    fn signed_div(self, right: Self) -> Self;
    fn signed_shr(self, count: Self) -> Self;
    fn signed_mul_high(self, right: Self) -> Self;
    fn signed_abs(self) -> Self;
    fn mul_high(self, right: Self) -> Self;
    fn count_ones(self) -> Self;
    fn leading_zeros(self) -> Self;
    fn trailing_zeros(self) -> Self;

    /// A constant of the same type.
    fn like(self, value: i64) -> Self {
        Self::from_words(&[0, 32].map(|shift| self.builder().u32((value >> shift) as u32)))
    }
}

pub trait Float<'b>: Number<'b> {
    /// The integer of the same width.
    type Bits: Integer<'b>;

    /// A constant of the same type.
    fn like(self, value: f64) -> Self;
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn ceil(self) -> Self;
    fn trunc(self) -> Self;
    fn round(self) -> Self;
}

/// Implements methods of a trait by the type's own of the same names.
macro_rules! by_own_methods {
    ($($method:ident($($argument:ident),*) -> $result:ty;)*) => {$(
        fn $method(self $(, $argument: Self)*) -> $result {
            self.$method($($argument),*)
        }
    )*};
}

macro_rules! one_word {
    ($($name:ident),*) => {$(
        impl<'b> Number<'b> for $name<'b> {
            const WORDS: usize = 1;

            fn from_words(words: &[U32<'b>]) -> Self {
                Self { builder: words[0].builder, value: words[0].value }
            }

            fn words(self) -> Words<'b> {
                Words::from_slice(&[U32 { builder: self.builder, value: self.value }])
            }

            by_own_methods! {
                eq(right) -> Bool<'b>; ne(right) -> Bool<'b>; lt(right) -> Bool<'b>; le(right) -> Bool<'b>;
                min(right) -> Self; max(right) -> Self;
            }
        }
    )*};
}

one_word!(U32, F32);

impl<'b> Integer<'b> for U32<'b> {
    fn signed_lt(self, right: Self) -> Bool<'b> {
        self.as_i32().lt(right.as_i32())
    }

    fn signed_le(self, right: Self) -> Bool<'b> {
        self.as_i32().le(right.as_i32())
    }

    fn signed_min(self, right: Self) -> Self {
        self.as_i32().min(right.as_i32()).as_u32()
    }

    fn signed_max(self, right: Self) -> Self {
        self.as_i32().max(right.as_i32()).as_u32()
    }

    fn signed_div(self, right: Self) -> Self {
        (self.as_i32() / right.as_i32()).as_u32()
    }

    fn signed_shr(self, count: Self) -> Self {
        (self.as_i32() >> count).as_u32()
    }

    fn signed_mul_high(self, right: Self) -> Self {
        self.as_i32().mul_high(right.as_i32()).as_u32()
    }

    fn signed_abs(self) -> Self {
        self.as_i32().abs().as_u32()
    }

    by_own_methods! {
        mul_high(right) -> Self; count_ones() -> Self; leading_zeros() -> Self; trailing_zeros() -> Self;
    }
}

impl<'b> Float<'b> for F32<'b> {
    type Bits = U32<'b>;

    fn like(self, value: f64) -> Self {
        self.builder.f32(value as f32)
    }

    by_own_methods! {
        mul_add(factor, addend) -> Self; abs() -> Self; sqrt() -> Self;
        floor() -> Self; ceil() -> Self; trunc() -> Self; round() -> Self;
    }
}

/// Implements operators from lines of `Trait::method(a, b) = result;`.
macro_rules! operators {
    ($name:ident: $($trait:ident::$method:ident($a:ident $(, $b:ident)?) = $result:expr;)*) => {$(
        impl $trait for $name<'_> {
            type Output = Self;

            fn $method(self $(, $b: Self)?) -> Self {
                let $a = self;
                $result
            }
        }
    )*};
}

use operators;
