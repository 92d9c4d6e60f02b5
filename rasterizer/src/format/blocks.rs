//! Decoding the blocks of compressed formats to the plain format that the table names for each.

use half::f16;
use vulkanalia_sys as vk;

use super::{Compression, Format, Numeric};
use super::{astc, etc};

/// In a block of any format but ASTC.
const TEXELS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct BlockDecoder {
    scheme: Compression,
    is_signed: bool,
    is_srgb: bool,
}

impl BlockDecoder {
    /// The size of the largest decoded block.
    pub(crate) const MAX_BYTES: usize = astc::MOST_TEXELS * size_of::<[f16; 4]>();

    /// `None` if the format is not compressed.
    pub(crate) fn new(format: Format) -> Option<Self> {
        let is_signed = format.numeric() == Numeric::Snorm || format.vk() == vk::Format::BC6H_SFLOAT_BLOCK;
        Some(Self { scheme: format.compression()?, is_signed, is_srgb: format.numeric() == Numeric::Srgb })
    }

    /// Writes the block's rows of texels, with nothing between the rows.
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
            Compression::Etc2Opaque | Compression::Etc2Punched | Compression::Etc2Alpha => {
                self.decode_etc(block, texels)
            }
            Compression::EacRed | Compression::EacRedGreen => self.decode_eac(block, texels),
            Compression::Astc(size) => {
                let bits = u128::from_le_bytes(block.try_into().unwrap_or_default());
                astc::decode(bits, size.map(u32::from), self.is_srgb, texels)
            }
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
        texels[..size_of_val(&opaque)].copy_from_slice(bytemuck::cast_slice(&opaque));
    }

    /// A block of alpha, if there is one, comes before that of the colours.
    fn decode_etc(self, block: &[u8], texels: &mut [u8]) {
        let [alphas @ .., colors] = block.as_chunks().0 else { return };
        let mut colors = etc::Block::new(*colors).colors(self.scheme == Compression::Etc2Punched);
        if let &[alphas] = alphas {
            colors
                .iter_mut()
                .zip(etc::Block::new(alphas).alphas())
                .for_each(|(color, alpha)| color[3] = alpha);
        }
        texels[..size_of_val(&colors)].copy_from_slice(colors.as_flattened());
    }

    fn decode_eac(self, block: &[u8], texels: &mut [u8]) {
        let channels = block.as_chunks().0;
        for (channel, &bytes) in channels.iter().enumerate() {
            let codes = etc::Block::new(bytes).channel(self.is_signed);
            for (texel, code) in texels.as_chunks_mut().0.chunks_exact_mut(channels.len()).zip(codes) {
                texel[channel] = code.to_le_bytes();
            }
        }
    }
}
