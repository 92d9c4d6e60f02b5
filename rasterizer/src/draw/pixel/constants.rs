//! The state that the routines read when they run, so that changing it compiles nothing.

use vulkanalia_sys as vk;

use crate::state::{DepthBias, DepthRange, DynamicState};

#[repr(C)]
pub(in crate::draw) struct Constants {
    pub min_depth: f32,
    pub max_depth: f32,
    pub depth_bias: DepthBias,
    pub depth_bounds: [f32; 2],
    /// Front, then back.
    pub stencil: [StencilConstants; 2],
    pub blend: [f32; 4],
}

#[repr(C)]
pub(in crate::draw) struct StencilConstants {
    pub reference: u32,
    pub compare_mask: u32,
    pub write_mask: u32,
}

impl Constants {
    pub(in crate::draw) fn new(state: &DynamicState, viewport: &vk::Viewport, depth_clamp: bool) -> Self {
        let vk::Viewport { min_depth: near, max_depth: far, .. } = *viewport;
        let [least, greatest] = match state.depth_range {
            DepthRange::ZeroToOne => [0.0, 1.0],
            DepthRange::Unrestricted => [f32::MIN, f32::MAX],
        };
        let range = if depth_clamp { [near.min(far), near.max(far)] } else { [least, greatest] };
        // Adding zero makes -0 into 0, whose bits are in order with the rest.
        let [min_depth, max_depth] = range.map(|depth| depth.clamp(least, greatest) + 0.0);
        Self {
            min_depth,
            max_depth,
            depth_bias: state.depth_bias,
            depth_bounds: state.depth_bounds,
            stencil: state.stencil.map(|face| StencilConstants {
                reference: face.reference & 0xff,
                compare_mask: face.compare_mask & 0xff,
                write_mask: face.write_mask & 0xff,
            }),
            blend: state.blend_constants,
        }
    }
}
