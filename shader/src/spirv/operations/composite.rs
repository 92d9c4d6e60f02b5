//! Building composites and taking them apart. Only a dynamic index costs any code.

use spirv::Op;

use super::{Declarations, Operands, Words, part_of, truth};
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::Instruction;

pub(super) fn evaluate<'b>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let zero = operands.builder().u32(0);
    let component_words = || Ok(declarations.scalar_of(instruction.id(0)?)?.words());
    match instruction.op {
        Op::Select => {
            let conditions = operands.vector(instruction.id(2)?)?;
            let (yes, no) = (operands.words(instruction.id(3)?)?, operands.words(instruction.id(4)?)?);
            require!(yes.len() == no.len(), "the operands differ in length");
            let condition = |word: usize| truth(conditions[word * conditions.len() / yes.len()]);
            Ok((0..yes.len()).map(|word| condition(word).select(yes[word], no[word])).collect())
        }
        Op::CompositeExtract => {
            let whole = instruction.id(2)?;
            operands.part(whole, declarations.part_of(operands.type_of(whole)?, instruction.words_from(3))?)
        }
        Op::CompositeInsert => {
            let (part, mut whole) =
                (operands.words(instruction.id(2)?)?, operands.words(instruction.id(3)?)?);
            let range = declarations.part_of(instruction.id(0)?, instruction.words_from(4))?;
            require!(part_of(&whole, range.clone())?.len() == part.len(), "the part does not fit its place");
            whole[range].copy_from_slice(&part);
            Ok(whole)
        }
        Op::VectorShuffle => {
            let mut both = operands.vector(instruction.id(2)?)?;
            both.extend(operands.vector(instruction.id(3)?)?);
            let width: usize = component_words()?;
            let places =
                instruction.words_from(4).iter().flat_map(|&index| (index as usize * width..).take(width));
            // An index of all ones asks for any value.
            Ok(places.map(|place| both.get(place).copied().unwrap_or(zero)).collect())
        }
        Op::VectorExtractDynamic => {
            let (vector, index) =
                (operands.vector(instruction.id(2)?)?, operands.scalar(instruction.id(3)?)?);
            let width = component_words()?.min(vector.len());
            let mut chosen = Words::from_slice(&vector[..width]);
            for (word, &candidate) in vector.iter().enumerate().skip(width) {
                chosen[word % width] =
                    index.eq((word / width) as u32).select(candidate, chosen[word % width]);
            }
            Ok(chosen)
        }
        Op::VectorInsertDynamic => {
            let (new, index) = (operands.vector(instruction.id(3)?)?, operands.scalar(instruction.id(4)?)?);
            let vector = operands.vector(instruction.id(2)?)?.into_iter().enumerate();
            Ok(vector
                .map(|(word, old)| index.eq((word / new.len()) as u32).select(new[word % new.len()], old))
                .collect())
        }
        _ => instruction.ids_from(2).try_fold(Words::new(), |mut whole, part| {
            whole.extend(operands.words(part)?);
            Ok(whole)
        }),
    }
}
