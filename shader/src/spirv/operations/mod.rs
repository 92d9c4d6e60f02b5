//! The instructions that only compute: words in, words out. Function bodies and specialization constants share them.

mod composite;
mod geometry;
mod glsl;
mod matrix;
mod packing;
mod scalar;

use std::ops::Range;

use smallvec::SmallVec;
use spirv::Op;

pub(super) use self::glsl::evaluate as evaluate_glsl;
pub(super) use self::scalar::{from_truth, greatest_number, least_number, truth};
use super::error::{Result, refuse, require};
use super::instruction::{Id, Instruction};
pub(super) use crate::builder::Words;
use crate::builder::{Builder, F32, U32};

type Floats<'b> = SmallVec<[F32<'b>; 4]>;

/// What an operation needs to know of its module.
pub(super) trait Declarations {
    /// The words that literal indices pick out of a value.
    fn part_of(&self, ty: Id, indices: &[u32]) -> Result<Range<usize>>;

    /// Nothing, unless the type is a matrix.
    fn rows_of(&self, ty: Id) -> Result<Option<usize>>;

    /// Whether a result must be computed without fusing.
    fn is_precise(&self, result: Id) -> bool;
}

/// Where an operation finds its operands.
pub(super) trait Operands<'b> {
    fn builder(&self) -> &'b Builder;

    fn type_of(&self, id: Id) -> Result<Id>;

    fn words(&self, id: Id) -> Result<Words<'b>>;

    fn part(&self, id: Id, range: Range<usize>) -> Result<Words<'b>> {
        part_of(&self.words(id)?, range).map(Words::from_slice)
    }

    fn scalar(&self, id: Id) -> Result<U32<'b>> {
        match self.words(id)?[..] {
            [word] => Ok(word),
            _ => refuse!("{id} is not a scalar"),
        }
    }

    /// A scalar or a vector.
    fn vector(&self, id: Id) -> Result<Words<'b>> {
        let words = self.words(id)?;
        require!((1..=4).contains(&words.len()), "{id} is neither a scalar nor a vector");
        Ok(words)
    }

    /// A scalar or a vector, with zeros added or components dropped to make `N`.
    fn padded<const N: usize>(&self, id: Id) -> Result<[U32<'b>; N]> {
        let words = self.vector(id)?;
        Ok(std::array::from_fn(|index| words.get(index).copied().unwrap_or_else(|| self.builder().u32(0))))
    }
}

pub(super) fn part_of<T>(words: &[T], range: Range<usize>) -> Result<&[T]> {
    let Some(part) = words.get(range) else { refuse!("the operand does not fit its type") };
    Ok(part)
}

/// The instruction's first two operands are the type and id of its result.
pub(super) fn evaluate<'b>(
    declarations: &impl Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let op = instruction.op;
    let all = || read_all(operands, instruction, 2);
    match op {
        Op::CompositeConstruct
        | Op::CompositeExtract
        | Op::CompositeInsert
        | Op::VectorShuffle
        | Op::VectorExtractDynamic
        | Op::VectorInsertDynamic => composite::evaluate(declarations, operands, instruction),
        Op::Bitcast | Op::CopyObject | Op::CopyLogical | Op::UConvert | Op::SConvert | Op::FConvert => {
            operands.words(instruction.id(2)?)
        }
        Op::Dot
        | Op::Transpose
        | Op::OuterProduct
        | Op::MatrixTimesVector
        | Op::VectorTimesMatrix
        | Op::MatrixTimesMatrix => matrix::evaluate(declarations, operands, instruction),
        Op::Any | Op::All => {
            let truths = operands.vector(instruction.id(2)?)?.into_iter().map(truth);
            Ok(truths
                .reduce(|a, b| if op == Op::Any { a | b } else { a & b })
                .map(from_truth)
                .into_iter()
                .collect())
        }
        Op::IAddCarry | Op::ISubBorrow | Op::UMulExtended | Op::SMulExtended => {
            let all = all()?;
            let half =
                |which: usize| each(&all, |words| scalar::extended(op, words).map(|halves| halves[which]));
            Ok(half(0)?.into_iter().chain(half(1)?).collect())
        }
        Op::SDot | Op::UDot | Op::SUDot | Op::SDotAccSat | Op::UDotAccSat | Op::SUDotAccSat => {
            Ok(Words::from_slice(&[packing::integer_dot(operands, instruction)?]))
        }
        _ if scalar::is_componentwise(op) => each(&all()?, |words| scalar::evaluate(op, words)),
        _ => refuse!("this instruction is not supported"),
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
pub(super) fn each<'b>(
    operands: &[Words<'b>],
    operation: impl Fn(&[U32<'b>]) -> Option<U32<'b>>,
) -> Result<Words<'b>> {
    let length = operands.iter().map(Words::len).max().unwrap_or(1);
    require!(
        operands.iter().all(|words| [1, length].contains(&words.len())),
        "the operands differ in length"
    );
    let mut results = Words::with_capacity(length);
    for index in 0..length {
        let words: Words = operands.iter().map(|words| words[index.min(words.len() - 1)]).collect();
        let Some(result) = operation(&words) else {
            refuse!("it is not supported with {} operands", words.len())
        };
        results.push(result);
    }
    Ok(results)
}

fn floats<'b>(words: &[U32<'b>]) -> Floats<'b> {
    words.iter().map(|word| word.as_f32()).collect()
}

fn bits<'b>(floats: impl IntoIterator<Item = F32<'b>>) -> Words<'b> {
    floats.into_iter().map(F32::bits).collect()
}
