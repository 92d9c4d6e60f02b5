//! Where a pixel's samples lie.

use crate::state::{SUBPIXEL_BITS, SampleLocations};

/// Vulkan's standard patterns, in subpixels from the pixel's centre.
const TWO: [[i8; 2]; 2] = [[64, 64], [-64, -64]];
const FOUR: [[i8; 2]; 4] = [[-32, -96], [96, -32], [-96, 32], [32, 96]];
const EIGHT: [[i8; 2]; 8] =
    [[16, -48], [-16, 48], [80, 16], [-48, -80], [-80, 80], [-112, -16], [48, 112], [112, -112]];

/// Each sample's offset from the pixel's centre, in subpixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Samples {
    count: u8,
    /// Zeros past the count.
    offsets: SampleLocations,
}

impl Samples {
    /// In the standard pattern, unless they have `own` locations.
    pub(in crate::draw) fn new(count: u32, own: Option<SampleLocations>) -> Self {
        let pattern: &[[i8; 2]] = match (count, &own) {
            (2.., Some(own)) => &own[..count as usize],
            (2, _) => &TWO,
            (4, _) => &FOUR,
            (8, _) => &EIGHT,
            _ => &[[0, 0]],
        };
        let offsets = std::array::from_fn(|sample| pattern.get(sample).copied().unwrap_or_default());
        Self { count: pattern.len() as u8, offsets }
    }

    pub(super) fn offset(self, sample: u32) -> [i32; 2] {
        self.offsets[sample as usize].map(i32::from)
    }

    pub(in crate::draw) fn are_off_centre(self) -> bool {
        self.reach() > 0
    }

    pub(super) fn offset_in_pixels(self, sample: u32) -> [f32; 2] {
        self.offset(sample).map(|subpixels| subpixels as f32 / (1 << SUBPIXEL_BITS) as f32)
    }

    pub(in crate::draw) fn count(self) -> u32 {
        self.count.into()
    }

    /// The largest offset along either axis.
    pub(in crate::draw) fn reach(self) -> i32 {
        self.offsets.as_flattened().iter().fold(0, |reach, &offset| reach.max(i32::from(offset).abs()))
    }
}
