//! The extensions that we offer, but for those of the `display`.
//!
//! A command that is listed here but has no entry point of its own is an older name of the core
//! command without the suffix.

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

/// The device's extensions that became part of Vulkan 1.1, 1.2 and so on.
pub(super) const PROMOTED: [&[Extension]; 4] = [VULKAN_1_1, VULKAN_1_2, VULKAN_1_3, VULKAN_1_4];

const VULKAN_1_1: &[Extension] = &[
    Extension::new("VK_KHR_16bit_storage", 1),
    Extension::new("VK_KHR_bind_memory2", 1).commands(&["vkBindBufferMemory2KHR", "vkBindImageMemory2KHR"]),
    Extension::new("VK_KHR_dedicated_allocation", 3),
    Extension::new("VK_KHR_descriptor_update_template", 1).commands(&[
        "vkCreateDescriptorUpdateTemplateKHR",
        "vkDestroyDescriptorUpdateTemplateKHR",
        "vkUpdateDescriptorSetWithTemplateKHR",
    ]),
    Extension::new("VK_KHR_device_group", 4).commands(&[
        "vkGetDeviceGroupPeerMemoryFeaturesKHR",
        "vkCmdSetDeviceMaskKHR",
        "vkCmdDispatchBaseKHR",
        "vkGetDeviceGroupPresentCapabilitiesKHR",
        "vkGetDeviceGroupSurfacePresentModesKHR",
        "vkGetPhysicalDevicePresentRectanglesKHR",
    ]),
    Extension::new("VK_KHR_external_fence", 1),
    Extension::new("VK_KHR_external_memory", 1),
    Extension::new("VK_KHR_external_semaphore", 1),
    Extension::new("VK_KHR_get_memory_requirements2", 1).commands(&[
        "vkGetImageMemoryRequirements2KHR",
        "vkGetBufferMemoryRequirements2KHR",
        "vkGetImageSparseMemoryRequirements2KHR",
    ]),
    Extension::new("VK_KHR_maintenance1", 2).commands(&["vkTrimCommandPoolKHR"]),
    Extension::new("VK_KHR_maintenance2", 1),
    Extension::new("VK_KHR_maintenance3", 1).commands(&["vkGetDescriptorSetLayoutSupportKHR"]),
    Extension::new("VK_KHR_multiview", 1),
    Extension::new("VK_KHR_relaxed_block_layout", 1),
    Extension::new("VK_KHR_sampler_ycbcr_conversion", 14)
        .commands(&["vkCreateSamplerYcbcrConversionKHR", "vkDestroySamplerYcbcrConversionKHR"]),
    Extension::new("VK_KHR_shader_draw_parameters", 1),
    Extension::new("VK_KHR_storage_buffer_storage_class", 1),
    Extension::new("VK_KHR_variable_pointers", 1),
];

const VULKAN_1_2: &[Extension] = &[
    Extension::new("VK_EXT_descriptor_indexing", 2),
    Extension::new("VK_EXT_host_query_reset", 1).commands(&["vkResetQueryPoolEXT"]),
    Extension::new("VK_EXT_sampler_filter_minmax", 2),
    Extension::new("VK_EXT_scalar_block_layout", 1),
    Extension::new("VK_EXT_separate_stencil_usage", 1),
    Extension::new("VK_EXT_shader_viewport_index_layer", 1),
    Extension::new("VK_KHR_8bit_storage", 1),
    Extension::new("VK_KHR_buffer_device_address", 1).commands(&[
        "vkGetBufferDeviceAddressKHR",
        "vkGetBufferOpaqueCaptureAddressKHR",
        "vkGetDeviceMemoryOpaqueCaptureAddressKHR",
    ]),
    Extension::new("VK_KHR_create_renderpass2", 1).commands(&[
        "vkCreateRenderPass2KHR",
        "vkCmdBeginRenderPass2KHR",
        "vkCmdNextSubpass2KHR",
        "vkCmdEndRenderPass2KHR",
    ]),
    Extension::new("VK_KHR_depth_stencil_resolve", 1),
    Extension::new("VK_KHR_draw_indirect_count", 1)
        .commands(&["vkCmdDrawIndirectCountKHR", "vkCmdDrawIndexedIndirectCountKHR"]),
    Extension::new("VK_KHR_driver_properties", 1),
    Extension::new("VK_KHR_image_format_list", 1),
    Extension::new("VK_KHR_imageless_framebuffer", 1),
    Extension::new("VK_KHR_sampler_mirror_clamp_to_edge", 3),
    Extension::new("VK_KHR_separate_depth_stencil_layouts", 1),
    Extension::new("VK_KHR_shader_atomic_int64", 1),
    Extension::new("VK_KHR_shader_float16_int8", 1),
    Extension::new("VK_KHR_shader_float_controls", 4),
    Extension::new("VK_KHR_shader_subgroup_extended_types", 1),
    Extension::new("VK_KHR_spirv_1_4", 1),
    Extension::new("VK_KHR_timeline_semaphore", 2).commands(&[
        "vkGetSemaphoreCounterValueKHR",
        "vkWaitSemaphoresKHR",
        "vkSignalSemaphoreKHR",
    ]),
    Extension::new("VK_KHR_uniform_buffer_standard_layout", 1),
    Extension::new("VK_KHR_vulkan_memory_model", 3),
];

const VULKAN_1_3: &[Extension] = &[
    Extension::new("VK_EXT_4444_formats", 1),
    Extension::new("VK_EXT_extended_dynamic_state", 1).commands(&[
        "vkCmdSetCullModeEXT",
        "vkCmdSetFrontFaceEXT",
        "vkCmdSetPrimitiveTopologyEXT",
        "vkCmdSetViewportWithCountEXT",
        "vkCmdSetScissorWithCountEXT",
        "vkCmdBindVertexBuffers2EXT",
        "vkCmdSetDepthTestEnableEXT",
        "vkCmdSetDepthWriteEnableEXT",
        "vkCmdSetDepthCompareOpEXT",
        "vkCmdSetDepthBoundsTestEnableEXT",
        "vkCmdSetStencilTestEnableEXT",
        "vkCmdSetStencilOpEXT",
    ]),
    Extension::new("VK_EXT_extended_dynamic_state2", 1).commands(&[
        "vkCmdSetPatchControlPointsEXT",
        "vkCmdSetRasterizerDiscardEnableEXT",
        "vkCmdSetDepthBiasEnableEXT",
        "vkCmdSetLogicOpEXT",
        "vkCmdSetPrimitiveRestartEnableEXT",
    ]),
    Extension::new("VK_EXT_image_robustness", 1),
    Extension::new("VK_EXT_inline_uniform_block", 1),
    Extension::new("VK_EXT_pipeline_creation_cache_control", 3),
    Extension::new("VK_EXT_pipeline_creation_feedback", 1),
    Extension::new("VK_EXT_private_data", 1).commands(&[
        "vkCreatePrivateDataSlotEXT",
        "vkDestroyPrivateDataSlotEXT",
        "vkSetPrivateDataEXT",
        "vkGetPrivateDataEXT",
    ]),
    Extension::new("VK_EXT_shader_demote_to_helper_invocation", 1),
    Extension::new("VK_EXT_subgroup_size_control", 2),
    Extension::new("VK_EXT_texel_buffer_alignment", 1),
    Extension::new("VK_EXT_tooling_info", 1).commands(&["vkGetPhysicalDeviceToolPropertiesEXT"]),
    Extension::new("VK_EXT_ycbcr_2plane_444_formats", 1),
    Extension::new("VK_KHR_copy_commands2", 1).commands(&[
        "vkCmdCopyBuffer2KHR",
        "vkCmdCopyImage2KHR",
        "vkCmdCopyBufferToImage2KHR",
        "vkCmdCopyImageToBuffer2KHR",
        "vkCmdBlitImage2KHR",
        "vkCmdResolveImage2KHR",
    ]),
    Extension::new("VK_KHR_dynamic_rendering", 1)
        .commands(&["vkCmdBeginRenderingKHR", "vkCmdEndRenderingKHR"]),
    Extension::new("VK_KHR_format_feature_flags2", 2),
    Extension::new("VK_KHR_maintenance4", 2).commands(&[
        "vkGetDeviceBufferMemoryRequirementsKHR",
        "vkGetDeviceImageMemoryRequirementsKHR",
        "vkGetDeviceImageSparseMemoryRequirementsKHR",
    ]),
    Extension::new("VK_KHR_shader_integer_dot_product", 1),
    Extension::new("VK_KHR_shader_non_semantic_info", 1),
    Extension::new("VK_KHR_shader_terminate_invocation", 1),
    Extension::new("VK_KHR_synchronization2", 1).commands(&[
        "vkCmdSetEvent2KHR",
        "vkCmdResetEvent2KHR",
        "vkCmdWaitEvents2KHR",
        "vkCmdPipelineBarrier2KHR",
        "vkCmdWriteTimestamp2KHR",
        "vkQueueSubmit2KHR",
    ]),
    Extension::new("VK_KHR_zero_initialize_workgroup_memory", 1),
];

const VULKAN_1_4: &[Extension] = &[
    Extension::new("VK_EXT_global_priority", 2),
    Extension::new("VK_EXT_global_priority_query", 1),
    Extension::new("VK_EXT_host_image_copy", 1).commands(&[
        "vkCopyMemoryToImageEXT",
        "vkCopyImageToMemoryEXT",
        "vkCopyImageToImageEXT",
        "vkTransitionImageLayoutEXT",
        "vkGetImageSubresourceLayout2EXT",
    ]),
    Extension::new("VK_EXT_index_type_uint8", 1),
    Extension::new("VK_EXT_line_rasterization", 1).commands(&["vkCmdSetLineStippleEXT"]),
    Extension::new("VK_EXT_load_store_op_none", 1),
    Extension::new("VK_EXT_pipeline_robustness", 1),
    Extension::new("VK_EXT_vertex_attribute_divisor", 3),
    Extension::new("VK_KHR_dynamic_rendering_local_read", 1)
        .commands(&["vkCmdSetRenderingAttachmentLocationsKHR", "vkCmdSetRenderingInputAttachmentIndicesKHR"]),
    Extension::new("VK_KHR_global_priority", 1),
    Extension::new("VK_KHR_index_type_uint8", 1),
    Extension::new("VK_KHR_line_rasterization", 1).commands(&["vkCmdSetLineStippleKHR"]),
    Extension::new("VK_KHR_load_store_op_none", 1),
    Extension::new("VK_KHR_maintenance5", 1).commands(&[
        "vkCmdBindIndexBuffer2KHR",
        "vkGetRenderingAreaGranularityKHR",
        "vkGetDeviceImageSubresourceLayoutKHR",
        "vkGetImageSubresourceLayout2KHR",
    ]),
    Extension::new("VK_KHR_maintenance6", 1).commands(&[
        "vkCmdBindDescriptorSets2KHR",
        "vkCmdPushConstants2KHR",
        "vkCmdPushDescriptorSet2KHR",
        "vkCmdPushDescriptorSetWithTemplate2KHR",
    ]),
    Extension::new("VK_KHR_map_memory2", 1).commands(&["vkMapMemory2KHR", "vkUnmapMemory2KHR"]),
    Extension::new("VK_KHR_push_descriptor", 2)
        .commands(&["vkCmdPushDescriptorSetKHR", "vkCmdPushDescriptorSetWithTemplateKHR"]),
    Extension::new("VK_KHR_shader_expect_assume", 1),
    Extension::new("VK_KHR_shader_float_controls2", 1),
    Extension::new("VK_KHR_shader_subgroup_rotate", 2),
    Extension::new("VK_KHR_vertex_attribute_divisor", 1),
];

/// Those that no version of Vulkan has adopted.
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

/// More of those: for images, and for what becomes of a fragment.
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

/// And for sharing with other devices and processes.
pub(super) const SHARING: &[Extension] = &[
    Extension::new("VK_EXT_queue_family_foreign", 1),
    Extension::new("VK_KHR_external_memory_fd", 1)
        .commands(&["vkGetMemoryFdKHR", "vkGetMemoryFdPropertiesKHR"]),
    Extension::new("VK_KHR_external_semaphore_fd", 1)
        .commands(&["vkGetSemaphoreFdKHR", "vkImportSemaphoreFdKHR"]),
];
