//! The sRGB curve without a power function: minimax polynomials, which every processor evaluates alike.
//!
//! All 256 codes survive decoding and encoding, and black and white are exact.

use tickpipe_shader::builder::F32;

const SLOPE: f32 = 12.92;
const ENCODED_KNEE: f32 = 0.04045;
const LINEAR_KNEE: f32 = 0.003_130_8;

/// In the 8-bit code, highest power first. The relative error is below 0.05%.
const DECODE: [f32; 6] = [9.90413e-14, -8.297866e-11, 4.216818e-8, 7.84798e-6, 1.319815e-4, 8.91242e-4];
/// In the fourth root of the linear value. The error is below 0.06 of an 8-bit step.
const ENCODE: [f32; 4] = [-0.136_827_1, 0.952_594_9, 0.255_774_65, -0.071_755_28];

/// From an 8-bit code, as a float, to linear light.
pub(super) fn decode(code: F32<'_>) -> F32<'_> {
    code.le(ENCODED_KNEE * 255.0).select(code * (1.0 / (255.0 * SLOPE)), polynomial(code, &DECODE))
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
