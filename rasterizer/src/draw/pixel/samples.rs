//! Where a pixel's samples lie.

use crate::state::{MAX_SAMPLES, SUBPIXEL_BITS};

/// Vulkan's standard patterns, in subpixels from the pixel's centre.
const TWO: [[i32; 2]; 2] = [[64, 64], [-64, -64]];
const FOUR: [[i32; 2]; 4] = [[-32, -96], [96, -32], [-96, 32], [32, 96]];
const EIGHT: [[i32; 2]; 8] =
    [[16, -48], [-16, 48], [80, 16], [-48, -80], [-80, 80], [-112, -16], [48, 112], [112, -112]];

/// Each sample's offset from the pixel's centre, in subpixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Samples(&'static [[i32; 2]]);

impl Samples {
    /// Bresenham lines cover whole pixels, even of a multisampled image: their samples are all `at_centre`.
    pub(in crate::draw) fn new(count: u32, at_centre: bool) -> Self {
        Self(match (count, at_centre) {
            (2, false) => &TWO,
            (4, false) => &FOUR,
            (8, false) => &EIGHT,
            _ => &[[0, 0]; MAX_SAMPLES as usize][..count as usize],
        })
    }

    pub(super) fn offsets(self) -> &'static [[i32; 2]] {
        self.0
    }

    pub(super) fn are_off_centre(self) -> bool {
        self.reach() > 0
    }

    pub(super) fn offset_in_pixels(self, sample: u32) -> [f32; 2] {
        self.offsets()[sample as usize].map(|subpixels| subpixels as f32 / (1 << SUBPIXEL_BITS) as f32)
    }

    pub(in crate::draw) fn count(self) -> u32 {
        self.offsets().len() as u32
    }

    /// The largest offset along either axis.
    pub(in crate::draw) fn reach(self) -> i32 {
        self.0.as_flattened().iter().fold(0, |reach, offset| reach.max(offset.abs()))
    }
}
