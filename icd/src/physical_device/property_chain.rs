//! `vkGetPhysicalDeviceProperties2`. The small structures of extensions are copied from those of the
//! Vulkan versions that adopted them.

use std::ffi::c_void;

use tickpipe_rasterizer::spirv::limits::{MAX_FEEDBACK_BUFFERS, MAX_FEEDBACK_STRIDE, MAX_STREAMS};
use tickpipe_rasterizer::state::MAX_COLOR_ATTACHMENTS;

use super::PhysicalDevice;
use super::conformance::note_version_read;
use super::limits::MAX_NESTING;
use super::limits::{
    IMPORT_ALIGNMENT, MAX_ALLOCATION_SIZE, MAX_SAMPLERS, MOVABLE_SAMPLE_COUNTS, SAMPLE_LOCATION_BITS,
    SAMPLE_LOCATION_GRID,
};
use super::properties::{
    HOST_COPY_LAYOUTS, driver_uuid, get_properties, vulkan_1_1, vulkan_1_2, vulkan_1_3, vulkan_1_4,
};
use crate::ffi::{Enumeration, extension_mut};
use crate::vk;

/// Overwrites each listed structure that is in the chain. A bare member is copied from the member of
/// the same name in `$source`; members that are not listed become zero.
macro_rules! answer {
    ($chain:expr, $source:expr, $($structure:ident { $($member:ident $(: $value:expr)?),* $(,)? })*) => {$(
        // SAFETY: the chain is valid and ours to write.
        if let Some(out) = unsafe { extension_mut::<vk::$structure>($chain) } {
            *out = vk::$structure { next: out.next, ..Default::default() };
            $(out.$member = answer!(@value $source, $member $(, $value)?);)*
        }
    )*};
    (@value $source:expr, $member:ident) => { $source.$member };
    (@value $source:expr, $member:ident, $value:expr) => { $value };
}

pub(super) unsafe fn get_properties2(device: &PhysicalDevice, out: &mut vk::PhysicalDeviceProperties2) {
    get_properties(device, &mut out.properties);
    // SAFETY: the chain is valid and ours to write.
    unsafe {
        answer_vulkan_1_1(out.next);
        answer_vulkan_1_2(device, out.next);
        answer_vulkan_1_3(out.next);
        answer_vulkan_1_4(out.next);
        answer_maintenance(out.next, &out.properties.limits);
    }
    answer! { out.next, (),
        PhysicalDeviceBlendOperationAdvancedPropertiesEXT {
            advanced_blend_max_color_attachments: MAX_COLOR_ATTACHMENTS as u32,
            advanced_blend_independent_blend: vk::TRUE,
            advanced_blend_non_premultiplied_src_color: vk::TRUE,
            advanced_blend_non_premultiplied_dst_color: vk::TRUE,
            advanced_blend_correlated_overlap: vk::TRUE,
            advanced_blend_all_operations: vk::TRUE,
        }
        PhysicalDeviceSampleLocationsPropertiesEXT {
            sample_location_sample_counts: MOVABLE_SAMPLE_COUNTS,
            max_sample_location_grid_size: SAMPLE_LOCATION_GRID,
            sample_location_coordinate_range: [0.0, 1.0 - 1.0 / (1 << SAMPLE_LOCATION_BITS) as f32],
            sample_location_sub_pixel_bits: SAMPLE_LOCATION_BITS,
            variable_sample_locations: vk::TRUE,
        }
        PhysicalDeviceCustomBorderColorPropertiesEXT { max_custom_border_color_samplers: MAX_SAMPLERS }
        PhysicalDeviceExternalMemoryHostPropertiesEXT { min_imported_host_pointer_alignment: IMPORT_ALIGNMENT }
        PhysicalDeviceProvokingVertexPropertiesEXT {
            provoking_vertex_mode_per_pipeline: vk::TRUE,
            transform_feedback_preserves_triangle_fan_provoking_vertex: vk::TRUE,
        }
        PhysicalDeviceTransformFeedbackPropertiesEXT {
            max_transform_feedback_streams: MAX_STREAMS,
            max_transform_feedback_buffers: MAX_FEEDBACK_BUFFERS,
            max_transform_feedback_buffer_size: MAX_ALLOCATION_SIZE,
            max_transform_feedback_stream_data_size: MAX_FEEDBACK_STRIDE,
            max_transform_feedback_buffer_data_size: MAX_FEEDBACK_STRIDE,
            max_transform_feedback_buffer_data_stride: MAX_FEEDBACK_STRIDE,
            transform_feedback_queries: vk::TRUE,
            transform_feedback_streams_lines_triangles: vk::TRUE,
            transform_feedback_rasterization_stream_select: vk::TRUE,
            transform_feedback_draw: vk::TRUE,
        }
        PhysicalDeviceComputeShaderDerivativesPropertiesKHR { mesh_and_task_shader_derivatives: vk::FALSE }
        PhysicalDeviceRobustness2PropertiesKHR {
            robust_storage_buffer_access_size_alignment: 4,
            robust_uniform_buffer_access_size_alignment: 4,
        }
        PhysicalDeviceExtendedDynamicState3PropertiesEXT { dynamic_primitive_topology_unrestricted: vk::TRUE }
        PhysicalDeviceNestedCommandBufferPropertiesEXT { max_command_buffer_nesting_level: MAX_NESTING }
        PhysicalDeviceMultiDrawPropertiesEXT { max_multi_draw_count: 2048 }
        PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT {
            graphics_pipeline_library_fast_linking: vk::TRUE,
            graphics_pipeline_library_independent_interpolation_decoration: vk::TRUE,
        }
        PhysicalDeviceShaderObjectPropertiesEXT { shader_binary_uuid: driver_uuid().into(), shader_binary_version: 1 }
    }
}

unsafe fn answer_vulkan_1_1(chain: *mut c_void) {
    let all = vulkan_1_1();
    // SAFETY: the chain is valid and ours to write.
    if let Some(out) = unsafe { extension_mut::<vk::PhysicalDeviceVulkan11Properties>(chain) } {
        *out = vk::PhysicalDeviceVulkan11Properties { next: out.next, ..all };
    }
    answer! { chain, all,
        PhysicalDeviceIDProperties { device_uuid, driver_uuid }
        PhysicalDeviceSubgroupProperties {
            subgroup_size,
            supported_stages: all.subgroup_supported_stages,
            supported_operations: all.subgroup_supported_operations,
        }
        PhysicalDevicePointClippingProperties { point_clipping_behavior }
        PhysicalDeviceMultiviewProperties { max_multiview_view_count, max_multiview_instance_index }
        PhysicalDeviceProtectedMemoryProperties {}
        PhysicalDeviceMaintenance3Properties { max_per_set_descriptors, max_memory_allocation_size }
    }
}

unsafe fn answer_vulkan_1_2(device: &PhysicalDevice, chain: *mut c_void) {
    let all = vulkan_1_2(device);
    // SAFETY: the chain is valid and ours to write.
    if let Some(out) = unsafe { extension_mut::<vk::PhysicalDeviceVulkan12Properties>(chain) } {
        *out = vk::PhysicalDeviceVulkan12Properties { next: out.next, ..all };
        note_version_read(device);
    }
    // SAFETY: the chain is valid and ours to write.
    if unsafe { extension_mut::<vk::PhysicalDeviceDriverProperties>(chain) }.is_some() {
        note_version_read(device);
    }
    answer! { chain, all,
        PhysicalDeviceDriverProperties { driver_id, driver_name, driver_info, conformance_version }
        PhysicalDeviceFloatControlsProperties {
            denorm_behavior_independence,
            rounding_mode_independence,
            shader_signed_zero_inf_nan_preserve_float16,
            shader_signed_zero_inf_nan_preserve_float32,
            shader_signed_zero_inf_nan_preserve_float64,
            shader_denorm_preserve_float16,
            shader_denorm_preserve_float64,
            shader_rounding_mode_rte_float16,
            shader_rounding_mode_rte_float32,
            shader_rounding_mode_rte_float64,
        }
        PhysicalDeviceDescriptorIndexingProperties {
            max_update_after_bind_descriptors_in_all_pools,
            robust_buffer_access_update_after_bind,
            quad_divergent_implicit_lod,
            max_per_stage_descriptor_update_after_bind_samplers,
            max_per_stage_descriptor_update_after_bind_uniform_buffers,
            max_per_stage_descriptor_update_after_bind_storage_buffers,
            max_per_stage_descriptor_update_after_bind_sampled_images,
            max_per_stage_descriptor_update_after_bind_storage_images,
            max_per_stage_descriptor_update_after_bind_input_attachments,
            max_per_stage_update_after_bind_resources,
            max_descriptor_set_update_after_bind_samplers,
            max_descriptor_set_update_after_bind_uniform_buffers,
            max_descriptor_set_update_after_bind_uniform_buffers_dynamic,
            max_descriptor_set_update_after_bind_storage_buffers,
            max_descriptor_set_update_after_bind_storage_buffers_dynamic,
            max_descriptor_set_update_after_bind_sampled_images,
            max_descriptor_set_update_after_bind_storage_images,
            max_descriptor_set_update_after_bind_input_attachments,
        }
        PhysicalDeviceDepthStencilResolveProperties {
            supported_depth_resolve_modes,
            supported_stencil_resolve_modes,
            independent_resolve_none,
            independent_resolve,
        }
        PhysicalDeviceSamplerFilterMinmaxProperties {
            filter_minmax_single_component_formats,
            filter_minmax_image_component_mapping,
        }
        PhysicalDeviceTimelineSemaphoreProperties { max_timeline_semaphore_value_difference }
    }
}

unsafe fn answer_vulkan_1_3(chain: *mut c_void) {
    let all = vulkan_1_3();
    // SAFETY: the chain is valid and ours to write.
    if let Some(out) = unsafe { extension_mut::<vk::PhysicalDeviceVulkan13Properties>(chain) } {
        *out = vk::PhysicalDeviceVulkan13Properties { next: out.next, ..all };
    }
    answer! { chain, all,
        PhysicalDeviceSubgroupSizeControlProperties {
            min_subgroup_size,
            max_subgroup_size,
            max_compute_workgroup_subgroups,
            required_subgroup_size_stages,
        }
        PhysicalDeviceInlineUniformBlockProperties {
            max_inline_uniform_block_size,
            max_per_stage_descriptor_inline_uniform_blocks,
            max_per_stage_descriptor_update_after_bind_inline_uniform_blocks,
            max_descriptor_set_inline_uniform_blocks,
            max_descriptor_set_update_after_bind_inline_uniform_blocks,
        }
        PhysicalDeviceShaderIntegerDotProductProperties {}
        PhysicalDeviceTexelBufferAlignmentProperties {
            storage_texel_buffer_offset_alignment_bytes,
            storage_texel_buffer_offset_single_texel_alignment,
            uniform_texel_buffer_offset_alignment_bytes,
            uniform_texel_buffer_offset_single_texel_alignment,
        }
        PhysicalDeviceMaintenance4Properties { max_buffer_size }
    }
}

unsafe fn answer_vulkan_1_4(chain: *mut c_void) {
    let all = vulkan_1_4();
    // SAFETY: the chain is valid and ours to write, and so are the arrays that it points at.
    unsafe {
        if let Some(out) = extension_mut::<vk::PhysicalDeviceVulkan14Properties>(chain) {
            *out = vk::PhysicalDeviceVulkan14Properties {
                next: out.next,
                copy_src_layout_count: list_layouts(out.copy_src_layout_count, out.copy_src_layouts),
                copy_src_layouts: out.copy_src_layouts,
                copy_dst_layout_count: list_layouts(out.copy_dst_layout_count, out.copy_dst_layouts),
                copy_dst_layouts: out.copy_dst_layouts,
                ..all
            };
        }
        if let Some(out) = extension_mut::<vk::PhysicalDeviceHostImageCopyProperties>(chain) {
            out.copy_src_layout_count = list_layouts(out.copy_src_layout_count, out.copy_src_layouts);
            out.copy_dst_layout_count = list_layouts(out.copy_dst_layout_count, out.copy_dst_layouts);
            out.optimal_tiling_layout_uuid = all.optimal_tiling_layout_uuid;
            out.identical_memory_type_requirements = all.identical_memory_type_requirements;
        }
    }
    answer! { chain, all,
        PhysicalDeviceLineRasterizationProperties { line_sub_pixel_precision_bits }
        PhysicalDeviceVertexAttributeDivisorProperties { max_vertex_attrib_divisor, supports_non_zero_first_instance }
        PhysicalDeviceVertexAttributeDivisorPropertiesEXT { max_vertex_attrib_divisor }
        PhysicalDevicePushDescriptorProperties { max_push_descriptors }
        PhysicalDeviceMaintenance5Properties {
            depth_stencil_swizzle_one_support,
            polygon_mode_point_size,
            non_strict_single_pixel_wide_lines_use_parallelogram,
            non_strict_wide_lines_use_parallelogram,
        }
        PhysicalDeviceMaintenance6Properties {
            block_texel_view_compatible_multiple_layers,
            max_combined_image_sampler_descriptor_count,
        }
        PhysicalDevicePipelineRobustnessProperties {
            default_robustness_storage_buffers,
            default_robustness_uniform_buffers,
            default_robustness_vertex_inputs,
            default_robustness_images,
        }
    }
}

unsafe fn answer_maintenance(chain: *mut c_void, limits: &vk::PhysicalDeviceLimits) {
    // SAFETY: the chain is valid and ours to write.
    if let Some(out) = unsafe { extension_mut::<vk::PhysicalDeviceLayeredApiPropertiesListKHR>(chain) } {
        out.layered_api_count = 0;
    }
    let uniform = limits.max_descriptor_set_uniform_buffers_dynamic;
    let storage = limits.max_descriptor_set_storage_buffers_dynamic;
    answer! { chain, (),
        PhysicalDeviceMaintenance7PropertiesKHR {
            max_descriptor_set_total_uniform_buffers_dynamic: uniform,
            max_descriptor_set_total_storage_buffers_dynamic: storage,
            max_descriptor_set_total_buffers_dynamic: uniform + storage,
            max_descriptor_set_update_after_bind_total_uniform_buffers_dynamic: uniform,
            max_descriptor_set_update_after_bind_total_storage_buffers_dynamic: storage,
            max_descriptor_set_update_after_bind_total_buffers_dynamic: uniform + storage,
        }
        PhysicalDeviceMaintenance9PropertiesKHR {
            default_vertex_attribute_value: vk::DefaultVertexAttributeValueKHR::ZERO_ZERO_ZERO_ZERO,
        }
    }
}

/// Gives how many it has written, or how many there are if `layouts` is null.
unsafe fn list_layouts(mut count: u32, layouts: *mut vk::ImageLayout) -> u32 {
    // SAFETY: the caller promises room for `count` layouts. The command has no way to report INCOMPLETE.
    let _ = unsafe { Enumeration::new(&mut count, layouts) }.fill(HOST_COPY_LAYOUTS);
    count
}
