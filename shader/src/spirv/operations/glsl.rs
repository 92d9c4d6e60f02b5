//! The extended instructions of GLSL.std.450, apart from those that take pointers.

use spirv::GlslStd450Op as Glsl;

use super::matrix::Matrix;
use super::{
    Declarations, Operands, Words, bits, each, geometry, greatest_number, least_number, packing, read_all,
};
use crate::builder::{F32, U32};
use crate::math;
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::Instruction;

/// An `OpExtInst` has its own operands from here on.
const FIRST_OPERAND: usize = 4;

pub(crate) fn evaluate<'b>(
    declarations: &impl Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
    op: Glsl,
) -> Result<Words<'b>> {
    let first = instruction.id(FIRST_OPERAND)?;
    let all = || read_all(operands, instruction, FIRST_OPERAND);
    match op {
        Glsl::Determinant => Ok(bits([Matrix::read(declarations, operands, first)?.square()?.determinant()])),
        Glsl::MatrixInverse => Ok(Matrix::read(declarations, operands, first)?.square()?.inverse()),
        Glsl::Length
        | Glsl::Distance
        | Glsl::Cross
        | Glsl::Normalize
        | Glsl::FaceForward
        | Glsl::Reflect
        | Glsl::Refract => geometry::evaluate(op, &all()?),
        Glsl::PackSnorm4x8
        | Glsl::PackUnorm4x8
        | Glsl::PackSnorm2x16
        | Glsl::PackUnorm2x16
        | Glsl::PackHalf2x16 => Ok(Words::from_slice(&[packing::pack(op, operands.padded(first)?)])),
        Glsl::UnpackSnorm4x8
        | Glsl::UnpackUnorm4x8
        | Glsl::UnpackSnorm2x16
        | Glsl::UnpackUnorm2x16
        | Glsl::UnpackHalf2x16 => Ok(packing::unpack(op, operands.scalar(first)?)),
        Glsl::ModfStruct | Glsl::FrexpStruct => {
            let (mut fractions, rests): (Words, Words) =
                operands.vector(first)?.into_iter().map(|x| split(op, x.as_f32())).unzip();
            fractions.extend(rests);
            Ok(fractions)
        }
        Glsl::IMix | Glsl::PackDouble2x32 | Glsl::UnpackDouble2x32 => refuse!("{op:?} is not supported"),
        _ => each(&all()?, |words| integer(op, words).or_else(|| float(op, words).map(F32::bits))),
    }
}

/// A fraction, and the whole part or the exponent.
fn split(op: Glsl, x: F32<'_>) -> (U32<'_>, U32<'_>) {
    if op == Glsl::FrexpStruct {
        let (fraction, exponent) = math::frexp(x);
        return (fraction.bits(), exponent.as_u32());
    }
    // Both parts have the sign of `x`, and infinity has no fraction.
    let fraction = (x - x.trunc()).abs();
    let fraction = x.abs().eq(f32::INFINITY).select(0.0, fraction);
    (fraction.bits() | (x.bits() & 0x8000_0000), x.trunc().bits())
}

fn integer<'b>(op: Glsl, operands: &[U32<'b>]) -> Option<U32<'b>> {
    let highest_bit = |x: U32<'b>| -x.leading_zeros() + 31;
    Some(match (op, operands) {
        (Glsl::SAbs, &[x]) => x.as_i32().abs().as_u32(),
        (Glsl::SSign, &[x]) => x.as_i32().clamp(-1, 1).as_u32(),
        (Glsl::FindILsb, &[x]) => x.eq(0).select(u32::MAX, x.trailing_zeros()),
        (Glsl::FindUMsb, &[x]) => highest_bit(x),
        (Glsl::FindSMsb, &[x]) => highest_bit(x ^ (x.as_i32() >> 31).as_u32()),
        (Glsl::UMin, &[x, y]) => x.min(y),
        (Glsl::UMax, &[x, y]) => x.max(y),
        (Glsl::SMin, &[x, y]) => x.as_i32().min(y.as_i32()).as_u32(),
        (Glsl::SMax, &[x, y]) => x.as_i32().max(y.as_i32()).as_u32(),
        (Glsl::UClamp, &[x, low, high]) => x.clamp(low, high),
        (Glsl::SClamp, &[x, low, high]) => x.as_i32().clamp(low.as_i32(), high.as_i32()).as_u32(),
        _ => return None,
    })
}

fn float<'b>(op: Glsl, operands: &[U32<'b>]) -> Option<F32<'b>> {
    Some(match (op, &super::floats(operands)[..]) {
        (_, &[x]) => unary(op, x)?,
        (Glsl::Atan2, &[y, x]) => math::atan2(y, x),
        (Glsl::Pow, &[x, y]) => math::pow(x, y),
        (Glsl::Ldexp, &[x, exponent]) => math::ldexp(x, exponent.bits().as_i32()),
        (Glsl::FMin, &[x, y]) => x.min(y),
        (Glsl::FMax, &[x, y]) => x.max(y),
        (Glsl::NMin, &[x, y]) => least_number(x, y),
        (Glsl::NMax, &[x, y]) => greatest_number(x, y),
        (Glsl::Step, &[edge, x]) => x.lt(edge).select(0.0, 1.0),
        (Glsl::FClamp, &[x, low, high]) => x.clamp(low, high),
        (Glsl::NClamp, &[x, low, high]) => least_number(greatest_number(x, low), high),
        (Glsl::Fma, &[x, y, z]) => x.mul_add(y, z),
        // This form is exact at both ends.
        (Glsl::FMix, &[x, y, share]) => y.mul_add(share, (-x).mul_add(share, x)),
        (Glsl::SmoothStep, &[low, high, x]) => {
            let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
            t * t * t.mul_add(-2.0, 3.0)
        }
        _ => return None,
    })
}

fn unary(op: Glsl, x: F32<'_>) -> Option<F32<'_>> {
    Some(match op {
        Glsl::Round | Glsl::RoundEven => x.round(),
        Glsl::Trunc => x.trunc(),
        Glsl::Floor => x.floor(),
        Glsl::Ceil => x.ceil(),
        Glsl::Fract => x - x.floor(),
        Glsl::FAbs => x.abs(),
        Glsl::FSign => x.gt(0.0).select(1.0, x.lt(0.0).select::<F32>(-1.0, x)),
        Glsl::Radians => x * 1.0_f32.to_radians(),
        Glsl::Degrees => x * 1.0_f32.to_degrees(),
        Glsl::Sqrt => x.sqrt(),
        Glsl::InverseSqrt => 1.0 / x.sqrt(),
        Glsl::Sin => math::sin(x),
        Glsl::Cos => math::cos(x),
        Glsl::Tan => math::tan(x),
        Glsl::Asin => math::asin(x),
        Glsl::Acos => math::acos(x),
        Glsl::Atan => math::atan(x),
        Glsl::Sinh => math::sinh(x),
        Glsl::Cosh => math::cosh(x),
        Glsl::Tanh => math::tanh(x),
        Glsl::Asinh => math::asinh(x),
        Glsl::Acosh => math::acosh(x),
        Glsl::Atanh => math::atanh(x),
        Glsl::Exp => math::exp(x),
        Glsl::Log => math::log(x),
        Glsl::Exp2 => math::exp2(x),
        Glsl::Log2 => math::log2(x),
        _ => return None,
    })
}
