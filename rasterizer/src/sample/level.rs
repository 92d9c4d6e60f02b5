//! The size and place of a mip level, which may differ from lane to lane.

use tickpipe_shader::builder::{Ptr, U32};

use super::descriptor::Part;
use super::{Dimensions, Texture, ViewData};
use crate::fields::{field, part, pointer};

#[derive(Clone, Copy)]
pub(super) struct Level<'b> {
    /// Width, height, and slices or layers. None is zero.
    pub size: [U32<'b>; 3],
    offset: U32<'b>,
    row_pitch: U32<'b>,
    texel_bytes: u32,
}

impl<'b> Level<'b> {
    /// The offset of a plane's first row.
    pub(super) fn plane(&self, index: Option<U32<'b>>) -> U32<'b> {
        index.map_or(self.offset, |index| self.offset + index * (self.row_pitch * self.size[1]))
    }

    pub(super) fn row(&self, y: U32<'b>) -> U32<'b> {
        y * self.row_pitch
    }

    pub(super) fn column(&self, x: U32<'b>) -> U32<'b> {
        times(x, self.texel_bytes)
    }
}

fn times(value: U32<'_>, factor: u32) -> U32<'_> {
    if factor.is_power_of_two() { value << factor.ilog2() } else { value * factor }
}

impl<'b> Texture<'b> {
    pub(super) fn texels(&self) -> Ptr<'b> {
        pointer!(self.data, ViewData, texels)
    }

    /// Width, height, and slices or layers, at the base level. Only an empty buffer view has a zero.
    pub(super) fn base_size(&self) -> [U32<'b>; 3] {
        let data = self.data;
        [field!(data, ViewData, width), field!(data, ViewData, height), field!(data, ViewData, depth)]
    }

    /// The level with this index, or the last one. `None` is the base level.
    pub(super) fn level(&self, index: Option<U32<'b>>) -> Level<'b> {
        let index = index.filter(|index| self.key.is_mipmapped() && index.constant() != Some(0));
        let index = index.map(|index| index.min(self.level_count() - 1));
        let [width, height, depth] = self.base_size();
        let shrink = |size: U32<'b>| index.map_or(size, |index| size >> index).max(1);
        let size = [shrink(width), shrink(height), if self.key.is_3d() { shrink(depth) } else { depth }];

        let texel_bytes = self.key.format.bytes();
        let row_pitch = times(size[0], texel_bytes) + field!(self.data, ViewData, row_padding);
        let offset = index.map_or(self.builder().u32(0), |index| self.level_offset(index));
        Level { size, offset, row_pitch, texel_bytes }
    }

    /// One plane of a planar image, whose format the key must have.
    pub(super) fn part(&self, index: usize) -> Level<'b> {
        let start = (index * size_of::<Part>()) as u32;
        let [offset, row_pitch, width, height] = part!(self.data, ViewData, level_offsets).read_words(start);
        Level {
            size: [width, height, self.base_size()[2]],
            offset,
            row_pitch,
            texel_bytes: self.key.format.bytes(),
        }
    }

    fn level_offset(&self, index: U32<'b>) -> U32<'b> {
        part!(self.data, ViewData, level_offsets).read_one_of_sixteen(index)
    }

    pub(crate) fn level_count(&self) -> U32<'b> {
        if self.key.is_mipmapped() { field!(self.data, ViewData, level_count) } else { self.builder().u32(1) }
    }

    pub(crate) fn sample_count(&self) -> U32<'b> {
        self.builder().u32(self.key.samples())
    }

    /// As in SPIR-V: the size along each axis, then the number of layers. Spare components are junk.
    pub(crate) fn size(&self, level: Option<U32<'b>>) -> [U32<'b>; 3] {
        let [width, height, depth] = if level.is_some() { self.level(level).size } else { self.base_size() };
        match self.dimensions {
            Dimensions::One => [width, depth, depth],
            Dimensions::Two | Dimensions::Three => [width, height, depth],
            Dimensions::Cube => [width, height, depth / 6],
        }
    }
}
