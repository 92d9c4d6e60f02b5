//! The list of covered blocks, which the coverage routine writes and the shading routine walks.
//!
//! An *entry* is the byte offset of some lanes in a plane, and then for each sample a bit for each lane.

use bytemuck::Zeroable;
use tickpipe_shader::builder::Lanes;

use super::GROUP;
use super::samples::Samples;
use crate::draw::layout::grid::TILE_PIXELS;
use crate::state::MAX_SAMPLES;

/// The most that [`EntryShape::room_for`] a group can be.
pub(in crate::draw) const MOST_WORDS: usize = (GROUP * TILE_PIXELS / 8 + 1) * (1 + MAX_SAMPLES as usize);

/// Which triangles the entries belong to.
#[derive(Zeroable)]
#[repr(C)]
pub(in crate::draw) struct Index {
    /// How many of `visible` are filled in.
    pub(super) count: u32,
    pub(super) visible: [Visible; GROUP],
}

/// A triangle that has entries.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub(super) struct Visible {
    /// Its place in the group.
    pub triangle: u32,
    /// The byte offset at which its entries end.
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

    pub(in crate::draw) fn words(self) -> usize {
        1 + self.samples.count() as usize
    }

    /// The words for every block of so many triangles, and for one entry that is not kept.
    pub(in crate::draw) fn room_for(self, triangles: usize) -> usize {
        (triangles * TILE_PIXELS / self.lanes.count() as usize + 1) * self.words()
    }
}

pub(in crate::draw) struct List<'a> {
    pub entries: &'a mut [u32],
    pub shape: EntryShape,
    index: &'a mut Index,
}

impl<'a> List<'a> {
    /// The entries are at the start of `room`.
    pub(in crate::draw) fn new(index: &'a mut Index, room: &'a mut [u32], shape: EntryShape) -> Self {
        let end = index.visible[..index.count as usize].last().map_or(0, |last| last.end as usize / 4);
        Self { entries: &mut room[..end], shape, index }
    }

    /// Each triangle that has any entries, and those.
    pub(in crate::draw) fn by_triangle(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let mut start = 0;
        self.index.visible[..self.index.count as usize].iter().map(move |visible| {
            let end = visible.end as usize / 4;
            (visible.triangle as usize, &self.entries[std::mem::replace(&mut start, end)..end])
        })
    }

    /// The lanes of each entry.
    fn masks(&self) -> impl Iterator<Item = &[u32]> {
        self.entries.chunks_exact(self.shape.words()).map(|entry| &entry[1..])
    }

    pub(in crate::draw) fn covered_samples(&self) -> u64 {
        self.masks().flatten().map(|lanes| u64::from(lanes.count_ones())).sum()
    }

    /// The pixels that have any sample covered.
    pub(in crate::draw) fn covered_pixels(&self) -> u64 {
        self.masks().map(|masks| u64::from(in_any_sample(masks).count_ones())).sum()
    }

    /// Whether one triangle covers every sample of the tile.
    pub(in crate::draw) fn fills_tile(&self) -> bool {
        let (lanes, words) = (self.shape.lanes.count() as usize, self.shape.words());
        let is_full = |entry: &[u32]| entry[1..].iter().all(|&bits| bits == (1 << lanes) - 1);
        self.by_triangle()
            .filter(|(_, entries)| entries.len() == TILE_PIXELS / lanes * words)
            .any(|(_, entries)| entries.chunks_exact(words).all(is_full))
    }

    /// Takes out the entries that have no lanes left, and the triangles that have no entries.
    pub(in crate::draw) fn drop_empty_entries(self) {
        let (words, mut from, mut to, mut kept) = (self.shape.words(), 0, 0, 0);
        for index in 0..self.index.count as usize {
            let (Visible { triangle, end }, start) = (self.index.visible[index], to);
            while from < end as usize / 4 {
                let has_lanes = in_any_sample(&self.entries[from + 1..from + words]) != 0;
                (0..words).for_each(|word| self.entries[to + word] = self.entries[from + word]);
                (from, to) = (from + words, to + words * usize::from(has_lanes));
            }
            self.index.visible[kept] = Visible { triangle, end: 4 * to as u32 };
            kept += usize::from(to > start);
        }
        self.index.count = kept as u32;
    }
}

#[inline]
pub(super) fn in_any_sample(masks: &[u32]) -> u32 {
    masks.iter().fold(0, |any, lanes| any | lanes)
}
