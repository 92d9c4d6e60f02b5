//! Lets each formula be written for 32 and 64 bits alone: narrower operands are widened on the way in, and the result
//! is narrowed on the way out. For a 16-bit float that is one more rounding, which changes no sum, product or quotient.

use super::{Declarations, Operands, Words, convert};
use crate::builder::Builder;
use crate::spirv::error::Result;
use crate::spirv::instruction::Id;
use crate::spirv::scalar::{Class, Scalar};

/// Gives every operand of an instruction at the width in which its first is computed.
pub(super) struct Widened<'a, O> {
    pub declarations: &'a dyn Declarations,
    operands: &'a O,
    /// How the instruction takes integers.
    sign: Class,
    /// The type of the first operand.
    pub first: Scalar,
}

impl<'a, 'b, O: Operands<'b>> Widened<'a, O> {
    pub(super) fn new(
        declarations: &'a dyn Declarations,
        operands: &'a O,
        first: Id,
        sign: Class,
    ) -> Result<Self> {
        let first = match declarations.has_other_widths() {
            true => declarations.scalar_of(operands.type_of(first)?)?,
            false => Scalar::WORD,
        };
        Ok(Self { declarations, operands, sign, first })
    }

    pub(super) fn is_wide(&self) -> bool {
        self.first.bits == 64
    }

    fn working_type(&self, scalar: Scalar) -> Scalar {
        scalar.taken_as(self.sign).with_bits(self.first.widened().bits)
    }

    /// Brings a result to its type. One that has two parts, of equal length, has two types.
    pub(super) fn finish(
        &self,
        result: Words<'b>,
        types: impl FnOnce() -> Result<[Id; 2]>,
    ) -> Result<Words<'b>> {
        if !self.declarations.has_other_widths() {
            return Ok(result);
        }
        let [first, second] = types()?.map(|ty| self.declarations.scalar_of(ty));
        let narrow = |words: &[_], to: Scalar| match to.class {
            Class::Bool => words.into(),
            _ => convert(words, self.working_type(to), to),
        };
        Ok(match (first?, second?, result.split_at(result.len() / 2)) {
            (first, second, _) if first == second => narrow(&result, first),
            (first, second, (early, late)) => {
                narrow(early, first).into_iter().chain(narrow(late, second)).collect()
            }
        })
    }
}

impl<'b, O: Operands<'b>> Operands<'b> for Widened<'_, O> {
    fn builder(&self) -> &'b Builder {
        self.operands.builder()
    }

    fn type_of(&self, id: Id) -> Result<Id> {
        self.operands.type_of(id)
    }

    fn words(&self, id: Id) -> Result<Words<'b>> {
        let words = self.operands.words(id)?;
        if !self.declarations.has_other_widths() {
            return Ok(words);
        }
        let own = self.declarations.scalar_of(self.type_of(id)?)?.taken_as(self.sign);
        Ok(convert(&words, own, self.working_type(own)))
    }
}
