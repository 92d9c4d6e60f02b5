//! The extensions that are newer than Debian's compilers, so that the shaders name them by their numbers.

mod derivatives;
mod fast_math;
mod hints;
mod lanes;

use tickpipe_tests::*;
use vk::StructureType as Type;

const INTRINSICS: &str = "#extension GL_EXT_spirv_intrinsics : require";

/// Without the validation layer, which would refuse what it does not know.
fn gpu() -> Gpu {
    let mut options = Options::default().with_extensions(&[
        vk::KHR_SHADER_FLOAT_CONTROLS2_EXTENSION,
        vk::KHR_SHADER_EXPECT_ASSUME_EXTENSION,
        vk::KHR_SHADER_SUBGROUP_ROTATE_EXTENSION,
        vk::KHR_SHADER_SUBGROUP_UNIFORM_CONTROL_FLOW_EXTENSION,
        vk::KHR_SHADER_MAXIMAL_RECONVERGENCE_EXTENSION,
        vk::KHR_SHADER_QUAD_CONTROL_EXTENSION,
        vk::KHR_SHADER_RELAXED_EXTENDED_INSTRUCTION_EXTENSION,
        vk::KHR_COMPUTE_SHADER_DERIVATIVES_EXTENSION,
        vk::GOOGLE_DECORATE_STRING_EXTENSION,
        vk::GOOGLE_HLSL_FUNCTIONALITY1_EXTENSION,
        vk::GOOGLE_USER_TYPE_EXTENSION,
    ]);
    options.feature_structures = vec![
        Type::PHYSICAL_DEVICE_SHADER_FLOAT_CONTROLS_2_FEATURES,
        Type::PHYSICAL_DEVICE_SHADER_EXPECT_ASSUME_FEATURES,
        Type::PHYSICAL_DEVICE_SHADER_SUBGROUP_ROTATE_FEATURES,
        Type::PHYSICAL_DEVICE_SHADER_SUBGROUP_UNIFORM_CONTROL_FLOW_FEATURES_KHR,
        Type::PHYSICAL_DEVICE_SHADER_MAXIMAL_RECONVERGENCE_FEATURES_KHR,
        Type::PHYSICAL_DEVICE_SHADER_QUAD_CONTROL_FEATURES_KHR,
        Type::PHYSICAL_DEVICE_SHADER_RELAXED_EXTENDED_INSTRUCTION_FEATURES_KHR,
        Type::PHYSICAL_DEVICE_COMPUTE_SHADER_DERIVATIVES_FEATURES_KHR,
    ];
    open(&options)
}
