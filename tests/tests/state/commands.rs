//! Setting all of a pipeline's state with commands.

use tickpipe_tests::*;
use vulkanalia::vk::{
    DynamicState as State, ExtColorWriteEnableExtensionDeviceCommands,
    ExtLineRasterizationExtensionDeviceCommands, ExtShaderObjectExtensionDeviceCommands,
};

/// All that [`set_all`] sets.
pub(crate) const ALL_DYNAMIC: &[State] = &[
    State::VIEWPORT_WITH_COUNT,
    State::SCISSOR_WITH_COUNT,
    State::VERTEX_INPUT_EXT,
    State::PRIMITIVE_TOPOLOGY,
    State::PRIMITIVE_RESTART_ENABLE,
    State::PATCH_CONTROL_POINTS_EXT,
    State::TESSELLATION_DOMAIN_ORIGIN_EXT,
    State::RASTERIZATION_STREAM_EXT,
    State::DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT,
    State::DEPTH_CLIP_ENABLE_EXT,
    State::RASTERIZER_DISCARD_ENABLE,
    State::PROVOKING_VERTEX_MODE_EXT,
    State::DEPTH_CLAMP_ENABLE_EXT,
    State::POLYGON_MODE_EXT,
    State::CULL_MODE,
    State::FRONT_FACE,
    State::DEPTH_BIAS_ENABLE,
    State::LINE_WIDTH,
    State::LINE_RASTERIZATION_MODE_EXT,
    State::LINE_STIPPLE_ENABLE_EXT,
    State::LINE_STIPPLE,
    State::RASTERIZATION_SAMPLES_EXT,
    State::SAMPLE_MASK_EXT,
    State::ALPHA_TO_COVERAGE_ENABLE_EXT,
    State::ALPHA_TO_ONE_ENABLE_EXT,
    State::COLOR_WRITE_ENABLE_EXT,
    State::COLOR_WRITE_MASK_EXT,
    State::COLOR_BLEND_ENABLE_EXT,
    State::COLOR_BLEND_EQUATION_EXT,
    State::LOGIC_OP_ENABLE_EXT,
    State::LOGIC_OP_EXT,
];

/// The structure of this type in a chain.
fn chained<T: Default + Copy>(mut next: *const std::ffi::c_void) -> Option<T> {
    let blank = T::default();
    let wanted = unsafe { *(&raw const blank).cast::<vk::StructureType>() };
    while let Some(link) = unsafe { next.cast::<vk::BaseInStructure>().as_ref() } {
        if link.s_type == wanted {
            return Some(unsafe { *next.cast() });
        }
        next = link.next.cast();
    }
    None
}

/// For a square target of `size` pixels with no depth or stencil.
pub(crate) fn set_all(commands: &Commands, state: &GraphicsState, size: u32) {
    let (gpu, buffer) = (commands.gpu(), commands.handle);
    let viewport = vk::Viewport::builder().width(size as f32).height(size as f32).max_depth(1.0);
    let scissor = vk::Rect2D::builder().extent(vk::Extent2D { width: size, height: size });
    let clip: vk::PipelineViewportDepthClipControlCreateInfoEXT =
        chained(state.viewport.next).unwrap_or_default();
    let domain: vk::PipelineTessellationDomainOriginStateCreateInfo =
        chained(state.tessellation.next).unwrap_or_default();
    unsafe {
        gpu.cmd_set_patch_control_points_ext(buffer, state.tessellation.patch_control_points.max(1));
        gpu.cmd_set_tessellation_domain_origin_ext(buffer, domain.domain_origin);
        gpu.cmd_set_depth_clip_negative_one_to_one_ext(buffer, clip.negative_one_to_one != 0);
        gpu.cmd_set_viewport_with_count(buffer, &[viewport]);
        gpu.cmd_set_scissor_with_count(buffer, &[scissor]);
        set_vertex_input(gpu, buffer, state);
        set_rasterization(gpu, buffer, &state.rasterization);
        set_output(gpu, buffer, state);
    }
}

unsafe fn set_vertex_input(gpu: &Gpu, buffer: vk::CommandBuffer, state: &GraphicsState) {
    let (bindings, attributes) = state.vertex_input();
    let bindings = Vec::from_iter(bindings.iter().map(|it| {
        let divisor = state.divisors.iter().find(|divisor| divisor.binding == it.binding);
        vk::VertexInputBindingDescription2EXT::builder()
            .binding(it.binding)
            .stride(it.stride)
            .input_rate(it.input_rate)
            .divisor(divisor.map_or(1, |it| it.divisor))
    }));
    let attributes = Vec::from_iter(attributes.iter().map(|it| {
        vk::VertexInputAttributeDescription2EXT::builder()
            .location(it.location)
            .binding(it.binding)
            .format(it.format)
            .offset(it.offset)
    }));
    unsafe {
        gpu.cmd_set_vertex_input_ext(buffer, &bindings, &attributes);
        gpu.cmd_set_primitive_topology(buffer, state.input_assembly.topology);
        gpu.cmd_set_primitive_restart_enable(buffer, false);
    }
}

unsafe fn set_rasterization(
    gpu: &Gpu,
    buffer: vk::CommandBuffer,
    state: &vk::PipelineRasterizationStateCreateInfo,
) {
    let provoking: vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT =
        chained(state.next).unwrap_or_default();
    let lines: vk::PipelineRasterizationLineStateCreateInfo = chained(state.next).unwrap_or_default();
    let stream: vk::PipelineRasterizationStateStreamCreateInfoEXT = chained(state.next).unwrap_or_default();
    let clip = chained::<vk::PipelineRasterizationDepthClipStateCreateInfoEXT>(state.next);
    let clips = clip.map_or(state.depth_clamp_enable == 0, |clip| clip.depth_clip_enable != 0);
    unsafe {
        gpu.cmd_set_rasterization_stream_ext(buffer, stream.rasterization_stream);
        gpu.cmd_set_depth_clip_enable_ext(buffer, clips);
        gpu.cmd_set_rasterizer_discard_enable(buffer, state.rasterizer_discard_enable != 0);
        gpu.cmd_set_provoking_vertex_mode_ext(buffer, provoking.provoking_vertex_mode);
        gpu.cmd_set_depth_clamp_enable_ext(buffer, state.depth_clamp_enable != 0);
        gpu.cmd_set_polygon_mode_ext(buffer, state.polygon_mode);
        gpu.cmd_set_cull_mode(buffer, state.cull_mode);
        gpu.cmd_set_front_face(buffer, state.front_face);
        gpu.cmd_set_depth_bias_enable(buffer, false);
        gpu.cmd_set_line_width(buffer, state.line_width);
        gpu.cmd_set_line_rasterization_mode_ext(buffer, lines.line_rasterization_mode);
        gpu.cmd_set_line_stipple_enable_ext(buffer, lines.stippled_line_enable != 0);
        gpu.cmd_set_line_stipple_ext(buffer, lines.line_stipple_factor.max(1), lines.line_stipple_pattern);
    }
}

unsafe fn set_output(gpu: &Gpu, buffer: vk::CommandBuffer, state: &GraphicsState) {
    let samples = state.multisample.rasterization_samples;
    let all_written = vec![vk::TRUE; state.blend.len()];
    unsafe {
        gpu.cmd_set_rasterization_samples_ext(buffer, samples);
        gpu.cmd_set_sample_mask_ext(buffer, samples, Some(&state.sample_mask));
        gpu.cmd_set_alpha_to_coverage_enable_ext(buffer, state.multisample.alpha_to_coverage_enable != 0);
        gpu.cmd_set_alpha_to_one_enable_ext(buffer, state.multisample.alpha_to_one_enable != 0);
        gpu.cmd_set_logic_op_enable_ext(buffer, state.logic_op.is_some());
        gpu.cmd_set_logic_op_ext(buffer, state.logic_op.unwrap_or_default());
        let writes = if state.color_writes.is_empty() { &all_written } else { &state.color_writes };
        gpu.cmd_set_color_write_enable_ext(buffer, writes);
        for (number, blend) in (0..).zip(&state.blend) {
            let equation = vk::ColorBlendEquationEXT::builder()
                .src_color_blend_factor(blend.src_color_blend_factor)
                .dst_color_blend_factor(blend.dst_color_blend_factor)
                .color_blend_op(blend.color_blend_op)
                .src_alpha_blend_factor(blend.src_alpha_blend_factor)
                .dst_alpha_blend_factor(blend.dst_alpha_blend_factor)
                .alpha_blend_op(blend.alpha_blend_op);
            gpu.cmd_set_color_write_mask_ext(buffer, number, &[blend.color_write_mask]);
            gpu.cmd_set_color_blend_enable_ext(buffer, number, &[blend.blend_enable]);
            gpu.cmd_set_color_blend_equation_ext(buffer, number, &[equation]);
        }
    }
}
