//! From one type of number to another. Each conversion rounds once, to the nearest, or truncates to an integer.

use super::Words;
use crate::builder::{F64, Integer, Number, U32, U64};
use crate::spirv::scalar::Class::{Float, Signed};
use crate::spirv::scalar::Scalar;

/// Converts each number of a scalar, vector or matrix.
pub(crate) fn convert<'b>(words: &[U32<'b>], from: Scalar, to: Scalar) -> Words<'b> {
    if from.bits == to.bits && (from.class == Float) == (to.class == Float) {
        return words.into();
    }
    let one = |number: &[U32<'b>]| match *number {
        [word] => from_word(widen(word, from), from, to),
        _ => from_pair(U64::from_words(number), from, to),
    };
    words.chunks_exact(from.words()).flat_map(one).map(|word| narrow(word, to)).collect()
}

/// Converts floats to halves, rounding towards zero.
pub(super) fn truncate_to_halves<'b>(words: &[U32<'b>], from: Scalar) -> Words<'b> {
    let one = |number: &[U32<'b>]| {
        let x = if let [word] = *number { word.as_f32() } else { F64::from_words(number).to_odd_f32() };
        let nearest = x.to_half();
        nearest.half_to_f32().abs().gt(x.abs()).select(nearest - 1, nearest)
    };
    words.chunks_exact(from.words()).map(one).collect()
}

fn widen(word: U32<'_>, from: Scalar) -> U32<'_> {
    match (from.class, 32 - from.bits) {
        (_, 0) => word,
        (Float, _) => word.half_to_f32().bits(),
        (Signed, spare) => ((word << spare).as_i32() >> spare).as_u32(),
        _ => word,
    }
}

fn narrow(word: U32<'_>, to: Scalar) -> U32<'_> {
    if to.class == Float && to.bits == 16 { word.as_f32().to_half() } else { word & to.mask() }
}

/// From 32 bits to 32 or 64.
fn from_word(word: U32<'_>, from: Scalar, to: Scalar) -> Words<'_> {
    match (from.class, to.class, to.words()) {
        (Float, _, 2) => from_pair(F64::from_f32(word.as_f32()).cast(), from, to),
        (Signed, _, 2) => from_pair(U64::from_signed(word), from, to),
        (_, _, 2) => from_pair(U64::from_unsigned(word), from, to),
        (Float, Float, _) => word.words(),
        (Float, Signed, _) => word.as_f32().to_i32().as_u32().words(),
        (Float, _, _) => word.as_f32().to_u32().words(),
        (Signed, Float, _) => word.as_i32().to_f32().words(),
        (_, Float, _) => word.to_f32().words(),
        _ => word.words(),
    }
}

/// From 64 bits to 32 or 64.
fn from_pair(pair: U64<'_>, from: Scalar, to: Scalar) -> Words<'_> {
    let double: F64 = pair.cast();
    match (from.class, to.class, to.bits) {
        (Float, Float, 64) => pair.words(),
        (Float, Float, 32) => double.to_f32().words(),
        (Float, Float, _) => double.to_odd_f32().words(),
        (Float, Signed, 64) => double.to_signed().words(),
        (Float, Signed, _) => {
            let whole = double.to_signed();
            U32::choose(whole.eq(U64::from_signed(whole.low)), whole.low, whole.low.like(i32::MIN.into()))
                .words()
        }
        (Float, _, 64) => double.to_unsigned().words(),
        (Float, _, _) => double.to_unsigned().min(pair.like(u32::MAX.into())).low.words(),
        (Signed, Float, 64) => pair.signed_to_f64().words(),
        (Signed, Float, _) => pair.signed_to_f32().words(),
        (_, Float, 64) => pair.unsigned_to_f64().words(),
        (_, Float, _) => pair.unsigned_to_f32().words(),
        _ => pair.words()[..to.words()].into(),
    }
}
