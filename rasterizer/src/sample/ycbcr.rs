//! Sampling a planar image: each plane is filtered by itself, and the result converted to RGB.
//!
//! This is what Vulkan calls implicit reconstruction of chroma. It also has a view and its sampler name the same
//! conversion and the same filter throughout, so the conversion is taken from the view and the filter from the sampler.

use bytemuck::{Pod, Zeroable};
use tickpipe_shader::builder::{F32, U32};
use vulkanalia_sys::{self as vk, SamplerYcbcrModelConversion as Model};

use super::filter::Filter;
use super::footprint::Place;
use super::taps::Taps;
use super::wrap::{Reach, to_float};
use super::{Sampler, Texture};

/// A conversion but for its swizzle, which becomes the view's: the model, and flags above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Conversion(u8);

const MODEL: u8 = 7;
const NARROW: u8 = 8;
/// Along x and along y: chroma lies on the even texels of luma, not between them.
const COSITED: [u8; 2] = [16, 32];

impl Conversion {
    pub fn new(info: &vk::SamplerYcbcrConversionCreateInfo) -> Self {
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        Self(
            info.ycbcr_model.as_raw() as u8 & MODEL
                | flag(NARROW, info.ycbcr_range == vk::SamplerYcbcrRange::ITU_NARROW)
                | flag(COSITED[0], info.x_chroma_offset == vk::ChromaLocation::COSITED_EVEN)
                | flag(COSITED[1], info.y_chroma_offset == vk::ChromaLocation::COSITED_EVEN),
        )
    }

    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }

    /// From Cr, Y and Cb as a format of this many bits stores them, to red, green and blue.
    fn apply<'b>(self, stored: [F32<'b>; 3], bits: u32) -> [F32<'b>; 3] {
        // The shares of red and of blue in luma.
        let (of_red, of_blue): (f32, f32) = match Model::from_raw((self.0 & MODEL).into()) {
            Model::YCBCR_601 => (0.299, 0.114),
            Model::YCBCR_709 => (0.2126, 0.0722),
            Model::YCBCR_2020 => (0.2627, 0.0593),
            Model::YCBCR_IDENTITY => return self.expand(stored, bits),
            _ => return stored,
        };
        let [cr, luma, cb] = self.expand(stored, bits);
        let (more_red, more_blue) = (cr * (2.0 - 2.0 * of_red), cb * (2.0 - 2.0 * of_blue));
        let of_green = 1.0 - of_red - of_blue;
        let less_green = more_red * (of_red / of_green) + more_blue * (of_blue / of_green);
        [luma + more_red, luma - less_green, luma + more_blue]
    }

    /// Gives luma from 0 to 1, and chroma from -0.5 to 0.5.
    fn expand<'b>(self, [cr, luma, cb]: [F32<'b>; 3], bits: u32) -> [F32<'b>; 3] {
        // The standards count in the codes of 8 bits. More bits go below those.
        let largest = ((1 << bits) - 1) as f32 / (1 << (bits - 8)) as f32;
        let (black, luma_codes, chroma_codes) =
            if self.has(NARROW) { (16.0, 219.0, 224.0) } else { (0.0, largest, largest) };
        let scale = |value: F32<'b>, zero: f32, codes: f32| (value - zero / largest) * (largest / codes);
        [scale(cr, 128.0, chroma_codes), scale(luma, black, luma_codes), scale(cb, 128.0, chroma_codes)]
    }
}

impl<'b> Texture<'b> {
    pub(super) fn sample_planes(&self, sampler: &Sampler<'b>, place: Place<'b>) -> [U32<'b>; 4] {
        let (conversion, is_linear) = (self.key.conversion, sampler.key.mag_filter() == vk::Filter::LINEAR);
        let mut channels = Vec::new();
        for (index, (format, subsampling)) in self.key.format.planes().enumerate() {
            let mut place = place;
            for axis in
                (0..2).filter(|&axis| is_linear && subsampling.halves(axis) && conversion.has(COSITED[axis]))
            {
                place.position[axis] += 0.5 / to_float(self.base_size()[axis]);
            }
            let (reach, filter) = if is_linear {
                (Reach::Linear, Filter::for_blending(format, None))
            } else {
                (Reach::Nearest, Filter::Float(format))
            };
            let mut texture = *self;
            texture.key.format = format;
            let terms =
                Taps { texture, sampler: *sampler, place, reach, filter }.along(texture.part(index), None);
            channels.extend(filter.finish(&terms).into_iter().take(format.channels().count()));
        }
        // The planes hold what Vulkan calls green, blue and red, in that order.
        let opaque = self.builder().f32(1.0).bits();
        let [cr, luma, cb, alpha] = self.swizzle([channels[2], channels[0], channels[1], opaque]);
        let bits = self.key.format.channel(0).map_or(8, |luma| luma.bits);
        let [red, green, blue] = conversion.apply([cr, luma, cb].map(U32::as_f32), bits).map(F32::bits);
        [red, green, blue, alpha]
    }
}
