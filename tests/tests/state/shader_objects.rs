//! Shaders that are bound on their own, and their binaries.

use tickpipe_tests::*;
use vulkanalia::vk::{
    ExtShaderObjectExtensionDeviceCommands, KhrDynamicRenderingLocalReadExtensionDeviceCommands,
    ShaderStageFlags as Stage,
};

use crate::commands::set_all;
use crate::common::*;

#[test]
fn shaders_and_pipelines_take_turns() {
    let gpu = state_gpu();
    let (corners, red) = (vertex_shader(FULL_SCREEN_TRIANGLE), paint("0.2, 0, 0, 0"));
    let adding =
        GraphicsState::new(&corners, &red, &[RGBA]).with_blending(vk::BlendFactor::ONE, vk::BlendFactor::ONE);
    let pipeline = gpu.graphics_pipeline(&adding);
    let vertex = shader_object(&gpu, shader_info(Stage::VERTEX, &corners));
    let [green, blue] = ["0, 0.2, 0, 0", "0, 0, 0.2, 0"]
        .map(|color| shader_object(&gpu, shader_info(Stage::FRAGMENT, &paint(color))));
    let found = pixel(&gpu, |commands| {
        for fragment in [*green, vk::ShaderEXT::null(), *blue, *green] {
            commands.bind(&pipeline, &[]);
            commands.draw(0..3, 0..1);
            bind_shaders(commands, *vertex, fragment);
            set_all(commands, &adding, 8);
            commands.draw(0..3, 0..1);
        }
    });
    assert_eq!(found, [4 * 51, 2 * 51, 51, 0]);
}

#[test]
fn a_mapping_of_outputs_lasts_for_its_pass() {
    let gpu = state_gpu();
    let (corners, white) = (vertex_shader(FULL_SCREEN_TRIANGLE), paint("1"));
    let vertex = shader_object(&gpu, shader_info(Stage::VERTEX, &corners));
    let fragment = shader_object(&gpu, shader_info(Stage::FRAGMENT, &white));
    let images = [(); 4].map(|()| gpu.image(ImageInfo::new(RGBA, 8, 8)));
    let attachments = images.each_ref().map(|image| Attachment::clear(image, [0.0; 4]));
    gpu.run(|commands| {
        bind_shaders(commands, *vertex, *fragment);
        set_all(commands, &GraphicsState::new(&corners, &white, &[RGBA; 2]), 8);
        commands.render(&Pass::new(&attachments[..2]), || {
            let mapping = vk::RenderingAttachmentLocationInfo::builder()
                .color_attachment_locations(&[vk::ATTACHMENT_UNUSED, 0]);
            unsafe { gpu.cmd_set_rendering_attachment_locations_khr(commands.handle, &mapping) };
            commands.draw(0..3, 0..1);
        });
        commands.render(&Pass::new(&attachments[2..]), || commands.draw(0..3, 0..1));
    });
    assert_eq!(images.map(|image| image.read::<u8>()[0]), [0, 255, 255, 0]);
}

/// A specialised compute shader, with the buffer that it writes its constant to.
struct Kernel {
    gpu: Gpu,
    result: Buffer,
    set: DescriptorSet,
    shader: Owned<vk::ShaderEXT>,
}

impl Kernel {
    fn new() -> Self {
        let gpu = state_gpu();
        let result = gpu.buffer(&[0_u32]);
        let set = gpu.descriptor_set(&[Binding::Storage(&result)]);
        let code = compute_shader(
            "layout(constant_id = 5) const uint value = 1;
            layout(binding = 0) buffer Result { uint result; };
            void main() { result += value; }",
        );
        let entries = [vk::SpecializationMapEntry { constant_id: 5, offset: 0, size: 4 }];
        let constants = vk::SpecializationInfo::builder().map_entries(&entries).data(&[21, 0, 0, 0]);
        let layouts = [*set.layout];
        let info = shader_info(Stage::COMPUTE, &code).set_layouts(&layouts).specialization_info(&constants);
        Self { shader: shader_object(&gpu, info), gpu, result, set }
    }

    fn binary(&self) -> Vec<u8> {
        unsafe { self.gpu.get_shader_binary_data_ext(*self.shader) }.unwrap()
    }

    fn load(&self, stage: Stage, binary: &[u8]) -> (vk::ShaderEXT, vk::SuccessCode) {
        let layouts = [*self.set.layout];
        let info = shader_info(stage, &[])
            .code_type(vk::ShaderCodeTypeEXT::BINARY)
            .code(binary)
            .set_layouts(&layouts);
        let (shaders, code) = unsafe { self.gpu.create_shaders_ext(&[info], None) }.unwrap();
        (shaders[0], code)
    }

    fn run(&self, shader: vk::ShaderEXT) -> u32 {
        let (gpu, layouts) = (&self.gpu, [*self.set.layout]);
        let info = vk::PipelineLayoutCreateInfo::builder().set_layouts(&layouts);
        let layout = gpu.own(unsafe { gpu.create_pipeline_layout(&info, None) }.unwrap());
        gpu.run(|commands| unsafe {
            let point = vk::PipelineBindPoint::COMPUTE;
            gpu.cmd_bind_shaders_ext(commands.handle, &[Stage::COMPUTE], &[shader]);
            gpu.cmd_bind_descriptor_sets(commands.handle, point, *layout, 0, &[self.set.handle], &[]);
            commands.dispatch([1, 1, 1]);
        });
        self.result.read()[0]
    }
}

#[test]
fn a_binary_runs_on_another_device_as_its_source_does() {
    let (first, second) = (Kernel::new(), Kernel::new());
    assert_eq!(first.run(*first.shader), 21);
    let loaded = second.gpu.own(second.load(Stage::COMPUTE, &first.binary()).0);
    assert_eq!(second.run(*loaded), 21);
    assert_eq!(unsafe { second.gpu.get_shader_binary_data_ext(*loaded) }.unwrap(), first.binary());
}

#[test]
fn a_binary_is_written_whole_or_not_at_all() {
    let kernel = Kernel::new();
    let mut room = vec![0_u8; kernel.binary().len() - 1];
    let (get, mut size) = (kernel.gpu.commands().get_shader_binary_data_ext, room.len());
    let result = unsafe { get(kernel.gpu.handle(), *kernel.shader, &mut size, room.as_mut_ptr().cast()) };
    assert_eq!(result, vk::Result::INCOMPLETE);
    assert!(room.iter().all(|&byte| byte == 0));
}

#[test]
fn a_damaged_binary_is_refused_in_one_line() {
    let outcome = Child::new().run(|| {
        let kernel = Kernel::new();
        let binary = kernel.binary();
        let refused = (vk::ShaderEXT::null(), vk::SuccessCode::INCOMPATIBLE_SHADER_BINARY_EXT);
        assert_eq!(kernel.load(Stage::VERTEX, &binary), refused);
        for place in 0..binary.len() {
            let mut damaged = binary.clone();
            damaged[place] ^= 1 << (place % 8);
            assert_eq!(kernel.load(Stage::COMPUTE, &damaged), refused);
            assert_eq!(kernel.load(Stage::COMPUTE, &binary[..place]), refused);
        }
    });
    assert!(outcome.stderr.lines().all(|line| line.starts_with("tickpipe: a shader binary is refused: ")));
    for cause in ["another stage", "another driver or release", "cut off at byte 7", "checksum"] {
        assert!(outcome.stderr.contains(cause), "no line says {cause:?}");
    }
}

#[test]
fn an_endless_shader_object_is_stopped_and_named() {
    let outcome = Child::new().env("TICKPIPE_SHADER_TIMEOUT", "200ms").run(|| {
        let gpu = state_gpu();
        let code = vertex_shader("void main() { while (gl_VertexIndex >= 0) gl_Position.x += 1; }");
        let vertex = shader_object(&gpu, shader_info(Stage::VERTEX, &code));
        let image = gpu.image(ImageInfo::new(RGBA, 8, 8));
        let commands = gpu.record(|commands| {
            bind_shaders(commands, *vertex, vk::ShaderEXT::null());
            set_all(commands, &GraphicsState::new(&code, &code, &[RGBA]), 8);
            commands.render(&Pass::new(&[Attachment::load(&image)]), || commands.draw(0..3, 0..1));
        });
        assert_eq!(commands.run(), Err(vk::ErrorCode::DEVICE_LOST));
    });
    assert!(outcome.stderr.contains("a draw with shader 0x"), "{}", outcome.stderr);
}
