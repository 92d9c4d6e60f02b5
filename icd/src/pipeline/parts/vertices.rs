//! The two parts of a pipeline that come before fragments.

use tickpipe_rasterizer::state::DepthBias;

use super::{Reader, extension_or_default, or_default};
use crate::error::Result;
use crate::ffi::{array, extension};
use crate::host_memory::collect;
use crate::pipeline::recipe::{RecipeChange, Slot};
use crate::pipeline::state::{StateChange, bias_unit};
use crate::pipeline::vertex_input::attributes;
use crate::vk::{self, DynamicState, FALSE};

impl Reader<'_> {
    pub(super) unsafe fn vertex_input(&mut self) -> Result<()> {
        // SAFETY: in this part the pointer is null or valid.
        let assembly = unsafe { or_default(self.info.input_assembly_state) };
        self.add_state([
            StateChange::Topology(assembly.topology),
            StateChange::PrimitiveRestart(assembly.primitive_restart_enable != FALSE),
        ])?;
        if self.is_dynamic(DynamicState::VERTEX_INPUT_EXT) {
            return Ok(());
        }
        // SAFETY: unless the state is dynamic, it is null or valid, with arrays of the stated lengths.
        let (bindings, descriptions, divisors) = unsafe {
            let input = or_default(self.info.vertex_input_state);
            let divisors: vk::PipelineVertexInputDivisorStateCreateInfo = extension_or_default(input.next);
            (
                array(input.vertex_binding_descriptions, input.vertex_binding_description_count),
                array(input.vertex_attribute_descriptions, input.vertex_attribute_description_count),
                array(divisors.vertex_binding_divisors, divisors.vertex_binding_divisor_count),
            )
        };
        let sources = collect(bindings.iter().map(
            |&vk::VertexInputBindingDescription { binding, stride, input_rate }| {
                let divisor = divisors.iter().find(|it| it.binding == binding).map_or(1, |it| it.divisor);
                vk::VertexInputBindingDescription2EXT {
                    binding,
                    stride,
                    input_rate,
                    divisor,
                    ..Default::default()
                }
            },
        ))?;
        self.add_state(
            sources.iter().map(|source| StateChange::VertexStride(source.binding, source.stride)),
        )?;
        self.add_to_recipe([RecipeChange::Attributes(attributes(&sources, descriptions.iter().copied())?)])
    }

    pub(super) unsafe fn pre_rasterization(&mut self) -> Result<()> {
        // SAFETY: this part has shaders and rasterization state, and the rest under the conditions that guard it.
        unsafe {
            self.add_shader(Slot::Vertex)?;
            if self.add_shader(Slot::TessellationControl)?.is_some() {
                self.tessellation(&or_default(self.info.tessellation_state))?;
            }
            self.add_shader(Slot::TessellationEvaluation)?;
            self.add_shader(Slot::Geometry)?;
            let rasterization = or_default(self.info.rasterization_state);
            self.clipping(&rasterization)?;
            self.polygons(&rasterization)?;
            self.lines(&rasterization)?;
            if self.can_make_fragments() {
                self.viewports(&or_default(self.info.viewport_state))?;
            }
        }
        Ok(())
    }

    unsafe fn tessellation(&mut self, state: &vk::PipelineTessellationStateCreateInfo) -> Result<()> {
        // SAFETY: the chain is valid.
        let origin: vk::PipelineTessellationDomainOriginStateCreateInfo =
            unsafe { extension_or_default(state.next) };
        self.add_to_recipe([
            RecipeChange::PatchControlPoints(state.patch_control_points),
            RecipeChange::DomainOrigin(origin.domain_origin),
        ])
    }

    unsafe fn clipping(&mut self, state: &vk::PipelineRasterizationStateCreateInfo) -> Result<()> {
        // SAFETY: the chain is valid.
        let (stream, provoking, clip) = unsafe {
            (
                extension_or_default::<vk::PipelineRasterizationStateStreamCreateInfoEXT>(state.next),
                extension_or_default::<vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT>(
                    state.next,
                ),
                extension::<vk::PipelineRasterizationDepthClipStateCreateInfoEXT>(state.next),
            )
        };
        self.add_state([StateChange::RasterizerDiscard(state.rasterizer_discard_enable != FALSE)])?;
        self.add_to_recipe([
            RecipeChange::RasterizationStream(stream.rasterization_stream),
            RecipeChange::ProvokingVertex(provoking.provoking_vertex_mode),
            RecipeChange::DepthClip(clip.map(|clip| clip.depth_clip_enable != FALSE)),
            RecipeChange::DepthClamp(state.depth_clamp_enable != FALSE),
        ])
    }

    unsafe fn polygons(&mut self, state: &vk::PipelineRasterizationStateCreateInfo) -> Result<()> {
        self.add_to_recipe([RecipeChange::PolygonMode(state.polygon_mode)])?;
        self.add_state([
            StateChange::CullMode(state.cull_mode),
            StateChange::FrontFace(state.front_face),
            StateChange::DepthBiasEnable(state.depth_bias_enable != FALSE),
        ])?;
        if self.may_be_on(state.depth_bias_enable, DynamicState::DEPTH_BIAS_ENABLE) {
            let bias = DepthBias {
                constant: state.depth_bias_constant_factor,
                slope: state.depth_bias_slope_factor,
                clamp: state.depth_bias_clamp,
            };
            // SAFETY: the chain is valid.
            self.add_state([StateChange::DepthBias(bias, unsafe { bias_unit(state.next) })])?;
        }
        Ok(())
    }

    unsafe fn lines(&mut self, state: &vk::PipelineRasterizationStateCreateInfo) -> Result<()> {
        // SAFETY: the chain is valid.
        let lines: vk::PipelineRasterizationLineStateCreateInfo = unsafe { extension_or_default(state.next) };
        self.add_to_recipe([
            RecipeChange::LineMode(lines.line_rasterization_mode),
            RecipeChange::LineStippleEnable(lines.stippled_line_enable != FALSE),
        ])?;
        if self.may_be_on(lines.stippled_line_enable, DynamicState::LINE_STIPPLE_ENABLE_EXT) {
            self.add_state([StateChange::LineStipple(
                lines.line_stipple_factor,
                lines.line_stipple_pattern,
            )])?;
        }
        self.add_state([StateChange::LineWidth(state.line_width)])
    }

    unsafe fn viewports(&mut self, state: &vk::PipelineViewportStateCreateInfo) -> Result<()> {
        self.add_state([StateChange::ViewportCount(state.viewport_count)])?;
        // SAFETY: the chain is valid, and so is each array unless its state is dynamic.
        unsafe {
            if !self.is_dynamic(DynamicState::VIEWPORT) && !self.is_dynamic(DynamicState::VIEWPORT_WITH_COUNT)
            {
                let viewports = (0..).zip(array(state.viewports, state.viewport_count));
                self.add_state(viewports.map(|(index, &viewport)| StateChange::Viewport(index, viewport)))?;
            }
            if !self.is_dynamic(DynamicState::SCISSOR) && !self.is_dynamic(DynamicState::SCISSOR_WITH_COUNT) {
                let scissors = (0..).zip(array(state.scissors, state.scissor_count));
                self.add_state(scissors.map(|(index, &scissor)| StateChange::Scissor(index, scissor)))?;
            }
            let control: vk::PipelineViewportDepthClipControlCreateInfoEXT = extension_or_default(state.next);
            self.add_to_recipe([RecipeChange::DepthNegativeOneToOne(control.negative_one_to_one != FALSE)])
        }
    }
}
