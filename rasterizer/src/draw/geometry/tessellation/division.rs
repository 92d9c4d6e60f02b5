//! Cutting an edge into segments.

use tickpipe_shader::spirv::Spacing;

use crate::state::MAX_TESSELLATION_LEVEL;

/// The length of an edge. Places are whole numbers, so `x` and `1 - x` are both exact as floats, and two patches
/// that walk their shared edge in opposite directions meet at the same points.
pub(super) const WHOLE: u32 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Division {
    pub segments: u32,
    /// How many of the longer segments would fill the edge.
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

    /// The place of a point, from 0 to [`WHOLE`]. The two short segments lie as near the middle as they can.
    pub(super) fn place(self, point: u32) -> u32 {
        let Self { segments, level } = self;
        if 2 * point >= segments {
            return if 2 * point == segments { WHOLE / 2 } else { WHOLE - self.place(segments - point) };
        }
        let level = f64::from(level);
        let length = |long_segments: f64| (long_segments / level * f64::from(WHOLE)).round() as u32;
        if point == 0 || point < segments / 2 {
            return length(point.into());
        }
        let short = (level - f64::from(segments - 2)) / 2.0;
        length(f64::from(point - 1) + short)
    }
}
