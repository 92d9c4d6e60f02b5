//! Circular functions and their inverses.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, PI};

use super::{flip_sign, polynomial, sign_bit};
use crate::builder::F32;

/// Adding this to a small number rounds it to an integer, which appears in the low bits of the sum.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
/// What `PI` lacks of π.
const PI_TAIL: f32 = -8.742_278e-8;

/// Within 2e-6. Vulkan asks for far less, but shaders draw their noise from the low digits of a sine.
pub fn sin(x: F32<'_>) -> F32<'_> {
    let b = x.builder();
    let rounded = x.mul_add(b.f32(FRAC_1_PI), b.f32(ROUNDER));
    flip_sign(sine_past(x, rounded - ROUNDER), rounded.bits() << 31)
}

pub fn cos(x: F32<'_>) -> F32<'_> {
    let b = x.builder();
    let rounded = x.mul_add(b.f32(FRAC_1_PI), b.f32(0.5)) + ROUNDER;
    flip_sign(sine_past(x, rounded - ROUNDER - 0.5), rounded.bits() << 31)
}

pub fn tan(x: F32<'_>) -> F32<'_> {
    sin(x) / cos(x)
}

/// The sine of `x - half_turns * π`, which must lie within a quarter turn of zero.
fn sine_past<'b>(x: F32<'b>, half_turns: F32<'b>) -> F32<'b> {
    let b = x.builder();
    let angle = half_turns.mul_add(b.f32(-PI_TAIL), half_turns.mul_add(b.f32(-PI), x));
    let square = angle * angle;
    let sine =
        polynomial(square, &[-0.166_656_8, 0.008_312_366, -0.000_184_875]).mul_add(square * angle, angle);
    // The polynomial just passes 1 at its ends, so peaks are exact; and a huge angle still gives a sine's range.
    b.f32(1.0).min(b.f32(-1.0).max(sine))
}

pub fn asin(x: F32<'_>) -> F32<'_> {
    atan2(x, other_leg(x))
}

pub fn acos(x: F32<'_>) -> F32<'_> {
    atan2(other_leg(x), x)
}

/// `sqrt(1 - x²)`
fn other_leg(x: F32<'_>) -> F32<'_> {
    x.mul_add(-x, x.builder().f32(1.0)).sqrt()
}

pub fn atan(x: F32<'_>) -> F32<'_> {
    flip_sign(first_quadrant_angle(x.abs(), x.builder().f32(1.0)), sign_bit(x))
}

pub fn atan2<'b>(y: F32<'b>, x: F32<'b>) -> F32<'b> {
    let angle = first_quadrant_angle(y.abs(), x.abs());
    flip_sign(x.lt(0.0).select(PI - angle, angle), sign_bit(y))
}

/// Within a relative 6e-6.
fn first_quadrant_angle<'b>(y: F32<'b>, x: F32<'b>) -> F32<'b> {
    const TERMS: [f32; 5] = [-0.333_089, 0.196_183_09, -0.122_515, 0.058_770_236, -0.013_955_093];
    let slope = x.min(y) / y.max(x).max(f32::MIN_POSITIVE);
    let square = slope * slope;
    let angle = polynomial(square, &TERMS).mul_add(square * slope, slope);
    y.gt(x).select(FRAC_PI_2 - angle, angle)
}
