//! Vertices on their way from one shader to the next. Each is a row of the words that the next one reads.

use tickpipe_shader::builder::{Ptr, U32};
use tickpipe_shader::spirv::Wire;

use crate::fields::{field, pointer};

/// What each word of a row is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Wires(pub Vec<Wire>);

/// The primitives that a shader is about to read.
#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::draw) struct Rows {
    pub words: *const u32,
    /// The row of each corner of each primitive.
    pub corners: *const u32,
    /// For each primitive, if the shader reads it.
    pub ids: *const u32,
    /// At least 1.
    pub corners_each: u32,
}

impl Wires {
    /// Rows are written and read four words at a time.
    pub(in crate::draw) fn row_words(&self) -> usize {
        self.0.len().next_multiple_of(4)
    }

    /// `rows` points at [`Rows`] that have this `primitive` in every lane.
    pub(in crate::draw) fn read<'b>(
        &self,
        rows: Ptr<'b>,
        primitive: U32<'b>,
        wire: Wire,
        vertex: U32<'b>,
    ) -> U32<'b> {
        let Some(word) = self.0.iter().position(|&own| own == wire) else { return vertex.builder().u32(0) };
        let corners_each = field!(rows, Rows, corners_each);
        let corner = primitive * corners_each + vertex.min(corners_each - 1);
        let row = pointer!(rows, Rows, corners).read(corner * 4) * (4 * self.row_words() as u32);
        pointer!(rows, Rows, words).offset(word as u32 / 4 * 16).read_words::<4>(row)[word % 4]
    }
}

pub(in crate::draw) fn primitive_id<'b>(rows: Ptr<'b>, primitive: U32<'b>) -> U32<'b> {
    rows.load_ptr(std::mem::offset_of!(Rows, ids) as u32).read(primitive * 4)
}
