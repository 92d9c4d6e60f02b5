//! Rewrites in simpler operations what processors lack or do slowly: division by constants, unsigned
//! division and unsigned conversion. It comes late, when most is known about the operands.

use super::Changed;
use super::rewriter::Rewriter;
use crate::ir::{Binary, Comparison, Emitter, Function, Op, Type, Unary, Value};

pub(super) fn run(function: &mut Function) -> Changed {
    let is_expanded =
        |op: Op| matches!(op, Op::Binary(Binary::UDiv | Binary::SDiv) | Op::Unary(Unary::UnsignedToFloat));
    if !function.body.iter().any(|&value| is_expanded(function[value].op)) {
        return false;
    }
    let mut r = Rewriter::new(function);
    for &old in &function.body {
        let (op, operands) = (function[old].op, r.operands(old));
        let e = &mut r.e;
        let new = match (op, operands.last().and_then(|&last| e.function.constant(last))) {
            (Op::Unary(Unary::UnsignedToFloat), _) => unsigned_to_float(e, operands[0]),
            (Op::Binary(Binary::UDiv), Some(divisor @ 2..)) => unsigned_by_constant(e, operands[0], divisor),
            (Op::Binary(Binary::UDiv), _) => unsigned_division(e, operands[0], operands[1]),
            (Op::Binary(Binary::SDiv), Some(divisor @ 2..0x8000_0000)) => {
                signed_by_constant(e, operands[0], divisor)
            }
            _ => {
                r.copy_as(old, op, &operands);
                continue;
            }
        };
        r.replace(old, new);
    }
    *function = r.finish();
    true
}

/// Both halves convert exactly, so the sum is rounded only once.
fn unsigned_to_float(e: &mut Emitter, x: Value) -> Value {
    let (high, low) = (e.with_constant(Binary::UShr, x, 16), e.with_constant(Binary::And, x, 0xffff));
    let (high, low) = (e.unary(Unary::SignedToFloat, high), e.unary(Unary::SignedToFloat, low));
    let scale = e.word(65536f32.to_bits());
    e.emit(Op::MulAdd(Default::default()), Type::Word, &[high, scale, low])
}

/// Multiplies by a rounded-up reciprocal, after Granlund and Montgomery.
fn unsigned_by_constant(e: &mut Emitter, x: Value, divisor: u32) -> Value {
    let (most, wide_divisor) = (u128::from(e.function[x].possible_bits), u128::from(divisor));
    let reciprocal = |shift: u32| (1u128 << shift).div_ceil(wide_divisor);
    let is_exact = |shift: u32| (reciprocal(shift) * wide_divisor - (1 << shift)) * most < 1 << shift;
    match (0..64).find(|&shift| is_exact(shift)) {
        Some(shift @ ..32) if (reciprocal(shift) * most) >> 32 == 0 => {
            let product = e.with_constant(Binary::Mul, x, reciprocal(shift) as u32);
            e.with_constant(Binary::UShr, product, shift)
        }
        Some(shift) if let Ok(factor) = u32::try_from(reciprocal(shift.max(32))) => {
            let product = e.with_constant(Binary::UMulHigh, x, factor);
            e.with_constant(Binary::UShr, product, shift.max(32) - 32)
        }
        _ => {
            // The reciprocal needs 33 bits. Its top one adds `x`, by an average that cannot overflow.
            let shift = (divisor - 1).ilog2();
            let product = e.with_constant(Binary::UMulHigh, x, reciprocal(33 + shift) as u32);
            let difference = e.binary(Binary::Sub, x, product);
            let half = e.with_constant(Binary::UShr, difference, 1);
            let average = e.binary(Binary::Add, half, product);
            e.with_constant(Binary::UShr, average, shift)
        }
    }
}

/// Divides the magnitude and gives it back its sign. `divisor` is at least 2.
fn signed_by_constant(e: &mut Emitter, x: Value, divisor: u32) -> Value {
    let sign = e.with_constant(Binary::SShr, x, 31);
    if divisor.is_power_of_two() {
        let bias = e.with_constant(Binary::And, sign, divisor - 1);
        let biased = e.binary(Binary::Add, x, bias);
        return e.with_constant(Binary::SShr, biased, divisor.ilog2());
    }
    let magnitude = e.unary(Unary::Abs, x);
    let quotient = unsigned_by_constant(e, magnitude, divisor);
    let flipped = e.binary(Binary::Xor, quotient, sign);
    e.binary(Binary::Sub, flipped, sign)
}

/// Halves the dividend to fit a signed division, which leaves the quotient at most one too low.
fn unsigned_division(e: &mut Emitter, x: Value, divisor: Value) -> Value {
    let (zero, one, all_ones) = (e.word(0), e.word(1), e.word(u32::MAX));
    let half = e.with_constant(Binary::UShr, x, 1);
    let half_quotient = e.binary(Binary::SDiv, half, divisor);
    let is_huge = e.compare(Comparison::SLt, divisor, zero);
    let estimate = e.with_constant(Binary::Shl, half_quotient, 1);
    let estimate = e.select(is_huge, zero, estimate);
    let covered = e.binary(Binary::Mul, estimate, divisor);
    let remainder = e.binary(Binary::Sub, x, covered);
    let is_low = e.compare(Comparison::ULe, divisor, remainder);
    let correction = e.select(is_low, one, zero);
    let quotient = e.binary(Binary::Add, estimate, correction);
    let is_by_zero = e.compare(Comparison::Eq, divisor, zero);
    e.select(is_by_zero, all_ones, quotient)
}
