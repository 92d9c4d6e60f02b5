//! Where texels lie in memory.
//!
//! Images are linear. Each mip level is a stack of planes, one for each layer (or slice of a 3D image) and
//! sample, and each plane is a run of rows. Depth and stencil have separate chains of levels.
//!
//! A compressed image also holds a decoded chain, which every write refreshes and which samplers read. That
//! costs memory, but keeps block decoding out of every shader.

mod block_view;
mod layout;
mod planar;
mod view;

use std::ops::Range;

use vulkanalia_sys as vk;

use crate::format::Format;
use crate::memory::Memory;
pub use block_view::BlockView;
pub(crate) use layout::Chain;
pub use layout::{ALIGNMENT, ImageDescription, ImageLayout, MAX_EXTENT, MAX_LAYERS};
pub use view::{BufferView, ImageView};

/// An image and the memory that it is bound to.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    layout: ImageLayout,
    memory: Memory,
    has_own_memory: bool,
}

/// Rows of texels, or of blocks if the format is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plane {
    pub memory: Memory,
    pub row_pitch: u32,
    pub width: u32,
    pub height: u32,
    pub format: Format,
}

/// Planes of one size, one after another: a mip level, or the part of a buffer that mirrors one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stack {
    pub memory: Memory,
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub planes: u32,
    pub row_pitch: usize,
    pub plane_pitch: usize,
}

impl Image {
    /// `None` if the memory is smaller than the layout.
    pub fn new(layout: ImageLayout, memory: Memory) -> Option<Self> {
        let size = layout.size() as usize;
        (memory.len() >= size).then(|| Self { layout, memory: memory.slice(0, size), has_own_memory: false })
    }

    /// Says that no buffer can be bound to its memory.
    pub fn with_own_memory(self) -> Self {
        Self { has_own_memory: true, ..self }
    }

    /// Whether a program may see its texels through a buffer. With optimal tiling they mean nothing there.
    pub(crate) fn may_alias_buffers(&self) -> bool {
        self.description().tiling == vk::ImageTiling::LINEAR && !self.has_own_memory
    }

    pub(crate) fn addresses(&self) -> Range<u64> {
        let start = self.memory.as_ptr().addr() as u64;
        start..start + self.memory.len() as u64
    }

    pub fn layout(&self) -> &ImageLayout {
        &self.layout
    }

    pub fn description(&self) -> &ImageDescription {
        self.layout.description()
    }

    /// `layer` counts slices in a 3D image. A plane that the image lacks is empty.
    pub(crate) fn plane(&self, aspect: vk::ImageAspectFlags, level: u32, layer: u32, sample: u32) -> Plane {
        let index = layer.saturating_mul(self.description().samples).saturating_add(sample);
        self.level(self.layout.chain(aspect), level).plane(index)
    }

    pub(crate) fn level(&self, chain: Chain, level: u32) -> Stack {
        let placed = self.layout.level(chain, level);
        Stack {
            memory: self.memory.slice(placed.offset as usize, placed.size() as usize),
            format: chain.format,
            width: placed.width,
            height: placed.height,
            planes: placed.planes,
            row_pitch: placed.row_pitch as usize,
            plane_pitch: placed.plane_pitch() as usize,
        }
    }
}

impl Stack {
    pub(crate) fn plane(&self, index: u32) -> Plane {
        let exists = index < self.planes;
        Plane {
            memory: self.memory.slice(index as usize * self.plane_pitch, self.plane_pitch),
            row_pitch: self.row_pitch as u32,
            width: if exists { self.width } else { 0 },
            height: if exists { self.height } else { 0 },
            format: self.format,
        }
    }

    /// The texels of one row, without its padding.
    pub(crate) fn row(&self, plane: u32, y: u32) -> Memory {
        let offset = plane as usize * self.plane_pitch + y as usize * self.row_pitch;
        self.memory.slice(offset, self.row_bytes())
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.width as usize * self.format.bytes() as usize
    }

    /// All the texels, if nothing lies between the rows.
    pub(crate) fn as_one_run(&self) -> Option<Memory> {
        let plane_bytes = self.row_bytes() * self.height as usize;
        let rows_touch = self.height <= 1 || self.row_pitch == self.row_bytes();
        let planes_touch = self.planes <= 1 || self.plane_pitch == plane_bytes;
        (rows_touch && planes_touch).then(|| self.memory.slice(0, plane_bytes * self.planes as usize))
    }

    /// As much of a box as lies inside the stack.
    pub(crate) fn crop(&self, [x, y, plane]: [u32; 3], [width, height, planes]: [u32; 3]) -> Self {
        let [x, y, plane] = [x.min(self.width), y.min(self.height), plane.min(self.planes)];
        let offset = plane as usize * self.plane_pitch
            + y as usize * self.row_pitch
            + x as usize * self.format.bytes() as usize;
        Self {
            memory: self.memory.slice(offset, usize::MAX),
            width: width.min(self.width - x),
            height: height.min(self.height - y),
            planes: planes.min(self.planes - plane),
            ..*self
        }
    }
}
