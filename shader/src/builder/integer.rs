//! Integer arithmetic, which wraps and never traps.
//!
//! Division by zero gives `u32::MAX` or `i32::MIN`, and leaves the dividend as the remainder.

use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Shl, Shr, Sub, SubAssign,
};

use super::values::{binary_methods, operator, ordering};
use super::{Bool, Builder, F32, I32, Operand, Typed, U32};
use crate::ir::{Binary, Comparison, Op, Unary, ZERO_BYTE};

/// What may stand on the right of a shift. It is taken modulo 32.
pub trait ShiftCount<'b> {
    fn into_count(self, builder: &'b Builder) -> U32<'b>;
}

impl<'b> ShiftCount<'b> for u32 {
    fn into_count(self, builder: &'b Builder) -> U32<'b> {
        builder.u32(self % 32)
    }
}

impl<'b> ShiftCount<'b> for U32<'b> {
    fn into_count(self, _: &'b Builder) -> U32<'b> {
        self & 31
    }
}

impl<'b> ShiftCount<'b> for I32<'b> {
    fn into_count(self, _: &'b Builder) -> U32<'b> {
        self.as_u32() & 31
    }
}

macro_rules! shift {
    ($name:ident, $trait:ident::$method:ident, $op:ident) => {
        impl<'b, R: ShiftCount<'b>> $trait<R> for $name<'b> {
            type Output = Self;

            fn $method(self, count: R) -> Self {
                self.builder
                    .emit(Op::Binary(Binary::$op), &[self.value, count.into_count(self.builder).value])
            }
        }
    };
}

macro_rules! integer {
    ($name:ident, $divide:ident, $shift_right:ident) => {
        operator!($name, Add::add, AddAssign::add_assign, Add);
        operator!($name, Sub::sub, SubAssign::sub_assign, Sub);
        operator!($name, Mul::mul, MulAssign::mul_assign, Mul);
        operator!($name, Div::div, DivAssign::div_assign, $divide);
        shift!($name, Shl::shl, Shl);
        shift!($name, Shr::shr, $shift_right);

        impl Neg for $name<'_> {
            type Output = Self;

            fn neg(self) -> Self {
                Self::wrap(self.builder, self.builder.u32(0).value) - self
            }
        }
    };
}

integer!(U32, UDiv, UShr);
integer!(I32, SDiv, SShr);
operator!(I32, Rem::rem, RemAssign::rem_assign, |a, b| a - a / b * b);
operator!(U32, Rem::rem, RemAssign::rem_assign, |a, b| match b.constant() {
    Some(divisor) if divisor.is_power_of_two() => a & (divisor - 1),
    _ => a - a / b * b,
});
ordering!(U32, Eq, Ne, ULt, ULe);
ordering!(I32, Eq, Ne, SLt, SLe);

binary_methods!(I32 {
    min: SMin,
    max: SMax,
    /// The upper half of the 64-bit product.
    mul_high: SMulHigh,
});

binary_methods!(U32 {
    min: UMin,
    max: UMax,
    /// The upper half of the 64-bit product.
    mul_high: UMulHigh,
    /// Adds the 16-bit halves separately. The methods below also work on halves or on bytes.
    add16: Add16,
    sub16: Sub16,
    mul16: Mul16,
    mul_high_u16: UMulHigh16,
    min_u16: UMin16,
    add_sat_u8: UAddSat8,
    add_sat_u16: UAddSat16,
    sub_sat_u8: USubSat8,
    /// In each half, the saturated sum of its two unsigned bytes times the signed bytes of `right`.
    dot_u8_i8: DotU8I8,
});

impl<'b> I32<'b> {
    pub fn as_u32(self) -> U32<'b> {
        U32::wrap(self.builder, self.value)
    }

    pub fn as_f32(self) -> F32<'b> {
        F32::wrap(self.builder, self.value)
    }

    pub fn to_f32(self) -> F32<'b> {
        self.builder.emit(Op::Unary(Unary::SignedToFloat), &[self.value])
    }

    pub fn abs(self) -> Self {
        self.builder.emit(Op::Unary(Unary::Abs), &[self.value])
    }
}

impl<'b> U32<'b> {
    pub fn as_i32(self) -> I32<'b> {
        I32::wrap(self.builder, self.value)
    }

    pub fn as_f32(self) -> F32<'b> {
        F32::wrap(self.builder, self.value)
    }

    pub fn to_f32(self) -> F32<'b> {
        self.builder.emit(Op::Unary(Unary::UnsignedToFloat), &[self.value])
    }

    /// Widens the 16-bit float in the low half.
    pub fn half_to_f32(self) -> F32<'b> {
        self.builder.emit(Op::Unary(Unary::HalfToFloat), &[self.value])
    }

    pub fn shl16(self, count: u32) -> Self {
        self.builder.make(|e| e.with_constant(Binary::Shl16, self.value, count % 16))
    }

    pub fn shr16(self, count: u32) -> Self {
        self.builder.make(|e| e.with_constant(Binary::UShr16, self.value, count % 16))
    }

    /// Each byte of the result, lowest first, is the byte that is named, or zero.
    pub fn shuffle_bytes(self, sources: [Option<u8>; 4]) -> Self {
        let sources = sources.map(|source| source.map_or(ZERO_BYTE, |byte| byte % 4));
        self.builder.emit(Op::Unary(Unary::ShuffleBytes(sources)), &[self.value])
    }

    pub fn count_ones(self) -> Self {
        self.builder.emit(Op::Unary(Unary::CountOnes), &[self.value])
    }

    pub fn leading_zeros(self) -> Self {
        self.builder.emit(Op::Unary(Unary::LeadingZeros), &[self.value])
    }

    pub fn trailing_zeros(self) -> Self {
        self.builder.emit(Op::Unary(Unary::TrailingZeros), &[self.value])
    }
}
