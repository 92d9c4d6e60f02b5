//! Commands that set the state which is compiled into a draw's routines.

use super::state::setters;
use super::{Recorder, Setting};
use crate::ffi::entry_points;
use crate::pipeline::recipe::RecipeChange;
use crate::pipeline::state::StateChange;
use crate::pipeline::vertex_input::attributes;
use crate::vk;

entry_points! {
    PFN_vkCmdSetVertexInputEXT => set_vertex_input(recorder, [sources], [descriptions]),
    PFN_vkCmdSetPatchControlPointsEXT => set_patch_control_points(recorder, points),
    PFN_vkCmdSetTessellationDomainOriginEXT => set_domain_origin(recorder, origin),
    PFN_vkCmdSetRasterizationStreamEXT => set_rasterization_stream(recorder, stream),
    PFN_vkCmdSetProvokingVertexModeEXT => set_provoking_vertex(recorder, mode),
    PFN_vkCmdSetDepthClipNegativeOneToOneEXT => set_depth_negative_one_to_one(recorder, enable),
    PFN_vkCmdSetDepthClipEnableEXT => set_depth_clip(recorder, enable),
    PFN_vkCmdSetDepthClampEnableEXT => set_depth_clamp(recorder, enable),
    PFN_vkCmdSetPolygonModeEXT => set_polygon_mode(recorder, mode),
    PFN_vkCmdSetLineRasterizationModeEXT => set_line_mode(recorder, mode),
    PFN_vkCmdSetLineStippleEnableEXT => set_line_stipple_enable(recorder, enable),
    PFN_vkCmdSetRasterizationSamplesEXT => set_samples(recorder, samples),
    PFN_vkCmdSetSampleMaskEXT => set_sample_mask(recorder, _, mask),
    PFN_vkCmdSetSampleLocationsEnableEXT => set_sample_locations_enable(recorder, enable),
    PFN_vkCmdSetSampleLocationsEXT => set_sample_locations(recorder, info),
    PFN_vkCmdSetAlphaToCoverageEnableEXT => set_alpha_to_coverage(recorder, enable),
    PFN_vkCmdSetAlphaToOneEnableEXT => set_alpha_to_one(recorder, enable),
    PFN_vkCmdSetRenderingAttachmentLocations => set_color_locations(recorder, info),
    PFN_vkCmdSetColorWriteEnableEXT => set_color_writes(recorder, [switches]),
    PFN_vkCmdSetColorWriteMaskEXT => set_write_masks(recorder, first, [masks]),
    PFN_vkCmdSetColorBlendEnableEXT => set_blend_enables(recorder, first, [switches]),
    PFN_vkCmdSetColorBlendEquationEXT => set_blend_equations(recorder, first, [equations]),
    PFN_vkCmdSetColorBlendAdvancedEXT => set_advanced_blends(recorder, first, [blends]),
    PFN_vkCmdSetLogicOpEnableEXT => set_logic_op_enable(recorder, enable),
    PFN_vkCmdSetLogicOpEXT => set_logic_op(recorder, op),
}

setters! {
    set_patch_control_points(count: u32) => RecipeChange::PatchControlPoints,
    set_domain_origin(origin: vk::TessellationDomainOrigin) => RecipeChange::DomainOrigin,
    set_rasterization_stream(stream: u32) => RecipeChange::RasterizationStream,
    set_provoking_vertex(mode: vk::ProvokingVertexModeEXT) => RecipeChange::ProvokingVertex,
    set_depth_negative_one_to_one(enable: bool) => RecipeChange::DepthNegativeOneToOne,
    set_depth_clamp(enable: bool) => RecipeChange::DepthClamp,
    set_polygon_mode(mode: vk::PolygonMode) => RecipeChange::PolygonMode,
    set_line_mode(mode: vk::LineRasterizationMode) => RecipeChange::LineMode,
    set_line_stipple_enable(enable: bool) => RecipeChange::LineStippleEnable,
    set_samples(count: vk::SampleCountFlags) => RecipeChange::Samples,
    set_sample_locations_enable(enable: bool) => RecipeChange::SampleLocationsEnable,
    set_alpha_to_coverage(enable: bool) => RecipeChange::AlphaToCoverage,
    set_alpha_to_one(enable: bool) => RecipeChange::AlphaToOne,
    set_logic_op_enable(enable: bool) => RecipeChange::LogicOpEnable,
    set_logic_op(op: vk::LogicOp) => RecipeChange::LogicOp,
}

fn change(recorder: &mut Recorder, change: RecipeChange) {
    match change.check() {
        Ok(()) => recorder.set(Setting::Recipe(change)),
        Err(error) => recorder.fail(error),
    }
}

/// Records a change for each colour attachment from `first` on.
fn change_each<T: Copy>(recorder: &mut Recorder, first: u32, values: &[T], make: fn(u32, T) -> RecipeChange) {
    for (number, &value) in (first..=u32::MAX).zip(values) {
        change(recorder, make(number, value));
    }
}

fn set_vertex_input(
    recorder: &mut Recorder,
    sources: &[vk::VertexInputBindingDescription2EXT],
    descriptions: &[vk::VertexInputAttributeDescription2EXT],
) {
    for source in sources {
        recorder.set(Setting::State(StateChange::VertexStride(source.binding, source.stride)));
    }
    let descriptions = descriptions.iter().map(|it| vk::VertexInputAttributeDescription {
        location: it.location,
        binding: it.binding,
        format: it.format,
        offset: it.offset,
    });
    match attributes(sources, descriptions) {
        Ok(attributes) => change(recorder, RecipeChange::Attributes(attributes)),
        Err(error) => recorder.fail(error),
    }
}

fn set_depth_clip(recorder: &mut Recorder, enable: bool) {
    change(recorder, RecipeChange::DepthClip(Some(enable)));
}

/// One word covers all the samples that we have.
fn set_sample_mask(recorder: &mut Recorder, mask: Option<&u32>) {
    change(recorder, RecipeChange::SampleMask(mask.copied().unwrap_or(u32::MAX)));
}

unsafe fn set_sample_locations(recorder: &mut Recorder, info: &vk::SampleLocationsInfoEXT) {
    // SAFETY: the info is valid.
    change(recorder, unsafe { RecipeChange::sample_locations(info) });
}

unsafe fn set_color_locations(recorder: &mut Recorder, info: &vk::RenderingAttachmentLocationInfo) {
    // SAFETY: the info is valid.
    change(recorder, unsafe { RecipeChange::color_locations(info) });
}

fn set_color_writes(recorder: &mut Recorder, switches: &[vk::Bool32]) {
    change_each(recorder, 0, switches, |number, switch| {
        RecipeChange::ColorWrite(number, switch != vk::FALSE)
    });
}

fn set_write_masks(recorder: &mut Recorder, first: u32, masks: &[vk::ColorComponentFlags]) {
    change_each(recorder, first, masks, RecipeChange::WriteMask);
}

fn set_blend_enables(recorder: &mut Recorder, first: u32, switches: &[vk::Bool32]) {
    change_each(recorder, first, switches, |number, switch| {
        RecipeChange::BlendEnable(number, switch != vk::FALSE)
    });
}

fn set_blend_equations(recorder: &mut Recorder, first: u32, equations: &[vk::ColorBlendEquationEXT]) {
    change_each(recorder, first, equations, RecipeChange::BlendEquation);
}

fn set_advanced_blends(recorder: &mut Recorder, first: u32, blends: &[vk::ColorBlendAdvancedEXT]) {
    change_each(recorder, first, blends, RecipeChange::blend_advanced);
    change_each(
        recorder,
        first,
        blends,
        |number, vk::ColorBlendAdvancedEXT { advanced_blend_op: op, .. }| {
            let equation =
                vk::ColorBlendEquationEXT { color_blend_op: op, alpha_blend_op: op, ..Default::default() };
            RecipeChange::BlendEquation(number, equation)
        },
    );
}
