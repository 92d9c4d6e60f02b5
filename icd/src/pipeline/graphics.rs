//! Graphics pipelines: the part that is compiled in, and the state that binding one sets.

use std::sync::Arc;

use smallvec::SmallVec;
use tickpipe_rasterizer::state::{self, Attribute, ColorTarget, DepthBias, Multisample, Rate};

use super::description::Description;
use super::shader;
use super::state::{StateChange, StencilOps};
use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::ApiObject;
use crate::physical_device::formats::{as_words, supported_format};
use crate::physical_device::limits::SAMPLE_COUNTS;
use crate::vk::{self, FALSE};

pub(crate) struct GraphicsPipeline {
    pub(crate) fixed: Arc<state::Pipeline>,
    /// What binding the pipeline sets.
    pub(crate) changes: Vec<StateChange>,
    /// Empty if the strides are dynamic.
    pub(crate) strides: Vec<vk::VertexInputBindingDescription>,
}

impl GraphicsPipeline {
    pub(super) unsafe fn new(info: &vk::GraphicsPipelineCreateInfo, label: u64) -> Result<Self> {
        // SAFETY: the create info is valid and its layout alive.
        let (description, layout) = unsafe { (Description::read(info)?, PipelineLayout::get(info.layout)) };
        check_features(&description)?;
        let (mut vertex, mut fragment) = (None, None);
        for stage in description.stages {
            let slot =
                if stage.stage == vk::ShaderStageFlags::FRAGMENT { &mut fragment } else { &mut vertex };
            // SAFETY: the stage is valid.
            *slot = Some(unsafe { shader::program(stage, layout) }?);
        }
        // A render pass knows its input attachments, and has cleared them in a pass of their own.
        let reads_own_attachments = info.render_pass == vk::RenderPass::default()
            && fragment.as_ref().is_some_and(|program| program.info().uses_input_attachments);
        let fixed = state::Pipeline {
            label,
            vertex: vertex.ok_or_else(|| Error::misuse("a graphics pipeline has no vertex shader"))?,
            fragment,
            attributes: attributes(&description)?,
            polygon_mode: description.rasterization.polygon_mode,
            depth_clamp: description.rasterization.depth_clamp_enable != FALSE,
            provoking_vertex: description.provoking_vertex,
            line_mode: description.lines.line_rasterization_mode,
            multisample: multisample(&description)?,
            colors: color_targets(&description),
            reads_own_attachments,
            logic_op: (description.blend.logic_op_enable != FALSE).then_some(description.blend.logic_op),
        };
        let has_dynamic_strides = description.is_dynamic(vk::DynamicState::VERTEX_INPUT_BINDING_STRIDE);
        let strides = if has_dynamic_strides { &[] } else { description.vertex_bindings };
        Ok(Self { fixed: Arc::new(fixed), changes: static_state(&description), strides: strides.to_vec() })
    }
}

/// Refuses state that we would otherwise draw wrongly.
fn check_features(description: &Description) -> Result<()> {
    let is_set = |state, enabled: bool| enabled && !description.is_dynamic(state);
    let has_depth_bounds = description.depth_stencil.depth_bounds_test_enable != FALSE;
    let wanted = [
        ("multiViewport", description.viewports.len() > 1),
        ("depthBounds", is_set(vk::DynamicState::DEPTH_BOUNDS_TEST_ENABLE, has_depth_bounds)),
        ("wideLines", is_set(vk::DynamicState::LINE_WIDTH, description.rasterization.line_width > 1.0)),
        ("stippled lines", description.lines.stippled_line_enable != FALSE),
        (
            "smoothLines",
            description.lines.line_rasterization_mode == vk::LineRasterizationMode::RECTANGULAR_SMOOTH,
        ),
    ];
    wanted
        .iter()
        .find(|(_, is_wanted)| *is_wanted)
        .map_or(Ok(()), |(name, _)| Err(Error::missing_feature(name)))
}

fn attributes(description: &Description) -> Result<SmallVec<[Attribute; 4]>> {
    let resolve = |vk::VertexInputAttributeDescription { location, binding, format, offset }| {
        let source = description.vertex_bindings.iter().find(|source| source.binding == binding);
        let source = source.filter(|_| (binding as usize) < state::MAX_VERTEX_BUFFERS).ok_or_else(|| {
            Error::misuse(format!(
                "vertex attribute {location} reads binding {binding}, which does not exist"
            ))
        })?;
        let format = supported_format(format, "a vertex attribute", |format| {
            format.buffer_features().contains(vk::FormatFeatureFlags2::VERTEX_BUFFER)
        })?;
        let divisor = description.vertex_divisors.iter().find(|divisor| divisor.binding == binding);
        let rate = match source.input_rate {
            vk::VertexInputRate::INSTANCE => Rate::Instances(divisor.map_or(1, |it| it.divisor)),
            _ => Rate::Vertex,
        };
        Ok(Attribute { location, binding, offset, format, rate })
    };
    description.vertex_attributes.iter().flat_map(one_for_each_location).map(resolve).collect()
}

fn one_for_each_location(
    whole: &vk::VertexInputAttributeDescription,
) -> impl Iterator<Item = vk::VertexInputAttributeDescription> {
    const LOCATION_BYTES: u32 = 16;
    let formats = as_words(whole.format).unwrap_or(std::slice::from_ref(&whole.format));
    (0..).zip(formats).map(|(part, &format)| vk::VertexInputAttributeDescription {
        location: whole.location.saturating_add(part),
        offset: whole.offset.saturating_add(part * LOCATION_BYTES),
        format,
        ..*whole
    })
}

fn color_targets(description: &Description) -> SmallVec<[ColorTarget; 2]> {
    let target = |(number, &blend): (usize, _)| {
        let location = description.color_locations.get(number).copied().unwrap_or(number as u32);
        ColorTarget { location: Some(location).filter(|&it| it != vk::ATTACHMENT_UNUSED), blend }
    };
    description.blend_attachments.iter().enumerate().map(target).collect()
}

fn multisample(description: &Description) -> Result<Multisample> {
    let info = &description.multisample;
    let samples = info.rasterization_samples.bits().max(1);
    if !SAMPLE_COUNTS.contains(info.rasterization_samples) {
        return Err(Error::missing_feature(&format!("drawing with {samples} samples")));
    }
    Ok(Multisample {
        samples,
        mask: description.sample_mask,
        sample_shading: info.sample_shading_enable != FALSE && info.min_sample_shading * samples as f32 > 1.0,
        alpha_to_coverage: info.alpha_to_coverage_enable != FALSE,
        alpha_to_one: info.alpha_to_one_enable != FALSE,
    })
}

/// Only the state that the pipeline contains: the rest of a command buffer's must stay as it was.
fn static_state(description: &Description) -> Vec<StateChange> {
    let Description { assembly, rasterization, depth_stencil, .. } = description;
    let mut changes = vec![
        StateChange::Topology(assembly.topology),
        StateChange::PrimitiveRestart(assembly.primitive_restart_enable != FALSE),
        StateChange::RasterizerDiscard(rasterization.rasterizer_discard_enable != FALSE),
        StateChange::CullMode(rasterization.cull_mode),
        StateChange::FrontFace(rasterization.front_face),
        StateChange::DepthBiasEnable(rasterization.depth_bias_enable != FALSE),
        StateChange::DepthBias(DepthBias {
            constant: rasterization.depth_bias_constant_factor,
            slope: rasterization.depth_bias_slope_factor,
            clamp: rasterization.depth_bias_clamp,
        }),
    ];
    changes.extend(description.viewports.first().copied().map(StateChange::Viewport));
    changes.extend(description.scissors.first().copied().map(StateChange::Scissor));
    if description.targets.depth_stencil {
        changes.extend([
            StateChange::DepthTest(depth_stencil.depth_test_enable != FALSE),
            StateChange::DepthWrite(depth_stencil.depth_write_enable != FALSE),
            StateChange::DepthCompare(depth_stencil.depth_compare_op),
            StateChange::StencilTest(depth_stencil.stencil_test_enable != FALSE),
        ]);
        changes.extend(stencil_state(vk::StencilFaceFlags::FRONT, depth_stencil.front));
        changes.extend(stencil_state(vk::StencilFaceFlags::BACK, depth_stencil.back));
    }
    if description.targets.color {
        changes.push(StateChange::BlendConstants(description.blend.blend_constants));
    }
    changes.retain(|change| !description.is_dynamic(change.name()));
    changes
}

fn stencil_state(face: vk::StencilFaceFlags, state: vk::StencilOpState) -> [StateChange; 4] {
    let vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, .. } = state;
    [
        StateChange::StencilOps(face, StencilOps { fail_op, pass_op, depth_fail_op, compare_op }),
        StateChange::StencilCompareMask(face, state.compare_mask),
        StateChange::StencilWriteMask(face, state.write_mask),
        StateChange::StencilReference(face, state.reference),
    ]
}
