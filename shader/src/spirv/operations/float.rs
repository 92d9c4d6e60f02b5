//! The core instructions on floats, for one component.

use spirv::Op;

use crate::builder::{Bool, Float, U32};

/// The lesser, or whichever is not NaN.
pub(crate) fn least_number<'b, F: Float<'b>>(x: F, y: F) -> F {
    F::choose(y.ne(y), x, x.min(y))
}

pub(crate) fn greatest_number<'b, F: Float<'b>>(x: F, y: F) -> F {
    F::choose(y.ne(y), x, x.max(y))
}

pub(super) fn evaluate<'b, F: Float<'b>>(op: Op, operands: &[F]) -> Option<F> {
    Some(match (op, operands) {
        (Op::FNegate, &[x]) => -x,
        (Op::QuantizeToF16, &[x]) if F::WORDS == 1 => x.map_words(quantize),
        (Op::FAdd, &[x, y]) => x + y,
        (Op::FSub, &[x, y]) => x - y,
        (Op::FMul | Op::VectorTimesScalar | Op::MatrixTimesScalar, &[x, y]) => x * y,
        (Op::FDiv, &[x, y]) => divide(x, y),
        (Op::FRem, &[x, y]) => x - y * divide(x, y).trunc(),
        (Op::FMod, &[x, y]) => x - y * divide(x, y).floor(),
        _ => return None,
    })
}

fn quantize(x: U32<'_>) -> U32<'_> {
    let half = x.as_f32().to_half();
    let is_denormal = (half & 0x7c00).eq(0);
    is_denormal.select(x & 0x8000_0000, half.half_to_f32().bits())
}

/// A multiplication is quicker, but only an exact reciprocal keeps whole quotients whole.
fn divide<'b, F: Float<'b>>(x: F, y: F) -> F {
    let is_power_of_two = |divisor: f32| divisor.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1;
    match y.words()[0].as_f32().constant().filter(|_| F::WORDS == 1) {
        Some(divisor) if is_power_of_two(divisor) && divisor.recip().is_normal() => {
            x * x.like(divisor.recip().into())
        }
        _ => x / y,
    }
}

/// The instructions that give a boolean.
pub(super) fn test<'b, F: Float<'b>>(op: Op, operands: &[F]) -> Option<Bool<'b>> {
    Some(match (op, operands) {
        (Op::IsNan, &[x]) => x.ne(x),
        (Op::IsInf, &[x]) => x.abs().eq(x.like(f64::INFINITY)),
        (Op::FOrdEqual, &[x, y]) => x.eq(y),
        (Op::FOrdNotEqual, &[x, y]) => x.lt(y) | x.gt(y),
        (Op::FOrdLessThan, &[x, y]) | (Op::FOrdGreaterThan, &[y, x]) => x.lt(y),
        (Op::FOrdLessThanEqual, &[x, y]) | (Op::FOrdGreaterThanEqual, &[y, x]) => x.le(y),
        (Op::FUnordEqual, &[x, y]) => !(x.lt(y) | x.gt(y)),
        (Op::FUnordNotEqual, &[x, y]) => x.ne(y),
        (Op::FUnordLessThan, &[x, y]) | (Op::FUnordGreaterThan, &[y, x]) => !x.ge(y),
        (Op::FUnordLessThanEqual, &[x, y]) | (Op::FUnordGreaterThanEqual, &[y, x]) => !x.gt(y),
        _ => return None,
    })
}
