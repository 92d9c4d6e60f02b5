//! The viewport transform, from clip space to the screen.

use glam::DVec4;
use vulkanalia_sys as vk;

use crate::state::{MAX_FRAMEBUFFER_SIZE, SUBPIXEL_BITS};

/// The screen coordinates that need no clipping. No edge inside them is longer than 2^23 subpixels, which is
/// what lets a tile evaluate edges in 32 bits.
pub(super) const GUARD_BAND: [f32; 2] = [-4096.0, MAX_FRAMEBUFFER_SIZE as f32 + 4096.0];
/// Vertices closer to the eye than this are clipped, so that 1 / w stays finite.
pub(super) const SMALLEST_W: f32 = 1e-30;
pub(super) const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;

/// `screen = position / w * scale + offset`, for x, y and depth.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Viewport {
    pub scale: [f32; 3],
    pub offset: [f32; 3],
}

impl Viewport {
    pub(super) fn new(viewport: &vk::Viewport) -> Self {
        let scale = [viewport.width / 2.0, viewport.height / 2.0, viewport.max_depth - viewport.min_depth];
        Self { scale, offset: [viewport.x + scale[0], viewport.y + scale[1], viewport.min_depth] }
    }

    /// The position in subpixels and the depth of a corner that clipping made.
    pub(super) fn project(&self, position: DVec4) -> ([i32; 2], f32) {
        let screen = |axis: usize| {
            position[axis] / position.w * f64::from(self.scale[axis]) + f64::from(self.offset[axis])
        };
        let [low, high] = GUARD_BAND.map(f64::from);
        let snap =
            |axis: usize| (screen(axis).clamp(low, high) * f64::from(SUBPIXELS)).round_ties_even() as i32;
        ([snap(0), snap(1)], screen(2) as f32)
    }
}
