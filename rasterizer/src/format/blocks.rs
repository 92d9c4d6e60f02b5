//! Decoding the blocks of BC1 to BC7 to the plain format that the table names for each.

use half::f16;
use vulkanalia_sys as vk;

use super::{Compression, Format, Numeric};

const TEXELS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct BlockDecoder {
    scheme: Compression,
    is_signed: bool,
}

impl BlockDecoder {
    /// The size of the largest decoded block.
    pub(crate) const MAX_BYTES: usize = TEXELS * 8;

    /// `None` if the format is not compressed.
    pub(crate) fn new(format: Format) -> Option<Self> {
        let is_signed = format.numeric() == Numeric::Snorm || format.vk() == vk::Format::BC6H_SFLOAT_BLOCK;
        Some(Self { scheme: format.compression()?, is_signed })
    }

    /// Writes four rows of four texels, with nothing between the rows.
    pub(crate) fn decode(self, block: &[u8], texels: &mut [u8; Self::MAX_BYTES]) {
        const RGBA_ROW: usize = 16;
        match self.scheme {
            // Views of the opaque format supply their own alpha.
            Compression::Bc1 | Compression::Bc1Opaque => bcdec_rs::bc1(block, texels, RGBA_ROW),
            Compression::Bc2 => bcdec_rs::bc2(block, texels, RGBA_ROW),
            Compression::Bc3 => bcdec_rs::bc3(block, texels, RGBA_ROW),
            Compression::Bc7 => bcdec_rs::bc7(block, texels, RGBA_ROW),
            Compression::Bc4 | Compression::Bc5 => self.decode_gradients(block, texels),
            Compression::Bc6 => self.decode_halves(block, texels),
        }
    }

    /// BC4 has one channel and BC5 two, each finer than 8 bits can hold.
    fn decode_gradients(self, block: &[u8], texels: &mut [u8]) {
        let channels = block.len() / 8;
        let largest = if self.is_signed { 32767.0 } else { 65535.0 };
        for (channel, half_block) in block.chunks_exact(8).enumerate() {
            let mut values = [0.0; TEXELS];
            bcdec_rs::bc4_float(half_block, &mut values, 4, self.is_signed);
            for (texel, value) in texels.chunks_exact_mut(2 * channels).zip(values) {
                let code = (value * largest + 0.5_f32.copysign(value)) as i32 as u16;
                texel[2 * channel..][..2].copy_from_slice(&code.to_le_bytes());
            }
        }
    }

    fn decode_halves(self, block: &[u8], texels: &mut [u8]) {
        let mut colors = [[0; 3]; TEXELS];
        bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 4 * 3, self.is_signed);
        let opaque = colors.map(|[red, green, blue]| [red, green, blue, f16::ONE.to_bits()]);
        texels.copy_from_slice(bytemuck::cast_slice(&opaque));
    }
}
