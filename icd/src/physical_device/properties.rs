//! `vkGetPhysicalDeviceProperties` and its extension structures.
//!
//! Each value is stated once, in the structure of the Vulkan version that has it. The older, smaller
//! structures are copied from those.

use std::ffi::c_void;

use super::PhysicalDevice;
use super::limits::*;
use crate::ffi::extension_mut;
use crate::instance::API_VERSION;
use crate::vk;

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

fn vulkan_1_1() -> vk::PhysicalDeviceVulkan11Properties {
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
            | Subgroup::QUAD,
        point_clipping_behavior: vk::PointClippingBehavior::ALL_CLIP_PLANES,
        max_multiview_view_count: MAX_VIEWS,
        max_multiview_instance_index: i32::MAX as u32,
        max_per_set_descriptors: MAX_DESCRIPTORS_PER_SET,
        max_memory_allocation_size: MAX_ALLOCATION_SIZE,
        ..Default::default()
    }
}

fn vulkan_1_2(device: &PhysicalDevice) -> vk::PhysicalDeviceVulkan12Properties {
    let tickpipe_rasterizer::Settings { executor, threads } = device.settings.renderer;
    let info =
        format!("{VERSION} ({executor}, {threads} thread{})", if threads.get() == 1 { "" } else { "s" });
    vk::PhysicalDeviceVulkan12Properties {
        driver_id: DRIVER_ID,
        driver_name: vk::StringArray::from_bytes(b"Tickpipe"),
        driver_info: vk::StringArray::from_bytes(info.as_bytes()),
        // All zero, because the driver has not been through Khronos's conformance process.
        conformance_version: vk::ConformanceVersion::default(),
        denorm_behavior_independence: vk::ShaderFloatControlsIndependence::NONE,
        rounding_mode_independence: vk::ShaderFloatControlsIndependence::NONE,
        supported_depth_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
        supported_stencil_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
        independent_resolve_none: vk::TRUE,
        independent_resolve: vk::TRUE,
        max_timeline_semaphore_value_difference: u64::MAX,
        framebuffer_integer_color_sample_counts: SAMPLE_COUNTS,
        ..Default::default()
    }
}

fn vulkan_1_3() -> vk::PhysicalDeviceVulkan13Properties {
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
    }
    answer! { out.next, (),
        PhysicalDevicePushDescriptorProperties { max_push_descriptors: MAX_PUSH_DESCRIPTORS }
        PhysicalDeviceLineRasterizationProperties {
            line_sub_pixel_precision_bits: limits().sub_pixel_precision_bits,
        }
        PhysicalDeviceProvokingVertexPropertiesEXT { provoking_vertex_mode_per_pipeline: vk::TRUE }
        PhysicalDeviceRobustness2PropertiesKHR {
            robust_storage_buffer_access_size_alignment: 4,
            robust_uniform_buffer_access_size_alignment: 4,
        }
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
    }
    answer! { chain, all,
        PhysicalDeviceDriverProperties { driver_id, driver_name, driver_info, conformance_version }
        PhysicalDeviceFloatControlsProperties { denorm_behavior_independence, rounding_mode_independence }
        PhysicalDeviceDescriptorIndexingProperties {}
        PhysicalDeviceDepthStencilResolveProperties {
            supported_depth_resolve_modes,
            supported_stencil_resolve_modes,
            independent_resolve_none,
            independent_resolve,
        }
        PhysicalDeviceSamplerFilterMinmaxProperties {}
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
