//! The two functions that take a 64-bit float apart and put it together. Denormals count as what they are.

use crate::builder::{F64, I32, Number, U32};

/// Those of the high word.
const MANTISSA_BITS: u32 = 20;
const EXPONENT_MASK: u32 = 0x7ff0_0000;
const EXPONENT_BIAS: i32 = 1023;

fn power_of_two(exponent: I32<'_>) -> F64<'_> {
    F64::from_words(&[exponent.builder().u32(0), (exponent + EXPONENT_BIAS).as_u32() << MANTISSA_BITS])
}

/// A fraction in ±[0.5, 1) and an exponent, or two zeros.
pub fn frexp64(x: F64<'_>) -> (F64<'_>, I32<'_>) {
    let lift: I32 = (x.words()[1] & EXPONENT_MASK).eq(0).select(64, 0);
    let normal = (x * power_of_two(lift)).words();
    let biased = (normal[1] & EXPONENT_MASK) >> MANTISSA_BITS;
    let high: U32 = (normal[1] & !EXPONENT_MASK) | ((EXPONENT_BIAS as u32 - 1) << MANTISSA_BITS);
    let (is_zero, exponent) = (biased.eq(0), biased.as_i32() - lift - (EXPONENT_BIAS - 1));
    (F64::choose(is_zero, x, F64::from_words(&[normal[0], high])), is_zero.select(0, exponent))
}

pub fn ldexp64<'b>(x: F64<'b>, exponent: I32<'b>) -> F64<'b> {
    // It takes three factors to reach from the smallest number to the largest. The greatest step comes last, so that
    // only that one rounds.
    let step = |left: I32<'b>| left.clamp(1 - EXPONENT_BIAS, EXPONENT_BIAS);
    let (last, second) = (step(exponent), step(exponent - step(exponent)));
    x * power_of_two(step(exponent - last - second)) * power_of_two(second) * power_of_two(last)
}
