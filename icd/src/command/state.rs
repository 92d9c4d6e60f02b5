//! Commands that set the state which is looked at for each draw.

use tickpipe_rasterizer::state::{BiasUnit, DepthBias};

use super::{Recorder, Setting};
use crate::ffi::entry_points;
use crate::pipeline::state::{StateChange, StencilOps, bias_unit};
use crate::vk::{self, StencilFaceFlags as Faces};

entry_points! {
    PFN_vkCmdSetPrimitiveTopology => set_topology(recorder, topology),
    PFN_vkCmdSetPrimitiveRestartEnable => set_primitive_restart(recorder, enable),
    PFN_vkCmdSetViewport => set_viewports(recorder, first, [viewports]),
    PFN_vkCmdSetViewportWithCount => set_all_viewports(recorder, [viewports]),
    PFN_vkCmdSetScissor => set_scissors(recorder, first, [scissors]),
    PFN_vkCmdSetScissorWithCount => set_all_scissors(recorder, [scissors]),
    PFN_vkCmdSetRasterizerDiscardEnable => set_rasterizer_discard(recorder, enable),
    PFN_vkCmdSetCullMode => set_cull_mode(recorder, mode),
    PFN_vkCmdSetFrontFace => set_front_face(recorder, face),
    PFN_vkCmdSetLineWidth => set_line_width(recorder, width),
    PFN_vkCmdSetLineStipple => set_line_stipple(recorder, factor, pattern),
    PFN_vkCmdSetDepthBiasEnable => set_depth_bias_enable(recorder, enable),
    PFN_vkCmdSetDepthBias => set_depth_bias(recorder, constant, clamp, slope),
    PFN_vkCmdSetDepthBias2EXT => set_depth_bias2(recorder, info),
    PFN_vkCmdSetDepthTestEnable => set_depth_test(recorder, enable),
    PFN_vkCmdSetDepthWriteEnable => set_depth_write(recorder, enable),
    PFN_vkCmdSetDepthCompareOp => set_depth_compare(recorder, op),
    PFN_vkCmdSetDepthBoundsTestEnable => set_depth_bounds_test(recorder, enable),
    PFN_vkCmdSetDepthBounds => set_depth_bounds(recorder, least, greatest),
    PFN_vkCmdSetStencilTestEnable => set_stencil_test(recorder, enable),
    PFN_vkCmdSetStencilOp => set_stencil_ops(recorder, faces, fail_op, pass_op, depth_fail_op, compare_op),
    PFN_vkCmdSetStencilCompareMask => set_stencil_compare_mask(recorder, faces, mask),
    PFN_vkCmdSetStencilWriteMask => set_stencil_write_mask(recorder, faces, mask),
    PFN_vkCmdSetStencilReference => set_stencil_reference(recorder, faces, value),
    PFN_vkCmdSetBlendConstants => set_blend_constants(recorder, constants),
    PFN_vkCmdSetDeviceMask => set_device_mask(_, _),
}

/// Declares commands that pass their arguments straight to one change, through the module's `change`.
macro_rules! setters {
    ($($name:ident($($value:ident: $Type:ty),*) => $variant:path,)*) => {$(
        fn $name(recorder: &mut Recorder, $($value: $Type),*) {
            change(recorder, $variant($($value),*));
        }
    )*};
}
pub(super) use setters;

setters! {
    set_topology(topology: vk::PrimitiveTopology) => StateChange::Topology,
    set_primitive_restart(enable: bool) => StateChange::PrimitiveRestart,
    set_rasterizer_discard(enable: bool) => StateChange::RasterizerDiscard,
    set_cull_mode(mode: vk::CullModeFlags) => StateChange::CullMode,
    set_front_face(face: vk::FrontFace) => StateChange::FrontFace,
    set_line_width(width: f32) => StateChange::LineWidth,
    set_line_stipple(factor: u32, pattern: u16) => StateChange::LineStipple,
    set_depth_bias_enable(enable: bool) => StateChange::DepthBiasEnable,
    set_depth_test(enable: bool) => StateChange::DepthTest,
    set_depth_write(enable: bool) => StateChange::DepthWrite,
    set_depth_compare(op: vk::CompareOp) => StateChange::DepthCompare,
    set_depth_bounds_test(enable: bool) => StateChange::DepthBoundsTest,
    set_depth_bounds(least: f32, greatest: f32) => StateChange::DepthBounds,
    set_stencil_test(enable: bool) => StateChange::StencilTest,
    set_stencil_compare_mask(faces: Faces, mask: u32) => StateChange::StencilCompareMask,
    set_stencil_write_mask(faces: Faces, mask: u32) => StateChange::StencilWriteMask,
    set_stencil_reference(faces: Faces, value: u32) => StateChange::StencilReference,
}

/// Inlined, so that the check costs nothing where it cannot fail.
#[inline(always)]
fn change(recorder: &mut Recorder, change: StateChange) {
    match change.check() {
        Ok(()) => recorder.set(Setting::State(change)),
        Err(error) => recorder.fail(error),
    }
}

fn set_viewports(recorder: &mut Recorder, first: u32, viewports: &[vk::Viewport]) {
    for (index, &viewport) in (0..).zip(viewports) {
        change(recorder, StateChange::Viewport(first.saturating_add(index), viewport));
    }
}

fn set_all_viewports(recorder: &mut Recorder, viewports: &[vk::Viewport]) {
    change(recorder, StateChange::ViewportCount(viewports.len() as u32));
    set_viewports(recorder, 0, viewports);
}

fn set_scissors(recorder: &mut Recorder, first: u32, scissors: &[vk::Rect2D]) {
    for (index, &scissor) in (0..).zip(scissors) {
        change(recorder, StateChange::Scissor(first.saturating_add(index), scissor));
    }
}

/// Their count must be that of the viewports.
fn set_all_scissors(recorder: &mut Recorder, scissors: &[vk::Rect2D]) {
    set_scissors(recorder, 0, scissors);
}

fn set_depth_bias(recorder: &mut Recorder, constant: f32, clamp: f32, slope: f32) {
    change(recorder, StateChange::DepthBias(DepthBias { constant, slope, clamp }, BiasUnit::Resolvable));
}

unsafe fn set_depth_bias2(recorder: &mut Recorder, info: &vk::DepthBiasInfoEXT) {
    let bias = DepthBias {
        constant: info.depth_bias_constant_factor,
        slope: info.depth_bias_slope_factor,
        clamp: info.depth_bias_clamp,
    };
    // SAFETY: the chain is valid.
    change(recorder, StateChange::DepthBias(bias, unsafe { bias_unit(info.next) }));
}

fn set_stencil_ops(
    recorder: &mut Recorder,
    faces: Faces,
    fail_op: vk::StencilOp,
    pass_op: vk::StencilOp,
    depth_fail_op: vk::StencilOp,
    compare_op: vk::CompareOp,
) {
    let ops = StencilOps { fail_op, pass_op, depth_fail_op, compare_op };
    change(recorder, StateChange::StencilOps(faces, ops));
}

unsafe fn set_blend_constants(recorder: &mut Recorder, constants: *const f32) {
    // SAFETY: there are four constants.
    change(recorder, StateChange::BlendConstants(unsafe { *constants.cast() }));
}

/// A group has one device.
fn set_device_mask() {}
