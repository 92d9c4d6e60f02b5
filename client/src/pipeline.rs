//! Compute and graphics pipelines.

use std::ffi::CStr;

use crate::image::aspects;
use crate::prelude::*;

const PUSH_CONSTANT_BYTES: u32 = 128;

/// SPIR-V with its entry point and specialisation. A reference to the words converts into one.
#[derive(Clone, Copy)]
pub struct Shader<'a> {
    pub code: &'a [u32],
    pub entry_point: &'a CStr,
    /// The bits of the specialisation constants with ids 0, 1, 2 and so on.
    pub constants: &'a [u32],
    /// For the compute pipeline that is made of it.
    pub pipeline_flags: vk::PipelineCreateFlags,
}

impl<'a, T: AsRef<[u32]> + ?Sized> From<&'a T> for Shader<'a> {
    fn from(code: &'a T) -> Self {
        Self { code: code.as_ref(), entry_point: c"main", constants: &[], pipeline_flags: Default::default() }
    }
}

/// The layout of the vertex buffer at one binding.
#[derive(Clone, Debug)]
pub struct VertexBuffer {
    pub stride: u32,
    pub rate: vk::VertexInputRate,
    /// Each attribute's format and offset. Locations count up from 0 through all buffers.
    pub attributes: Vec<(vk::Format, u32)>,
}

impl VertexBuffer {
    pub fn per_vertex(stride: u32, attributes: &[(vk::Format, u32)]) -> Self {
        Self { stride, rate: vk::VertexInputRate::VERTEX, attributes: attributes.to_vec() }
    }

    pub fn per_instance(stride: u32, attributes: &[(vk::Format, u32)]) -> Self {
        Self { rate: vk::VertexInputRate::INSTANCE, ..Self::per_vertex(stride, attributes) }
    }
}

/// All of a graphics pipeline's state. Start from [`GraphicsState::new`] and assign what differs.
#[derive(Clone)]
pub struct GraphicsState<'a> {
    pub vertex: Shader<'a>,
    /// Tessellation and geometry shaders.
    pub later_shaders: Vec<(vk::ShaderStageFlags, Shader<'a>)>,
    pub fragment: Option<Shader<'a>>,
    pub sets: Vec<&'a DescriptorSet>,
    pub vertex_buffers: Vec<VertexBuffer>,
    /// For the buffers that move on less often than every instance.
    pub divisors: Vec<vk::VertexInputBindingDivisorDescription>,
    pub input_assembly: vk::PipelineInputAssemblyStateCreateInfo,
    pub tessellation: vk::PipelineTessellationStateCreateInfo,
    pub viewport: vk::PipelineViewportStateCreateInfo,
    pub rasterization: vk::PipelineRasterizationStateCreateInfo,
    pub multisample: vk::PipelineMultisampleStateCreateInfo,
    pub sample_mask: u32,
    pub depth_stencil: vk::PipelineDepthStencilStateCreateInfo,
    /// One for each colour format.
    pub blend: Vec<vk::PipelineColorBlendAttachmentState>,
    /// Empty, or a switch for each colour attachment.
    pub color_writes: Vec<vk::Bool32>,
    pub blend_constants: [f32; 4],
    pub advanced_blend: Option<vk::PipelineColorBlendAdvancedStateCreateInfoEXT>,
    pub logic_op: Option<vk::LogicOp>,
    /// Begins as viewport and scissor, which [`Commands::render`] sets.
    pub dynamic: Vec<vk::DynamicState>,
    pub color_formats: Vec<vk::Format>,
    /// The output that goes to each colour attachment, unless each takes its own.
    pub color_locations: Option<Vec<u32>>,
    pub depth_stencil_format: vk::Format,
    pub view_mask: u32,
    /// A render pass and subpass, in place of dynamic rendering.
    pub subpass: Option<(vk::RenderPass, u32)>,
    pub flags: vk::PipelineCreateFlags,
    /// Makes a library of these parts of the state.
    pub library: Option<vk::GraphicsPipelineLibraryFlagsEXT>,
    /// The libraries to link. Unless there are none, only the parts in `library` are taken from this state.
    pub libraries: Vec<vk::Pipeline>,
    /// In place of the layout that is made from `sets`.
    pub layout: Option<vk::PipelineLayout>,
}

impl<'a> GraphicsState<'a> {
    /// Filled triangle lists with no vertex buffers, culling, depth test or blending.
    pub fn new(
        vertex: impl Into<Shader<'a>>,
        fragment: impl Into<Shader<'a>>,
        colors: &[vk::Format],
    ) -> Self {
        let opaque =
            vk::PipelineColorBlendAttachmentState::builder().color_write_mask(vk::ColorComponentFlags::all());
        Self {
            vertex: vertex.into(),
            later_shaders: Vec::new(),
            fragment: Some(fragment.into()),
            sets: Vec::new(),
            vertex_buffers: Vec::new(),
            divisors: Vec::new(),
            input_assembly: vk::PipelineInputAssemblyStateCreateInfo::builder()
                .topology(vk::PrimitiveTopology::TRIANGLE_LIST)
                .build(),
            tessellation: vk::PipelineTessellationStateCreateInfo::default(),
            viewport: vk::PipelineViewportStateCreateInfo::builder()
                .viewport_count(1)
                .scissor_count(1)
                .build(),
            rasterization: vk::PipelineRasterizationStateCreateInfo::builder().line_width(1.0).build(),
            multisample: vk::PipelineMultisampleStateCreateInfo::builder()
                .rasterization_samples(vk::SampleCountFlags::_1)
                .build(),
            sample_mask: u32::MAX,
            depth_stencil: vk::PipelineDepthStencilStateCreateInfo::default(),
            blend: vec![opaque.build(); colors.len()],
            color_writes: Vec::new(),
            blend_constants: [0.0; 4],
            advanced_blend: None,
            logic_op: None,
            dynamic: vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR],
            color_formats: colors.to_vec(),
            color_locations: None,
            depth_stencil_format: vk::Format::UNDEFINED,
            view_mask: 0,
            subpass: None,
            flags: vk::PipelineCreateFlags::empty(),
            library: None,
            libraries: Vec::new(),
            layout: None,
        }
    }

    pub fn with_sets(self, sets: &[&'a DescriptorSet]) -> Self {
        Self { sets: sets.to_vec(), ..self }
    }

    pub fn with_vertex_buffer(mut self, buffer: VertexBuffer) -> Self {
        self.vertex_buffers.push(buffer);
        self
    }

    /// Draws patches of so many vertices.
    pub fn with_tessellation(
        mut self,
        control_points: u32,
        control: impl Into<Shader<'a>>,
        evaluation: impl Into<Shader<'a>>,
    ) -> Self {
        self.input_assembly.topology = vk::PrimitiveTopology::PATCH_LIST;
        self.tessellation.patch_control_points = control_points;
        self.later_shaders.push((vk::ShaderStageFlags::TESSELLATION_CONTROL, control.into()));
        self.later_shaders.push((vk::ShaderStageFlags::TESSELLATION_EVALUATION, evaluation.into()));
        self
    }

    /// Tests and writes depth.
    pub fn with_depth(mut self, format: vk::Format, compare: vk::CompareOp) -> Self {
        self.depth_stencil_format = format;
        self.depth_stencil.depth_test_enable = vk::TRUE;
        self.depth_stencil.depth_write_enable = vk::TRUE;
        self.depth_stencil.depth_compare_op = compare;
        self
    }

    /// Adds source and destination with these factors, in every channel of every attachment.
    pub fn with_blending(mut self, source: vk::BlendFactor, destination: vk::BlendFactor) -> Self {
        for blend in &mut self.blend {
            blend.blend_enable = vk::TRUE;
            (blend.src_color_blend_factor, blend.dst_color_blend_factor) = (source, destination);
            (blend.src_alpha_blend_factor, blend.dst_alpha_blend_factor) = (source, destination);
        }
        self
    }

    fn has_shader(&self, stage: vk::ShaderStageFlags) -> bool {
        let part = match stage {
            vk::ShaderStageFlags::FRAGMENT => vk::GraphicsPipelineLibraryFlagsEXT::FRAGMENT_SHADER,
            _ => vk::GraphicsPipelineLibraryFlagsEXT::PRE_RASTERIZATION_SHADERS,
        };
        self.library.map_or(self.libraries.is_empty(), |parts| parts.contains(part))
    }

    pub fn vertex_input(
        &self,
    ) -> (Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>) {
        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        for (buffer, binding) in self.vertex_buffers.iter().zip(0..) {
            bindings.push(vk::VertexInputBindingDescription {
                binding,
                stride: buffer.stride,
                input_rate: buffer.rate,
            });
            for &(format, offset) in &buffer.attributes {
                let location = attributes.len() as u32;
                attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
            }
        }
        (bindings, attributes)
    }

    fn format_with(&self, aspect: vk::ImageAspectFlags) -> vk::Format {
        let format = self.depth_stencil_format;
        if aspects(format).contains(aspect) { format } else { vk::Format::UNDEFINED }
    }
}

pub struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub bind_point: vk::PipelineBindPoint,
}

/// Keeps alive what a stage's description points to.
struct Stage<'a> {
    shader: Shader<'a>,
    kind: vk::ShaderStageFlags,
    module: Owned<vk::ShaderModule>,
    specialization: vk::SpecializationInfo,
    _entries: Vec<vk::SpecializationMapEntry>,
}

impl<'a> Stage<'a> {
    fn new(gpu: &Gpu, kind: vk::ShaderStageFlags, shader: Shader<'a>) -> VkResult<Self> {
        let info =
            vk::ShaderModuleCreateInfo::builder().code(shader.code).code_size(size_of_val(shader.code));
        // SAFETY: the size is that of the code.
        let module = gpu.own(unsafe { gpu.create_shader_module(&info, None) }?);
        let entries: Vec<_> = (0..shader.constants.len() as u32)
            .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 })
            .collect();
        let specialization = vk::SpecializationInfo::builder()
            .map_entries(&entries)
            .data(bytemuck::cast_slice(shader.constants))
            .build();
        Ok(Self { shader, kind, module, specialization, _entries: entries })
    }

    fn info(&self) -> vk::PipelineShaderStageCreateInfo {
        vk::PipelineShaderStageCreateInfo::builder()
            .stage(self.kind)
            .module(*self.module)
            .name(self.shader.entry_point.to_bytes_with_nul())
            .specialization_info(&self.specialization)
            .build()
    }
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
