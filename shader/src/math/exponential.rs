//! Powers, logarithms and the hyperbolic functions. Denormals count as zero, as Vulkan allows.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::{flip_sign, polynomial, sign_bit};
use crate::builder::{F32, I32};

const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;
const EXPONENT_MASK: u32 = 0x7f80_0000;

/// `2^exponent`. An exponent of -127 gives zero and one of 128 infinity.
fn power_of_two(exponent: I32<'_>) -> F32<'_> {
    ((exponent + EXPONENT_BIAS).as_u32() << MANTISSA_BITS).as_f32()
}

/// Within 3 ULP, and exact for integers.
pub fn exp2(x: F32<'_>) -> F32<'_> {
    const TERMS: [f32; 6] = [1.0, 0.693_151_3, 0.240_164_44, 0.055_799_913, 0.009_017_03, 0.001_867_130_2];
    let b = x.builder();
    // In this order the clamp keeps a NaN.
    let x = b.f32(128.0).min(b.f32(-127.0).max(x));
    let whole = x.floor();
    polynomial(x - whole, &TERMS) * power_of_two(whole.to_i32())
}

pub fn exp(x: F32<'_>) -> F32<'_> {
    exp2(x * LOG2_E)
}

/// Within 3 ULP, and exact for powers of two.
pub fn log2(x: F32<'_>) -> F32<'_> {
    const TERMS: [f32; 8] = [
        1.442_694_8,
        -0.721_357_17,
        0.480_939_45,
        -0.360_087_16,
        0.286_707_2,
        -0.250_069_35,
        0.236_892_5,
        -0.145_746_13,
    ];
    let b = x.builder();
    // Splitting at √½ leaves a mantissa that lies evenly about 1.
    let exponent = (x.bits() - FRAC_1_SQRT_2.to_bits()).as_i32() >> MANTISSA_BITS;
    let excess = (x.bits() - (exponent.as_u32() << MANTISSA_BITS)).as_f32() - 1.0;
    let logarithm = polynomial(excess, &TERMS).mul_add(excess, exponent.to_f32());

    let below_normal = x.lt(0.0).select(b.f32(f32::NAN), b.f32(f32::NEG_INFINITY));
    x.lt(f32::MIN_POSITIVE).select(below_normal, x.lt(f32::INFINITY).select(logarithm, x))
}

pub fn log(x: F32<'_>) -> F32<'_> {
    log2(x) * LN_2
}

pub fn pow<'b>(base: F32<'b>, exponent: F32<'b>) -> F32<'b> {
    match exponent.constant() {
        Some(0.5) => base.sqrt(),
        Some(whole @ 1.0..=32.0) if whole.fract() == 0.0 => by_squaring(base, whole as u32),
        _ => exp2(exponent * log2(base)),
    }
}

fn by_squaring(base: F32<'_>, exponent: u32) -> F32<'_> {
    (0..exponent.ilog2()).rev().fold(base, |power, bit| match exponent >> bit & 1 {
        0 => power * power,
        _ => power * power * base,
    })
}

pub fn sinh(x: F32<'_>) -> F32<'_> {
    (exp(x) - exp(-x)) * 0.5
}

pub fn cosh(x: F32<'_>) -> F32<'_> {
    (exp(x) + exp(-x)) * 0.5
}

/// Written so that a large argument gives 1, not infinity over infinity.
pub fn tanh(x: F32<'_>) -> F32<'_> {
    let decay = exp2(x.abs() * (-2.0 * LOG2_E));
    flip_sign((1.0 - decay) / (decay + 1.0), sign_bit(x))
}

pub fn asinh(x: F32<'_>) -> F32<'_> {
    flip_sign(log(x.abs() + x.mul_add(x, x.builder().f32(1.0)).sqrt()), sign_bit(x))
}

pub fn acosh(x: F32<'_>) -> F32<'_> {
    log(x + x.mul_add(x, x.builder().f32(-1.0)).sqrt())
}

pub fn atanh(x: F32<'_>) -> F32<'_> {
    log2((x + 1.0) / (1.0 - x)) * (0.5 * LN_2)
}

/// A fraction in ±[0.5, 1) and an exponent, or two zeros.
pub fn frexp(x: F32<'_>) -> (F32<'_>, I32<'_>) {
    let biased = (x.bits() & EXPONENT_MASK) >> MANTISSA_BITS;
    let fraction = (x.bits() & !EXPONENT_MASK) | 0.5_f32.to_bits();
    let is_zero = biased.eq(0);
    let exponent = biased.as_i32() - (EXPONENT_BIAS - 1);
    (is_zero.select(sign_bit(x), fraction).as_f32(), is_zero.select(x.builder().i32(0), exponent))
}

pub fn ldexp<'b>(x: F32<'b>, exponent: I32<'b>) -> F32<'b> {
    // One factor could not reach from the smallest number to the largest.
    let exponent = exponent.clamp(-2 * EXPONENT_BIAS, 2 * EXPONENT_BIAS);
    let half = exponent >> 1;
    x * power_of_two(exponent - half) * power_of_two(half)
}
