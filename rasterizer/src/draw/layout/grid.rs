//! Rectangles of pixels, and the grid of tiles that covers a pass.

use std::ops::Range;

use vulkanalia_sys as vk;

use crate::state::MAX_FRAMEBUFFER_SIZE;

pub(in crate::draw) const TILE_SHIFT: u32 = 6;
/// A colour and a depth plane of this size fill a first-level cache.
pub(in crate::draw) const TILE_SIZE: i32 = 1 << TILE_SHIFT;
pub(in crate::draw) const TILE_PIXELS: usize = (TILE_SIZE * TILE_SIZE) as usize;

/// The pixels from `left`, `top` up to but not including `right`, `bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Zeroable)]
#[repr(C)]
pub(in crate::draw) struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub(in crate::draw) fn of_size(width: u32, height: u32) -> Self {
        vk::Rect2D { offset: vk::Offset2D::default(), extent: vk::Extent2D { width, height } }.into()
    }

    /// The pixels whose centres lie in a viewport.
    pub(in crate::draw) fn of_viewport(viewport: &vk::Viewport) -> Self {
        let first_pixel = |edge: f32| (edge - 0.5).ceil() as i32;
        let (one_end, other_end) = (viewport.y, viewport.y + viewport.height);
        Self {
            left: first_pixel(viewport.x),
            top: first_pixel(one_end.min(other_end)),
            right: first_pixel(viewport.x + viewport.width),
            bottom: first_pixel(one_end.max(other_end)),
        }
    }

    pub(in crate::draw) fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub(in crate::draw) fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    pub(in crate::draw) fn relative_to(self, [x, y]: [i32; 2]) -> Self {
        Self { left: self.left - x, top: self.top - y, right: self.right - x, bottom: self.bottom - y }
    }

    /// The columns of tiles that a rectangle, which is not empty, reaches into.
    pub(in crate::draw) fn tile_columns(self) -> Range<i32> {
        self.left >> TILE_SHIFT..((self.right - 1) >> TILE_SHIFT) + 1
    }

    pub(in crate::draw) fn tile_rows(self) -> Range<i32> {
        self.top >> TILE_SHIFT..((self.bottom - 1) >> TILE_SHIFT) + 1
    }
}

impl From<vk::Rect2D> for Rect {
    fn from(vk::Rect2D { offset, extent }: vk::Rect2D) -> Self {
        let edge = |start: i32, length: u32| {
            (i64::from(start) + i64::from(length)).clamp(0, MAX_FRAMEBUFFER_SIZE.into()) as i32
        };
        Self {
            left: edge(offset.x, 0),
            top: edge(offset.y, 0),
            right: edge(offset.x, extent.width),
            bottom: edge(offset.y, extent.height),
        }
    }
}

/// Numbers the tiles of a pass, row by row and layer by layer. Tiles are aligned to the image, not to the
/// render area, so that a pixel's value does not depend on the area.
#[derive(Clone, Debug, Default)]
pub(in crate::draw) struct Grid {
    pub area: Rect,
    pub layers: u32,
    columns: Range<i32>,
    rows: Range<i32>,
}

/// Where one tile lies.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Place {
    pub index: usize,
    pub origin: [i32; 2],
    pub layer: u32,
    /// The part of the tile inside the render area, relative to `origin`.
    pub area: Rect,
}

impl Grid {
    pub(in crate::draw) fn new(area: Rect, layers: u32) -> Self {
        if area.is_empty() {
            return Self::default();
        }
        Self { area, layers, columns: area.tile_columns(), rows: area.tile_rows() }
    }

    pub(in crate::draw) fn tiles_per_layer(&self) -> usize {
        self.columns.len() * self.rows.len()
    }

    pub(in crate::draw) fn tiles(&self) -> usize {
        self.tiles_per_layer() * self.layers as usize
    }

    pub(in crate::draw) fn index(&self, column: i32, row: i32, layer: u32) -> usize {
        let row = layer as usize * self.rows.len() + (row - self.rows.start) as usize;
        row * self.columns.len() + (column - self.columns.start) as usize
    }

    pub(in crate::draw) fn starts_row(&self, index: usize) -> bool {
        index.is_multiple_of(self.columns.len())
    }

    pub(in crate::draw) fn place(&self, index: usize) -> Place {
        let (row, column) = (index / self.columns.len(), index % self.columns.len());
        let (layer, row) = (row / self.rows.len(), row % self.rows.len());
        let origin =
            [self.columns.start + column as i32, self.rows.start + row as i32].map(|n| n * TILE_SIZE);
        let whole = Rect { left: 0, top: 0, right: TILE_SIZE, bottom: TILE_SIZE };
        Place { index, origin, layer: layer as u32, area: self.area.relative_to(origin).intersect(whole) }
    }
}
