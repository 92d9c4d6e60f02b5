//! The viewport transform, from clip space to the screen.

use glam::DVec4;
use vulkanalia_sys as vk;

use crate::draw::layout::grid::Rect;
use crate::state::{MAX_FRAMEBUFFER_SIZE, SUBPIXEL_BITS};

/// The screen coordinates that need no clipping. No edge inside them is longer than 2^23 subpixels, which is
/// what lets a tile evaluate edges in 32 bits.
pub(in crate::draw) const GUARD_BAND: [f32; 2] = [-4096.0, MAX_FRAMEBUFFER_SIZE as f32 + 4096.0];
/// Vertices closer to the eye than this are clipped, so that 1 / w stays finite.
pub(in crate::draw) const SMALLEST_W: f32 = 1e-30;
pub(in crate::draw) const SUBPIXELS: f32 = (1 << SUBPIXEL_BITS) as f32;

/// `screen = position / w * scale + offset`, for x, y and depth.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(in crate::draw) struct Viewport {
    pub(in crate::draw) scale: [f32; 3],
    pub(in crate::draw) offset: [f32; 3],
    /// The only pixels that its primitives may touch.
    pub scissor: Rect,
}

impl Viewport {
    pub(in crate::draw) fn new(viewport: &vk::Viewport, depth_from_minus_one: bool, scissor: Rect) -> Self {
        let vk::Viewport { x, y, width, height, min_depth: near, max_depth: far } = *viewport;
        let (depth_scale, depth_offset) =
            if depth_from_minus_one { ((far - near) / 2.0, (far + near) / 2.0) } else { (far - near, near) };
        let scale = [width / 2.0, height / 2.0, depth_scale];
        Self { scale, offset: [x + scale[0], y + scale[1], depth_offset], scissor }
    }

    /// The position in subpixels and the depth of a corner that clipping made.
    pub(in crate::draw) fn project(&self, position: DVec4) -> ([i32; 2], f32) {
        let screen = |axis: usize| {
            position[axis] / position.w * f64::from(self.scale[axis]) + f64::from(self.offset[axis])
        };
        let [low, high] = GUARD_BAND.map(f64::from);
        let snap =
            |axis: usize| (screen(axis).clamp(low, high) * f64::from(SUBPIXELS)).round_ties_even() as i32;
        ([snap(0), snap(1)], screen(2) as f32)
    }
}
