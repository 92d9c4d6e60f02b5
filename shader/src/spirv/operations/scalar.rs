//! The core instructions that work on each component by itself.

use spirv::Op;

use crate::builder::{Bool, F32, U32};

/// Booleans are kept as 0 or 1, like any other word. The builder folds the round trip away.
pub(crate) fn truth(word: U32<'_>) -> Bool<'_> {
    word.ne(0)
}

pub(crate) fn from_truth(truth: Bool<'_>) -> U32<'_> {
    truth.select(1_u32, 0_u32)
}

/// The lesser, or whichever is not NaN.
pub(crate) fn least_number<'b>(x: F32<'b>, y: F32<'b>) -> F32<'b> {
    y.ne(y).select(x, x.min(y))
}

pub(crate) fn greatest_number<'b>(x: F32<'b>, y: F32<'b>) -> F32<'b> {
    y.ne(y).select(x, x.max(y))
}

/// SPIR-V numbers its conversions, arithmetic, comparisons and bit operations in one run.
pub(super) fn is_componentwise(op: Op) -> bool {
    (Op::ConvertFToU as u32..=Op::BitCount as u32).contains(&(op as u32))
}

pub(super) fn evaluate<'b>(op: Op, operands: &[U32<'b>]) -> Option<U32<'b>> {
    Some(match (op, operands) {
        (_, &[x]) => unary(op, x)?,
        (_, &[x, y]) => binary(op, x, y)?,
        (Op::Select, &[condition, x, y]) => truth(condition).select(x, y),
        (Op::BitFieldUExtract, &[base, offset, count]) => (base >> offset) & low_bits(count),
        (Op::BitFieldSExtract, &[base, offset, count]) => {
            let field = (base << -(offset + count)).as_i32() >> -count;
            count.eq(0).select(0_u32, field.as_u32())
        }
        (Op::BitFieldInsert, &[base, insert, offset, count]) => {
            let mask = low_bits(count) << offset;
            (base & !mask) | ((insert << offset) & mask)
        }
        _ => return None,
    })
}

fn low_bits(count: U32<'_>) -> U32<'_> {
    count.ge(32).select(u32::MAX, (count.builder().u32(1) << count) - 1)
}

fn unary(op: Op, x: U32<'_>) -> Option<U32<'_>> {
    let float = x.as_f32();
    Some(match op {
        Op::ConvertFToU => float.to_u32(),
        Op::ConvertFToS => float.to_i32().as_u32(),
        Op::ConvertSToF => x.as_i32().to_f32().bits(),
        Op::ConvertUToF => x.to_f32().bits(),
        Op::QuantizeToF16 => {
            let half = float.to_half();
            let is_denormal = (half & 0x7c00).eq(0);
            is_denormal.select(x & 0x8000_0000, half.half_to_f32().bits())
        }
        Op::SNegate => -x,
        Op::FNegate => (-float).bits(),
        Op::Not => !x,
        Op::LogicalNot => from_truth(!truth(x)),
        Op::IsNan => from_truth(float.ne(float)),
        Op::IsInf => from_truth(float.abs().eq(f32::INFINITY)),
        Op::BitCount => x.count_ones(),
        Op::BitReverse => {
            let swaps = [(1_u32, 0x5555_5555_u32), (2, 0x3333_3333), (4, 0x0f0f_0f0f)];
            let in_bytes =
                swaps.into_iter().fold(x, |x, (width, mask)| ((x >> width) & mask) | ((x & mask) << width));
            in_bytes.shuffle_bytes([Some(3), Some(2), Some(1), Some(0)])
        }
        _ => return None,
    })
}

fn binary<'b>(op: Op, x: U32<'b>, y: U32<'b>) -> Option<U32<'b>> {
    integer(op, x, y)
        .or_else(|| float(op, x.as_f32(), y.as_f32()).map(F32::bits))
        .or_else(|| compare_integers(op, x, y).map(from_truth))
        .or_else(|| compare_floats(op, x.as_f32(), y.as_f32()).map(from_truth))
}

fn integer<'b>(op: Op, x: U32<'b>, y: U32<'b>) -> Option<U32<'b>> {
    Some(match op {
        Op::IAdd => x + y,
        Op::ISub => x - y,
        Op::IMul => x * y,
        Op::UDiv => x / y,
        Op::UMod => x % y,
        Op::SDiv => (x.as_i32() / y.as_i32()).as_u32(),
        Op::SRem => (x.as_i32() % y.as_i32()).as_u32(),
        Op::SMod => {
            let remainder = (x.as_i32() % y.as_i32()).as_u32();
            let has_wrong_sign = remainder.ne(0) & (remainder ^ y).as_i32().lt(0);
            has_wrong_sign.select(remainder + y, remainder)
        }
        Op::ShiftLeftLogical => x << y,
        Op::ShiftRightLogical => x >> y,
        Op::ShiftRightArithmetic => (x.as_i32() >> y).as_u32(),
        Op::BitwiseAnd => x & y,
        Op::BitwiseOr => x | y,
        Op::BitwiseXor => x ^ y,
        _ => return None,
    })
}

fn float<'b>(op: Op, x: F32<'b>, y: F32<'b>) -> Option<F32<'b>> {
    Some(match op {
        Op::FAdd => x + y,
        Op::FSub => x - y,
        Op::FMul | Op::VectorTimesScalar | Op::MatrixTimesScalar => x * y,
        Op::FDiv => divide(x, y),
        Op::FRem => x - y * divide(x, y).trunc(),
        Op::FMod => x - y * divide(x, y).floor(),
        _ => return None,
    })
}

/// A multiplication is quicker, but only an exact reciprocal keeps whole quotients whole.
fn divide<'b>(x: F32<'b>, y: F32<'b>) -> F32<'b> {
    let is_power_of_two = |divisor: f32| divisor.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1;
    match y.constant() {
        Some(divisor) if is_power_of_two(divisor) && divisor.recip().is_normal() => x * divisor.recip(),
        _ => x / y,
    }
}

fn compare_integers<'b>(op: Op, x: U32<'b>, y: U32<'b>) -> Option<Bool<'b>> {
    Some(match op {
        Op::LogicalAnd => truth(x) & truth(y),
        Op::LogicalOr => truth(x) | truth(y),
        Op::LogicalEqual => truth(x).eq(truth(y)),
        Op::LogicalNotEqual => truth(x).ne(truth(y)),
        Op::IEqual => x.eq(y),
        Op::INotEqual => x.ne(y),
        Op::ULessThan => x.lt(y),
        Op::ULessThanEqual => x.le(y),
        Op::UGreaterThan => x.gt(y),
        Op::UGreaterThanEqual => x.ge(y),
        Op::SLessThan => x.as_i32().lt(y.as_i32()),
        Op::SLessThanEqual => x.as_i32().le(y.as_i32()),
        Op::SGreaterThan => x.as_i32().gt(y.as_i32()),
        Op::SGreaterThanEqual => x.as_i32().ge(y.as_i32()),
        _ => return None,
    })
}

fn compare_floats<'b>(op: Op, x: F32<'b>, y: F32<'b>) -> Option<Bool<'b>> {
    Some(match op {
        Op::FOrdEqual => x.eq(y),
        Op::FOrdNotEqual => x.lt(y) | x.gt(y),
        Op::FOrdLessThan => x.lt(y),
        Op::FOrdLessThanEqual => x.le(y),
        Op::FOrdGreaterThan => x.gt(y),
        Op::FOrdGreaterThanEqual => x.ge(y),
        Op::FUnordEqual => !(x.lt(y) | x.gt(y)),
        Op::FUnordNotEqual => x.ne(y),
        Op::FUnordLessThan => !x.ge(y),
        Op::FUnordLessThanEqual => !x.gt(y),
        Op::FUnordGreaterThan => !x.le(y),
        Op::FUnordGreaterThanEqual => !x.lt(y),
        _ => return None,
    })
}

/// The low and high halves of an operation whose result does not fit a word.
pub(super) fn extended<'b>(op: Op, operands: &[U32<'b>]) -> Option<[U32<'b>; 2]> {
    Some(match (op, operands) {
        (Op::IAddCarry, &[x, y]) => [x + y, from_truth((x + y).lt(x))],
        (Op::ISubBorrow, &[x, y]) => [x - y, from_truth(x.lt(y))],
        (Op::UMulExtended, &[x, y]) => [x * y, x.mul_high(y)],
        (Op::SMulExtended, &[x, y]) => [x * y, x.as_i32().mul_high(y.as_i32()).as_u32()],
        _ => return None,
    })
}
