//! Every feature structure that we know, and what we answer in it.

use super::{Feature, FeatureSet};
use crate::vk;

/// Lists every member of a structure: first the features that we have, then those that we lack.
macro_rules! members {
    ($structure:ident [$($has:ident),*] [$($lacks:ident),*]) => {
        &[
            $(members!($structure.$has = true),)*
            $(members!($structure.$lacks = false),)*
        ]
    };
    ($structure:ident.$member:ident = $supported:literal) => {
        Feature {
            name: stringify!($member),
            offset: std::mem::offset_of!(vk::$structure, $member),
            supported: $supported,
        }
    };
}

/// Declares `FEATURES`, as lines of `Structure has [a, b] lacks [c];`.
macro_rules! features {
    ($($structure:ident $(has [$($has:ident),* $(,)?])? $(lacks [$($lacks:ident),* $(,)?])?;)*) => {
        pub(super) const FEATURES: &[FeatureSet] = &[$(
            FeatureSet {
                structure_type: || vk::$structure::default().s_type,
                features: members!($structure [$($($has),*)?] [$($($lacks),*)?]),
            }
        ),*];
    };
}

#[rustfmt::skip]
pub(super) const VULKAN_1_0: &[Feature] = members!(PhysicalDeviceFeatures
    // The features that we have.
    [
        robust_buffer_access, full_draw_index_uint32, image_cube_array, independent_blend,
        sample_rate_shading, dual_src_blend, multi_draw_indirect, draw_indirect_first_instance, depth_clamp,
        depth_bias_clamp, fill_mode_non_solid, large_points, sampler_anisotropy, texture_compression_bc,
        occlusion_query_precise, vertex_pipeline_stores_and_atomics, fragment_stores_and_atomics,
        shader_image_gather_extended, shader_storage_image_extended_formats,
        shader_storage_image_multisample, variable_multisample_rate, depth_bounds,
        shader_storage_image_read_without_format, shader_storage_image_write_without_format,
        shader_uniform_buffer_array_dynamic_indexing, shader_sampled_image_array_dynamic_indexing,
        shader_storage_buffer_array_dynamic_indexing, shader_storage_image_array_dynamic_indexing,
        shader_clip_distance, shader_cull_distance, inherited_queries, logic_op, alpha_to_one,
        texture_compression_etc2, texture_compression_astc_ldr,
        shader_float64, shader_int64, shader_int16,
        geometry_shader, tessellation_shader, shader_tessellation_and_geometry_point_size, wide_lines,
        multi_viewport, pipeline_statistics_query
    ]
    // Those that we lack.
    [
        shader_resource_residency, shader_resource_min_lod, sparse_binding, sparse_residency_buffer,
        sparse_residency_image_2d, sparse_residency_image_3d, sparse_residency2_samples,
        sparse_residency4_samples, sparse_residency8_samples, sparse_residency16_samples,
        sparse_residency_aliased
    ]
);

features! {
    // Vulkan 1.1, whole and in parts.
    PhysicalDeviceVulkan11Features has [
        multiview, shader_draw_parameters, storage_buffer_16bit_access,
        uniform_and_storage_buffer_16bit_access, storage_push_constant16, storage_input_output16,
        variable_pointers_storage_buffer, variable_pointers, sampler_ycbcr_conversion,
        multiview_geometry_shader, multiview_tessellation_shader
    ] lacks [
        protected_memory
    ];
    PhysicalDevice16BitStorageFeatures has [
        storage_buffer_16bit_access, uniform_and_storage_buffer_16bit_access, storage_push_constant16,
        storage_input_output16
    ];
    PhysicalDeviceMultiviewFeatures has [multiview, multiview_geometry_shader, multiview_tessellation_shader];
    PhysicalDeviceVariablePointersFeatures has [variable_pointers_storage_buffer, variable_pointers];
    PhysicalDeviceProtectedMemoryFeatures lacks [protected_memory];
    PhysicalDeviceSamplerYcbcrConversionFeatures has [sampler_ycbcr_conversion];
    PhysicalDeviceShaderDrawParametersFeatures has [shader_draw_parameters];

    // Vulkan 1.2.
    PhysicalDeviceVulkan12Features has [
        sampler_mirror_clamp_to_edge, draw_indirect_count, scalar_block_layout, imageless_framebuffer,
        uniform_buffer_standard_layout, shader_subgroup_extended_types, separate_depth_stencil_layouts,
        host_query_reset, timeline_semaphore, buffer_device_address, vulkan_memory_model,
        vulkan_memory_model_device_scope, subgroup_broadcast_dynamic_id, storage_buffer_8bit_access,
        uniform_and_storage_buffer_8bit_access, storage_push_constant8, shader_buffer_int64_atomics,
        shader_shared_int64_atomics, shader_float16, shader_int8, descriptor_indexing,
        shader_input_attachment_array_dynamic_indexing, shader_uniform_texel_buffer_array_dynamic_indexing,
        shader_storage_texel_buffer_array_dynamic_indexing, shader_uniform_buffer_array_non_uniform_indexing,
        shader_sampled_image_array_non_uniform_indexing, shader_storage_buffer_array_non_uniform_indexing,
        shader_storage_image_array_non_uniform_indexing, shader_input_attachment_array_non_uniform_indexing,
        shader_uniform_texel_buffer_array_non_uniform_indexing,
        shader_storage_texel_buffer_array_non_uniform_indexing,
        descriptor_binding_uniform_buffer_update_after_bind,
        descriptor_binding_sampled_image_update_after_bind,
        descriptor_binding_storage_image_update_after_bind,
        descriptor_binding_storage_buffer_update_after_bind,
        descriptor_binding_uniform_texel_buffer_update_after_bind,
        descriptor_binding_storage_texel_buffer_update_after_bind,
        descriptor_binding_update_unused_while_pending, descriptor_binding_partially_bound,
        descriptor_binding_variable_descriptor_count, runtime_descriptor_array, sampler_filter_minmax,
        shader_output_viewport_index, shader_output_layer,
        vulkan_memory_model_availability_visibility_chains
    ] lacks [
        buffer_device_address_capture_replay, buffer_device_address_multi_device
    ];
    PhysicalDevice8BitStorageFeatures has [
        storage_buffer_8bit_access, uniform_and_storage_buffer_8bit_access, storage_push_constant8
    ];
    PhysicalDeviceShaderAtomicInt64Features has [shader_buffer_int64_atomics, shader_shared_int64_atomics];
    PhysicalDeviceShaderFloat16Int8Features has [shader_float16, shader_int8];
    PhysicalDeviceDescriptorIndexingFeatures has [
        shader_input_attachment_array_dynamic_indexing, shader_uniform_texel_buffer_array_dynamic_indexing,
        shader_storage_texel_buffer_array_dynamic_indexing, shader_uniform_buffer_array_non_uniform_indexing,
        shader_sampled_image_array_non_uniform_indexing, shader_storage_buffer_array_non_uniform_indexing,
        shader_storage_image_array_non_uniform_indexing, shader_input_attachment_array_non_uniform_indexing,
        shader_uniform_texel_buffer_array_non_uniform_indexing,
        shader_storage_texel_buffer_array_non_uniform_indexing,
        descriptor_binding_uniform_buffer_update_after_bind,
        descriptor_binding_sampled_image_update_after_bind,
        descriptor_binding_storage_image_update_after_bind,
        descriptor_binding_storage_buffer_update_after_bind,
        descriptor_binding_uniform_texel_buffer_update_after_bind,
        descriptor_binding_storage_texel_buffer_update_after_bind,
        descriptor_binding_update_unused_while_pending, descriptor_binding_partially_bound,
        descriptor_binding_variable_descriptor_count, runtime_descriptor_array
    ];
    PhysicalDeviceScalarBlockLayoutFeatures has [scalar_block_layout];
    PhysicalDeviceImagelessFramebufferFeatures has [imageless_framebuffer];
    PhysicalDeviceUniformBufferStandardLayoutFeatures has [uniform_buffer_standard_layout];
    PhysicalDeviceShaderSubgroupExtendedTypesFeatures has [shader_subgroup_extended_types];
    PhysicalDeviceSeparateDepthStencilLayoutsFeatures has [separate_depth_stencil_layouts];
    PhysicalDeviceHostQueryResetFeatures has [host_query_reset];
    PhysicalDeviceTimelineSemaphoreFeatures has [timeline_semaphore];
    PhysicalDeviceBufferDeviceAddressFeatures has [
        buffer_device_address
    ] lacks [
        buffer_device_address_capture_replay, buffer_device_address_multi_device
    ];
    PhysicalDeviceVulkanMemoryModelFeatures has [
        vulkan_memory_model, vulkan_memory_model_device_scope,
        vulkan_memory_model_availability_visibility_chains
    ];

    // Vulkan 1.3.
    PhysicalDeviceVulkan13Features has [
        robust_image_access, inline_uniform_block, pipeline_creation_cache_control, private_data,
        shader_demote_to_helper_invocation, shader_terminate_invocation, subgroup_size_control,
        compute_full_subgroups, synchronization2, shader_zero_initialize_workgroup_memory, dynamic_rendering,
        shader_integer_dot_product, maintenance4, descriptor_binding_inline_uniform_block_update_after_bind
    ] lacks [
        texture_compression_astc_hdr
    ];
    PhysicalDeviceImageRobustnessFeatures has [robust_image_access];
    PhysicalDeviceInlineUniformBlockFeatures has [
        inline_uniform_block, descriptor_binding_inline_uniform_block_update_after_bind
    ];
    PhysicalDevicePipelineCreationCacheControlFeatures has [pipeline_creation_cache_control];
    PhysicalDevicePrivateDataFeatures has [private_data];
    PhysicalDeviceShaderDemoteToHelperInvocationFeatures has [shader_demote_to_helper_invocation];
    PhysicalDeviceShaderTerminateInvocationFeatures has [shader_terminate_invocation];
    PhysicalDeviceSubgroupSizeControlFeatures has [subgroup_size_control, compute_full_subgroups];
    PhysicalDeviceSynchronization2Features has [synchronization2];
    PhysicalDeviceTextureCompressionASTCHDRFeatures lacks [texture_compression_astc_hdr];
    PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures has [shader_zero_initialize_workgroup_memory];
    PhysicalDeviceDynamicRenderingFeatures has [dynamic_rendering];
    PhysicalDeviceShaderIntegerDotProductFeatures has [shader_integer_dot_product];
    PhysicalDeviceMaintenance4Features has [maintenance4];
    PhysicalDevice4444FormatsFeaturesEXT has [format_a4_r4_g4_b4, format_a4_b4_g4_r4];
    PhysicalDeviceYcbcr2Plane444FormatsFeaturesEXT has [ycbcr2plane444_formats];

    // Vulkan 1.4.
    PhysicalDeviceVulkan14Features has [
        global_priority_query, shader_subgroup_rotate, shader_subgroup_rotate_clustered,
        shader_float_controls2, shader_expect_assume, rectangular_lines, bresenham_lines,
        vertex_attribute_instance_rate_divisor, vertex_attribute_instance_rate_zero_divisor,
        index_type_uint8, dynamic_rendering_local_read, maintenance5, maintenance6, pipeline_robustness,
        host_image_copy, push_descriptor, smooth_lines, stippled_rectangular_lines, stippled_bresenham_lines,
        stippled_smooth_lines
    ] lacks [
        pipeline_protected_access
    ];
    PhysicalDeviceShaderFloatControls2Features has [shader_float_controls2];
    PhysicalDeviceShaderExpectAssumeFeatures has [shader_expect_assume];
    PhysicalDeviceShaderSubgroupRotateFeatures has [shader_subgroup_rotate, shader_subgroup_rotate_clustered];
    PhysicalDeviceLineRasterizationFeatures has [
        rectangular_lines, bresenham_lines, smooth_lines, stippled_rectangular_lines,
        stippled_bresenham_lines, stippled_smooth_lines
    ];
    PhysicalDeviceIndexTypeUint8Features has [index_type_uint8];
    PhysicalDeviceGlobalPriorityQueryFeatures has [global_priority_query];
    PhysicalDeviceVertexAttributeDivisorFeatures has [
        vertex_attribute_instance_rate_divisor, vertex_attribute_instance_rate_zero_divisor
    ];
    PhysicalDeviceDynamicRenderingLocalReadFeatures has [dynamic_rendering_local_read];
    PhysicalDeviceMaintenance5Features has [maintenance5];
    PhysicalDeviceMaintenance6Features has [maintenance6];
    PhysicalDevicePipelineProtectedAccessFeatures lacks [pipeline_protected_access];
    PhysicalDevicePipelineRobustnessFeatures has [pipeline_robustness];
    PhysicalDeviceHostImageCopyFeatures has [host_image_copy];

    // Extensions.
    PhysicalDeviceExtendedDynamicStateFeaturesEXT has [extended_dynamic_state];
    PhysicalDeviceExtendedDynamicState2FeaturesEXT has [
        extended_dynamic_state2, extended_dynamic_state2_logic_op,
        extended_dynamic_state2_patch_control_points
    ];
    PhysicalDeviceExtendedDynamicState3FeaturesEXT has [
        extended_dynamic_state_3depth_clamp_enable, extended_dynamic_state3_polygon_mode,
        extended_dynamic_state3_rasterization_samples, extended_dynamic_state3_sample_mask,
        extended_dynamic_state3_alpha_to_coverage_enable, extended_dynamic_state3_alpha_to_one_enable,
        extended_dynamic_state3_logic_op_enable, extended_dynamic_state3_color_blend_enable,
        extended_dynamic_state3_color_blend_advanced, extended_dynamic_state3_sample_locations_enable,
        extended_dynamic_state3_color_blend_equation, extended_dynamic_state3_color_write_mask,
        extended_dynamic_state3_provoking_vertex_mode, extended_dynamic_state3_line_rasterization_mode,
        extended_dynamic_state3_tessellation_domain_origin, extended_dynamic_state3_rasterization_stream,
        extended_dynamic_state_3depth_clip_enable, extended_dynamic_state3_line_stipple_enable,
        extended_dynamic_state_3depth_clip_negative_one_to_one
    ] lacks [
        extended_dynamic_state3_conservative_rasterization_mode,
        extended_dynamic_state3_extra_primitive_overestimation_size,
        extended_dynamic_state3_viewport_w_scaling_enable,
        extended_dynamic_state3_viewport_swizzle, extended_dynamic_state3_coverage_to_color_enable,
        extended_dynamic_state3_coverage_to_color_location, extended_dynamic_state3_coverage_modulation_mode,
        extended_dynamic_state3_coverage_modulation_table_enable,
        extended_dynamic_state3_coverage_modulation_table, extended_dynamic_state3_coverage_reduction_mode,
        extended_dynamic_state3_representative_fragment_test_enable,
        extended_dynamic_state3_shading_rate_image_enable
    ];
    PhysicalDeviceVertexInputDynamicStateFeaturesEXT has [vertex_input_dynamic_state];
    PhysicalDeviceColorWriteEnableFeaturesEXT has [color_write_enable];
    PhysicalDeviceMultiDrawFeaturesEXT has [multi_draw];
    PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT has [graphics_pipeline_library];
    PhysicalDeviceShaderObjectFeaturesEXT has [shader_object];
    PhysicalDeviceDepthBiasControlFeaturesEXT has [
        depth_bias_control, least_representable_value_force_unorm_representation, float_representation,
        depth_bias_exact
    ];
    PhysicalDeviceNestedCommandBufferFeaturesEXT has [
        nested_command_buffer, nested_command_buffer_rendering, nested_command_buffer_simultaneous_use
    ];
    PhysicalDeviceMaintenance7FeaturesKHR has [maintenance7];
    PhysicalDeviceMaintenance8FeaturesKHR has [maintenance8];
    PhysicalDeviceMaintenance9FeaturesKHR has [maintenance9];
    PhysicalDeviceTexelBufferAlignmentFeaturesEXT has [texel_buffer_alignment];
    PhysicalDeviceRobustness2FeaturesKHR has [robust_buffer_access2, robust_image_access2, null_descriptor];
    PhysicalDeviceMutableDescriptorTypeFeaturesEXT has [mutable_descriptor_type];
    PhysicalDeviceProvokingVertexFeaturesEXT has [
        provoking_vertex_last, transform_feedback_preserves_provoking_vertex
    ];
    PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT has [
        primitive_topology_list_restart, primitive_topology_patch_list_restart
    ];
    PhysicalDeviceTransformFeedbackFeaturesEXT has [transform_feedback, geometry_streams];
    PhysicalDevicePrimitivesGeneratedQueryFeaturesEXT has [
        primitives_generated_query, primitives_generated_query_with_rasterizer_discard,
        primitives_generated_query_with_non_zero_streams
    ];
    PhysicalDeviceDepthClipEnableFeaturesEXT has [depth_clip_enable];
    PhysicalDeviceDepthClipControlFeaturesEXT has [depth_clip_control];
    PhysicalDeviceShaderAtomicFloatFeaturesEXT has [
        shader_buffer_float32_atomics, shader_buffer_float32_atomic_add, shader_buffer_float64_atomics,
        shader_buffer_float64_atomic_add, shader_shared_float32_atomics, shader_shared_float32_atomic_add,
        shader_shared_float64_atomics, shader_shared_float64_atomic_add, shader_image_float32_atomics,
        shader_image_float32_atomic_add
    ] lacks [
        sparse_image_float32_atomics, sparse_image_float32_atomic_add
    ];
    PhysicalDeviceShaderAtomicFloat2FeaturesEXT has [
        shader_buffer_float32_atomic_min_max, shader_buffer_float64_atomic_min_max,
        shader_shared_float32_atomic_min_max, shader_shared_float64_atomic_min_max,
        shader_image_float32_atomic_min_max
    ] lacks [
        shader_buffer_float16_atomics, shader_buffer_float16_atomic_add,
        shader_buffer_float16_atomic_min_max, shader_shared_float16_atomics,
        shader_shared_float16_atomic_add, shader_shared_float16_atomic_min_max,
        sparse_image_float32_atomic_min_max
    ];
    PhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR has [
        workgroup_memory_explicit_layout, workgroup_memory_explicit_layout_scalar_block_layout,
        workgroup_memory_explicit_layout_8bit_access, workgroup_memory_explicit_layout_16bit_access
    ];
    PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR has [shader_subgroup_uniform_control_flow];
    PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR has [shader_maximal_reconvergence];
    PhysicalDeviceShaderQuadControlFeaturesKHR has [shader_quad_control];
    PhysicalDeviceShaderRelaxedExtendedInstructionFeaturesKHR has [shader_relaxed_extended_instruction];
    PhysicalDeviceComputeShaderDerivativesFeaturesKHR has [
        compute_derivative_group_quads, compute_derivative_group_linear
    ];

    // Images and pixels.
    PhysicalDeviceBlendOperationAdvancedFeaturesEXT has [advanced_blend_coherent_operations];
    PhysicalDeviceDepthClampZeroOneFeaturesKHR has [depth_clamp_zero_one];
    PhysicalDeviceCustomBorderColorFeaturesEXT has [custom_border_colors, custom_border_color_without_format];
    PhysicalDeviceBorderColorSwizzleFeaturesEXT has [border_color_swizzle, border_color_swizzle_from_image];
    PhysicalDeviceNonSeamlessCubeMapFeaturesEXT has [non_seamless_cube_map];
    PhysicalDeviceImage2DViewOf3DFeaturesEXT has [image_2d_view_of_3d, sampler_2d_view_of_3d];
    PhysicalDeviceUnifiedImageLayoutsFeaturesKHR has [unified_image_layouts] lacks [unified_image_layouts_video];
    PhysicalDeviceConditionalRenderingFeaturesEXT has [conditional_rendering, inherited_conditional_rendering];
    PhysicalDeviceFragmentShaderInterlockFeaturesEXT has [
        fragment_shader_sample_interlock, fragment_shader_pixel_interlock
    ] lacks [
        fragment_shader_shading_rate_interlock
    ];
    PhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT has [
        rasterization_order_color_attachment_access, rasterization_order_depth_attachment_access,
        rasterization_order_stencil_attachment_access
    ];
    PhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT has [attachment_feedback_loop_layout];
    PhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT has [attachment_feedback_loop_dynamic_state];
    PhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT has [dynamic_rendering_unused_attachments];

    // The display.
    PhysicalDevicePresentTimingFeaturesEXT has [
        present_timing, present_at_absolute_time, present_at_relative_time
    ];
    PhysicalDevicePresentIdFeaturesKHR has [present_id];
    PhysicalDevicePresentId2FeaturesKHR has [present_id2];
    PhysicalDevicePresentWaitFeaturesKHR has [present_wait];
    PhysicalDevicePresentWait2FeaturesKHR has [present_wait2];
    PhysicalDeviceSwapchainMaintenance1FeaturesKHR has [swapchain_maintenance1];
    PhysicalDevicePresentModeFifoLatestReadyFeaturesKHR has [present_mode_fifo_latest_ready];
}
