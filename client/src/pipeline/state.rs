//! The description of a graphics pipeline.

use crate::image::aspects;
use crate::prelude::*;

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

    pub(super) fn has_shader(&self, stage: vk::ShaderStageFlags) -> bool {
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

    pub(super) fn format_with(&self, aspect: vk::ImageAspectFlags) -> vk::Format {
        let format = self.depth_stencil_format;
        if aspects(format).contains(aspect) { format } else { vk::Format::UNDEFINED }
    }
}
