//! Several narrow numbers in one word: GLSL.std.450's packing and unpacking.

use spirv::GlslStd450Op as Glsl;

use super::Words;
use crate::builder::U32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Unsigned,
    Signed,
}

/// The width and sign of the fields of a normalised packing; `None` for half floats.
fn fields_of(op: Glsl) -> Option<(u32, Sign)> {
    match op {
        Glsl::PackUnorm4x8 | Glsl::UnpackUnorm4x8 => Some((8, Sign::Unsigned)),
        Glsl::PackSnorm4x8 | Glsl::UnpackSnorm4x8 => Some((8, Sign::Signed)),
        Glsl::PackUnorm2x16 | Glsl::UnpackUnorm2x16 => Some((16, Sign::Unsigned)),
        Glsl::PackSnorm2x16 | Glsl::UnpackSnorm2x16 => Some((16, Sign::Signed)),
        _ => None,
    }
}

/// The least number that a field stands for, and the field that stands for 1.
fn range_of(width: u32, sign: Sign) -> (f32, f32) {
    match sign {
        Sign::Unsigned => (0.0, ((1 << width) - 1) as f32),
        Sign::Signed => (-1.0, ((1 << (width - 1)) - 1) as f32),
    }
}

/// Each field as a whole word, lowest first.
fn split(word: U32<'_>, width: u32, sign: Sign) -> Words<'_> {
    let field = |index: u32| match sign {
        Sign::Unsigned => (word >> (index * width)) & ((1 << width) - 1),
        Sign::Signed => ((word << (32 - (index + 1) * width)).as_i32() >> (32 - width)).as_u32(),
    };
    (0..32 / width).map(field).collect()
}

pub(super) fn pack(op: Glsl, vector: [U32<'_>; 4]) -> U32<'_> {
    let vector = vector.map(U32::as_f32);
    let Some((width, sign)) = fields_of(op) else { return vector[0].to_half() | (vector[1].to_half() << 16) };
    let (least, one) = range_of(width, sign);
    (0..32 / width).zip(vector).fold(vector[0].builder().u32(0), |word, (index, x)| {
        let field = (x.clamp(least, 1.0) * one).round_to_i32().as_u32() & ((1 << width) - 1);
        word | (field << (index * width))
    })
}

pub(super) fn unpack(op: Glsl, word: U32<'_>) -> Words<'_> {
    let Some((width, sign)) = fields_of(op) else {
        return super::bits([word.half_to_f32(), (word >> 16).half_to_f32()]);
    };
    let (least, one) = range_of(width, sign);
    super::bits(split(word, width, sign).into_iter().map(|field| (field.as_i32().to_f32() / one).max(least)))
}
