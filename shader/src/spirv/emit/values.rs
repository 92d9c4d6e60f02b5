//! What each id stands for while its function is emitted.

use std::ops::Range;

use super::Emitter;
use super::dominators::Point;
use super::pointer::Pointer;
use crate::builder::{Builder, U32};
use crate::spirv::Handle;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::Kind;
use crate::spirv::operations::{Declarations, Operands, Words, convert, part_of};

#[derive(Clone)]
pub(super) enum Value<'b> {
    Words(Words<'b>),
    Pointer(Pointer<'b>),
    /// An image, a sampler or both.
    Opaque {
        view: Handle<'b>,
        sampler: Handle<'b>,
    },
    /// A pointer to a texel, for an atomic. Its operands are read again from the instruction at this place.
    Texel {
        place: usize,
    },
}

pub(super) struct Entry<'b> {
    pub ty: Id,
    pub value: Value<'b>,
    /// If it is a product that an addition may absorb, its two factors.
    pub factors: Option<[Id; 2]>,
    defined_at: Point,
}

impl<'b> Emitter<'_, 'b> {
    pub(super) fn define(&mut self, ty: Id, id: Id, value: Value<'b>) -> Result<()> {
        if let Value::Words(words) = &value {
            require!(words.len() == self.module.ty(ty)?.words as usize, "the result does not fit {ty}");
            self.budget.charge(words.len().max(1))?;
        }
        self.values.insert(id, Entry { ty, value, factors: None, defined_at: self.point })
    }

    /// Defines the result of an instruction.
    pub(super) fn yield_value(&mut self, instruction: &Instruction, value: Value<'b>) -> Result<()> {
        self.define(instruction.id(0)?, instruction.id(1)?, value)
    }

    pub(super) fn yield_words(
        &mut self,
        instruction: &Instruction,
        words: impl IntoIterator<Item = U32<'b>>,
    ) -> Result<()> {
        self.yield_value(instruction, Value::Words(words.into_iter().collect()))
    }

    /// The length of a value of a type, which is charged for. An empty one takes time too.
    pub(super) fn length_of(&self, ty: Id) -> Result<u32> {
        let words = self.module.ty(ty)?.words;
        self.budget.charge(words.max(1))?;
        Ok(words)
    }

    pub(super) fn entry(&self, id: Id) -> Result<&Entry<'b>> {
        match self.values.get(id) {
            Some(entry) if self.dominators.dominates(entry.defined_at, self.point) => Ok(entry),
            Some(_) => refuse!("{id} is used where its definition does not dominate"),
            None => refuse!("{id} is not a value"),
        }
    }

    pub(super) fn value(&self, id: Id) -> Result<Value<'b>> {
        match self.values.get(id).map(|entry| &entry.value) {
            None | Some(Value::Words(_)) => self.words(id).map(Value::Words),
            Some(_) => Ok(self.entry(id)?.value.clone()),
        }
    }

    pub(super) fn pointer(&self, id: Id) -> Result<Pointer<'b>> {
        match (self.value(id)?, &self.module.ty(self.type_of(id)?)?.kind) {
            (Value::Pointer(pointer), _) => Ok(pointer),
            (Value::Words(words), &Kind::Pointer { class, pointee }) => {
                self.pointer_from(&words, class, pointee)
            }
            _ => refuse!("{id} is not a pointer whose variable is known"),
        }
    }

    /// The value of an id that the module itself fixes.
    ///
    /// The walk through a shader may depend on these, but never on what the builder happens to fold: it must be
    /// the same walk for every variant as the one that checked the shader.
    pub(super) fn fixed(&self, id: Id) -> Option<u32> {
        self.module.find_constant(id).and_then(|constant| constant.words.first().copied())
    }
}

impl<'b> Operands<'b> for Emitter<'_, 'b> {
    fn builder(&self) -> &'b Builder {
        self.b
    }

    fn type_of(&self, id: Id) -> Result<Id> {
        match self.module.find_constant(id) {
            Some(constant) => Ok(constant.ty),
            None => Ok(self.entry(id)?.ty),
        }
    }

    fn words(&self, id: Id) -> Result<Words<'b>> {
        self.part(id, 0..self.module.ty(self.type_of(id)?)?.words as usize)
    }

    fn words_of_32_bits(&self, id: Id) -> Result<Words<'b>> {
        let words = self.vector(id)?;
        if !self.module.has_other_widths() {
            return Ok(words);
        }
        let scalar = self.module.scalar_of(self.type_of(id)?)?;
        Ok(convert(&words, scalar, scalar.with_bits(32)))
    }

    fn part(&self, id: Id, range: Range<usize>) -> Result<Words<'b>> {
        self.budget.charge(range.len())?;
        if let Some(constant) = self.module.find_constant(id) {
            return Ok(part_of(&constant.words, range)?.iter().map(|&word| self.b.u32(word)).collect());
        }
        match &self.entry(id)?.value {
            Value::Words(words) => part_of(words, range).map(Words::from_slice),
            &Value::Pointer(pointer) => {
                part_of(&self.words_of_pointer(pointer)?, range).map(Words::from_slice)
            }
            _ => refuse!("{id} is an image or sampler where a plain value is needed"),
        }
    }
}
