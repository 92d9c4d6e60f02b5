//! The list of covered blocks, which the coverage routine writes and the shading routine walks.

use bytemuck::Zeroable;
use tickpipe_shader::builder::Lanes;

use super::GROUP;
use super::samples::Samples;
use crate::draw::layout::grid::TILE_PIXELS;
use crate::state::MAX_SAMPLES;

/// Room for every half block of every triangle with the most samples, and for one entry that is not kept.
const WORDS: usize = (GROUP * TILE_PIXELS / 8 + 1) * (1 + MAX_SAMPLES as usize);

#[derive(Zeroable)]
#[repr(C)]
pub(in crate::draw) struct List {
    /// How many of `visible` are filled in.
    pub(super) count: u32,
    pub(super) visible: [Visible; GROUP],
    /// An entry is the byte offset of some lanes in a plane, and then for each sample a bit for each lane.
    pub(super) entries: [u32; WORDS],
}

/// A triangle that has entries.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub(super) struct Visible {
    /// Its place in the group.
    pub triangle: u32,
    /// The byte offset in `entries` at which its own end.
    pub end: u32,
}

/// How the entries of a list are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct EntryShape {
    /// Sixteen for whole blocks, eight for their upper and lower halves.
    pub lanes: Lanes,
    pub samples: Samples,
}

impl EntryShape {
    pub(super) fn bytes(self) -> u32 {
        4 * self.words() as u32
    }

    fn words(self) -> usize {
        1 + self.samples.count() as usize
    }
}

impl List {
    pub(in crate::draw) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The entries of each triangle that has any.
    fn by_triangle(&self) -> impl Iterator<Item = &[u32]> {
        let mut start = 0;
        self.visible[..self.count as usize].iter().map(move |visible| {
            let end = visible.end as usize / 4;
            &self.entries[std::mem::replace(&mut start, end)..end]
        })
    }

    pub(in crate::draw) fn covered_samples(&self, shape: EntryShape) -> u64 {
        let entries = self.by_triangle().flat_map(|words| words.chunks_exact(shape.words()));
        entries.flat_map(|entry| &entry[1..]).map(|lanes| u64::from(lanes.count_ones())).sum()
    }

    /// The pixels that have any sample covered.
    pub(in crate::draw) fn covered_pixels(&self, shape: EntryShape) -> u64 {
        let entries = self.by_triangle().flat_map(|words| words.chunks_exact(shape.words()));
        entries.map(|entry| u64::from(entry[1..].iter().fold(0, |any, lanes| any | lanes).count_ones())).sum()
    }

    /// Whether one triangle covers every sample of the tile.
    pub(in crate::draw) fn fills_tile(&self, shape: EntryShape) -> bool {
        let lanes = shape.lanes.count() as usize;
        let is_full = |entry: &[u32]| entry[1..].iter().all(|&bits| bits == (1 << lanes) - 1);
        self.by_triangle()
            .filter(|words| words.len() == TILE_PIXELS / lanes * shape.words())
            .any(|words| words.chunks_exact(shape.words()).all(is_full))
    }
}
