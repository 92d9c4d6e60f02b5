//! Elementary functions as short polynomials in IR.
//!
//! They use only operations that IEEE 754 defines exactly, so every executor and processor gives the same bits.
//! Each is as cheap as Vulkan's precision allows, except where programs are known to lean on more.

mod double;
mod exponential;
mod trigonometry;

pub use double::{frexp64, ldexp64};
pub use exponential::{acosh, asinh, atanh, cosh, exp, exp2, frexp, ldexp, log, log2, pow, sinh, tanh};
pub use trigonometry::{acos, asin, atan, atan2, cos, sin, tan};

use crate::builder::{F32, U32};

const SIGN: u32 = 0x8000_0000;

/// Horner's rule. Coefficients go from the constant term up.
fn polynomial<'b>(x: F32<'b>, coefficients: &[f32]) -> F32<'b> {
    let b = x.builder();
    let highest_first = coefficients.iter().rev().map(|&coefficient| b.f32(coefficient));
    highest_first.reduce(|sum, coefficient| sum.mul_add(x, coefficient)).unwrap_or(b.f32(0.0))
}

fn sign_bit(x: F32<'_>) -> U32<'_> {
    x.bits() & SIGN
}

/// Negates `x` where `sign` has its top bit set; its other bits must be clear.
fn flip_sign<'b>(x: F32<'b>, sign: U32<'b>) -> F32<'b> {
    (x.bits() ^ sign).as_f32()
}
