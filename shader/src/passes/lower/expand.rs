//! Rewrites in simpler operations what vector units lack or do slowly: division by constants, unsigned
//! division, unsigned conversion and counting bits. It comes late, when most is known about the operands.

use crate::ir::{Binary, Comparison, Emitter, Function, Op, Type, Unary, Value};
use crate::passes::rewriter::Rewriter;
use crate::passes::{Changed, Uniformity};

fn is_expanded(op: Op) -> bool {
    match op {
        Op::Unary(op) => op == Unary::UnsignedToFloat || op.counts_bits(),
        _ => matches!(op, Op::Binary(Binary::UDiv | Binary::SDiv)),
    }
}

pub(crate) fn run(function: &mut Function) -> Changed {
    if !function.body.iter().any(|&value| is_expanded(function[value].op)) {
        return false;
    }
    let uniformity = Uniformity::of_lowered(function);
    let mut r = Rewriter::editing(function);
    for &old in &function.body {
        if !is_expanded(function[old].op) {
            r.copy(old);
            continue;
        }
        let (op, operands) = (function[old].op, r.operands(old));
        let e = &mut r.e;
        let new = match (op, operands.last().and_then(|&last| e.function.constant(last))) {
            (Op::Unary(Unary::UnsignedToFloat), _) => unsigned_to_float(e, operands[0]),
            (Op::Unary(Unary::CountOnes), _) if !uniformity.is_uniform(old) => count_ones(e, operands[0]),
            (Op::Unary(Unary::LeadingZeros), _) if !uniformity.is_uniform(old) => {
                leading_zeros(e, operands[0])
            }
            (Op::Unary(Unary::TrailingZeros), _) if !uniformity.is_uniform(old) => {
                trailing_zeros(e, operands[0])
            }
            (Op::Binary(Binary::UDiv), Some(divisor @ 2..)) => unsigned_by_constant(e, operands[0], divisor),
            (Op::Binary(Binary::UDiv), _) => unsigned_division(e, operands[0], operands[1]),
            (Op::Binary(Binary::SDiv), Some(divisor @ 2..0x8000_0000)) => {
                signed_by_constant(e, operands[0], divisor)
            }
            _ => e.emit(op, Type::Word, &operands),
        };
        r.replace(old, new);
    }
    *function = r.finish();
    true
}

/// Adds neighbouring fields of 1, 2 and 4 bits, and then the four bytes.
fn count_ones(e: &mut Emitter, mut x: Value) -> Value {
    for (width, low_fields) in [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)] {
        let shifted = e.with_constant(Binary::UShr, x, width);
        let (low, high) =
            (e.with_constant(Binary::And, x, low_fields), e.with_constant(Binary::And, shifted, low_fields));
        x = e.binary(Binary::Add, low, high);
    }
    let sums = e.with_constant(Binary::Mul, x, 0x0101_0101);
    e.with_constant(Binary::UShr, sums, 24)
}

/// The sign and exponent of `x` as a float, which give the place of its top bit.
fn exponent(e: &mut Emitter, x: Value) -> Value {
    let float = e.unary(Unary::SignedToFloat, x);
    e.with_constant(Binary::UShr, float, 23)
}

fn leading_zeros(e: &mut Emitter, x: Value) -> Value {
    // Clearing the bit below the top one stops the conversion from rounding up.
    let shifted = e.with_constant(Binary::UShr, x, 1);
    let sparse = e.binary(Binary::AndNot, shifted, x);
    let (exponent, of_top_bit) = (exponent(e, sparse), e.word(127 + 31));
    let count = e.binary(Binary::Sub, of_top_bit, exponent);
    let count = e.with_constant(Binary::SMax, count, 0);
    e.with_constant(Binary::SMin, count, 32)
}

fn trailing_zeros(e: &mut Emitter, x: Value) -> Value {
    let below = e.with_constant(Binary::Sub, x, 1);
    let lowest_bit = e.binary(Binary::AndNot, below, x);
    let exponent = exponent(e, lowest_bit);
    let without_sign = e.with_constant(Binary::And, exponent, 0xff);
    let count = e.with_constant(Binary::Sub, without_sign, 127);
    e.with_constant(Binary::UMin, count, 32)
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
