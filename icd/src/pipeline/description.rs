//! A `VkGraphicsPipelineCreateInfo` without its pointers.
//!
//! The specification lets a pointer dangle when its state cannot matter, for example blend state in a
//! subpass without colour attachments. Such state is not read, and takes its default here.

use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, extension};
use crate::render_pass::{RenderPass, Targets};
use crate::vk::{self, DynamicState};

#[derive(Default)]
pub(super) struct Description<'a> {
    pub(super) stages: &'a [vk::PipelineShaderStageCreateInfo],
    dynamic: &'a [DynamicState],
    pub(super) vertex_bindings: &'a [vk::VertexInputBindingDescription],
    pub(super) vertex_attributes: &'a [vk::VertexInputAttributeDescription],
    pub(super) vertex_divisors: &'a [vk::VertexInputBindingDivisorDescription],
    pub(super) assembly: vk::PipelineInputAssemblyStateCreateInfo,
    pub(super) rasterization: vk::PipelineRasterizationStateCreateInfo,
    pub(super) provoking_vertex: vk::ProvokingVertexModeEXT,
    pub(super) lines: vk::PipelineRasterizationLineStateCreateInfo,
    pub(super) viewports: &'a [vk::Viewport],
    pub(super) scissors: &'a [vk::Rect2D],
    pub(super) multisample: vk::PipelineMultisampleStateCreateInfo,
    pub(super) sample_mask: u32,
    /// Which of the next two it has. Binding it leaves the state of the other as it was.
    pub(super) targets: Targets,
    pub(super) depth_stencil: vk::PipelineDepthStencilStateCreateInfo,
    pub(super) blend: vk::PipelineColorBlendStateCreateInfo,
    pub(super) blend_attachments: &'a [vk::PipelineColorBlendAttachmentState],
    /// The output that goes to each colour attachment. Empty if each takes the one with its own number.
    pub(super) color_locations: &'a [u32],
}

impl<'a> Description<'a> {
    pub(super) unsafe fn read(info: &'a vk::GraphicsPipelineCreateInfo) -> Result<Self> {
        // SAFETY: each of these pointers is null or valid in every pipeline.
        let mut description = unsafe {
            let dynamic = or_default(info.dynamic_state);
            let input = or_default(info.vertex_input_state);
            let divisors: vk::PipelineVertexInputDivisorStateCreateInfo =
                extension(input.next).copied().unwrap_or_default();
            let rasterization = or_default(info.rasterization_state);
            let provoking =
                extension::<vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT>(rasterization.next);
            Self {
                stages: array(info.stages, info.stage_count),
                dynamic: array(dynamic.dynamic_states, dynamic.dynamic_state_count),
                vertex_bindings: array(
                    input.vertex_binding_descriptions,
                    input.vertex_binding_description_count,
                ),
                vertex_attributes: array(
                    input.vertex_attribute_descriptions,
                    input.vertex_attribute_description_count,
                ),
                vertex_divisors: array(
                    divisors.vertex_binding_divisors,
                    divisors.vertex_binding_divisor_count,
                ),
                assembly: or_default(info.input_assembly_state),
                rasterization,
                provoking_vertex: provoking.map(|state| state.provoking_vertex_mode).unwrap_or_default(),
                lines: extension(rasterization.next).copied().unwrap_or_default(),
                ..Self::default()
            }
        };
        if description.rasterization.rasterizer_discard_enable == vk::FALSE
            || description.is_dynamic(DynamicState::RASTERIZER_DISCARD_ENABLE)
        {
            // SAFETY: the pipeline can make fragments.
            unsafe {
                description.targets = targets(info)?;
                description.read_fragment_state(info);
            }
        }
        Ok(description)
    }

    pub(super) fn is_dynamic(&self, state: DynamicState) -> bool {
        self.dynamic.contains(&state)
    }

    unsafe fn read_fragment_state(&mut self, info: &vk::GraphicsPipelineCreateInfo) {
        // SAFETY: in a pipeline that can make fragments, each pointer is null or valid under the condition
        // that guards it. With the `WITH_COUNT` dynamic states, the counts are zero.
        unsafe {
            let viewport = or_default(info.viewport_state);
            if !self.is_dynamic(DynamicState::VIEWPORT) && !self.is_dynamic(DynamicState::VIEWPORT_WITH_COUNT)
            {
                self.viewports = array(viewport.viewports, viewport.viewport_count);
            }
            if !self.is_dynamic(DynamicState::SCISSOR) && !self.is_dynamic(DynamicState::SCISSOR_WITH_COUNT) {
                self.scissors = array(viewport.scissors, viewport.scissor_count);
            }
            self.multisample = or_default(info.multisample_state);
            self.sample_mask = self.multisample.sample_mask.as_ref().copied().unwrap_or(u32::MAX);
            if self.targets.depth_stencil {
                self.depth_stencil = or_default(info.depth_stencil_state);
            }
            if self.targets.color {
                self.blend = or_default(info.color_blend_state);
                self.blend_attachments = array(self.blend.attachments, self.blend.attachment_count);
                let mapping = extension::<vk::RenderingAttachmentLocationInfo>(info.next);
                if let Some(mapping) = mapping.filter(|_| info.render_pass == vk::RenderPass::default()) {
                    self.color_locations =
                        array(mapping.color_attachment_locations, mapping.color_attachment_count);
                }
            }
        }
    }
}

unsafe fn or_default<T: Copy + Default>(pointer: *const T) -> T {
    // SAFETY: the caller promises a pointer that is null or valid.
    unsafe { pointer.as_ref() }.copied().unwrap_or_default()
}

unsafe fn targets(info: &vk::GraphicsPipelineCreateInfo) -> Result<Targets> {
    // SAFETY: the render pass is null or alive.
    if let Some(render_pass) = unsafe { RenderPass::get_optional(info.render_pass) } {
        let missing = || Error::misuse(format!("{render_pass} has no subpass {}", info.subpass));
        return render_pass.targets(info.subpass).ok_or_else(missing);
    }
    // SAFETY: the chain is valid.
    let rendering: vk::PipelineRenderingCreateInfo =
        unsafe { extension(info.next) }.copied().unwrap_or_default();
    // SAFETY: the array has that many formats.
    let colors = unsafe { array(rendering.color_attachment_formats, rendering.color_attachment_count) };
    let any_defined = |formats: &[vk::Format]| formats.iter().any(|&format| format != vk::Format::UNDEFINED);
    Ok(Targets {
        color: any_defined(colors),
        depth_stencil: any_defined(&[rendering.depth_attachment_format, rendering.stencil_attachment_format]),
    })
}
