//! Where a tessellation control shader's outputs lie.
//!
//! Its invocations read one another's outputs, so those are memory. The variables lie end to end, and each word
//! is a whole vector: one lane for each of a group of patches.

use spirv::StorageClass;

use super::Wire;
use crate::builder::{Ptr, U32};
use crate::spirv::error::{Result, require};
use crate::spirv::limits::{MAX_PATCH_WORDS, SUBGROUP_SIZE};
use crate::spirv::module::Module;
use crate::spirv::operations::{Declarations, convert};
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

    pub(in crate::spirv) fn of(module: &Module) -> Result<Self> {
        let mut layout = Self::default();
        for (index, global) in module.globals.iter().enumerate() {
            if global.class != StorageClass::Output {
                continue;
            }
            // Each invocation has a vertex to write, even if the array was declared too short.
            let invocations = global.vertices.and(module.entry.modes.output_vertices).unwrap_or(0);
            let declared = module.ty(module.pointee(global.pointer_type)?)?.words;
            let (first, length) = (layout.words, declared.max(invocations * global.ports.len() as u32));
            layout.words = first.saturating_add(length);
            require!(layout.words <= MAX_PATCH_WORDS, "outputs pass the limit of {MAX_PATCH_WORDS} words");
            layout.variables.push((index, first, length));
            let (stride, last_vertex) = (global.ports.len() as u32, global.vertices.unwrap_or(1) - 1);
            let is_per_vertex = global.vertices.is_some();
            for ((word, port), &scalar) in (first..).zip(&global.ports).zip(&global.port_scalars) {
                layout.wires.push((port.wire(), Place { word, stride, last_vertex, is_per_vertex, scalar }));
            }
        }
        layout.wires.sort_by_key(|&(wire, _)| wire);
        Ok(layout)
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
