//! The state that is looked at for each draw, and the changes that pipelines and commands make to it.

use std::ffi::c_void;

use tickpipe_rasterizer::state::{
    BiasUnit, DepthBias, DynamicState, LineStipple, MAX_VIEWPORTS, VertexBuffer,
};

use super::declare::{change_at, changes};
use crate::error::{Error, Result};
use crate::ffi::extension;
use crate::vk::{self, StencilFaceFlags as Faces};

changes! {
    enum StateChange applied to (state: &mut DynamicState, buffers: &mut [VertexBuffer]) {
        VertexStride(binding: u32, stride: u32) as VERTEX_INPUT_BINDING_STRIDE =>
            change_at(buffers, binding, |buffer| buffer.stride = stride),
        Topology(topology: vk::PrimitiveTopology) as PRIMITIVE_TOPOLOGY => state.topology = topology,
        PrimitiveRestart(enable: bool) as PRIMITIVE_RESTART_ENABLE => state.primitive_restart = enable,
        ViewportCount(count: u32) as VIEWPORT_WITH_COUNT => state.viewport_count = count,
        Viewport(index: u32, viewport: vk::Viewport) as VIEWPORT =>
            change_at(&mut state.viewports, index, |it| *it = viewport),
        Scissor(index: u32, scissor: vk::Rect2D) as SCISSOR =>
            change_at(&mut state.scissors, index, |it| *it = scissor),
        RasterizerDiscard(enable: bool) as RASTERIZER_DISCARD_ENABLE => state.rasterizer_discard = enable,
        CullMode(mode: vk::CullModeFlags) as CULL_MODE => state.cull_mode = mode,
        FrontFace(face: vk::FrontFace) as FRONT_FACE => state.front_face = face,
        LineWidth(width: f32) as LINE_WIDTH => state.line_width = width,
        LineStipple(factor: u32, pattern: u16) as LINE_STIPPLE =>
            state.line_stipple = LineStipple { factor, pattern },
        DepthBiasEnable(enable: bool) as DEPTH_BIAS_ENABLE => state.depth_bias_enable = enable,
        DepthBias(bias: DepthBias, unit: BiasUnit) as DEPTH_BIAS =>
            (state.depth_bias, state.depth_bias_unit) = (bias, unit),
        DepthTest(enable: bool) as DEPTH_TEST_ENABLE => state.depth_test = enable,
        DepthWrite(enable: bool) as DEPTH_WRITE_ENABLE => state.depth_write = enable,
        DepthCompare(op: vk::CompareOp) as DEPTH_COMPARE_OP => state.depth_compare = op,
        DepthBoundsTest(enable: bool) as DEPTH_BOUNDS_TEST_ENABLE => state.depth_bounds_test = enable,
        DepthBounds(least: f32, greatest: f32) as DEPTH_BOUNDS => state.depth_bounds = [least, greatest],
        StencilTest(enable: bool) as STENCIL_TEST_ENABLE => state.stencil_test = enable,
        StencilOps(faces: Faces, ops: StencilOps) as STENCIL_OP =>
            for_faces(state, faces, |face| ops.write_to(face)),
        StencilCompareMask(faces: Faces, mask: u32) as STENCIL_COMPARE_MASK =>
            for_faces(state, faces, |face| face.compare_mask = mask),
        StencilWriteMask(faces: Faces, mask: u32) as STENCIL_WRITE_MASK =>
            for_faces(state, faces, |face| face.write_mask = mask),
        StencilReference(faces: Faces, value: u32) as STENCIL_REFERENCE =>
            for_faces(state, faces, |face| face.reference = value),
        BlendConstants(constants: [f32; 4]) as BLEND_CONSTANTS => state.blend_constants = constants,
    }
}

impl StateChange {
    /// Refuses state that we would otherwise draw wrongly.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::ViewportCount(count) if count as usize > MAX_VIEWPORTS => {
                Err(Error::misuse(format!("{count} viewports are more than maxViewports, {MAX_VIEWPORTS}")))
            }
            _ => Ok(()),
        }
    }
}

/// # Safety
/// `chain` is valid.
pub(crate) unsafe fn bias_unit(chain: *const c_void) -> BiasUnit {
    use vk::DepthBiasRepresentationEXT as Representation;
    // SAFETY: the caller's promise.
    let info: vk::DepthBiasRepresentationInfoEXT = unsafe { extension(chain) }.copied().unwrap_or_default();
    match info.depth_bias_representation {
        Representation::FLOAT => BiasUnit::One,
        Representation::LEAST_REPRESENTABLE_VALUE_FORCE_UNORM => BiasUnit::ExactFixed,
        _ if info.depth_bias_exact != vk::FALSE => BiasUnit::Exact,
        _ => BiasUnit::Resolvable,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StencilOps {
    pub(crate) fail_op: vk::StencilOp,
    pub(crate) pass_op: vk::StencilOp,
    pub(crate) depth_fail_op: vk::StencilOp,
    pub(crate) compare_op: vk::CompareOp,
}

impl StencilOps {
    fn write_to(self, face: &mut vk::StencilOpState) {
        let Self { fail_op, pass_op, depth_fail_op, compare_op } = self;
        *face = vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, ..*face };
    }
}

fn for_faces(state: &mut DynamicState, faces: Faces, change: impl Fn(&mut vk::StencilOpState)) {
    for (face, flag) in state.stencil.iter_mut().zip([Faces::FRONT, Faces::BACK]) {
        if faces.contains(flag) {
            change(face);
        }
    }
}
