//! Input assembly: from a draw's elements to primitives over a list of distinct vertices.

use std::ops::Range;

use vulkanalia_sys as vk;

use crate::draw::Indices;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum Shape {
    Point,
    Line,
    Triangle,
}

/// How a draw's elements are read.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Assembly {
    pub topology: vk::PrimitiveTopology,
    pub indices: Option<Indices>,
    pub restart: bool,
    pub last_provokes: bool,
}

/// A part of a draw: the primitives that end at one of `elements`.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Stretch {
    pub elements: Range<u32>,
    /// The element at which the list, strip or fan under way began.
    pub origin: u32,
}

/// Widest group of vertices that a routine shades at once.
pub(super) const PADDING: usize = 16;
/// Entries in the table that finds a vertex again. A miss only means shading a vertex twice.
const REMEMBERED: usize = 8192;

/// The primitives of one stretch.
#[derive(Default)]
pub(super) struct Primitives {
    /// The index of each vertex to shade, padded to a multiple of [`PADDING`].
    pub vertices: Vec<u32>,
    pub vertex_count: usize,
    /// One, two or three places in `vertices` for each primitive. A triangle's provoking vertex comes first.
    pub corners: Vec<u32>,
    remembered: Vec<u32>,
}

impl Shape {
    pub(in crate::draw) fn of(topology: vk::PrimitiveTopology) -> Self {
        match topology {
            vk::PrimitiveTopology::POINT_LIST => Self::Point,
            vk::PrimitiveTopology::LINE_LIST | vk::PrimitiveTopology::LINE_STRIP => Self::Line,
            _ => Self::Triangle,
        }
    }
}

impl Assembly {
    /// How many elements each further primitive takes.
    pub(in crate::draw) fn elements_per_primitive(&self) -> u32 {
        match self.topology {
            vk::PrimitiveTopology::TRIANGLE_LIST => 3,
            vk::PrimitiveTopology::LINE_LIST => 2,
            _ => 1,
        }
    }

    /// The origin of the stretch that follows `stretch`.
    pub(in crate::draw) fn origin_after(&self, stretch: &Stretch) -> u32 {
        if !self.restart {
            return stretch.origin;
        }
        stretch.elements.clone().rfind(|&element| self.restarts(element)).map_or(stretch.origin, |at| at + 1)
    }

    fn index(&self, element: u32) -> u32 {
        let Some(Indices { buffer, .. }) = self.indices else { return element };
        let element = element as usize;
        match buffer.index_type {
            vk::IndexType::UINT32 => buffer.memory.read::<u32>(element * 4),
            vk::IndexType::UINT16 => buffer.memory.read::<u16>(element * 2).map(u32::from),
            _ => buffer.memory.read::<u8>(element).map(u32::from),
        }
        .unwrap_or(0)
    }

    fn restarts(&self, element: u32) -> bool {
        let all_ones = match self.indices.map(|indices| indices.buffer.index_type) {
            Some(vk::IndexType::UINT32) => u32::MAX,
            Some(vk::IndexType::UINT16) => u16::MAX.into(),
            Some(_) => u8::MAX.into(),
            None => return false,
        };
        self.index(element) == all_ones
    }

    /// Appends the index at each corner of each primitive.
    fn corners(&self, stretch: &Stretch, corners: &mut Vec<u32>) {
        use vk::PrimitiveTopology as Topology;
        if self.topology == Topology::TRIANGLE_LIST && !self.restart && !self.last_provokes {
            // Without restarts, stretches begin between triangles.
            let Range { start, end } = stretch.elements;
            return corners.extend((start..end - (end - start) % 3).map(|element| self.index(element)));
        }
        let mut origin = stretch.origin;
        for newest in stretch.elements.clone() {
            if self.restart && self.restarts(newest) {
                origin = newest + 1;
                continue;
            }
            let before = newest - origin;
            let mut emit = |elements: &[u32]| corners.extend(elements.iter().map(|&at| self.index(at)));
            let mut triangle = |mut elements: [u32; 3]| {
                while self.last_provokes && elements[0] != newest {
                    elements.rotate_left(1);
                }
                emit(&elements);
            };
            match self.topology {
                Topology::TRIANGLE_LIST if before % 3 == 2 => triangle([newest - 2, newest - 1, newest]),
                Topology::TRIANGLE_STRIP if before >= 2 => {
                    let odd = before % 2;
                    triangle([newest - 2, newest - 1 + odd, newest - odd]);
                }
                Topology::TRIANGLE_FAN if before >= 2 => triangle([newest - 1, newest, origin]),
                Topology::LINE_LIST if before % 2 == 1 => emit(&[newest - 1, newest]),
                Topology::LINE_STRIP if before >= 1 => emit(&[newest - 1, newest]),
                Topology::POINT_LIST => emit(&[newest]),
                _ => {}
            }
        }
    }
}

impl Primitives {
    pub(super) fn assemble(&mut self, assembly: &Assembly, stretch: &Stretch) {
        self.corners.clear();
        assembly.corners(stretch, &mut self.corners);
        self.find_distinct_vertices();

        let offset = assembly.indices.map_or(0, |indices| indices.vertex_offset);
        for vertex in &mut self.vertices {
            *vertex = vertex.wrapping_add_signed(offset);
        }
        let last = self.vertices.last().copied().unwrap_or(0);
        self.vertices.resize(self.vertex_count.next_multiple_of(PADDING), last);
    }

    /// Replaces each corner's index with its place in `vertices`.
    fn find_distinct_vertices(&mut self) {
        self.remembered.resize(REMEMBERED, 0);
        self.vertices.resize(self.corners.len(), 0);
        let (remembered, vertices) = (&mut self.remembered[..REMEMBERED], &mut self.vertices[..]);
        let mut count = 0;
        for corner in &mut self.corners {
            // An entry is believed only if it checks out, so the table never needs clearing. Hits and
            // misses alternate too wildly to predict, so there is no branch.
            let index = *corner;
            let entry = &mut remembered[index as usize % REMEMBERED];
            let guess = (*entry).min(count);
            vertices[count as usize] = index;
            *corner = std::hint::select_unpredictable(vertices[guess as usize] == index, guess, count);
            *entry = *corner;
            count += u32::from(*corner == count);
        }
        self.vertex_count = count as usize;
        self.vertices.truncate(self.vertex_count);
    }
}
