//! Dot products of integers.

use spirv::Op;

use super::{Declarations, Numbers, Operands, Words, convert, numbers};
use crate::builder::{Integer, U32, U64};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Instruction;
use crate::spirv::scalar::{Class, Scalar};

pub(super) fn evaluate<'b>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let [left_sign, right_sign] = match instruction.op {
        Op::UDot | Op::UDotAccSat => [Class::Unsigned; 2],
        Op::SDot | Op::SDotAccSat => [Class::Signed; 2],
        _ => [Class::Signed, Class::Unsigned],
    };
    let result = Scalar { class: left_sign, ..declarations.scalar_of(instruction.id(0)?)? };
    let factors = |index: usize, class: Class| -> Result<Words<'b>> {
        let (id, byte) = (instruction.id(index)?, Scalar { class, bits: 8 });
        Ok(match &operands.vector(id)?[..] {
            packed @ [_] => convert(&byte.unpack(packed, 4), byte, result.widened()),
            words => convert(
                words,
                declarations.scalar_of(operands.type_of(id)?)?.taken_as(class),
                result.widened(),
            ),
        })
    };
    let (left, right) = (factors(2, left_sign)?, factors(3, right_sign)?);
    require!(left.len() == right.len(), "the operands differ in length");
    let accumulator = match instruction.op {
        Op::SDot | Op::UDot | Op::SUDot => None,
        _ => Some(convert(&operands.vector(instruction.id(4)?)?, result, result.widened())),
    };
    let dot = if result.bits == 64 { dot::<U64> } else { dot::<U32> };
    Ok(convert(&dot([&left, &right], accumulator.as_deref(), result)?, result.widened(), result))
}

fn dot<'b, I: Integer<'b>>(
    factors: [&[U32<'b>]; 2],
    accumulator: Option<&[U32<'b>]>,
    result: Scalar,
) -> Result<Words<'b>> {
    let [left, right]: [Numbers<I>; 2] = factors.map(numbers);
    let dot = left.into_iter().zip(right).map(|(x, y)| x * y).reduce(|sum, product| sum + product);
    Ok(match (dot, accumulator.map(numbers::<I>).as_deref()) {
        (Some(dot), None) => dot.words(),
        // Only this last addition saturates; an overflow before it is undefined.
        (Some(dot), Some(&[accumulator])) => saturating_add(dot, accumulator, result).words(),
        _ => refuse!("the operands do not suit a dot product"),
    })
}

fn saturating_add<'b, I: Integer<'b>>(x: I, y: I, Scalar { class, bits }: Scalar) -> I {
    let (sum, greatest) = (x + y, x.like(i64::MAX >> (64 - bits)));
    match class {
        Class::Signed if bits < 32 => sum.signed_max(!greatest).signed_min(greatest),
        Class::Signed => {
            I::choose(((sum ^ x) & (sum ^ y)).has_sign(), (x >> x.like(I::BITS - 1)) + greatest, sum)
        }
        _ if bits < 32 => sum.min(x.like((1 << bits) - 1)),
        _ => I::choose(sum.lt(x), x.like(-1), sum),
    }
}
