//! Input assembly: from a draw's elements to the corners of primitives.

use std::ops::Range;

use vulkanalia_sys as vk;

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

    /// Appends the index at each corner of each primitive.
    pub(super) fn corners(&self, stretch: &Stretch, corners: &mut Vec<u32>) {
        use vk::PrimitiveTopology as Topology;
        if self.topology == Topology::TRIANGLE_LIST && !self.restart && !self.last_provokes {
            // Without restarts, stretches begin between triangles.
            let Range { start, end } = stretch.elements;
            return self.all_indices(start..end - (end - start) % 3, corners);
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
