//! Input assembly: from a draw's elements to the corners of primitives.

use std::ops::Range;

use tickpipe_shader::spirv::Strips;
use vulkanalia_sys::{self as vk, PrimitiveTopology as Topology};

use crate::draw::Indices;
use crate::memory::Memory;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum Shape {
    Point,
    Line,
    Triangle,
}

/// How a draw's elements are read.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Assembly {
    pub topology: Topology,
    pub indices: Option<Indices>,
    /// The element after the draw's last.
    pub end: u32,
    /// Not zero.
    pub patch_size: u32,
    pub restart: bool,
    pub last_provokes: bool,
    /// Only a geometry shader sees adjacent vertices.
    pub keeps_adjacent: bool,
}

/// A part of a draw: the primitives that end at one of `elements`.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Stretch {
    pub elements: Range<u32>,
    /// The element at which the list, strip or fan under way began.
    pub origin: u32,
    /// In this instance, if primitives are numbered.
    pub primitives_before: u32,
}

impl Shape {
    pub(in crate::draw) fn of(topology: Topology) -> Self {
        match topology {
            Topology::POINT_LIST => Self::Point,
            Topology::LINE_LIST | Topology::LINE_STRIP => Self::Line,
            Topology::LINE_LIST_WITH_ADJACENCY | Topology::LINE_STRIP_WITH_ADJACENCY => Self::Line,
            _ => Self::Triangle,
        }
    }

    pub(in crate::draw) fn corners(self) -> usize {
        self as usize + 1
    }
}

impl From<Strips> for Shape {
    fn from(strips: Strips) -> Self {
        match strips {
            Strips::Points => Self::Point,
            Strips::Lines => Self::Line,
            Strips::Triangles => Self::Triangle,
        }
    }
}

impl Assembly {
    /// How many elements the first primitive takes, and how many each further one.
    fn elements(&self) -> (u32, u32) {
        match self.topology {
            Topology::POINT_LIST => (1, 1),
            Topology::LINE_LIST => (2, 2),
            Topology::LINE_STRIP => (2, 1),
            Topology::TRIANGLE_LIST => (3, 3),
            Topology::LINE_LIST_WITH_ADJACENCY => (4, 4),
            Topology::LINE_STRIP_WITH_ADJACENCY => (4, 1),
            Topology::TRIANGLE_LIST_WITH_ADJACENCY => (6, 6),
            Topology::TRIANGLE_STRIP_WITH_ADJACENCY => (6, 2),
            Topology::PATCH_LIST => (self.patch_size, self.patch_size),
            _ => (3, 1),
        }
    }

    pub(in crate::draw) fn elements_per_primitive(&self) -> u32 {
        self.elements().1
    }

    pub(in crate::draw) fn has_strips(&self) -> bool {
        let (first, further) = self.elements();
        further < first
    }

    pub(in crate::draw) fn corners_each(&self) -> usize {
        if self.keeps_adjacent || self.topology == Topology::PATCH_LIST {
            self.elements().0 as usize
        } else {
            Shape::of(self.topology).corners()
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

    /// As [`index`](Self::index) for each of `elements`, but in bulk.
    fn all_indices(&self, elements: Range<u32>, indices: &mut Vec<u32>) {
        fn widen<const BYTES: usize>(buffer: Memory, elements: &Range<u32>, indices: &mut Vec<u32>) {
            let part = buffer.slice(elements.start as usize * BYTES, elements.len() * BYTES);
            // SAFETY: Vulkan lets nothing write the indices of a draw that is running.
            indices.extend(unsafe { part.bytes() }.as_chunks::<BYTES>().0.iter().map(|index| {
                let mut word = [0; 4];
                word[..BYTES].copy_from_slice(index);
                u32::from_le_bytes(word)
            }));
        }
        let Some(Indices { buffer, .. }) = self.indices else { return indices.extend(elements) };
        let end = indices.len() + elements.len();
        match buffer.index_type {
            vk::IndexType::UINT32 => widen::<4>(buffer.memory, &elements, indices),
            vk::IndexType::UINT16 => widen::<2>(buffer.memory, &elements, indices),
            _ => widen::<1>(buffer.memory, &elements, indices),
        }
        indices.resize(end, 0);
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

    /// Each element that is no restart, with the element at which its list, strip or fan began.
    fn walk(&self, stretch: &Stretch) -> impl Iterator<Item = (u32, u32)> {
        let mut origin = stretch.origin;
        stretch.elements.clone().filter_map(move |element| {
            if self.restart && self.restarts(element) {
                origin = element + 1;
            }
            (origin <= element).then_some((element, origin))
        })
    }

    /// For each primitive, how many came before it since its list, strip or fan began.
    fn ranks(&self, stretch: &Stretch) -> impl Iterator<Item = u32> {
        let (first, further) = self.elements();
        let beyond_first =
            self.walk(stretch).filter_map(move |(newest, origin)| (newest - origin).checked_sub(first - 1));
        beyond_first.filter(move |elements| elements % further == 0).map(move |elements| elements / further)
    }

    pub(in crate::draw) fn vertices_in(&self, stretch: &Stretch) -> usize {
        self.walk(stretch).count()
    }

    pub(in crate::draw) fn primitives_in(&self, stretch: &Stretch) -> u32 {
        if self.restart {
            return self.ranks(stretch).count() as u32;
        }
        let (first, further) = self.elements();
        let up_to = |end: u32| (end - stretch.origin).checked_sub(first).map_or(0, |rest| rest / further + 1);
        up_to(stretch.elements.end) - up_to(stretch.elements.start)
    }

    /// Appends for each line whether it continues the one before.
    pub(in crate::draw) fn joins(&self, stretch: &Stretch, joins: &mut Vec<bool>) {
        joins.extend(self.ranks(stretch).map(|rank| self.has_strips() && rank > 0));
    }

    /// Appends the index at each corner of each primitive. The provoking vertex comes first or last, as it is set to.
    pub(in crate::draw) fn corners(&self, stretch: &Stretch, corners: &mut Vec<u32>) {
        if self.topology == Topology::TRIANGLE_LIST && !self.restart {
            // Without restarts, stretches begin between triangles.
            let Range { start, end } = stretch.elements;
            return self.all_indices(start..end - (end - start) % 3, corners);
        }
        for (newest, origin) in self.walk(stretch) {
            let before = newest - origin;
            let mut emit = |elements: &[u32]| corners.extend(elements.iter().map(|&at| self.index(at)));
            let mut triangle = |mut elements: [u32; 3]| {
                while self.last_provokes && elements[2] != newest {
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
                Topology::PATCH_LIST if (before + 1) % self.patch_size == 0 => {
                    corners.extend((newest + 1 - self.patch_size..=newest).map(|at| self.index(at)))
                }
                Topology::LINE_LIST_WITH_ADJACENCY if before % 4 == 3 => self.adjacent_line(newest - 3, emit),
                Topology::LINE_STRIP_WITH_ADJACENCY if before >= 3 => self.adjacent_line(newest - 3, emit),
                Topology::TRIANGLE_LIST_WITH_ADJACENCY if before % 6 == 5 => {
                    self.adjacent_triangle(std::array::from_fn(|corner| newest - 5 + corner as u32), emit)
                }
                Topology::TRIANGLE_STRIP_WITH_ADJACENCY if before >= 5 && before % 2 == 1 => {
                    self.adjacent_triangle(self.in_adjacent_strip(newest - 5, (before - 5) / 2), emit)
                }
                _ => {}
            }
        }
    }

    fn adjacent_line(&self, first: u32, mut emit: impl FnMut(&[u32])) {
        let elements = [first, first + 1, first + 2, first + 3];
        emit(if self.keeps_adjacent { &elements } else { &elements[1..3] });
    }

    fn adjacent_triangle(&self, elements: [u32; 6], mut emit: impl FnMut(&[u32])) {
        if self.keeps_adjacent { emit(&elements) } else { emit(&[elements[0], elements[2], elements[4]]) }
    }

    /// The elements of the triangle that begins at `first`, after `rank` others of its strip.
    fn in_adjacent_strip(&self, first: u32, rank: u32) -> [u32; 6] {
        let exists = |element: u32| element < self.end && !(self.restart && self.restarts(element));
        let behind = if rank == 0 { first + 1 } else { first - 2 };
        let ahead =
            if first.checked_add(7).is_some_and(exists) && exists(first + 6) { first + 6 } else { first + 5 };
        match (rank % 2, self.last_provokes) {
            (0, _) => [first, behind, first + 2, ahead, first + 4, first + 3],
            (_, false) => [first, first + 3, first + 4, ahead, first + 2, behind],
            (_, true) => [first + 2, behind, first, first + 3, first + 4, ahead],
        }
    }
}
