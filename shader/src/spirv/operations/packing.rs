//! Several narrow numbers in one word: packing, unpacking and dot products.

use spirv::{GlslStd450Op as Glsl, Op};

use super::{Operands, Words};
use crate::builder::U32;
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::Instruction;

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

pub(super) fn integer_dot<'b>(operands: &impl Operands<'b>, instruction: &Instruction) -> Result<U32<'b>> {
    let (left_sign, right_sign) = match instruction.op {
        Op::UDot | Op::UDotAccSat => (Sign::Unsigned, Sign::Unsigned),
        Op::SDot | Op::SDotAccSat => (Sign::Signed, Sign::Signed),
        _ => (Sign::Signed, Sign::Unsigned),
    };
    // A scalar operand is four packed bytes.
    let factors = |index: usize, sign: Sign| -> Result<Words<'b>> {
        let words = operands.vector(instruction.id(index)?)?;
        Ok(if let [packed] = words[..] { split(packed, 8, sign) } else { words })
    };
    let (left, right) = (factors(2, left_sign)?, factors(3, right_sign)?);
    require!(left.len() == right.len(), "the operands differ in length");
    let dot = left.into_iter().zip(right).fold(operands.builder().u32(0), |sum, (x, y)| sum + x * y);
    if matches!(instruction.op, Op::SDot | Op::UDot | Op::SUDot) {
        return Ok(dot);
    }

    // Only the last addition saturates; an overflow before it is undefined.
    let accumulator = operands.scalar(instruction.id(4)?)?;
    let sum = dot + accumulator;
    Ok(match left_sign {
        Sign::Unsigned => sum.lt(dot).select(u32::MAX, sum),
        Sign::Signed => {
            let overflows = ((sum ^ dot) & (sum ^ accumulator)).as_i32().lt(0);
            overflows.select((dot >> 31) + i32::MAX as u32, sum)
        }
    })
}
