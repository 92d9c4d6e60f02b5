//! Fills and clears.

use vulkanalia_sys as vk;

use super::aspects;
use super::rows::JobSize;
use crate::format::{pack_clear, pack_depth};
use crate::image::{Image, Stack};
use crate::memory::Memory;
use crate::{Error, Renderer};

/// A cache line of equal texels.
#[derive(Clone, Copy)]
struct Pattern {
    line: [u8; 64],
    is_one_byte: bool,
}

impl Pattern {
    /// `bytes` is the size of the texel, a power of two.
    fn new(texel: [u32; 4], bytes: u32) -> Self {
        let texel = &bytemuck::bytes_of(&texel)[..bytes as usize];
        let line = std::array::from_fn(|index| texel[index % texel.len()]);
        Self { line, is_one_byte: texel.iter().all(|&byte| byte == texel[0]) }
    }

    fn fill(&self, memory: Memory) {
        // SAFETY: jobs get parts that do not overlap, and the application keeps all else away from them.
        let bytes = unsafe { memory.bytes_mut() };
        if self.is_one_byte {
            return bytes.fill(self.line[0]);
        }
        let (lines, rest) = bytes.as_chunks_mut();
        lines.fill(self.line);
        rest.copy_from_slice(&self.line[..rest.len()]);
    }
}

impl Renderer {
    /// Fills the whole words of the span.
    pub fn fill_buffer(&mut self, target: Memory, word: u32) -> Result<(), Error> {
        self.fill_run(target.slice(0, target.len() / 4 * 4), &Pattern::new([word; 4], 4))
    }

    pub fn clear_color_image(
        &mut self,
        image: &Image,
        color: vk::ClearColorValue,
        range: &vk::ImageSubresourceRange,
    ) -> Result<(), Error> {
        let texel = pack_clear(image.description().format, color);
        self.clear_range(image, vk::ImageAspectFlags::COLOR, range, texel)
    }

    pub fn clear_depth_stencil_image(
        &mut self,
        image: &Image,
        value: vk::ClearDepthStencilValue,
        range: &vk::ImageSubresourceRange,
    ) -> Result<(), Error> {
        aspects(image, range.aspect_mask).try_for_each(|aspect| {
            let is_depth = aspect == vk::ImageAspectFlags::DEPTH;
            let word =
                if is_depth { pack_depth(image.description().format, value.depth) } else { value.stencil };
            self.clear_range(image, aspect, range, [word; 4])
        })
    }

    fn clear_range(
        &mut self,
        image: &Image,
        aspect: vk::ImageAspectFlags,
        range: &vk::ImageSubresourceRange,
        texel: [u32; 4],
    ) -> Result<(), Error> {
        let description = image.description();
        let chain = image.layout().chain(aspect);
        let pattern = Pattern::new(texel, chain.format.bytes());
        for level in (range.base_mip_level..description.levels).take(range.level_count as usize) {
            let planes_per_layer = description.level_extent(level).depth * description.samples;
            let planes = |layers: u32| layers.saturating_mul(planes_per_layer);
            let size = [u32::MAX, u32::MAX, planes(range.layer_count)];
            self.fill_stack(
                &image.level(chain, level).crop([0, 0, planes(range.base_array_layer)], size),
                &pattern,
            )?;
        }
        Ok(())
    }

    fn fill_stack(&mut self, target: &Stack, pattern: &Pattern) -> Result<(), Error> {
        match target.as_one_run() {
            Some(run) => self.fill_run(run, pattern),
            None => {
                self.for_each_row(target, JobSize::Copy, |plane, y, _| pattern.fill(target.row(plane, y)))
            }
        }
    }

    fn fill_run(&mut self, target: Memory, pattern: &Pattern) -> Result<(), Error> {
        self.for_each_part(target.len(), JobSize::Copy as usize, |part, _| {
            pattern.fill(target.slice(part.start, part.len()));
        })
    }
}
