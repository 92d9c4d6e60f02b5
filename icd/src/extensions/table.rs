//! The extensions that we offer, but for those of the `display`, of `state`, and the `promoted` ones.

use super::Extension;

pub(super) const INSTANCE_EXTENSIONS: &[Extension] = &[
    Extension::new("VK_EXT_debug_utils", 2).commands(&[
        "vkSetDebugUtilsObjectNameEXT",
        "vkSetDebugUtilsObjectTagEXT",
        "vkQueueBeginDebugUtilsLabelEXT",
        "vkQueueEndDebugUtilsLabelEXT",
        "vkQueueInsertDebugUtilsLabelEXT",
        "vkCmdBeginDebugUtilsLabelEXT",
        "vkCmdEndDebugUtilsLabelEXT",
        "vkCmdInsertDebugUtilsLabelEXT",
        "vkCreateDebugUtilsMessengerEXT",
        "vkDestroyDebugUtilsMessengerEXT",
        "vkSubmitDebugUtilsMessageEXT",
    ]),
    Extension::new("VK_KHR_device_group_creation", 1).commands(&["vkEnumeratePhysicalDeviceGroupsKHR"]),
    Extension::new("VK_KHR_external_fence_capabilities", 1)
        .commands(&["vkGetPhysicalDeviceExternalFencePropertiesKHR"]),
    Extension::new("VK_KHR_external_memory_capabilities", 1)
        .commands(&["vkGetPhysicalDeviceExternalBufferPropertiesKHR"]),
    Extension::new("VK_KHR_external_semaphore_capabilities", 1)
        .commands(&["vkGetPhysicalDeviceExternalSemaphorePropertiesKHR"]),
    Extension::new("VK_KHR_get_physical_device_properties2", 2).commands(&[
        "vkGetPhysicalDeviceFeatures2KHR",
        "vkGetPhysicalDeviceProperties2KHR",
        "vkGetPhysicalDeviceFormatProperties2KHR",
        "vkGetPhysicalDeviceImageFormatProperties2KHR",
        "vkGetPhysicalDeviceQueueFamilyProperties2KHR",
        "vkGetPhysicalDeviceMemoryProperties2KHR",
        "vkGetPhysicalDeviceSparseImageFormatProperties2KHR",
    ]),
];

pub(super) const DEVICE_EXTENSIONS: &[Extension] = &[
    Extension::new("VK_EXT_depth_clip_control", 1),
    Extension::new("VK_EXT_depth_clip_enable", 1),
    Extension::new("VK_EXT_external_memory_host", 1).commands(&["vkGetMemoryHostPointerPropertiesEXT"]),
    Extension::new("VK_EXT_memory_budget", 1),
    Extension::new("VK_EXT_mutable_descriptor_type", 1),
    Extension::new("VK_EXT_nested_command_buffer", 1),
    Extension::new("VK_EXT_primitive_topology_list_restart", 1),
    Extension::new("VK_EXT_primitives_generated_query", 1),
    Extension::new("VK_EXT_provoking_vertex", 1),
    Extension::new("VK_EXT_robustness2", 1),
    Extension::new("VK_EXT_shader_atomic_float", 1),
    Extension::new("VK_EXT_shader_atomic_float2", 1),
    Extension::new("VK_EXT_transform_feedback", 1).commands(&[
        "vkCmdBindTransformFeedbackBuffersEXT",
        "vkCmdBeginTransformFeedbackEXT",
        "vkCmdEndTransformFeedbackEXT",
        "vkCmdBeginQueryIndexedEXT",
        "vkCmdEndQueryIndexedEXT",
        "vkCmdDrawIndirectByteCountEXT",
    ]),
    Extension::new("VK_EXT_shader_subgroup_ballot", 1),
    Extension::new("VK_EXT_shader_subgroup_vote", 1),
    Extension::new("VK_GOOGLE_decorate_string", 1),
    Extension::new("VK_GOOGLE_hlsl_functionality1", 1),
    Extension::new("VK_GOOGLE_user_type", 1),
    Extension::new("VK_KHR_compute_shader_derivatives", 1),
    Extension::new("VK_KHR_maintenance7", 1),
    Extension::new("VK_KHR_maintenance8", 1),
    Extension::new("VK_KHR_maintenance9", 1),
    Extension::new("VK_KHR_robustness2", 1),
    Extension::new("VK_KHR_shader_maximal_reconvergence", 1),
    Extension::new("VK_KHR_shader_quad_control", 1),
    Extension::new("VK_KHR_shader_relaxed_extended_instruction", 1),
    Extension::new("VK_KHR_shader_subgroup_uniform_control_flow", 1),
    Extension::new("VK_VALVE_mutable_descriptor_type", 1),
    Extension::new("VK_KHR_workgroup_memory_explicit_layout", 1),
];

/// For images, and for what becomes of a fragment.
pub(super) const IMAGES_AND_PIXELS: &[Extension] = &[
    Extension::new("VK_ARM_rasterization_order_attachment_access", 1),
    Extension::new("VK_EXT_attachment_feedback_loop_dynamic_state", 1)
        .commands(&["vkCmdSetAttachmentFeedbackLoopEnableEXT"]),
    Extension::new("VK_EXT_attachment_feedback_loop_layout", 2),
    Extension::new("VK_EXT_blend_operation_advanced", 2),
    Extension::new("VK_EXT_border_color_swizzle", 1),
    Extension::new("VK_EXT_conditional_rendering", 2)
        .commands(&["vkCmdBeginConditionalRenderingEXT", "vkCmdEndConditionalRenderingEXT"]),
    Extension::new("VK_EXT_custom_border_color", 12),
    Extension::new("VK_EXT_depth_clamp_zero_one", 1),
    Extension::new("VK_EXT_depth_range_unrestricted", 1),
    Extension::new("VK_EXT_dynamic_rendering_unused_attachments", 1),
    Extension::new("VK_EXT_fragment_shader_interlock", 1),
    Extension::new("VK_EXT_image_2d_view_of_3d", 1),
    Extension::new("VK_EXT_non_seamless_cube_map", 1),
    Extension::new("VK_EXT_rasterization_order_attachment_access", 1),
    Extension::new("VK_EXT_sample_locations", 1)
        .commands(&["vkCmdSetSampleLocationsEXT", "vkGetPhysicalDeviceMultisamplePropertiesEXT"]),
    Extension::new("VK_EXT_shader_stencil_export", 1),
    Extension::new("VK_KHR_depth_clamp_zero_one", 1),
    Extension::new("VK_KHR_unified_image_layouts", 1),
];

/// For sharing with other devices and processes.
pub(super) const SHARING: &[Extension] = &[
    Extension::new("VK_EXT_queue_family_foreign", 1),
    Extension::new("VK_KHR_external_memory_fd", 1)
        .commands(&["vkGetMemoryFdKHR", "vkGetMemoryFdPropertiesKHR"]),
    Extension::new("VK_KHR_external_semaphore_fd", 1)
        .commands(&["vkGetSemaphoreFdKHR", "vkImportSemaphoreFdKHR"]),
];
