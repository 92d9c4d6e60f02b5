//! What each arithmetic operation gives in one lane. The interpreter and constant folding share this.
//!
//! NaNs have the same bits on every executor because the IR adopts the rule of x86: the result is the
//! leftmost NaN operand, made quiet, and an invalid operation gives `DEFAULT_NAN`. It is spelled out here,
//! since Rust leaves payloads open, and the back ends never exchange two operands that could both be NaN.

mod double;

use half::f16;

use super::{AtomicOp, Binary, Comparison, Op, Signs, TRUE, Unary};

const QUIET_BIT: u32 = 0x0040_0000;
const DEFAULT_NAN: u32 = 0xffc0_0000;
const SIGNED_OVERFLOW: u32 = 0x8000_0000;

/// The result of an operation for which [`Op::is_arithmetic`] holds, given each operand by its index.
#[inline]
pub(crate) fn arithmetic(op: Op, operand: impl Fn(usize) -> u32) -> u32 {
    match op {
        Op::Unary(op) => unary(op, operand(0)),
        Op::Binary(op) => binary(op, operand(0), operand(1)),
        Op::Compare(comparison) => u32::from(compare(comparison, operand(0), operand(1))) * TRUE,
        Op::MulAdd(signs) => mul_add(signs, operand(0), operand(1), operand(2)),
        Op::Double(op, half) => (double::evaluate(op, &operand) >> (32 * half as u32)) as u32,
        Op::Select => operand(if operand(0) != 0 { 1 } else { 2 }),
        _ => unreachable!("{op:?} is not arithmetic"),
    }
}

#[inline]
fn float(result: f32, operands: &[u32]) -> u32 {
    if !result.is_nan() {
        return result.to_bits();
    }
    let first_nan = operands.iter().find(|&&bits| f32::from_bits(bits).is_nan());
    first_nan.map_or(DEFAULT_NAN, |bits| bits | QUIET_BIT)
}

fn to_signed(x: f32) -> u32 {
    if x.abs() < 2_147_483_648.0 { x as i32 as u32 } else { SIGNED_OVERFLOW }
}

#[inline]
fn unary(op: Unary, a: u32) -> u32 {
    let x = f32::from_bits(a);
    match op {
        Unary::Sqrt => float(x.sqrt(), &[a]),
        Unary::Floor => float(x.floor(), &[a]),
        Unary::Ceil => float(x.ceil(), &[a]),
        Unary::Trunc => float(x.trunc(), &[a]),
        Unary::Round => float(x.round_ties_even(), &[a]),
        Unary::TruncToSigned => to_signed(x),
        Unary::RoundToSigned => to_signed(x.round_ties_even()),
        Unary::SignedToFloat => (a as i32 as f32).to_bits(),
        Unary::UnsignedToFloat => (a as f32).to_bits(),
        Unary::FloatToHalf => f16::from_f32(x).to_bits().into(),
        Unary::HalfToFloat => f16::from_bits(a as u16).to_f32().to_bits(),
        Unary::Abs => (a as i32).unsigned_abs(),
        Unary::CountOnes => a.count_ones(),
        Unary::LeadingZeros => a.leading_zeros(),
        Unary::TrailingZeros => a.trailing_zeros(),
        Unary::ShuffleBytes(sources) => {
            let bytes = a.to_le_bytes();
            u32::from_le_bytes(sources.map(|source| bytes.get(usize::from(source)).copied().unwrap_or(0)))
        }
    }
}

#[inline]
pub(crate) fn binary(op: Binary, a: u32, b: u32) -> u32 {
    let (x, y) = (f32::from_bits(a), f32::from_bits(b));
    let (i, j) = (a as i32, b as i32);
    match op {
        Binary::FAdd => float(x + y, &[a, b]),
        Binary::FSub => float(x - y, &[a, b]),
        Binary::FMul => float(x * y, &[a, b]),
        Binary::FDiv => float(x / y, &[a, b]),
        Binary::FMin if x < y => a,
        Binary::FMax if x > y => a,
        Binary::FMin | Binary::FMax => b,
        Binary::Add => a.wrapping_add(b),
        Binary::Sub => a.wrapping_sub(b),
        Binary::Mul => a.wrapping_mul(b),
        Binary::SMulHigh => ((i64::from(i) * i64::from(j)) >> 32) as u32,
        Binary::UMulHigh => ((u64::from(a) * u64::from(b)) >> 32) as u32,
        Binary::SDiv => i.checked_div(j).map_or(SIGNED_OVERFLOW, |quotient| quotient as u32),
        Binary::UDiv => a.checked_div(b).unwrap_or(u32::MAX),
        Binary::SMin => i.min(j) as u32,
        Binary::SMax => i.max(j) as u32,
        Binary::UMin => a.min(b),
        Binary::UMax => a.max(b),
        Binary::And => a & b,
        Binary::AndNot => !a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Shl => a.wrapping_shl(b),
        Binary::SShr => i.wrapping_shr(b) as u32,
        Binary::UShr => a.wrapping_shr(b),
        Binary::Add16 => halves(a, b, u16::wrapping_add),
        Binary::Sub16 => halves(a, b, u16::wrapping_sub),
        Binary::Mul16 => halves(a, b, u16::wrapping_mul),
        Binary::UMulHigh16 => halves(a, b, |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16),
        Binary::Shl16 => halves(a, a, |a, _| a.wrapping_shl(b)),
        Binary::UShr16 => halves(a, a, |a, _| a.wrapping_shr(b)),
        Binary::UMin16 => halves(a, b, u16::min),
        Binary::UAddSat8 => bytes(a, b, u8::saturating_add),
        Binary::UAddSat16 => halves(a, b, u16::saturating_add),
        Binary::USubSat8 => bytes(a, b, u8::saturating_sub),
        Binary::DotU8I8 => halves(a, b, dot_u8_i8),
    }
}

fn halves(a: u32, b: u32, op: impl Fn(u16, u16) -> u16) -> u32 {
    u32::from(op(a as u16, b as u16)) | u32::from(op((a >> 16) as u16, (b >> 16) as u16)) << 16
}

fn bytes(a: u32, b: u32, op: impl Fn(u8, u8) -> u8) -> u32 {
    let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
    u32::from_le_bytes(std::array::from_fn(|index| op(a[index], b[index])))
}

fn dot_u8_i8(unsigned: u16, signed: u16) -> u16 {
    let product = |shift: u16| i16::from((unsigned >> shift) as u8) * i16::from((signed >> shift) as i8);
    product(0).saturating_add(product(8)) as u16
}

#[inline]
pub(crate) fn compare(comparison: Comparison, a: u32, b: u32) -> bool {
    let (x, y) = (f32::from_bits(a), f32::from_bits(b));
    match comparison {
        Comparison::FEq => x == y,
        Comparison::FNe => x != y,
        Comparison::FLt => x < y,
        Comparison::FLe => x <= y,
        Comparison::FNotLt => x.partial_cmp(&y).is_none_or(|order| order.is_ge()),
        Comparison::FNotLe => x.partial_cmp(&y).is_none_or(|order| order.is_gt()),
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::SLt => (a as i32) < b as i32,
        Comparison::SLe => a as i32 <= b as i32,
        Comparison::ULt => a < b,
        Comparison::ULe => a <= b,
    }
}

#[inline]
fn mul_add(signs: Signs, a: u32, b: u32, c: u32) -> u32 {
    let signed = |bits: u32, negate: bool| f32::from_bits(bits ^ u32::from(negate) << 31);
    let result = signed(a, signs.negate_product).mul_add(f32::from_bits(b), signed(c, signs.negate_addend));
    float(result, &[a, b, c])
}

/// The word that an atomic operation leaves in memory.
pub(crate) fn atomic(op: AtomicOp, old: u32, operand: u32, comparator: u32) -> u32 {
    let op = match op {
        AtomicOp::Add => Binary::Add,
        AtomicOp::Sub => Binary::Sub,
        AtomicOp::And => Binary::And,
        AtomicOp::Or => Binary::Or,
        AtomicOp::Xor => Binary::Xor,
        AtomicOp::SMin => Binary::SMin,
        AtomicOp::SMax => Binary::SMax,
        AtomicOp::UMin => Binary::UMin,
        AtomicOp::UMax => Binary::UMax,
        AtomicOp::CompareExchange if old != comparator => return old,
        AtomicOp::Exchange | AtomicOp::CompareExchange => return operand,
        AtomicOp::CompareExchangePair => unreachable!("it is not on one word"),
    };
    binary(op, old, operand)
}
