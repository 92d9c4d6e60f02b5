//! The operations on 64-bit floats, with the same rule for NaNs.

use crate::ir::Double;

const QUIET_BIT: u64 = 1 << 51;
const DEFAULT_NAN: u64 = 0xfff8 << 48;
/// How many more bits of mantissa a double has than a float. A NaN keeps the top of its payload.
const EXTRA_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;

pub(super) fn evaluate(op: Double, word: &dyn Fn(usize) -> u32) -> u64 {
    let bits = |index: usize| u64::from(word(2 * index)) | u64::from(word(2 * index + 1)) << 32;
    let x = |index: usize| f64::from_bits(bits(index));
    let result = match op {
        Double::FromFloat => return from_float(word(0)),
        Double::ToFloat => return to_float(bits(0)).into(),
        Double::Add => x(0) + x(1),
        Double::Sub => x(0) - x(1),
        Double::Mul => x(0) * x(1),
        Double::Div => x(0) / x(1),
        Double::MulAdd => x(0).mul_add(x(1), x(2)),
        Double::Sqrt => x(0).sqrt(),
        Double::Floor => x(0).floor(),
        Double::Ceil => x(0).ceil(),
        Double::Trunc => x(0).trunc(),
        Double::Round => x(0).round_ties_even(),
    };
    if !result.is_nan() {
        return result.to_bits();
    }
    let first_nan = (0..op.operand_count() / 2).find(|&index| x(index).is_nan());
    first_nan.map_or(DEFAULT_NAN, |index| bits(index) | QUIET_BIT)
}

fn from_float(bits: u32) -> u64 {
    match f32::from_bits(bits) {
        nan if nan.is_nan() => u64::from(bits >> 31) << 63 | 0x7ff8 << 48 | u64::from(bits) << EXTRA_BITS,
        number => f64::from(number).to_bits(),
    }
}

fn to_float(bits: u64) -> u32 {
    match f64::from_bits(bits) {
        nan if nan.is_nan() => {
            ((bits >> 63) as u32) << 31 | 0x7fc0_0000 | (bits >> EXTRA_BITS) as u32 & 0x003f_ffff
        }
        number => (number as f32).to_bits(),
    }
}
