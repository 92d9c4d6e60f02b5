//! The core instructions on integers and booleans, for one component.

use spirv::Op;

use super::truth;
use crate::builder::{Bool, Integer, Words};
use crate::spirv::scalar::Class;

/// How an instruction takes an integer that must first be made wider.
pub(super) fn sign_of(op: Op) -> Class {
    use Op::*;
    match op {
        SDiv | SRem | SMod | SMulExtended | ShiftRightArithmetic | BitFieldSExtract => Class::Signed,
        SLessThan | SLessThanEqual | SGreaterThan | SGreaterThanEqual => Class::Signed,
        SConvert | ConvertSToF | ConvertFToS => Class::Signed,
        _ => Class::Unsigned,
    }
}

/// `bits` is the width that the first operand had before it was widened.
pub(super) fn evaluate<'b, I: Integer<'b>>(op: Op, operands: &[I], bits: u32) -> Option<I> {
    Some(match (op, operands) {
        (Op::SNegate, &[x]) => -x,
        (Op::Not, &[x]) => !x,
        (Op::BitCount, &[x]) => x.count_ones(),
        (Op::BitReverse, &[x]) => reverse(x) >> x.like(I::BITS - i64::from(bits)),
        (_, &[x, y]) => binary(op, x, y)?,
        (Op::BitFieldUExtract, &[base, offset, count]) => (base >> offset) & low_bits(count),
        (Op::BitFieldSExtract, &[base, offset, count]) => {
            let zero = count.like(0);
            I::choose(count.eq(zero), zero, (base << -(offset + count)).signed_shr(-count))
        }
        (Op::BitFieldInsert, &[base, insert, offset, count]) => {
            let mask = low_bits(count) << offset;
            (base & !mask) | ((insert << offset) & mask)
        }
        _ => return None,
    })
}

fn low_bits<'b, I: Integer<'b>>(count: I) -> I {
    let one = count.like(1);
    I::choose(count.ge(count.like(I::BITS)), count.like(-1), (one << count) - one)
}

fn reverse<'b, I: Integer<'b>>(x: I) -> I {
    let swaps = [(1_u32, 0x5555_5555_u32), (2, 0x3333_3333), (4, 0x0f0f_0f0f)];
    let words = x.words().into_iter().rev().map(|word| {
        let in_bytes =
            swaps.into_iter().fold(word, |x, (width, mask)| ((x >> width) & mask) | ((x & mask) << width));
        in_bytes.shuffle_bytes([Some(3), Some(2), Some(1), Some(0)])
    });
    I::from_words(&words.collect::<Words>())
}

fn binary<'b, I: Integer<'b>>(op: Op, x: I, y: I) -> Option<I> {
    Some(match op {
        Op::IAdd => x + y,
        Op::ISub => x - y,
        Op::IMul => x * y,
        Op::UDiv => x / y,
        Op::UMod => x % y,
        Op::SDiv => x.signed_div(y),
        Op::SRem => x - x.signed_div(y) * y,
        Op::SMod => {
            let remainder = x - x.signed_div(y) * y;
            let has_wrong_sign = remainder.ne(x.like(0)) & (remainder ^ y).has_sign();
            I::choose(has_wrong_sign, remainder + y, remainder)
        }
        Op::ShiftLeftLogical => x << y,
        Op::ShiftRightLogical => x >> y,
        Op::ShiftRightArithmetic => x.signed_shr(y),
        Op::BitwiseAnd => x & y,
        Op::BitwiseOr => x | y,
        Op::BitwiseXor => x ^ y,
        _ => return None,
    })
}

/// The instructions that give a boolean.
pub(super) fn test<'b, I: Integer<'b>>(op: Op, operands: &[I]) -> Option<Bool<'b>> {
    let holds = |x: I| truth(x.words()[0]);
    Some(match (op, operands) {
        (Op::LogicalNot, &[x]) => !holds(x),
        (Op::LogicalAnd, &[x, y]) => holds(x) & holds(y),
        (Op::LogicalOr, &[x, y]) => holds(x) | holds(y),
        (Op::LogicalEqual, &[x, y]) => holds(x).eq(holds(y)),
        (Op::LogicalNotEqual, &[x, y]) => holds(x).ne(holds(y)),
        (Op::IEqual, &[x, y]) => x.eq(y),
        (Op::INotEqual, &[x, y]) => x.ne(y),
        (Op::ULessThan, &[x, y]) | (Op::UGreaterThan, &[y, x]) => x.lt(y),
        (Op::ULessThanEqual, &[x, y]) | (Op::UGreaterThanEqual, &[y, x]) => x.le(y),
        (Op::SLessThan, &[x, y]) | (Op::SGreaterThan, &[y, x]) => x.signed_lt(y),
        (Op::SLessThanEqual, &[x, y]) | (Op::SGreaterThanEqual, &[y, x]) => x.signed_le(y),
        _ => return None,
    })
}

/// The low and high halves of an operation whose result has twice its operands' `bits`.
pub(super) fn extended<'b, I: Integer<'b>>(op: Op, operands: &[I], bits: u32) -> Option<[I; 2]> {
    let &[x, y] = operands else { return None };
    let count = |happens: Bool<'b>| I::choose(happens, x.like(1), x.like(0));
    let in_halves = |whole: I| [whole, whole >> x.like(bits.into())];
    Some(match op {
        Op::ISubBorrow => [x - y, count(x.lt(y))],
        Op::IAddCarry if bits < 32 => in_halves(x + y),
        Op::IAddCarry => [x + y, count((x + y).lt(x))],
        _ if bits < 32 => in_halves(x * y),
        Op::UMulExtended => [x * y, x.mul_high(y)],
        _ => [x * y, x.signed_mul_high(y)],
    })
}
