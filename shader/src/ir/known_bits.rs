//! Which bits of a result can be set. This removes masks, clamps and bounds checks that change nothing.

use super::{Binary, Function, Op, Type, Unary, Value, evaluate};

/// All bits up to the highest one of `limit`.
fn up_to(limit: u64) -> u32 {
    u64::MAX.checked_shr(limit.leading_zeros()).unwrap_or(0).min(u32::MAX.into()) as u32
}

/// All bits but the lowest `count`.
fn above(count: u32) -> u32 {
    u32::MAX.checked_shl(count).unwrap_or(0)
}

#[inline]
pub(super) fn possible_bits(function: &Function, op: Op, ty: Type, operands: &[Value]) -> u32 {
    let bits = |index: usize| function[operands[index]].possible_bits;
    match op {
        Op::Constant(constant) => constant,
        _ if ty != Type::Word => u32::MAX,
        Op::Vector(vector) => function.vectors[vector.index()].iter().fold(0, |all, lane| all | lane),
        Op::Binary(op) => of_binary(op, bits(0), bits(1), function.constant(operands[1])),
        Op::Unary(Unary::FloatToHalf) => 0xffff,
        Op::Unary(Unary::ShuffleBytes(_)) => evaluate::arithmetic(op, bits),
        Op::Unary(op) if op.counts_bits() => 63,
        Op::Select => bits(1) | bits(2),
        Op::Permute(_) | Op::Shuffle | Op::Lane(_) | Op::First => bits(0),
        Op::Ballot => (1 << function.lanes.count()) - 1,
        _ => u32::MAX,
    }
}

#[inline]
fn of_binary(op: Binary, a: u32, b: u32, right_constant: Option<u32>) -> u32 {
    let is_natural = |bits: u32| bits as i32 >= 0;
    match op {
        Binary::And => a & b,
        Binary::AndNot => b,
        Binary::Or | Binary::Xor => a | b,
        Binary::Add if a & b == 0 => a | b,
        Binary::Add => up_to(u64::from(a) + u64::from(b)) & above((a | b).trailing_zeros()),
        Binary::Sub => above((a | b).trailing_zeros()),
        Binary::Mul => up_to(u64::from(a) * u64::from(b)) & above(a.trailing_zeros() + b.trailing_zeros()),
        Binary::Shl | Binary::UShr | Binary::SShr | Binary::Shl16 | Binary::UShr16
            if right_constant.is_some() =>
        {
            evaluate::binary(op, a, b)
        }
        Binary::UShr => up_to(a.into()),
        Binary::UDiv if right_constant.is_some_and(|divisor| divisor != 0) => up_to((a / b).into()),
        Binary::UMin => up_to(a.min(b).into()) & (a | b),
        Binary::SMin if is_natural(a | b) => up_to(a.min(b).into()) & (a | b),
        Binary::SMax if is_natural(a) || is_natural(b) => (a | b) & i32::MAX as u32,
        Binary::UMax | Binary::SMin | Binary::SMax => a | b,
        _ => u32::MAX,
    }
}
