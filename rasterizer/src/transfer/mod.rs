//! Copies, fills, clears, blits and resolves, as methods of the [`Renderer`](crate::Renderer).
//!
//! Whatever leaves texels as they are is a `memcpy` of rows. Whatever converts them is a small routine built
//! from the same parts as a shader. Regions are cut to their images and buffers, so a wrong one cannot
//! reach other memory.

mod blit;
mod blocks;
mod clear;
mod copy;
mod resolve;
mod rows;

use vulkanalia_sys as vk;

use crate::image::{Image, Stack};

/// A box within one level and aspect of an image.
#[derive(Clone, Copy)]
struct Region {
    subresource: vk::ImageSubresourceLayers,
    offset: vk::Offset3D,
    /// Across and down in blocks, then in slices of a 3D image.
    blocks: [u32; 3],
}

impl Region {
    /// `extent` counts texels of the image `measured_in`.
    fn new(
        subresource: vk::ImageSubresourceLayers,
        offset: vk::Offset3D,
        extent: vk::Extent3D,
        measured_in: &Image,
    ) -> Self {
        let [across, down] = measured_in.description().format.block_size();
        Self {
            subresource,
            offset,
            blocks: [extent.width.div_ceil(across), extent.height.div_ceil(down), extent.depth],
        }
    }

    /// The region's first block and its size, where the third axis counts planes.
    fn bounds(&self, image: &Image) -> ([u32; 3], [u32; 3]) {
        let description = image.description();
        let [across, down] = description.format.block_size();
        let (first, count) = match description.kind {
            vk::ImageType::_3D => (self.offset.z as u32, self.blocks[2]),
            _ => (self.subresource.base_array_layer, self.subresource.layer_count),
        };
        let origin = [
            self.offset.x as u32 / across,
            self.offset.y as u32 / down,
            first.saturating_mul(description.samples),
        ];
        (origin, [self.blocks[0], self.blocks[1], count.saturating_mul(description.samples)])
    }

    fn stack(&self, image: &Image, aspect: vk::ImageAspectFlags) -> Stack {
        let (origin, size) = self.bounds(image);
        image.level(image.layout().chain(aspect), self.subresource.mip_level).crop(origin, size)
    }
}

/// Each of these aspects that the image has.
fn aspects(image: &Image, mask: vk::ImageAspectFlags) -> impl Iterator<Item = vk::ImageAspectFlags> + use<> {
    let wanted = mask & image.description().format.aspects();
    let all = [vk::ImageAspectFlags::COLOR, vk::ImageAspectFlags::DEPTH, vk::ImageAspectFlags::STENCIL];
    all.into_iter().filter(move |&aspect| wanted.contains(aspect))
}
