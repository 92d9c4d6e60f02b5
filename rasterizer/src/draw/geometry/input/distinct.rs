//! Finding the distinct vertices of some primitives, so that each is shaded once.

use super::assemble::{Assembly, Stretch};

/// Widest group of vertices that a routine shades at once.
const PADDING: usize = 16;
/// Indices count as dense if they span no more than this many times their number.
const DENSE: usize = 4;
/// Entries in the table that finds a scattered index again. A miss only means shading a vertex twice.
const REMEMBERED: usize = 8192;

/// Some primitives of one kind.
#[derive(Default)]
pub(in crate::draw) struct Primitives {
    /// The index of each vertex to shade, padded to a multiple of [`PADDING`].
    pub vertices: Vec<u32>,
    pub vertex_count: usize,
    /// Places in `vertices`, primitive by primitive.
    pub corners: Vec<u32>,
    pub corners_each: usize,
    /// For each primitive, if any shader reads it.
    pub ids: Vec<u32>,
    /// For each line, whether it continues the one before; and whether the last one's strip may go on in the next
    /// segment. Only a stipple needs these.
    pub joins: Vec<bool>,
    pub is_cut_short: bool,
    table: Vec<u32>,
}

impl Primitives {
    pub(in crate::draw) fn restart(&mut self, corners_each: usize) {
        self.corners.clear();
        self.ids.clear();
        self.joins.clear();
        (self.corners_each, self.is_cut_short) = (corners_each, false);
    }

    pub(in crate::draw) fn count(&self) -> usize {
        self.corners.len() / self.corners_each
    }

    pub(in crate::draw) fn each(&self) -> impl Iterator<Item = &[u32]> {
        self.corners.chunks_exact(self.corners_each)
    }

    pub(in crate::draw) fn assemble(&mut self, assembly: &Assembly, stretch: &Stretch) {
        self.restart(assembly.corners_each());
        assembly.corners(stretch, &mut self.corners);
        self.number_vertices();

        let offset = assembly.indices.map_or(0, |indices| indices.vertex_offset);
        for vertex in &mut self.vertices {
            *vertex = vertex.wrapping_add_signed(offset);
        }
        let last = self.vertices.last().copied().unwrap_or(0);
        self.vertices.resize(self.vertex_count.next_multiple_of(PADDING), last);
    }

    /// Replaces each corner's index with its place in `vertices`.
    pub(in crate::draw) fn number_vertices(&mut self) {
        self.vertices.resize(self.corners.len() + 1, 0);
        let (low, high) =
            self.corners.iter().fold((u32::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
        self.vertex_count = match high.checked_sub(low) {
            None => 0,
            Some(span) if span as usize <= DENSE * self.corners.len() => self.number_dense(low, span),
            Some(_) => self.number_scattered(),
        };
        self.vertices.truncate(self.vertex_count);
    }

    /// Marks the indices in a table of their whole span, and numbers the marks. No step waits for the one
    /// before, and the vertices come out in the order in which they lie in memory.
    fn number_dense(&mut self, low: u32, span: u32) -> usize {
        self.table.clear();
        self.table.resize(span as usize + 1, 0);
        let (table, vertices) = (&mut self.table[..], &mut self.vertices[..]);
        for &index in &self.corners {
            table[(index - low) as usize] = 1;
        }
        let mut count = 0;
        for (place, entry) in table.iter_mut().enumerate() {
            vertices[count as usize] = low + place as u32;
            count += std::mem::replace(entry, count);
        }
        for corner in &mut self.corners {
            *corner = table[(*corner - low) as usize];
        }
        count as usize
    }

    fn number_scattered(&mut self) -> usize {
        self.table.resize(REMEMBERED, 0);
        let (table, vertices) = (&mut self.table[..REMEMBERED], &mut self.vertices[..]);
        let mut count = 0;
        for corner in &mut self.corners {
            // An entry is believed only if it checks out, so the table needs no clearing. Hits and misses
            // alternate too wildly to predict, so there is no branch.
            let index = *corner;
            let entry = &mut table[index as usize % REMEMBERED];
            let guess = (*entry).min(count);
            vertices[count as usize] = index;
            *corner = std::hint::select_unpredictable(vertices[guess as usize] == index, guess, count);
            *entry = *corner;
            count += u32::from(*corner == count);
        }
        count as usize
    }
}
