//! The instructions that only compute: words in, words out. Function bodies and specialization constants share them.

mod composite;
mod convert;
mod dot;
mod float;
mod geometry;
mod glsl;
mod integer;
mod matrix;
mod packing;
mod widened;

use std::ops::Range;

use smallvec::SmallVec;
use spirv::Op;

pub(super) use self::convert::convert;
pub(super) use self::float::{greatest_number, least_number};
pub(super) use self::glsl::evaluate as evaluate_glsl;
use self::widened::Widened;
use super::error::{Result, refuse, require};
use super::instruction::{Id, Instruction};
use super::scalar::Scalar;
pub(super) use crate::builder::Words;
use crate::builder::{Bool, Builder, F32, F64, Float, Number, U32};

type Numbers<T> = SmallVec<[T; 4]>;

/// What an operation needs to know of its module.
pub(super) trait Declarations {
    /// Whether the module has any type of number that is not 32 bits wide.
    fn has_other_widths(&self) -> bool;

    /// The type of the numbers in a scalar, a vector or a matrix. A device address counts as an integer.
    fn scalar_of(&self, ty: Id) -> Result<Scalar>;

    /// The members of a structure that has two, or any other type twice.
    fn halves_of(&self, ty: Id) -> Result<[Id; 2]>;

    fn pointee(&self, pointer: Id) -> Result<Id>;

    fn rounds_towards_zero(&self, result: Id) -> bool;

    /// The words that literal indices pick out of a value.
    fn part_of(&self, ty: Id, indices: &[u32]) -> Result<Range<usize>>;

    /// Nothing, unless the type is a matrix.
    fn rows_of(&self, ty: Id) -> Result<Option<usize>>;

    fn shortcuts(&self, instruction: &Instruction) -> Result<Shortcuts>;
}

/// How far an instruction on floats may stray from IEEE 754.
#[derive(Clone, Copy)]
pub(super) struct Shortcuts {
    pub may_fuse: bool,
    /// The special values are infinities, NaNs and the sign of zero.
    pub may_lose_special_values: bool,
}

/// Where an operation finds its operands.
pub(super) trait Operands<'b> {
    fn builder(&self) -> &'b Builder;

    fn type_of(&self, id: Id) -> Result<Id>;

    fn words(&self, id: Id) -> Result<Words<'b>>;

    fn part(&self, id: Id, range: Range<usize>) -> Result<Words<'b>> {
        part_of(&self.words(id)?, range).map(Words::from_slice)
    }

    /// A scalar or a vector that is an index, a coordinate or the like, for which one width is enough.
    fn words_of_32_bits(&self, id: Id) -> Result<Words<'b>> {
        self.vector(id)
    }

    fn scalar(&self, id: Id) -> Result<U32<'b>> {
        match self.words_of_32_bits(id)?[..] {
            [word] => Ok(word),
            _ => refuse!("{id} is not a scalar"),
        }
    }

    /// A scalar or a vector.
    fn vector(&self, id: Id) -> Result<Words<'b>> {
        let words = self.words(id)?;
        require!((1..=8).contains(&words.len()), "{id} is neither a scalar nor a vector");
        Ok(words)
    }

    /// A scalar or a vector, with zeros added or components dropped to make `N`.
    fn padded<const N: usize>(&self, id: Id) -> Result<[U32<'b>; N]> {
        let words = self.words_of_32_bits(id)?;
        Ok(std::array::from_fn(|index| words.get(index).copied().unwrap_or_else(|| self.builder().u32(0))))
    }
}

pub(super) fn part_of<T>(words: &[T], range: Range<usize>) -> Result<&[T]> {
    let Some(part) = words.get(range) else { refuse!("the operand does not fit its type") };
    Ok(part)
}

/// Booleans are kept as 0 or 1, like any other word. The builder folds the round trip away.
pub(super) fn truth(word: U32<'_>) -> Bool<'_> {
    word.ne(0)
}

pub(super) fn from_truth(truth: Bool<'_>) -> U32<'_> {
    truth.select(1_u32, 0_u32)
}

/// The instruction's first two operands are the type and id of its result.
pub(super) fn evaluate<'b>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    use Op::*;
    let op = instruction.op;
    // SPIR-V numbers each family of instructions in one run.
    let is_between = |first: Op, last: Op| (first as u32..=last as u32).contains(&(op as u32));
    match op {
        CompositeConstruct | CompositeExtract | CompositeInsert | VectorShuffle | VectorExtractDynamic
        | VectorInsertDynamic | Select => composite::evaluate(declarations, operands, instruction),
        CopyObject | CopyLogical => operands.words(instruction.id(2)?),
        Any | All => {
            let truths = operands.vector(instruction.id(2)?)?.into_iter().map(truth);
            Ok(truths
                .reduce(|a, b| if op == Any { a | b } else { a & b })
                .map(from_truth)
                .into_iter()
                .collect())
        }
        _ if is_between(SDot, SUDotAccSat) => dot::evaluate(declarations, operands, instruction),
        _ if is_between(ConvertFToU, FConvert) || matches!(op, Bitcast | ConvertPtrToU | ConvertUToPtr) => {
            change_type(declarations, operands, instruction)
        }
        _ if is_between(QuantizeToF16, BitCount) || op == Transpose => {
            let widened = Widened::new(declarations, operands, instruction.id(2)?, integer::sign_of(op))?;
            let result = match widened.is_wide() {
                true => arithmetic::<F64>(&widened, instruction),
                false => arithmetic::<F32>(&widened, instruction),
            };
            widened.finish(result?, || declarations.halves_of(instruction.id(0)?))
        }
        _ => refuse!("this instruction is not supported"),
    }
}

fn change_type<'b>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let (ty, source) = (instruction.id(0)?, instruction.id(2)?);
    let (from, to) = (declarations.scalar_of(operands.type_of(source)?)?, declarations.scalar_of(ty)?);
    let (words, sign) = (operands.vector(source)?, integer::sign_of(instruction.op));
    Ok(match instruction.op {
        Op::Bitcast if from.bits == to.bits => words,
        Op::Bitcast => to.unpack(&from.pack(&words), declarations.part_of(ty, &[])?.len()),
        Op::FConvert if to.bits == 16 && declarations.rounds_towards_zero(instruction.id(1)?) => {
            convert::truncate_to_halves(&words, from)
        }
        _ => convert(&words, from.taken_as(sign), to.taken_as(sign)),
    })
}

/// Computes in `F`, or in the integers of its width.
fn arithmetic<'b, F: Float<'b>>(
    operands: &Widened<impl Operands<'b>>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    use Op::*;
    let (op, bits) = (instruction.op, operands.first.bits);
    let all = || read_all(operands, instruction, 2);
    match op {
        Dot | Transpose | OuterProduct | MatrixTimesVector | VectorTimesMatrix | MatrixTimesMatrix => {
            matrix::evaluate::<F>(operands.declarations, operands, instruction)
        }
        IAddCarry | ISubBorrow | UMulExtended | SMulExtended => {
            let all = all()?;
            let half = |which: usize| {
                each(&all, |x: &[F::Bits]| Some(integer::extended(op, x, bits)?[which].words()))
            };
            Ok(half(0)?.into_iter().chain(half(1)?).collect())
        }
        _ => each(&all()?, |x: &[F::Bits]| {
            let floats: Numbers<F> = x.iter().map(|x| x.cast()).collect();
            integer::evaluate(op, x, bits)
                .map(Number::words)
                .or_else(|| float::evaluate(op, &floats).map(Number::words))
                .or_else(|| {
                    Some(from_truth(integer::test(op, x).or_else(|| float::test(op, &floats))?).words())
                })
        }),
    }
}

/// The values of all the operands from `first` on.
fn read_all<'b>(
    operands: &impl Operands<'b>,
    instruction: &Instruction,
    first: usize,
) -> Result<SmallVec<[Words<'b>; 4]>> {
    instruction.ids_from(first).map(|id| operands.words(id)).collect()
}

/// Applies an operation to each component. A scalar operand stands for all components.
pub(super) fn each<'b, T: Number<'b>>(
    operands: &[Words<'b>],
    operation: impl Fn(&[T]) -> Option<Words<'b>>,
) -> Result<Words<'b>> {
    let length = operands.iter().map(Words::len).max().unwrap_or(1);
    require!(
        length.is_multiple_of(T::WORDS)
            && operands.iter().all(|words| [T::WORDS, length].contains(&words.len())),
        "the operands differ in length"
    );
    let (mut components, mut results) = (Numbers::new(), Words::new());
    for index in (0..length).step_by(T::WORDS) {
        // Pushing is several times quicker than collecting so few.
        components.clear();
        for words in operands {
            components.push(T::from_words(&words[index.min(words.len() - T::WORDS)..]));
        }
        let Some(result) = operation(&components) else {
            refuse!("it is not supported with {} operands of this type", operands.len())
        };
        result.iter().for_each(|&word| results.push(word));
    }
    Ok(results)
}

pub(super) fn numbers<'b, T: Number<'b>>(words: &[U32<'b>]) -> Numbers<T> {
    words.chunks_exact(T::WORDS).map(T::from_words).collect()
}

pub(super) fn bits<'b, T: Number<'b>>(numbers: impl IntoIterator<Item = T>) -> Words<'b> {
    numbers.into_iter().flat_map(T::words).collect()
}
