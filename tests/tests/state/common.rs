//! What several of these tests need.

use tickpipe_tests::*;
use vulkanalia::vk::{
    ExtShaderObjectExtensionDeviceCommands, GraphicsPipelineLibraryFlagsEXT as Parts, StructureType as Type,
};

pub(crate) const RGBA: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub(crate) const PARTS: [Parts; 4] = [
    Parts::VERTEX_INPUT_INTERFACE,
    Parts::PRE_RASTERIZATION_SHADERS,
    Parts::FRAGMENT_SHADER,
    Parts::FRAGMENT_OUTPUT_INTERFACE,
];

pub(crate) fn state_gpu() -> Gpu {
    newer_gpu(
        &[
            vk::EXT_COLOR_WRITE_ENABLE_EXTENSION,
            vk::EXT_DEPTH_BIAS_CONTROL_EXTENSION,
            vk::EXT_DEPTH_CLIP_CONTROL_EXTENSION,
            vk::EXT_DEPTH_CLIP_ENABLE_EXTENSION,
            vk::EXT_EXTENDED_DYNAMIC_STATE2_EXTENSION,
            vk::EXT_EXTENDED_DYNAMIC_STATE3_EXTENSION,
            vk::EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION,
            vk::EXT_LINE_RASTERIZATION_EXTENSION,
            vk::EXT_PROVOKING_VERTEX_EXTENSION,
            vk::EXT_SHADER_OBJECT_EXTENSION,
            vk::EXT_TRANSFORM_FEEDBACK_EXTENSION,
            vk::EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION,
            vk::KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION,
            vk::KHR_PIPELINE_LIBRARY_EXTENSION,
            vk::KHR_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION,
        ],
        &[
            Type::PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES,
            Type::PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES,
            Type::PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES,
        ],
    )
}

/// A fragment shader that writes one colour, given as GLSL's arguments.
pub(crate) fn paint(color: &str) -> Vec<u32> {
    fragment_shader(&format!("layout(location = 0) out vec4 color; void main() {{ color = vec4({color}); }}"))
}

/// The first pixel of an image that `draw` has drawn into.
pub(crate) fn pixel(gpu: &Gpu, draw: impl FnOnce(&Commands)) -> [u8; 4] {
    let image = gpu.image(ImageInfo::new(RGBA, 8, 8));
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || draw(commands))
    });
    image.read()[0]
}

pub(crate) fn library_of(gpu: &Gpu, state: &GraphicsState, parts: Parts) -> Pipeline {
    gpu.graphics_pipeline(&GraphicsState { library: Some(parts), ..state.clone() })
}

pub(crate) fn link(gpu: &Gpu, state: &GraphicsState, libraries: &[Pipeline]) -> Pipeline {
    let libraries = libraries.iter().map(|library| *library.handle).collect();
    gpu.graphics_pipeline(&GraphicsState { libraries, ..state.clone() })
}

pub(crate) fn shader_info(stage: vk::ShaderStageFlags, code: &[u32]) -> vk::ShaderCreateInfoEXTBuilder<'_> {
    let later_stages = vk::ShaderStageFlags::from_bits_truncate(!(2 * stage.bits() - 1));
    let unreachable = match stage {
        vk::ShaderStageFlags::VERTEX => vk::ShaderStageFlags::TESSELLATION_EVALUATION,
        vk::ShaderStageFlags::TESSELLATION_CONTROL => {
            vk::ShaderStageFlags::GEOMETRY | vk::ShaderStageFlags::FRAGMENT
        }
        _ => vk::ShaderStageFlags::empty(),
    };
    vk::ShaderCreateInfoEXT::builder()
        .stage(stage)
        .next_stage(later_stages & vk::ShaderStageFlags::ALL_GRAPHICS & !unreachable)
        .code_type(vk::ShaderCodeTypeEXT::SPIRV)
        .code(bytemuck::cast_slice(code))
        .name(b"main\0")
}

pub(crate) fn shader_object(gpu: &Gpu, info: vk::ShaderCreateInfoEXTBuilder) -> Owned<vk::ShaderEXT> {
    let (shaders, code) = unsafe { gpu.create_shaders_ext(&[info], None) }.unwrap();
    assert_eq!(code, vk::SuccessCode::SUCCESS);
    gpu.own(shaders[0])
}

/// Leaves the stages between the two without a shader.
pub(crate) fn bind_shaders(commands: &Commands, vertex: vk::ShaderEXT, fragment: vk::ShaderEXT) {
    let stages = [1, 2, 4, 8, 16].map(vk::ShaderStageFlags::from_bits_truncate);
    let none = vk::ShaderEXT::null();
    unsafe {
        commands.gpu().cmd_bind_shaders_ext(commands.handle, &stages, &[vertex, none, none, none, fragment])
    };
}
