//! Keeps the decoded copy of a compressed image in step with its blocks.

use vulkanalia_sys as vk;

use super::Region;
use super::rows::JobSize;
use crate::format::BlockDecoder;
use crate::image::{BlockView, Image, ImageView, Stack};
use crate::{Error, Renderer};

impl Renderer {
    /// Decodes the rows of blocks that shaders have stored to through a view. Copies and passes see to their own.
    pub fn decode_stores(&mut self, blocks: &BlockView) -> Result<(), Error> {
        let Some(offsets) = blocks.take_written() else { return Ok(()) };
        let level = blocks.view.sampled_level(0);
        let [first, last] = [offsets.start(), offsets.end()].map(|offset| offset / level.row_pitch as u32);
        (first / level.height..=last / level.height).try_for_each(|plane| {
            let top = first.saturating_sub(plane * level.height);
            let end = last + 1 - plane * level.height;
            self.decode_in_view(&blocks.view, [0, top, plane], [level.width, end - top, 1])
        })
    }

    /// Decodes a box of a view whose texels are blocks.
    pub(crate) fn decode_in_view(
        &mut self,
        view: &ImageView,
        [x, y, layer]: [u32; 3],
        size: [u32; 3],
    ) -> Result<(), Error> {
        let range = view.range();
        self.decode_box(view.image(), range.base_mip_level, [x, y, range.base_array_layer + layer], size)
    }

    pub(super) fn decode_region(&mut self, image: &Image, region: &Region) -> Result<(), Error> {
        let (origin, size) = region.bounds(image);
        self.decode_box(image, region.subresource.mip_level, origin, size)
    }

    fn decode_box(
        &mut self,
        image: &Image,
        level: u32,
        origin: [u32; 3],
        size: [u32; 3],
    ) -> Result<(), Error> {
        let [across, down] = image.description().format.block_size();
        let in_texels = |[x, y, plane]: [u32; 3]| [x.saturating_mul(across), y.saturating_mul(down), plane];
        for chain in image.layout().decoded_chains() {
            let Some(decoder) = chain.decoded_from.and_then(BlockDecoder::new) else { continue };
            let blocks =
                image.level(image.layout().chain(vk::ImageAspectFlags::COLOR), level).crop(origin, size);
            let texels = image.level(chain, level).crop(in_texels(origin), in_texels(size));
            self.for_each_row(&blocks, JobSize::Decode, |plane, y, _| {
                decode_row(
                    decoder,
                    &blocks.crop([0, y, plane], [u32::MAX, 1, 1]),
                    &texels.crop([0, down * y, plane], [u32::MAX, down, 1]),
                );
            })?;
        }
        Ok(())
    }
}

/// One row of blocks gives as many rows of texels as a block has, or as are left.
fn decode_row(decoder: BlockDecoder, blocks: &Stack, texels: &Stack) {
    let block_bytes = blocks.format.bytes() as usize;
    let row_bytes = (blocks.format.block_size()[0] * texels.format.bytes()) as usize;
    // SAFETY: no job writes blocks, and the application keeps other writers away during a transfer.
    let source = unsafe { blocks.row(0, 0).bytes() };
    let mut decoded = [0; BlockDecoder::MAX_BYTES];
    for (index, block) in source.chunks_exact(block_bytes).enumerate() {
        decoder.decode(block, &mut decoded);
        for (y, row) in (0..texels.height).zip(decoded.chunks_exact(row_bytes)) {
            texels.row(0, y).write(index * row_bytes, row);
        }
    }
}
