//! The extended instructions of GLSL.std.450, apart from those that interpolate.

use spirv::GlslStd450Op as Glsl;

use super::matrix::Matrix;
use super::{
    Declarations, Numbers, Operands, Widened, Words, bits, each, geometry, greatest_number, least_number,
    numbers, packing, read_all,
};
use crate::builder::{F32, F64, Float, I32, Integer, Number, U64};
use crate::math;
use crate::spirv::error::Result;
use crate::spirv::instruction::Instruction;
use crate::spirv::scalar::Class;

/// An `OpExtInst` has its own operands from here on.
const FIRST_OPERAND: usize = 4;
const HALF_RADIANS_PER_DEGREE: f64 = 1144.0 / 65536.0;
const HALF_DEGREES_PER_RADIAN: f64 = 57.28125;

/// `Modf` and `Frexp` give both their results, like the forms that return a structure.
pub(crate) fn evaluate<'b>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
    op: Glsl,
) -> Result<Words<'b>> {
    use Glsl::*;
    let (ty, first) = (instruction.id(0)?, instruction.id(FIRST_OPERAND)?);
    let sign = match op {
        PackDouble2x32 | UnpackDouble2x32 => return operands.words(first),
        SAbs | SSign | SMin | SMax | SClamp | FindSMsb | Ldexp | Frexp | FrexpStruct => Class::Signed,
        _ => Class::Unsigned,
    };
    let widened = Widened::new(declarations, operands, first, sign)?;
    let result = match widened.is_wide() {
        true => compute::<F64>(&widened, instruction, op),
        false => compute::<F32>(&widened, instruction, op),
    };
    widened.finish(result?, || match op {
        Modf | Frexp => {
            Ok([ty, declarations.pointee(operands.type_of(instruction.id(FIRST_OPERAND + 1)?)?)?])
        }
        _ => declarations.halves_of(ty),
    })
}

fn compute<'b, F: Functions<'b>>(
    operands: &Widened<impl Operands<'b>>,
    instruction: &Instruction,
    op: Glsl,
) -> Result<Words<'b>> {
    use Glsl::*;
    let first = instruction.id(FIRST_OPERAND)?;
    let all = || read_all(operands, instruction, FIRST_OPERAND);
    let square = || Matrix::<F>::read(operands.declarations, operands, first)?.square();
    match op {
        // The factor is of the operand's own type, although a 16-bit float is computed in 32.
        Radians | Degrees if operands.declarations.scalar_of(instruction.id(0)?)?.bits == 16 => {
            let factor = if op == Radians { HALF_RADIANS_PER_DEGREE } else { HALF_DEGREES_PER_RADIAN };
            each(&all()?, |x: &[F]| Some((x[0] * x[0].like(factor)).words()))
        }
        Determinant => Ok(square()?.determinant().words()),
        MatrixInverse => Ok(square()?.inverse()),
        Length | Distance | Cross | Normalize | FaceForward | Reflect | Refract => {
            geometry::evaluate::<F>(op, &all()?)
        }
        PackSnorm4x8 | PackUnorm4x8 | PackSnorm2x16 | PackUnorm2x16 | PackHalf2x16 => {
            Ok(packing::pack(op, operands.padded(first)?).words())
        }
        UnpackSnorm4x8 | UnpackUnorm4x8 | UnpackSnorm2x16 | UnpackUnorm2x16 | UnpackHalf2x16 => {
            Ok(packing::unpack(op, operands.scalar(first)?))
        }
        Modf | ModfStruct | Frexp | FrexpStruct => {
            let split = if matches!(op, Modf | ModfStruct) { modf } else { F::frexp };
            let (fractions, rests): (Numbers<F>, Numbers<F::Bits>) =
                numbers(&operands.vector(first)?).into_iter().map(split).unzip();
            Ok(bits(fractions).into_iter().chain(bits(rests)).collect())
        }
        _ => {
            let is_careless = operands.declarations.shortcuts(instruction)?.may_lose_special_values;
            let function = if is_careless { float::<F> } else { careful_float::<F> };
            each(&all()?, |x: &[F::Bits]| {
                let floats: Numbers<F> = x.iter().map(|x| x.cast()).collect();
                integer(op, x).map(Number::words).or_else(|| function(op, &floats).map(F::words))
            })
        }
    }
}

/// The fraction and the bits of the whole part. Both have the sign of `x`, and infinity has no fraction.
fn modf<'b, F: Float<'b>>(x: F) -> (F, F::Bits) {
    let fraction = F::choose(x.abs().eq(x.like(f64::INFINITY)), x.like(0.0), (x - x.trunc()).abs());
    let sign = x.cast::<F::Bits>() & x.like(-0.0).cast();
    ((fraction.cast::<F::Bits>() | sign).cast(), x.trunc().cast())
}

fn integer<'b, I: Integer<'b>>(op: Glsl, operands: &[I]) -> Option<I> {
    let highest_bit = |x: I| -x.leading_zeros() + x.like(I::BITS - 1);
    Some(match (op, operands) {
        (Glsl::SAbs, &[x]) => x.signed_abs(),
        (Glsl::SSign, &[x]) => x.signed_max(x.like(-1)).signed_min(x.like(1)),
        (Glsl::FindILsb, &[x]) => I::choose(x.eq(x.like(0)), x.like(-1), x.trailing_zeros()),
        (Glsl::FindUMsb, &[x]) => highest_bit(x),
        (Glsl::FindSMsb, &[x]) => highest_bit(x ^ x.signed_shr(x.like(I::BITS - 1))),
        (Glsl::UMin, &[x, y]) => x.min(y),
        (Glsl::UMax, &[x, y]) => x.max(y),
        (Glsl::SMin, &[x, y]) => x.signed_min(y),
        (Glsl::SMax, &[x, y]) => x.signed_max(y),
        (Glsl::UClamp, &[x, low, high]) => x.max(low).min(high),
        (Glsl::SClamp, &[x, low, high]) => x.signed_max(low).signed_min(high),
        _ => return None,
    })
}

fn float<'b, F: Functions<'b>>(op: Glsl, operands: &[F]) -> Option<F> {
    let like = |value: f64| operands[0].like(value);
    Some(match (op, operands) {
        (Glsl::Round | Glsl::RoundEven, &[x]) => x.round(),
        (Glsl::Trunc, &[x]) => x.trunc(),
        (Glsl::Floor, &[x]) => x.floor(),
        (Glsl::Ceil, &[x]) => x.ceil(),
        (Glsl::Fract, &[x]) => x - x.floor(),
        (Glsl::FAbs, &[x]) => x.abs(),
        (Glsl::FSign, &[x]) => {
            F::choose(x.gt(like(0.0)), like(1.0), F::choose(x.lt(like(0.0)), like(-1.0), x))
        }
        (Glsl::Sqrt, &[x]) => x.sqrt(),
        (Glsl::InverseSqrt, &[x]) => like(1.0) / x.sqrt(),
        (Glsl::Ldexp, &[x, exponent]) => x.ldexp(exponent.words()[0].as_i32()),
        (Glsl::FMin, &[x, y]) => x.min(y),
        (Glsl::FMax, &[x, y]) => x.max(y),
        (Glsl::NMin, &[x, y]) => least_number(x, y),
        (Glsl::NMax, &[x, y]) => greatest_number(x, y),
        (Glsl::Step, &[edge, x]) => F::choose(x.lt(edge), like(0.0), like(1.0)),
        (Glsl::FClamp, &[x, low, high]) => x.max(low).min(high),
        (Glsl::NClamp, &[x, low, high]) => least_number(greatest_number(x, low), high),
        (Glsl::Fma, &[x, y, z]) => x.mul_add(y, z),
        // This form is exact at both ends.
        (Glsl::FMix, &[x, y, share]) => y.mul_add(share, (-x).mul_add(share, x)),
        (Glsl::SmoothStep, &[low, high, x]) => {
            let t = ((x - low) / (high - low)).max(like(0.0)).min(like(1.0));
            t * t * t.mul_add(like(-2.0), like(3.0))
        }
        _ => F::elementary(op, operands)?,
    })
}

/// Mends the few functions whose quick forms are wrong for infinities, NaNs or the sign of zero.
fn careful_float<'b, F: Functions<'b>>(op: Glsl, operands: &[F]) -> Option<F> {
    let like = |value: f64| operands[0].like(value);
    // Numbers that are equal have the same bits, but for the two zeros.
    let least = |x: F, y: F| F::choose(x.eq(y), (x.cast::<F::Bits>() | y.cast()).cast(), least_number(x, y));
    let greatest = |x: F, y: F| -least(-x, -y);
    Some(match (op, operands) {
        (Glsl::FMin | Glsl::NMin, &[x, y]) => least(x, y),
        (Glsl::FMax | Glsl::NMax, &[x, y]) => greatest(x, y),
        (Glsl::FClamp | Glsl::NClamp, &[x, low, high]) => least(greatest(x, low), high),
        (Glsl::FSign, &[x]) => F::choose(x.eq(x), float(op, operands)?, like(0.0)),
        (Glsl::Asin | Glsl::Acos, &[x]) => {
            F::choose(x.abs().le(like(1.0)), float(op, operands)?, like(f64::NAN))
        }
        (Glsl::Atan2, &[y, x]) => {
            let is_diagonal = y.abs().eq(like(f64::INFINITY)) & x.abs().eq(like(f64::INFINITY));
            let finite = [y, x].map(|leg| F::choose(is_diagonal, leg.max(like(-1.0)).min(like(1.0)), leg));
            F::choose(y.eq(y) & x.eq(x), float(op, &finite)?, like(f64::NAN))
        }
        _ => float(op, operands)?,
    })
}

/// The functions that depend on the width of a float.
trait Functions<'b>: Float<'b> {
    fn frexp(self) -> (Self, Self::Bits);
    fn ldexp(self, exponent: I32<'b>) -> Self;
    fn elementary(op: Glsl, operands: &[Self]) -> Option<Self>;
}

impl<'b> Functions<'b> for F32<'b> {
    fn frexp(self) -> (Self, Self::Bits) {
        let (fraction, exponent) = math::frexp(self);
        (fraction, exponent.as_u32())
    }

    fn ldexp(self, exponent: I32<'b>) -> Self {
        math::ldexp(self, exponent)
    }

    fn elementary(op: Glsl, operands: &[Self]) -> Option<Self> {
        Some(match (op, operands) {
            (Glsl::Radians, &[x]) => x * 1.0_f32.to_radians(),
            (Glsl::Degrees, &[x]) => x * 1.0_f32.to_degrees(),
            (Glsl::Sin, &[x]) => math::sin(x),
            (Glsl::Cos, &[x]) => math::cos(x),
            (Glsl::Tan, &[x]) => math::tan(x),
            (Glsl::Asin, &[x]) => math::asin(x),
            (Glsl::Acos, &[x]) => math::acos(x),
            (Glsl::Atan, &[x]) => math::atan(x),
            (Glsl::Sinh, &[x]) => math::sinh(x),
            (Glsl::Cosh, &[x]) => math::cosh(x),
            (Glsl::Tanh, &[x]) => math::tanh(x),
            (Glsl::Asinh, &[x]) => math::asinh(x),
            (Glsl::Acosh, &[x]) => math::acosh(x),
            (Glsl::Atanh, &[x]) => math::atanh(x),
            (Glsl::Exp, &[x]) => math::exp(x),
            (Glsl::Log, &[x]) => math::log(x),
            (Glsl::Exp2, &[x]) => math::exp2(x),
            (Glsl::Log2, &[x]) => math::log2(x),
            (Glsl::Atan2, &[y, x]) => math::atan2(y, x),
            (Glsl::Pow, &[x, y]) => math::pow(x, y),
            _ => return None,
        })
    }
}

impl<'b> Functions<'b> for F64<'b> {
    fn frexp(self) -> (Self, Self::Bits) {
        let (fraction, exponent) = math::frexp64(self);
        (fraction, U64::from_signed(exponent.as_u32()))
    }

    fn ldexp(self, exponent: I32<'b>) -> Self {
        math::ldexp64(self, exponent)
    }

    /// GLSL.std.450 has none for doubles.
    fn elementary(_: Glsl, _: &[Self]) -> Option<Self> {
        None
    }
}
