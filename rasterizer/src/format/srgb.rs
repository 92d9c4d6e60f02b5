//! The sRGB curve without a power function: minimax polynomials, which every processor evaluates alike.
//!
//! All 256 codes survive decoding and encoding, and black and white are exact.

use tickpipe_shader::builder::F32;

const SLOPE: f32 = 12.92;
const ENCODED_KNEE: f32 = 0.04045;
const LINEAR_KNEE: f32 = 0.003_130_8;

/// In the encoded value, highest power first. The relative error is below 0.04%.
const DECODE: [f32; 6] = [0.106_953_3, -0.351_145, 0.699_37, 0.510_279_4, 0.033_658_2, 0.000_891_38];
/// In the fourth root of the linear value. The error is below 0.06 of an 8-bit step.
const ENCODE: [f32; 4] = [-0.136_827_1, 0.952_594_85, 0.255_774_65, -0.071_755_28];

/// From an 8-bit code, as a float, to linear light.
pub(super) fn decode(code: F32<'_>) -> F32<'_> {
    let encoded = code * (1.0 / 255.0);
    let curve = polynomial(encoded, &DECODE).min(1.0);
    encoded.le(ENCODED_KNEE).select(encoded * (1.0 / SLOPE), curve)
}

/// From linear light in `0..=1` to the encoded value.
pub(super) fn encode(linear: F32<'_>) -> F32<'_> {
    linear.le(LINEAR_KNEE).select(linear * SLOPE, polynomial(linear.sqrt().sqrt(), &ENCODE))
}

/// The same bits as [`encode`], so that a clear matches a drawn colour.
pub(super) fn encode_scalar(linear: f32) -> f32 {
    let root = linear.sqrt().sqrt();
    let curve = ENCODE[1..].iter().fold(ENCODE[0], |sum, &term| sum.mul_add(root, term));
    if linear <= LINEAR_KNEE { linear * SLOPE } else { curve }
}

fn polynomial<'b>(x: F32<'b>, terms: &[f32]) -> F32<'b> {
    let b = x.builder();
    terms[1..].iter().fold(b.f32(terms[0]), |sum, &term| sum.mul_add(x, b.f32(term)))
}
