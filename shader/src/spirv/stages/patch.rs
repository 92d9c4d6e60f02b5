//! Where a tessellation control shader's outputs lie.
//!
//! Its invocations read one another's outputs, so those are memory. The variables lie end to end, and each word
//! is a whole vector: one lane for each of a group of patches.

use super::Wire;
use crate::builder::{Ptr, U32};
use crate::spirv::error::{Result, require};
use crate::spirv::limits::{MAX_PATCH_WORDS, SUBGROUP_SIZE};
use crate::spirv::operations::convert;
use crate::spirv::scalar::Scalar;

#[derive(Clone, Debug, Default)]
pub struct PatchLayout {
    /// For one patch.
    words: u32,
    /// By the variable's index among the module's globals: its first word, and its length.
    variables: Vec<(usize, u32, u32)>,
    /// Sorted.
    wires: Vec<(Wire, Place)>,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    /// For the first vertex.
    word: u32,
    /// From one vertex to the next.
    stride: u32,
    last_vertex: u32,
    is_per_vertex: bool,
    scalar: Scalar,
}

impl PatchLayout {
    /// The patches of a group.
    pub const GROUP: u32 = SUBGROUP_SIZE;
    /// From one word of a patch to its next.
    pub(in crate::spirv) const STEP_BYTES: u32 = 4 * Self::GROUP;

    /// Adds a variable of `length` words, which has these wires for each of its `vertices`.
    pub(in crate::spirv) fn add(
        &mut self,
        global: usize,
        length: u32,
        vertices: Option<u32>,
        wires: impl ExactSizeIterator<Item = (Wire, Scalar)>,
    ) -> Result<()> {
        let first = self.words;
        self.words = first.saturating_add(length);
        require!(self.words <= MAX_PATCH_WORDS, "outputs pass the limit of {MAX_PATCH_WORDS} words");
        self.variables.push((global, first, length));
        let (stride, last_vertex, is_per_vertex) =
            (wires.len() as u32, vertices.unwrap_or(1) - 1, vertices.is_some());
        for (word, (wire, scalar)) in (first..).zip(wires) {
            let place = Place { word, stride, last_vertex, is_per_vertex, scalar };
            self.wires.insert(self.wires.partition_point(|&(other, _)| other <= wire), (wire, place));
        }
        Ok(())
    }

    pub fn words_per_group(&self) -> usize {
        (self.words * Self::GROUP) as usize
    }

    /// A variable's first word, and its length.
    pub(in crate::spirv) fn variable(&self, global: usize) -> (u32, u32) {
        let found = self.variables.binary_search_by_key(&global, |&(index, ..)| index);
        found.map_or((0, 0), |at| (self.variables[at].1, self.variables[at].2))
    }

    /// An output of the whole patch and one of each vertex may have the same location.
    fn place(&self, wanted: Wire, is_per_vertex: bool) -> Option<Place> {
        let first = self.wires.partition_point(|&(wire, _)| wire < wanted);
        let places =
            self.wires[first..].iter().take_while(|(wire, _)| *wire == wanted).map(|&(_, place)| place);
        places.min_by_key(|place| place.is_per_vertex != is_per_vertex)
    }

    /// How many words after a patch's first one of its outputs lies.
    pub fn offset_of(&self, wire: Wire) -> Option<usize> {
        self.place(wire, false).map(|place| (place.word * Self::GROUP) as usize)
    }

    /// An output of the patch whose first word is at `patch`. One that the whole patch shares has no `vertex`.
    pub fn read<'b>(&self, patch: Ptr<'b>, wire: Wire, vertex: Option<U32<'b>>) -> U32<'b> {
        let zero = patch.builder().u32(0);
        let Some(Place { word, stride, last_vertex, scalar, .. }) = self.place(wire, vertex.is_some()) else {
            return zero;
        };
        let own = patch.read((vertex.unwrap_or(zero).min(last_vertex) * stride + word) * Self::STEP_BYTES);
        if scalar.bits < 32 { convert(&[own], scalar, scalar.widened())[0] } else { own }
    }
}
