//! Compute and graphics pipelines.

mod shader;
mod state;

use crate::prelude::*;
pub use shader::Shader;
use shader::Stage;
pub use state::{GraphicsState, VertexBuffer};

const PUSH_CONSTANT_BYTES: u32 = 128;

pub struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub bind_point: vk::PipelineBindPoint,
}

impl Gpu {
    pub fn compute_pipeline<'a>(&self, shader: impl Into<Shader<'a>>, sets: &[&DescriptorSet]) -> Pipeline {
        self.try_compute_pipeline(shader, sets).expect("vkCreateComputePipelines")
    }

    pub fn graphics_pipeline(&self, state: &GraphicsState) -> Pipeline {
        self.try_graphics_pipeline(state).expect("vkCreateGraphicsPipelines")
    }

    pub fn try_compute_pipeline<'a>(
        &self,
        shader: impl Into<Shader<'a>>,
        sets: &[&DescriptorSet],
    ) -> VkResult<Pipeline> {
        let layout = self.pipeline_layout(sets)?;
        let shader = shader.into();
        let stage = Stage::new(self, vk::ShaderStageFlags::COMPUTE, shader)?;
        let info = vk::ComputePipelineCreateInfo::builder()
            .flags(shader.pipeline_flags)
            .stage(stage.info())
            .layout(*layout);
        // SAFETY: everything that `info` points to outlives the call.
        let (handles, _) =
            unsafe { self.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }?;
        Ok(Pipeline { handle: self.own(handles[0]), layout, bind_point: vk::PipelineBindPoint::COMPUTE })
    }

    pub fn try_graphics_pipeline(&self, state: &GraphicsState) -> VkResult<Pipeline> {
        let layout = self.pipeline_layout(&state.sets)?;
        let mut stages = vec![Stage::new(self, vk::ShaderStageFlags::VERTEX, state.vertex)?];
        let fragment = state.fragment.map(|shader| (vk::ShaderStageFlags::FRAGMENT, shader));
        for &(kind, shader) in state.later_shaders.iter().chain(&fragment) {
            stages.push(Stage::new(self, kind, shader)?);
        }
        let stage_infos: Vec<_> =
            stages.iter().filter(|it| state.has_shader(it.kind)).map(Stage::info).collect();
        let (bindings, attributes) = state.vertex_input();
        let mut divisors =
            vk::PipelineVertexInputDivisorStateCreateInfo::builder().vertex_binding_divisors(&state.divisors);
        let mut vertex_input = vk::PipelineVertexInputStateCreateInfo::builder()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        if !state.divisors.is_empty() {
            vertex_input = vertex_input.push_next(&mut divisors);
        }
        let mut viewport = state.viewport;
        viewport.viewport_count *= u32::from(!state.dynamic.contains(&vk::DynamicState::VIEWPORT_WITH_COUNT));
        viewport.scissor_count *= u32::from(!state.dynamic.contains(&vk::DynamicState::SCISSOR_WITH_COUNT));
        let multisample =
            vk::PipelineMultisampleStateCreateInfo { sample_mask: &state.sample_mask, ..state.multisample };
        let mut writes =
            vk::PipelineColorWriteCreateInfoEXT::builder().color_write_enables(&state.color_writes);
        let mut blend = vk::PipelineColorBlendStateCreateInfo::builder()
            .attachments(&state.blend)
            .blend_constants(state.blend_constants)
            .logic_op_enable(state.logic_op.is_some())
            .logic_op(state.logic_op.unwrap_or_default());
        let mut advanced = state.advanced_blend;
        blend = advanced.iter_mut().fold(blend, |blend, advanced| blend.push_next(advanced));
        if !state.color_writes.is_empty() {
            blend = blend.push_next(&mut writes);
        }
        let dynamic = vk::PipelineDynamicStateCreateInfo::builder().dynamic_states(&state.dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::builder()
            .view_mask(state.view_mask)
            .color_attachment_formats(&state.color_formats)
            .depth_attachment_format(state.format_with(vk::ImageAspectFlags::DEPTH))
            .stencil_attachment_format(state.format_with(vk::ImageAspectFlags::STENCIL));
        let info = vk::GraphicsPipelineCreateInfo::builder()
            .flags(state.flags)
            .stages(&stage_infos)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&state.input_assembly)
            .viewport_state(&viewport)
            .rasterization_state(&state.rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&state.depth_stencil)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(state.layout.unwrap_or(*layout));
        let is_tessellated = state.tessellation.patch_control_points > 0;
        let info = if is_tessellated { info.tessellation_state(&state.tessellation) } else { info };
        let mut parts =
            state.library.map(|parts| vk::GraphicsPipelineLibraryCreateInfoEXT::builder().flags(parts));
        let info = parts.iter_mut().fold(info, |info, parts| {
            info.flags(state.flags | vk::PipelineCreateFlags::LIBRARY_KHR).push_next(parts)
        });
        let mut libraries = vk::PipelineLibraryCreateInfoKHR::builder().libraries(&state.libraries);
        let info = if state.libraries.is_empty() { info } else { info.push_next(&mut libraries) };
        let mut locations = (state.color_locations.as_ref()).map(|locations| {
            vk::RenderingAttachmentLocationInfo::builder().color_attachment_locations(locations)
        });
        let info = locations.iter_mut().fold(info, |info, locations| info.push_next(locations));
        let info = match state.subpass {
            Some((render_pass, subpass)) => info.render_pass(render_pass).subpass(subpass),
            None => info.push_next(&mut rendering),
        };
        // SAFETY: everything that `info` points to outlives the call.
        let (handles, _) =
            unsafe { self.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) }?;
        Ok(Pipeline { handle: self.own(handles[0]), layout, bind_point: vk::PipelineBindPoint::GRAPHICS })
    }

    fn pipeline_layout(&self, sets: &[&DescriptorSet]) -> VkResult<Owned<vk::PipelineLayout>> {
        let layouts: Vec<_> = sets.iter().map(|set| *set.layout).collect();
        let ranges = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::ALL,
            offset: 0,
            size: PUSH_CONSTANT_BYTES,
        }];
        let info =
            vk::PipelineLayoutCreateInfo::builder().set_layouts(&layouts).push_constant_ranges(&ranges);
        // SAFETY: the set layouts are alive.
        Ok(self.own(unsafe { self.create_pipeline_layout(&info, None) }?))
    }
}
