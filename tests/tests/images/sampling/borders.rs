//! Custom border colours.

use tickpipe_tests::vk::{
    ComponentSwizzle as Swizzle, Filter, FormatFeatureFlags as Feature, SamplerAddressMode as Mode,
};
use tickpipe_tests::*;

use crate::encoding::Encoding;
use crate::model::sampler_info;
use crate::probe::{Color, Probe, Random, Scalar, assert_close};

fn border_gpu() -> Gpu {
    use vk::StructureType as Type;
    newer_gpu(
        &[vk::EXT_CUSTOM_BORDER_COLOR_EXTENSION, vk::EXT_BORDER_COLOR_SWIZZLE_EXTENSION],
        &[
            Type::PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_BORDER_COLOR_SWIZZLE_FEATURES_EXT,
        ],
    )
}

fn bordered(gpu: &Gpu, mut info: vk::SamplerCreateInfo, scalar: Scalar, color: Color) -> Owned<vk::Sampler> {
    let custom = vk::SamplerCustomBorderColorCreateInfoEXT {
        custom_border_color: vk::ClearColorValue { uint32: scalar.to_bits(color) },
        ..Default::default()
    };
    info.next = (&raw const custom).cast();
    info.border_color = if scalar == Scalar::Float {
        vk::BorderColor::FLOAT_CUSTOM_EXT
    } else {
        vk::BorderColor::INT_CUSTOM_EXT
    };
    gpu.sampler_from(&info)
}

#[test]
fn every_format_shows_any_colour_that_it_can_hold() {
    let (gpu, mut random) = (border_gpu(), Random::new());
    for encoding in Encoding::of_images(&gpu, Feature::SAMPLED_IMAGE) {
        let image = gpu.image_with(ImageInfo::new(encoding.format, 1, 1), &vec![0_u8; encoding.bytes]);
        let (scalar, colors) =
            (encoding.scalar(), encoding.decode_all(&encoding.random_texels(&mut random, 3)));
        let declaration = format!("{}sampler2D", scalar.prefix());
        for color in colors {
            let sampler = bordered(&gpu, sampler_info(Filter::NEAREST, Mode::CLAMP_TO_BORDER), scalar, color);
            let probe = Probe::new(&declaration, "texture(it, vec2(2))").giving(scalar);
            let found = probe.count(&gpu, Binding::Texture(*image.view, *sampler), 1);
            assert_close(&found, &[color], encoding.tolerance(), encoding.format);
        }
    }
}

#[test]
fn the_colour_is_clamped_filtered_and_swizzled_like_a_texel() {
    let gpu = border_gpu();
    let image = gpu.image_with(ImageInfo::new(vk::Format::R8G8_UNORM, 1, 1), &[0_u8, 0]);
    let view = image.view_with(|view| {
        view.components = vk::ComponentMapping { r: Swizzle::G, g: Swizzle::B, b: Swizzle::A, a: Swizzle::R };
    });
    let info = sampler_info(Filter::LINEAR, Mode::CLAMP_TO_BORDER);
    let sampler = bordered(&gpu, info, Scalar::Float, [0.4, 7.0, 0.3, 0.2]);
    let found = Probe::new("sampler2D", "texture(it, vec2(1, 0.5))").count(
        &gpu,
        Binding::Texture(*view, *sampler),
        1,
    );
    assert_close(&found, &[[0.5, 0.0, 1.0, 0.2]], 1e-3, "half of the border");
}

#[test]
fn a_shadow_lookup_compares_with_the_border() {
    let gpu = border_gpu();
    let image = gpu.image_with(ImageInfo::new(vk::Format::D16_UNORM, 1, 1), &[0_u16]);
    let info = vk::SamplerCreateInfo {
        compare_enable: vk::TRUE,
        compare_op: vk::CompareOp::LESS,
        ..sampler_info(Filter::NEAREST, Mode::CLAMP_TO_BORDER)
    };
    let sampler = bordered(&gpu, info, Scalar::Float, [0.3, 1.0, 1.0, 1.0]);
    let probe = Probe::new("sampler2DShadow", "texture(it, vec3(2, 2, 0.29 + 0.02 * i))");
    assert_eq!(probe.count(&gpu, Binding::Texture(*image.view, *sampler), 2), [[1.0; 4], [0.0; 4]]);
}
