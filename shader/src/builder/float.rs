//! Floating-point arithmetic. Comparisons are false for a NaN, except `ne`.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::values::{binary_methods, operator, ordering};
use super::{Bool, F32, I32, Operand, Typed, U32};
use crate::ir::{Binary, Comparison, Op, Signs, Unary};

const SIGN_BIT: u32 = 1 << 31;

operator!(F32, Add::add, AddAssign::add_assign, FAdd);
operator!(F32, Sub::sub, SubAssign::sub_assign, |a, b| match b.bits().constant() {
    Some(0) => a,
    _ => a.builder.emit(Op::Binary(Binary::FSub), &[a.value, b.value]),
});
operator!(F32, Div::div, DivAssign::div_assign, FDiv);
operator!(F32, Mul::mul, MulAssign::mul_assign, |a, b| match (a.constant(), b.constant()) {
    (Some(1.0), _) => b,
    (_, Some(1.0)) => a,
    _ => a.builder.emit(Op::Binary(Binary::FMul), &[a.value, b.value]),
});
ordering!(F32, FEq, FNe, FLt, FLe);
binary_methods!(F32 {
    /// Gives `right` if either is NaN.
    min: FMin,
    /// Gives `right` if either is NaN.
    max: FMax,
});

macro_rules! literal_on_the_left {
    ($($trait:ident::$method:ident),*) => {$(
        impl<'b> $trait<F32<'b>> for f32 {
            type Output = F32<'b>;

            fn $method(self, right: F32<'b>) -> F32<'b> {
                right.builder.f32(self).$method(right)
            }
        }
    )*};
}

literal_on_the_left!(Add::add, Sub::sub, Mul::mul, Div::div);

impl Neg for F32<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        (self.bits() ^ SIGN_BIT).as_f32()
    }
}

impl<'b> F32<'b> {
    pub fn bits(self) -> U32<'b> {
        U32::wrap(self.builder, self.value)
    }

    /// `self * factor + addend`, rounded once. Negating an operand first costs nothing.
    pub fn mul_add(self, factor: impl Operand<'b, Self>, addend: impl Operand<'b, Self>) -> Self {
        let (factor, addend) = (factor.into_value(self.builder), addend.into_value(self.builder));
        let [(a, negate_a), (b, negate_b), (c, negate_addend)] =
            [self, factor, addend].map(Self::without_negation);
        let signs = Signs { negate_product: negate_a != negate_b, negate_addend };
        self.builder.emit(Op::MulAdd(signs), &[a.value, b.value, c.value])
    }

    fn without_negation(self) -> (Self, bool) {
        match self.builder.with(|e| e.split_constant(Binary::Xor, self.value)) {
            Some((value, SIGN_BIT)) => (Self::wrap(self.builder, value), true),
            _ => (self, false),
        }
    }

    fn unary<T: Typed<'b>>(self, op: Unary) -> T {
        self.builder.emit(Op::Unary(op), &[self.value])
    }

    pub fn abs(self) -> Self {
        (self.bits() & !SIGN_BIT).as_f32()
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    pub fn floor(self) -> Self {
        self.unary(Unary::Floor)
    }

    pub fn ceil(self) -> Self {
        self.unary(Unary::Ceil)
    }

    pub fn trunc(self) -> Self {
        self.unary(Unary::Trunc)
    }

    /// Ties go to the even number.
    pub fn round(self) -> Self {
        self.unary(Unary::Round)
    }

    /// Truncates. Gives `i32::MIN` for a NaN or when out of range.
    pub fn to_i32(self) -> I32<'b> {
        self.unary(Unary::TruncToSigned)
    }

    /// Rounds, ties to even. Gives `i32::MIN` for a NaN or when out of range.
    pub fn round_to_i32(self) -> I32<'b> {
        self.unary(Unary::RoundToSigned)
    }

    /// Truncates and saturates, as Rust's `as` does.
    pub fn to_u32(self) -> U32<'b> {
        const TWO_TO_31: f32 = 2_147_483_648.0;
        let x = self.max(0.0);
        // Past 2^31 the signed conversion gives just the top bit, and the excess supplies the others.
        let (low, excess) = (x.to_i32(), (x - TWO_TO_31).to_i32());
        x.ge(2.0 * TWO_TO_31).select(u32::MAX, (low | (excess & (low >> 31))).as_u32())
    }

    /// The nearest 16-bit float, in the low half.
    pub fn to_half(self) -> U32<'b> {
        self.unary(Unary::FloatToHalf)
    }
}
