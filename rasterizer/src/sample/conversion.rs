//! From the Y, Cb and Cr of a video frame to red, green and blue.

use bytemuck::{Pod, Zeroable};
use tickpipe_shader::builder::F32;
use vulkanalia_sys::{self as vk, SamplerYcbcrModelConversion as Model};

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

    pub(super) fn is_cosited(self, axis: usize) -> bool {
        self.has(COSITED[axis])
    }

    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }

    /// From Cr, Y and Cb as a format of this many bits stores them, to red, green and blue.
    pub(super) fn apply<'b>(self, stored: [F32<'b>; 3], bits: u32) -> [F32<'b>; 3] {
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
