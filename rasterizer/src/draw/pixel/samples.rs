//! Where a pixel's samples lie.

use crate::state::SUBPIXEL_BITS;

/// Vulkan's standard pattern of four, in subpixels from the pixel's centre.
const FOUR: [[i32; 2]; 4] = [[-32, -96], [96, -32], [-96, 32], [32, 96]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum Samples {
    One,
    Four,
    /// Bresenham lines cover whole pixels, even of a multisampled image.
    FourAtCentre,
}

impl Samples {
    /// From the pixel's centre, in subpixels.
    pub(super) fn offsets(self) -> &'static [[i32; 2]] {
        match self {
            Self::One => &[[0, 0]],
            Self::Four => &FOUR,
            Self::FourAtCentre => &[[0, 0]; 4],
        }
    }

    pub(super) fn offset_in_pixels(self, sample: u32) -> [f32; 2] {
        self.offsets()[sample as usize].map(|subpixels| subpixels as f32 / (1 << SUBPIXEL_BITS) as f32)
    }

    pub(in crate::draw) fn count(self) -> u32 {
        self.offsets().len() as u32
    }

    /// The largest offset along either axis.
    pub(in crate::draw) fn reach(self) -> i32 {
        if self == Self::Four { FOUR[3][1] } else { 0 }
    }
}
