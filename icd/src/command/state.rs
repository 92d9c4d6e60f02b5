//! Commands that set dynamic state.

use tickpipe_rasterizer::state::DepthBias;

use super::{Recorder, Setting};
use crate::error::Error;
use crate::ffi::entry_points;
use crate::pipeline::state::{StateChange, StencilOps};
use crate::vk;

entry_points! {
    PFN_vkCmdSetViewport => set_viewport(recorder, _, [viewports]),
    PFN_vkCmdSetViewportWithCount => set_viewport(recorder, [viewports]),
    PFN_vkCmdSetScissor => set_scissor(recorder, _, [scissors]),
    PFN_vkCmdSetScissorWithCount => set_scissor(recorder, [scissors]),
    PFN_vkCmdSetPrimitiveTopology => set_primitive_topology(recorder, topology),
    PFN_vkCmdSetPrimitiveRestartEnable => set_primitive_restart_enable(recorder, enable),
    PFN_vkCmdSetRasterizerDiscardEnable => set_rasterizer_discard_enable(recorder, enable),
    PFN_vkCmdSetCullMode => set_cull_mode(recorder, mode),
    PFN_vkCmdSetFrontFace => set_front_face(recorder, face),
    PFN_vkCmdSetDepthBiasEnable => set_depth_bias_enable(recorder, enable),
    PFN_vkCmdSetDepthTestEnable => set_depth_test_enable(recorder, enable),
    PFN_vkCmdSetDepthWriteEnable => set_depth_write_enable(recorder, enable),
    PFN_vkCmdSetDepthCompareOp => set_depth_compare_op(recorder, op),
    PFN_vkCmdSetStencilTestEnable => set_stencil_test_enable(recorder, enable),
    PFN_vkCmdSetStencilCompareMask => set_stencil_compare_mask(recorder, faces, mask),
    PFN_vkCmdSetStencilWriteMask => set_stencil_write_mask(recorder, faces, mask),
    PFN_vkCmdSetStencilReference => set_stencil_reference(recorder, faces, value),
    PFN_vkCmdSetStencilOp => set_stencil_op(recorder, faces, fail_op, pass_op, depth_fail_op, compare_op),
    PFN_vkCmdSetDepthBias => set_depth_bias(recorder, constant, clamp, slope),
    PFN_vkCmdSetBlendConstants => set_blend_constants(recorder, constants),
    PFN_vkCmdSetLineWidth => set_line_width(recorder, width),
    PFN_vkCmdSetDepthBoundsTestEnable => set_depth_bounds_test_enable(recorder, enable),
    PFN_vkCmdSetDepthBounds => set_unused_state(_, _, _),
    PFN_vkCmdSetLineStipple => set_unused_state(_, _, _),
    PFN_vkCmdSetPatchControlPointsEXT => set_unused_state(_, _),
    PFN_vkCmdSetLogicOpEXT => set_unused_state(_, _),
    PFN_vkCmdSetDeviceMask => set_unused_state(_, _),
}

fn change(recorder: &mut Recorder, change: StateChange) {
    recorder.set(Setting::State(change));
}

fn set_viewport(recorder: &mut Recorder, viewports: &[vk::Viewport]) {
    match viewports {
        &[viewport] => change(recorder, StateChange::Viewport(viewport)),
        _ => recorder.fail(Error::missing_feature("multiViewport")),
    }
}

fn set_scissor(recorder: &mut Recorder, scissors: &[vk::Rect2D]) {
    match scissors {
        &[scissor] => change(recorder, StateChange::Scissor(scissor)),
        _ => recorder.fail(Error::missing_feature("multiViewport")),
    }
}

fn set_primitive_topology(recorder: &mut Recorder, topology: vk::PrimitiveTopology) {
    change(recorder, StateChange::Topology(topology));
}

fn set_primitive_restart_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::PrimitiveRestart(enable));
}

fn set_rasterizer_discard_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::RasterizerDiscard(enable));
}

fn set_cull_mode(recorder: &mut Recorder, mode: vk::CullModeFlags) {
    change(recorder, StateChange::CullMode(mode));
}

fn set_front_face(recorder: &mut Recorder, face: vk::FrontFace) {
    change(recorder, StateChange::FrontFace(face));
}

fn set_depth_bias_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::DepthBiasEnable(enable));
}

fn set_depth_test_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::DepthTest(enable));
}

fn set_depth_write_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::DepthWrite(enable));
}

fn set_depth_compare_op(recorder: &mut Recorder, op: vk::CompareOp) {
    change(recorder, StateChange::DepthCompare(op));
}

fn set_stencil_test_enable(recorder: &mut Recorder, enable: bool) {
    change(recorder, StateChange::StencilTest(enable));
}

fn set_stencil_compare_mask(recorder: &mut Recorder, faces: vk::StencilFaceFlags, mask: u32) {
    change(recorder, StateChange::StencilCompareMask(faces, mask));
}

fn set_stencil_write_mask(recorder: &mut Recorder, faces: vk::StencilFaceFlags, mask: u32) {
    change(recorder, StateChange::StencilWriteMask(faces, mask));
}

fn set_stencil_reference(recorder: &mut Recorder, faces: vk::StencilFaceFlags, value: u32) {
    change(recorder, StateChange::StencilReference(faces, value));
}

fn set_stencil_op(
    recorder: &mut Recorder,
    faces: vk::StencilFaceFlags,
    fail_op: vk::StencilOp,
    pass_op: vk::StencilOp,
    depth_fail_op: vk::StencilOp,
    compare_op: vk::CompareOp,
) {
    change(
        recorder,
        StateChange::StencilOps(faces, StencilOps { fail_op, pass_op, depth_fail_op, compare_op }),
    );
}

fn set_depth_bias(recorder: &mut Recorder, constant: f32, clamp: f32, slope: f32) {
    change(recorder, StateChange::DepthBias(DepthBias { constant, slope, clamp }));
}

unsafe fn set_blend_constants(recorder: &mut Recorder, constants: *const f32) {
    // SAFETY: there are four constants.
    change(recorder, StateChange::BlendConstants(unsafe { *constants.cast() }));
}

fn set_line_width(recorder: &mut Recorder, width: f32) {
    if width > 1.0 {
        recorder.fail(Error::missing_feature("wideLines"));
    }
}

fn set_depth_bounds_test_enable(recorder: &mut Recorder, enable: bool) {
    if enable {
        recorder.fail(Error::missing_feature("depthBounds"));
    }
}

/// State that only features which we lack would read.
fn set_unused_state() {}
