//! Building composites and taking them apart. Only a dynamic index costs any code.

use spirv::Op;

use super::{Declarations, Operands, Words, part_of};
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::Instruction;

pub(super) fn evaluate<'b>(
    declarations: &impl Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let zero = operands.builder().u32(0);
    match instruction.op {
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
            // An index of all ones asks for any value.
            Ok(instruction
                .words_from(4)
                .iter()
                .map(|&index| both.get(index as usize).copied().unwrap_or(zero))
                .collect())
        }
        Op::VectorExtractDynamic => {
            let (vector, index) =
                (operands.vector(instruction.id(2)?)?, operands.scalar(instruction.id(3)?)?);
            let chosen = (1_u32..)
                .zip(&vector[1..])
                .fold(vector[0], |chosen, (place, &word)| index.eq(place).select(word, chosen));
            Ok(Words::from_slice(&[chosen]))
        }
        Op::VectorInsertDynamic => {
            let (new, index) = (operands.scalar(instruction.id(3)?)?, operands.scalar(instruction.id(4)?)?);
            let vector = operands.vector(instruction.id(2)?)?;
            Ok((0_u32..).zip(vector).map(|(place, old)| index.eq(place).select(new, old)).collect())
        }
        _ => instruction.ids_from(2).try_fold(Words::new(), |mut whole, part| {
            whole.extend(operands.words(part)?);
            Ok(whole)
        }),
    }
}
