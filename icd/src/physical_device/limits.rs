//! The device's limits. Those that the rasterizer sets are taken from it.

use tickpipe_rasterizer::spirv::limits as shader;
use tickpipe_rasterizer::{binding, compute, image, sample, state};

use crate::vk;

pub(crate) const MAX_IMAGE_SIZE: u32 = image::MAX_EXTENT;
pub(crate) const MAX_IMAGE_SIZE_3D: u32 = 2048;
pub(crate) const MAX_IMAGE_LAYERS: u32 = image::MAX_LAYERS;
/// Shaders address memory with 31-bit offsets, so no allocation or resource reaches 2 GiB.
pub(crate) const MAX_ALLOCATION_SIZE: u64 = (1 << 31) - (1 << 16);
/// A cache line: resources that begin on one are copied and shaded fastest.
pub(crate) const MEMORY_ALIGNMENT: u64 = 64;
/// A page.
pub(crate) const IMPORT_ALIGNMENT: u64 = 4096;
/// Bits after the point in a sample location that a program chooses.
pub(crate) const SAMPLE_LOCATION_BITS: u32 = 4;
/// One set of locations serves every pixel.
pub(crate) const SAMPLE_LOCATION_GRID: vk::Extent2D = vk::Extent2D { width: 1, height: 1 };
pub(crate) const MOVABLE_SAMPLE_COUNTS: vk::SampleCountFlags =
    SAMPLE_COUNTS.difference(vk::SampleCountFlags::_1);
pub(crate) const MAX_SAMPLERS: u32 = 1 << 15;
pub(crate) const MAX_PUSH_DESCRIPTORS: u32 = 32;
pub(crate) const MAX_DESCRIPTORS_PER_SET: u32 = 1 << 20;
pub(crate) const MAX_INLINE_UNIFORM_BYTES: u32 = 4096;
/// Levels of secondary command buffers. Replay takes a stack frame for each.
pub(crate) const MAX_NESTING: u32 = 32;
pub(crate) const MAX_VIEWS: u32 = 8;
pub(crate) const SUBGROUP_SIZE: u32 = shader::SUBGROUP_SIZE;
pub(crate) const MAX_WORKGROUP_INVOCATIONS: u32 = shader::MAX_WORKGROUP_INVOCATIONS;
/// Every power of two up to the most.
pub(crate) const SAMPLE_COUNTS: vk::SampleCountFlags =
    vk::SampleCountFlags::from_bits_truncate(2 * state::MAX_SAMPLES - 1);

const DESCRIPTORS_PER_STAGE: u32 = 1 << 20;

/// Limits of features that we lack stay zero.
pub(crate) fn limits() -> vk::PhysicalDeviceLimits {
    let mut limits = vk::PhysicalDeviceLimits::default();
    set_resource_limits(&mut limits);
    set_binding_limits(&mut limits);
    set_shader_limits(&mut limits);
    set_primitive_shader_limits(&mut limits);
    set_drawing_limits(&mut limits);
    limits
}

fn set_resource_limits(limits: &mut vk::PhysicalDeviceLimits) {
    *limits = vk::PhysicalDeviceLimits {
        max_image_dimension_1d: MAX_IMAGE_SIZE,
        max_image_dimension_2d: MAX_IMAGE_SIZE,
        max_image_dimension_3d: MAX_IMAGE_SIZE_3D,
        max_image_dimension_cube: MAX_IMAGE_SIZE,
        max_image_array_layers: MAX_IMAGE_LAYERS,
        max_texel_buffer_elements: sample::MAX_TEXEL_BUFFER_ELEMENTS,
        max_uniform_buffer_range: 1 << 16,
        max_storage_buffer_range: 1 << 30,
        max_memory_allocation_count: 1 << 15,
        max_sampler_allocation_count: MAX_SAMPLERS,
        buffer_image_granularity: 1,
        min_memory_map_alignment: MEMORY_ALIGNMENT as usize,
        min_texel_buffer_offset_alignment: 16,
        min_uniform_buffer_offset_alignment: 16,
        min_storage_buffer_offset_alignment: 16,
        optimal_buffer_copy_offset_alignment: MEMORY_ALIGNMENT,
        optimal_buffer_copy_row_pitch_alignment: MEMORY_ALIGNMENT,
        non_coherent_atom_size: MEMORY_ALIGNMENT,
        sampled_image_color_sample_counts: SAMPLE_COUNTS,
        sampled_image_integer_sample_counts: SAMPLE_COUNTS,
        sampled_image_depth_sample_counts: SAMPLE_COUNTS,
        sampled_image_stencil_sample_counts: SAMPLE_COUNTS,
        storage_image_sample_counts: SAMPLE_COUNTS,
        timestamp_compute_and_graphics: vk::TRUE,
        timestamp_period: 1.0,
        discrete_queue_priorities: 2,
        ..*limits
    };
}

fn set_binding_limits(limits: &mut vk::PhysicalDeviceLimits) {
    *limits = vk::PhysicalDeviceLimits {
        max_push_constants_size: binding::MAX_PUSH_CONSTANT_BYTES as u32,
        max_bound_descriptor_sets: binding::MAX_SETS as u32,
        max_per_stage_descriptor_samplers: DESCRIPTORS_PER_STAGE,
        max_per_stage_descriptor_uniform_buffers: DESCRIPTORS_PER_STAGE,
        max_per_stage_descriptor_storage_buffers: DESCRIPTORS_PER_STAGE,
        max_per_stage_descriptor_sampled_images: DESCRIPTORS_PER_STAGE,
        max_per_stage_descriptor_storage_images: DESCRIPTORS_PER_STAGE,
        max_per_stage_descriptor_input_attachments: binding::MAX_INPUT_ATTACHMENTS,
        max_per_stage_resources: 8 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_samplers: 6 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_uniform_buffers: 6 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_uniform_buffers_dynamic: 8,
        max_descriptor_set_storage_buffers: 6 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_storage_buffers_dynamic: 8,
        max_descriptor_set_sampled_images: 6 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_storage_images: 6 * DESCRIPTORS_PER_STAGE,
        max_descriptor_set_input_attachments: binding::MAX_INPUT_ATTACHMENTS,
        ..*limits
    };
}

fn set_shader_limits(limits: &mut vk::PhysicalDeviceLimits) {
    *limits = vk::PhysicalDeviceLimits {
        max_vertex_input_attributes: shader::MAX_LOCATIONS,
        max_vertex_input_bindings: state::MAX_VERTEX_BUFFERS as u32,
        max_vertex_input_attribute_offset: 2047,
        max_vertex_input_binding_stride: 2048,
        max_vertex_output_components: 4 * shader::MAX_LOCATIONS,
        max_fragment_input_components: 4 * shader::MAX_LOCATIONS,
        max_fragment_output_attachments: state::MAX_COLOR_ATTACHMENTS as u32,
        max_fragment_dual_src_attachments: 1,
        max_fragment_combined_output_resources: 2 * DESCRIPTORS_PER_STAGE + 8,
        max_compute_shared_memory_size: shader::MAX_SHARED_BYTES,
        max_compute_work_group_count: [compute::MAX_WORKGROUP_COUNT; 3],
        max_compute_work_group_invocations: MAX_WORKGROUP_INVOCATIONS,
        max_compute_work_group_size: [MAX_WORKGROUP_INVOCATIONS; 3],
        sub_texel_precision_bits: sample::FRACTION_BITS,
        mipmap_precision_bits: sample::FRACTION_BITS,
        max_sampler_lod_bias: sample::MAX_LOD_BIAS,
        max_sampler_anisotropy: sample::MAX_ANISOTROPY,
        min_texel_offset: -8,
        max_texel_offset: 7,
        min_texel_gather_offset: -32,
        max_texel_gather_offset: 31,
        min_interpolation_offset: -0.5,
        max_interpolation_offset: 0.5,
        sub_pixel_interpolation_offset_bits: 4,
        max_clip_distances: shader::MAX_DISTANCES,
        max_cull_distances: shader::MAX_DISTANCES,
        max_combined_clip_and_cull_distances: shader::MAX_DISTANCES,
        ..*limits
    };
}

fn set_primitive_shader_limits(limits: &mut vk::PhysicalDeviceLimits) {
    let components = 4 * shader::MAX_LOCATIONS;
    *limits = vk::PhysicalDeviceLimits {
        max_tessellation_generation_level: state::MAX_TESSELLATION_LEVEL,
        max_tessellation_patch_size: shader::MAX_PATCH_VERTICES,
        max_tessellation_control_per_vertex_input_components: components,
        max_tessellation_control_per_vertex_output_components: components,
        max_tessellation_control_per_patch_output_components: components,
        max_tessellation_control_total_output_components: shader::MAX_PATCH_VERTICES * components,
        max_tessellation_evaluation_input_components: components,
        max_tessellation_evaluation_output_components: components,
        max_geometry_shader_invocations: shader::MAX_GEOMETRY_INVOCATIONS,
        max_geometry_input_components: components,
        max_geometry_output_components: components,
        max_geometry_output_vertices: shader::MAX_GEOMETRY_VERTICES,
        max_geometry_total_output_components: 8 * shader::MAX_GEOMETRY_VERTICES,
        ..*limits
    };
}

fn set_drawing_limits(limits: &mut vk::PhysicalDeviceLimits) {
    let viewport_reach = 2.0 * MAX_IMAGE_SIZE as f32;
    *limits = vk::PhysicalDeviceLimits {
        sub_pixel_precision_bits: state::SUBPIXEL_BITS,
        max_draw_indexed_index_value: u32::MAX,
        max_draw_indirect_count: u32::MAX,
        max_viewports: state::MAX_VIEWPORTS as u32,
        max_viewport_dimensions: [MAX_IMAGE_SIZE; 2],
        viewport_bounds_range: [-viewport_reach, viewport_reach - 1.0],
        max_framebuffer_width: state::MAX_FRAMEBUFFER_SIZE,
        max_framebuffer_height: state::MAX_FRAMEBUFFER_SIZE,
        max_framebuffer_layers: MAX_IMAGE_LAYERS,
        framebuffer_color_sample_counts: SAMPLE_COUNTS,
        framebuffer_depth_sample_counts: SAMPLE_COUNTS,
        framebuffer_stencil_sample_counts: SAMPLE_COUNTS,
        framebuffer_no_attachments_sample_counts: SAMPLE_COUNTS,
        max_color_attachments: state::MAX_COLOR_ATTACHMENTS as u32,
        max_sample_mask_words: 1,
        point_size_range: [1.0, state::MAX_POINT_SIZE],
        line_width_range: [1.0, state::MAX_LINE_WIDTH],
        point_size_granularity: 1.0 / 128.0,
        line_width_granularity: 1.0 / 128.0,
        strict_lines: vk::FALSE,
        standard_sample_locations: vk::TRUE,
        ..*limits
    };
}
