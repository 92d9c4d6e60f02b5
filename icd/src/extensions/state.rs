//! The extensions that give a draw its shaders and its state in other ways than a whole pipeline.

use super::Extension;

pub(super) const DEVICE_EXTENSIONS: &[Extension] = &[
    Extension::new("VK_EXT_color_write_enable", 1).commands(&["vkCmdSetColorWriteEnableEXT"]),
    Extension::new("VK_EXT_depth_bias_control", 1).commands(&["vkCmdSetDepthBias2EXT"]),
    Extension::new("VK_EXT_extended_dynamic_state3", 2).commands(DYNAMIC_STATE_3),
    Extension::new("VK_EXT_graphics_pipeline_library", 1),
    Extension::new("VK_EXT_multi_draw", 1).commands(&["vkCmdDrawMultiEXT", "vkCmdDrawMultiIndexedEXT"]),
    Extension::new("VK_EXT_shader_object", 1)
        .commands(&[
            "vkCreateShadersEXT",
            "vkDestroyShaderEXT",
            "vkGetShaderBinaryDataEXT",
            "vkCmdBindShadersEXT",
        ])
        .with_commands_of(&[
            "VK_EXT_extended_dynamic_state",
            "VK_EXT_extended_dynamic_state2",
            "VK_EXT_extended_dynamic_state3",
            "VK_EXT_vertex_input_dynamic_state",
        ]),
    Extension::new("VK_EXT_vertex_input_dynamic_state", 2).commands(&["vkCmdSetVertexInputEXT"]),
    Extension::new("VK_KHR_pipeline_library", 1),
];

const DYNAMIC_STATE_3: &[&str] = &[
    "vkCmdSetAlphaToCoverageEnableEXT",
    "vkCmdSetAlphaToOneEnableEXT",
    "vkCmdSetColorBlendEnableEXT",
    "vkCmdSetColorBlendEquationEXT",
    "vkCmdSetColorWriteMaskEXT",
    "vkCmdSetDepthClampEnableEXT",
    "vkCmdSetDepthClipEnableEXT",
    "vkCmdSetDepthClipNegativeOneToOneEXT",
    "vkCmdSetLineRasterizationModeEXT",
    "vkCmdSetLineStippleEnableEXT",
    "vkCmdSetLogicOpEnableEXT",
    "vkCmdSetPolygonModeEXT",
    "vkCmdSetProvokingVertexModeEXT",
    "vkCmdSetRasterizationSamplesEXT",
    "vkCmdSetRasterizationStreamEXT",
    "vkCmdSetSampleMaskEXT",
    "vkCmdSetTessellationDomainOriginEXT",
    // These are for features that we lack.
    "vkCmdSetColorBlendAdvancedEXT",
    "vkCmdSetConservativeRasterizationModeEXT",
    "vkCmdSetCoverageModulationModeNV",
    "vkCmdSetCoverageModulationTableEnableNV",
    "vkCmdSetCoverageModulationTableNV",
    "vkCmdSetCoverageReductionModeNV",
    "vkCmdSetCoverageToColorEnableNV",
    "vkCmdSetCoverageToColorLocationNV",
    "vkCmdSetExtraPrimitiveOverestimationSizeEXT",
    "vkCmdSetRepresentativeFragmentTestEnableNV",
    "vkCmdSetSampleLocationsEnableEXT",
    "vkCmdSetShadingRateImageEnableNV",
    "vkCmdSetViewportSwizzleNV",
    "vkCmdSetViewportWScalingEnableNV",
];
