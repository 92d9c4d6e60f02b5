//! The device's properties. Each is stated once, in the structure of the Vulkan version that has it.

use super::limits::*;
use super::{PhysicalDevice, conformance};
use crate::vk;

pub(crate) const API_VERSION: u32 = vk::make_version(1, 4, 0);
/// Tickpipe has no registered vendor id, and must not pass for a vendor whose quirks programs work around.
pub(crate) const VENDOR_ID: u32 = u32::from_be_bytes(*b"Tick");
pub(crate) const DEVICE_ID: u32 = 1;
/// For the same reason, a value outside the registry of driver ids.
const DRIVER_ID: vk::DriverId = vk::DriverId::from_raw(0);
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Differs from release to release.
pub(crate) fn driver_uuid() -> [u8; vk::UUID_SIZE] {
    let mut uuid = *b"tickpipe drv\0\0\0\0";
    uuid[12..].copy_from_slice(&driver_version().to_le_bytes());
    uuid
}

fn driver_version() -> u32 {
    let number = |text: &str| text.parse().unwrap_or(0);
    vk::make_version(
        number(env!("CARGO_PKG_VERSION_MAJOR")),
        number(env!("CARGO_PKG_VERSION_MINOR")),
        number(env!("CARGO_PKG_VERSION_PATCH")),
    )
}

pub(super) fn get_properties(device: &PhysicalDevice, properties: &mut vk::PhysicalDeviceProperties) {
    *properties = vk::PhysicalDeviceProperties {
        api_version: API_VERSION,
        driver_version: driver_version(),
        vendor_id: VENDOR_ID,
        device_id: DEVICE_ID,
        device_type: device.settings.device_type,
        device_name: vk::StringArray::from_bytes(b"Tickpipe"),
        pipeline_cache_uuid: driver_uuid().into(),
        limits: limits(),
        sparse_properties: vk::PhysicalDeviceSparseProperties::default(),
    };
}

pub(super) fn vulkan_1_1() -> vk::PhysicalDeviceVulkan11Properties {
    use vk::SubgroupFeatureFlags as Subgroup;
    vk::PhysicalDeviceVulkan11Properties {
        device_uuid: (*b"tickpipe device\0").into(),
        driver_uuid: driver_uuid().into(),
        subgroup_size: SUBGROUP_SIZE,
        subgroup_supported_stages: vk::ShaderStageFlags::COMPUTE | vk::ShaderStageFlags::FRAGMENT,
        subgroup_supported_operations: Subgroup::BASIC
            | Subgroup::VOTE
            | Subgroup::ARITHMETIC
            | Subgroup::BALLOT
            | Subgroup::SHUFFLE
            | Subgroup::SHUFFLE_RELATIVE
            | Subgroup::CLUSTERED
            | Subgroup::QUAD
            | Subgroup::ROTATE
            | Subgroup::ROTATE_CLUSTERED,
        point_clipping_behavior: vk::PointClippingBehavior::ALL_CLIP_PLANES,
        max_multiview_view_count: MAX_VIEWS,
        max_multiview_instance_index: i32::MAX as u32,
        max_per_set_descriptors: MAX_DESCRIPTORS_PER_SET,
        max_memory_allocation_size: MAX_ALLOCATION_SIZE,
        ..Default::default()
    }
}

pub(super) fn vulkan_1_2(device: &PhysicalDevice) -> vk::PhysicalDeviceVulkan12Properties {
    let tickpipe_rasterizer::Settings { executor, threads } = device.settings.renderer;
    let info =
        format!("{VERSION} ({executor}, {threads} thread{})", if threads.get() == 1 { "" } else { "s" });
    vk::PhysicalDeviceVulkan12Properties {
        driver_id: DRIVER_ID,
        driver_name: vk::StringArray::from_bytes(b"Tickpipe"),
        driver_info: vk::StringArray::from_bytes(info.as_bytes()),
        conformance_version: conformance::version(device),
        denorm_behavior_independence: vk::ShaderFloatControlsIndependence::ALL,
        rounding_mode_independence: vk::ShaderFloatControlsIndependence::ALL,
        shader_signed_zero_inf_nan_preserve_float16: vk::TRUE,
        shader_signed_zero_inf_nan_preserve_float32: vk::TRUE,
        shader_signed_zero_inf_nan_preserve_float64: vk::TRUE,
        shader_denorm_preserve_float16: vk::TRUE,
        shader_denorm_preserve_float64: vk::TRUE,
        shader_rounding_mode_rte_float16: vk::TRUE,
        shader_rounding_mode_rte_float32: vk::TRUE,
        shader_rounding_mode_rte_float64: vk::TRUE,
        supported_depth_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
        supported_stencil_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
        independent_resolve_none: vk::TRUE,
        independent_resolve: vk::TRUE,
        filter_minmax_single_component_formats: vk::TRUE,
        filter_minmax_image_component_mapping: vk::TRUE,
        max_timeline_semaphore_value_difference: u64::MAX,
        framebuffer_integer_color_sample_counts: SAMPLE_COUNTS,
        ..update_after_bind_limits()
    }
}

/// Descriptors that are updated after binding cost no more than others.
fn update_after_bind_limits() -> vk::PhysicalDeviceVulkan12Properties {
    let core = limits();
    vk::PhysicalDeviceVulkan12Properties {
        max_update_after_bind_descriptors_in_all_pools: u32::MAX,
        robust_buffer_access_update_after_bind: vk::TRUE,
        quad_divergent_implicit_lod: vk::TRUE,
        max_per_stage_descriptor_update_after_bind_samplers: core.max_per_stage_descriptor_samplers,
        max_per_stage_descriptor_update_after_bind_uniform_buffers: core
            .max_per_stage_descriptor_uniform_buffers,
        max_per_stage_descriptor_update_after_bind_storage_buffers: core
            .max_per_stage_descriptor_storage_buffers,
        max_per_stage_descriptor_update_after_bind_sampled_images: core
            .max_per_stage_descriptor_sampled_images,
        max_per_stage_descriptor_update_after_bind_storage_images: core
            .max_per_stage_descriptor_storage_images,
        max_per_stage_descriptor_update_after_bind_input_attachments: core
            .max_per_stage_descriptor_input_attachments,
        max_per_stage_update_after_bind_resources: core.max_per_stage_resources,
        max_descriptor_set_update_after_bind_samplers: core.max_descriptor_set_samplers,
        max_descriptor_set_update_after_bind_uniform_buffers: core.max_descriptor_set_uniform_buffers,
        max_descriptor_set_update_after_bind_uniform_buffers_dynamic: core
            .max_descriptor_set_uniform_buffers_dynamic,
        max_descriptor_set_update_after_bind_storage_buffers: core.max_descriptor_set_storage_buffers,
        max_descriptor_set_update_after_bind_storage_buffers_dynamic: core
            .max_descriptor_set_storage_buffers_dynamic,
        max_descriptor_set_update_after_bind_sampled_images: core.max_descriptor_set_sampled_images,
        max_descriptor_set_update_after_bind_storage_images: core.max_descriptor_set_storage_images,
        max_descriptor_set_update_after_bind_input_attachments: core.max_descriptor_set_input_attachments,
        ..Default::default()
    }
}

pub(super) fn vulkan_1_3() -> vk::PhysicalDeviceVulkan13Properties {
    let inline_uniform_blocks = 16;
    let texel_buffer_alignment = limits().min_texel_buffer_offset_alignment;
    vk::PhysicalDeviceVulkan13Properties {
        min_subgroup_size: SUBGROUP_SIZE,
        max_subgroup_size: SUBGROUP_SIZE,
        max_compute_workgroup_subgroups: MAX_WORKGROUP_INVOCATIONS / SUBGROUP_SIZE,
        required_subgroup_size_stages: vk::ShaderStageFlags::COMPUTE,
        max_inline_uniform_block_size: MAX_INLINE_UNIFORM_BYTES,
        max_per_stage_descriptor_inline_uniform_blocks: inline_uniform_blocks,
        max_per_stage_descriptor_update_after_bind_inline_uniform_blocks: inline_uniform_blocks,
        max_descriptor_set_inline_uniform_blocks: inline_uniform_blocks,
        max_descriptor_set_update_after_bind_inline_uniform_blocks: inline_uniform_blocks,
        max_inline_uniform_total_size: inline_uniform_blocks * MAX_INLINE_UNIFORM_BYTES,
        storage_texel_buffer_offset_alignment_bytes: texel_buffer_alignment,
        storage_texel_buffer_offset_single_texel_alignment: vk::TRUE,
        uniform_texel_buffer_offset_alignment_bytes: texel_buffer_alignment,
        uniform_texel_buffer_offset_single_texel_alignment: vk::TRUE,
        max_buffer_size: MAX_ALLOCATION_SIZE,
        ..Default::default()
    }
}

/// The layouts that the host can copy from and to: all that a defined image can be in.
pub(super) const HOST_COPY_LAYOUTS: [vk::ImageLayout; 19] = {
    use vk::ImageLayout as Layout;
    [
        Layout::GENERAL,
        Layout::COLOR_ATTACHMENT_OPTIMAL,
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        Layout::SHADER_READ_ONLY_OPTIMAL,
        Layout::TRANSFER_SRC_OPTIMAL,
        Layout::TRANSFER_DST_OPTIMAL,
        Layout::PREINITIALIZED,
        Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        Layout::DEPTH_ATTACHMENT_OPTIMAL,
        Layout::DEPTH_READ_ONLY_OPTIMAL,
        Layout::STENCIL_ATTACHMENT_OPTIMAL,
        Layout::STENCIL_READ_ONLY_OPTIMAL,
        Layout::READ_ONLY_OPTIMAL,
        Layout::ATTACHMENT_OPTIMAL,
        Layout::RENDERING_LOCAL_READ,
        Layout::PRESENT_SRC_KHR,
        Layout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    ]
};

/// Without the lists of [`HOST_COPY_LAYOUTS`], which go into the application's arrays.
pub(super) fn vulkan_1_4() -> vk::PhysicalDeviceVulkan14Properties {
    let bounded = vk::PipelineRobustnessBufferBehavior::ROBUST_BUFFER_ACCESS_2;
    vk::PhysicalDeviceVulkan14Properties {
        line_sub_pixel_precision_bits: limits().sub_pixel_precision_bits,
        max_vertex_attrib_divisor: u32::MAX,
        supports_non_zero_first_instance: vk::TRUE,
        max_push_descriptors: MAX_PUSH_DESCRIPTORS,
        dynamic_rendering_local_read_depth_stencil_attachments: vk::TRUE,
        dynamic_rendering_local_read_multisampled_attachments: vk::TRUE,
        depth_stencil_swizzle_one_support: vk::TRUE,
        polygon_mode_point_size: vk::TRUE,
        non_strict_single_pixel_wide_lines_use_parallelogram: vk::TRUE,
        non_strict_wide_lines_use_parallelogram: vk::TRUE,
        block_texel_view_compatible_multiple_layers: vk::TRUE,
        max_combined_image_sampler_descriptor_count: 1,
        default_robustness_storage_buffers: bounded,
        default_robustness_uniform_buffers: bounded,
        default_robustness_vertex_inputs: bounded,
        default_robustness_images: vk::PipelineRobustnessImageBehavior::ROBUST_IMAGE_ACCESS_2,
        optimal_tiling_layout_uuid: driver_uuid().into(),
        identical_memory_type_requirements: vk::TRUE,
        ..Default::default()
    }
}
