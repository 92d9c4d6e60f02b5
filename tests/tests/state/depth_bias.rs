//! The units of a depth bias.

use tickpipe_tests::*;
use vulkanalia::vk::{DepthBiasRepresentationEXT as Unit, ExtDepthBiasControlExtensionDeviceCommands};

use crate::common::*;

/// The bits of a depth of 1/16 after a constant bias, which a pipeline and a command must agree on.
fn biased(gpu: &Gpu, format: vk::Format, unit: Unit, constant: f32) -> u32 {
    let vertex = vertex_shader(
        "void main() { gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0.0625, 1); }",
    );
    let mut exact = vk::DepthBiasRepresentationInfoEXT::builder()
        .depth_bias_representation(unit)
        .depth_bias_exact(true)
        .build();
    let mut dynamic = GraphicsState::new(&vertex, &vertex, &[]).with_depth(format, vk::CompareOp::ALWAYS);
    (dynamic.fragment, dynamic.rasterization.depth_bias_enable) = (None, vk::TRUE);
    let mut fixed = dynamic.clone();
    (fixed.rasterization.depth_bias_constant_factor, fixed.rasterization.next) =
        (constant, (&raw const exact).cast());
    dynamic.dynamic.push(vk::DynamicState::DEPTH_BIAS);
    let pipelines = [fixed, dynamic].map(|state| gpu.graphics_pipeline(&state));
    let info = vk::DepthBiasInfoEXT::builder().depth_bias_constant_factor(constant).push_next(&mut exact);
    let [of_pipeline, of_command] = pipelines.each_ref().map(|pipeline| {
        let image = gpu.image(ImageInfo::new(format, 2, 1));
        gpu.run(|commands| {
            commands.render(
                &Pass::default().with_depth_stencil(Attachment::clear_depth_stencil(&image, 1.0, 0)),
                || {
                    commands.bind(pipeline, &[]);
                    if std::ptr::eq(pipeline, &pipelines[1]) {
                        unsafe { gpu.cmd_set_depth_bias2_ext(commands.handle, &info) };
                    }
                    commands.draw(0..3, 0..1);
                },
            );
        });
        match format {
            vk::Format::D16_UNORM => image.read::<u16>()[0].into(),
            _ => image.read::<u32>()[0],
        }
    });
    assert_eq!(of_pipeline, of_command);
    of_command
}

#[test]
fn each_representation_counts_in_its_own_unit() {
    let gpu = state_gpu();
    let float = |unit, constant| f32::from_bits(biased(&gpu, vk::Format::D32_SFLOAT, unit, constant));
    assert_eq!(float(Unit::FLOAT, 0.5), 0.5625);
    assert_eq!(float(Unit::LEAST_REPRESENTABLE_VALUE_FORCE_UNORM, 2_f32.powi(23)), 0.5625);
    assert_eq!(float(Unit::LEAST_REPRESENTABLE_VALUE_FORMAT, 2_f32.powi(23)), 0.125);
    for (format, bits) in [(vk::Format::D16_UNORM, 16), (vk::Format::X8_D24_UNORM_PACK32, 24)] {
        let most = (1 << bits) - 1;
        // 15/16 of the range, in steps of 2^-bits, lands on 1 exactly; one step fewer does not.
        let fixed =
            |steps: u32| biased(&gpu, format, Unit::LEAST_REPRESENTABLE_VALUE_FORMAT, steps as f32) & most;
        assert_eq!([fixed(15 << (bits - 4)), fixed((15 << (bits - 4)) - 1)], [most, most - 1]);
    }
}
