//! Copies, which move bytes and convert nothing.

use vulkanalia_sys as vk;

use super::rows::JobSize;
use super::{Region, aspects};
use crate::image::{Image, Stack};
use crate::memory::Memory;
use crate::{Error, Renderer};

impl Renderer {
    /// Copies as many bytes as both spans hold.
    pub fn copy_buffer(&mut self, source: Memory, target: Memory) -> Result<(), Error> {
        self.for_each_part(source.len().min(target.len()), JobSize::Copy as usize, |part, _| {
            target.slice(part.start, part.len()).copy_from(source.slice(part.start, part.len()));
        })
    }

    /// `buffer` is the whole buffer; the region holds the offset.
    pub fn copy_buffer_to_image(
        &mut self,
        buffer: Memory,
        image: &Image,
        copy: &vk::BufferImageCopy,
    ) -> Result<(), Error> {
        let (image, aspect) = &image.of_aspect(copy.image_subresource.aspect_mask);
        let region = Region::new(copy.image_subresource, copy.image_offset, copy.image_extent, image);
        let target = region.stack(image, *aspect);
        self.copy_stack(&buffer_stack(buffer, copy, &target), &target)?;
        self.decode_region(image, &region)
    }

    pub fn copy_image_to_buffer(
        &mut self,
        image: &Image,
        buffer: Memory,
        copy: &vk::BufferImageCopy,
    ) -> Result<(), Error> {
        let (image, aspect) = &image.of_aspect(copy.image_subresource.aspect_mask);
        let region = Region::new(copy.image_subresource, copy.image_offset, copy.image_extent, image);
        let source = region.stack(image, *aspect);
        self.copy_stack(&source, &buffer_stack(buffer, copy, &source))
    }

    pub fn copy_image(&mut self, source: &Image, target: &Image, copy: &vk::ImageCopy) -> Result<(), Error> {
        let (source, source_aspects) = &source.of_aspect(copy.src_subresource.aspect_mask);
        let (target, target_aspects) = &target.of_aspect(copy.dst_subresource.aspect_mask);
        let from = Region::new(copy.src_subresource, copy.src_offset, copy.extent, source);
        let to = Region::new(copy.dst_subresource, copy.dst_offset, copy.extent, source);
        for aspect in aspects(source, *source_aspects) {
            // Depth or stencil may be copied to colour, and back.
            let counterpart = if target_aspects.contains(aspect) { aspect } else { *target_aspects };
            self.copy_stack(&from.stack(source, aspect), &to.stack(target, counterpart))?;
        }
        self.decode_region(target, &to)
    }

    /// Copies what the two have in common.
    pub(super) fn copy_stack(&mut self, source: &Stack, target: &Stack) -> Result<(), Error> {
        let target = target.crop([0; 3], [source.width, source.height, source.planes]);
        match source.as_one_run().zip(target.as_one_run()) {
            Some((from, to)) if from.len() == to.len() => self.copy_buffer(from, to),
            _ => self.for_each_row(&target, JobSize::Copy, |plane, y, _| {
                target.row(plane, y).copy_from(source.row(plane, y));
            }),
        }
    }
}

/// The rows in a buffer that mirror a region of an image.
fn buffer_stack(buffer: Memory, copy: &vk::BufferImageCopy, image: &Stack) -> Stack {
    let blocks = |axis: usize, given: u32, default: u32| {
        let texels = if given == 0 { default } else { given };
        texels.div_ceil(image.format.block_size()[axis]) as usize
    };
    // No pitch beyond the buffer's length can matter, and so capped, offsets cannot overflow.
    let row_pitch =
        blocks(0, copy.buffer_row_length, copy.image_extent.width) * image.format.bytes() as usize;
    let plane_pitch = row_pitch.saturating_mul(blocks(1, copy.buffer_image_height, copy.image_extent.height));
    let memory = buffer.slice(copy.buffer_offset as usize, usize::MAX);
    Stack { memory, row_pitch, plane_pitch: plane_pitch.min(buffer.len()), ..*image }
}
