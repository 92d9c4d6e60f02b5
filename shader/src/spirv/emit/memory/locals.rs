//! The storage of `Function` and `Private` variables.
//!
//! Each member of a structure is an array of its own. One that is indexed at run time must lie in memory, and should
//! not take the others there: engines pass whole blocks of uniforms to functions by value.

use smallvec::{SmallVec, smallvec};

use crate::builder::{Array, U32};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Local, Pointer};
use crate::spirv::error::Result;
use crate::spirv::instruction::Id;
use crate::spirv::module::Kind;

/// A member, or a whole variable, that is not a structure.
#[derive(Clone, Copy)]
pub(crate) struct Part<'b> {
    first_word: u32,
    array: Array<'b>,
}

impl<'b> Emitter<'_, 'b> {
    pub(super) fn new_local(&mut self, whole: Id) -> Result<Local> {
        let start = self.local_parts.len() as u32;
        let mut waiting: SmallVec<[(Id, u32); 8]> = smallvec![(whole, 0)];
        while let Some((id, first_word)) = waiting.pop() {
            match &self.module.ty(id)?.kind {
                Kind::Struct(members) if !members.is_empty() => {
                    self.budget.charge(members.len())?;
                    waiting.extend(
                        members.iter().rev().map(|it| (it.ty, first_word.wrapping_add(it.first_word))),
                    );
                }
                _ => {
                    let array = self.allocate(id)?;
                    self.local_parts.push(Part { first_word, array });
                }
            }
        }
        Ok(Local { start, end: self.local_parts.len() as u32 })
    }

    /// Where one word of a pointer's value lies.
    pub(super) fn word_of_local(
        &self,
        local: Local,
        pointer: Pointer<'b>,
        word: u32,
    ) -> (Array<'b>, U32<'b>) {
        let parts = &self.local_parts[local.start as usize..local.end as usize];
        // Only what is inside a part can be indexed at run time.
        let within =
            pointer.uncertain_within.map_or(pointer.reach().0.wrapping_add(word), |(first, _)| first);
        let part = parts[parts.partition_point(|part| part.first_word <= within).saturating_sub(1)];
        (part.array, pointer.offset + word.wrapping_sub(part.first_word))
    }
}
