//! The variables and instructions of the stages that see a whole primitive.

use spirv::{BuiltIn, Op};

use super::Emitter;
use super::pointer::{Pointer, Root};
use crate::builder::U32;
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_STREAMS;
use crate::spirv::module::Kind;
use crate::spirv::operations::{Operands, Words};
use crate::spirv::{At, Outputs, PatchLayout, Stage};

/// About as many operations as it takes to project a vertex and find its place.
const VERTEX_COST: usize = 100;

impl<'b> Emitter<'_, 'b> {
    /// Loads an input of all the vertices at once.
    pub(super) fn load_vertices(&mut self, global: usize, pointer: Pointer<'b>) -> Result<Words<'b>> {
        let mut words = Words::new();
        if let Kind::Array { element, length, .. } = self.module.ty(pointer.pointee)?.kind {
            for vertex in 0..length {
                let root = Root::Input(global, Some(self.b.u32(vertex)));
                words.extend(self.read_input(Pointer::new(root, element, self.b.u32(0)), At::Declared)?);
            }
        }
        Ok(words)
    }

    /// Where each lane finds the words of an output of its own patch. An index cannot leave the variable.
    fn places_in_patch(&self, global: usize, pointer: Pointer<'b>) -> Result<Words<'b>> {
        let (first, length) = self.module.patch_layout.variable(global);
        let words = self.length_of(pointer.pointee)?;
        let start = pointer.offset.min(length.saturating_sub(words)) * PatchLayout::STEP_BYTES;
        let place = |word: u32| start + (first + word) * PatchLayout::STEP_BYTES + self.b.lane_index() * 4;
        Ok((0..words).map(place).collect())
    }

    pub(super) fn load_from_patch(&self, global: usize, pointer: Pointer<'b>) -> Result<Words<'b>> {
        let patches = self.inputs.primitive().patches();
        let load = |&place: &U32<'b>| patches.map_or(self.b.u32(0), |span| span.load_words(place, 1)[0]);
        Ok(self.places_in_patch(global, pointer)?.iter().map(load).collect())
    }

    pub(super) fn store_to_patch(
        &self,
        global: usize,
        pointer: Pointer<'b>,
        words: &[U32<'b>],
    ) -> Result<()> {
        let places = self.places_in_patch(global, pointer)?;
        if let Some(span) = self.inputs.primitive().patches() {
            places.iter().zip(words).for_each(|(&place, &word)| span.store_words(place, &[word]));
        }
        Ok(())
    }

    /// Only the first invocation does it, or each would undo what those before it have written.
    pub(super) fn initialize_patch(&mut self, pointer: Pointer<'b>, initializer: Id) -> Result<()> {
        self.b.begin_if(self.inputs.built_in(BuiltIn::InvocationId, 0).eq(0));
        self.store(pointer, &self.words(initializer)?)?;
        self.b.end();
        Ok(())
    }

    pub(super) fn extend_or_end_strip(&mut self, instruction: &Instruction) -> Result<()> {
        require!(self.module.stage == Stage::Geometry, "only a geometry shader emits primitives");
        let stream = match instruction.op {
            Op::EmitVertex | Op::EndPrimitive => 0,
            _ => self.module.scalar_constant(instruction.id(0)?)?,
        };
        require!(stream < MAX_STREAMS, "there are only {MAX_STREAMS} vertex streams");
        if matches!(instruction.op, Op::EndPrimitive | Op::EndStreamPrimitive) {
            self.inputs.primitive().end_strip(stream);
            return Ok(());
        }
        self.found.last_stream = self.found.last_stream.max(stream);
        // In a loop, a store that stands after this instruction may run before it.
        let outputs = Outputs { alive: self.b.bool(true), words: self.read_outputs(|_| true) };
        self.budget.charge(VERTEX_COST + outputs.words.len())?;
        self.inputs.primitive().emit_vertex(stream, &outputs);
        Ok(())
    }
}
