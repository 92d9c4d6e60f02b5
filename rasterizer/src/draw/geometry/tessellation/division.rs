//! Cutting an edge into segments.

use smallvec::SmallVec;
use tickpipe_shader::spirv::Spacing;

use crate::state::MAX_TESSELLATION_LEVEL;

/// The length of an edge. Places are whole numbers, so `x` and `1 - x` are both exact as floats, and two patches
/// that walk their shared edge in opposite directions meet at the same points.
pub(super) const WHOLE: u32 = 1 << 22;

pub(super) type Places = SmallVec<[u32; MAX_TESSELLATION_LEVEL as usize + 1]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Division {
    pub segments: u32,
    /// Between `segments - 2`, where two of them vanish, and `segments`, where all are alike.
    level: f32,
}

impl Division {
    pub(super) const NONE: Self = Self { segments: 1, level: 1.0 };

    pub(super) fn new(level: f32, spacing: Spacing) -> Self {
        // Unlike `clamp`, this makes a number of NaN.
        let within = |least: u32, most: u32| level.max(least as f32).min(most as f32);
        let level = match spacing {
            Spacing::Equal => within(1, MAX_TESSELLATION_LEVEL).ceil(),
            Spacing::FractionalEven => within(2, MAX_TESSELLATION_LEVEL),
            Spacing::FractionalOdd => within(1, MAX_TESSELLATION_LEVEL - 1),
        };
        let at_least = level.ceil() as u32;
        let segments = match spacing {
            Spacing::Equal => at_least,
            Spacing::FractionalEven => at_least.next_multiple_of(2),
            Spacing::FractionalOdd => at_least | 1,
        };
        Self { segments, level }
    }

    /// Where the segments meet, from 0 to [`WHOLE`]. The two short ones lie as near the middle as they can.
    pub(super) fn places(self) -> Places {
        let (segments, count) = (self.segments as usize, f64::from(self.segments));
        // As in Direct3D, each point slides evenly from its place among two segments fewer.
        let grown = (f64::from(self.level) - count + 2.0) / 2.0;
        let short = grown / count;
        let long = short + (1.0 - grown) / (count - 2.0).max(1.0);
        let mut places = Places::from_buf_and_len([WHOLE / 2; _], segments + 1);
        for point in 0..segments.div_ceil(2) {
            let is_past_short = point > 0 && point == segments / 2;
            let way = if is_past_short { (point - 1) as f64 * long + short } else { point as f64 * long };
            places[point] = (way * f64::from(WHOLE) + 0.5) as u32;
            places[segments - point] = WHOLE - places[point];
        }
        places
    }
}
