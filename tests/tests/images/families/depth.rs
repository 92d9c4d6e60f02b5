//! Depth and stencil images: transfers, sampling and comparison.

use tickpipe_tests::vk::{CompareOp, Filter, Format, ImageAspectFlags as Aspect, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::model::sampler_info;
use crate::probe::{Point, Probe, assert_close};
use crate::transfer::blit_whole;

const WITH_DEPTH: [Format; 6] = [
    Format::D16_UNORM,
    Format::X8_D24_UNORM_PACK32,
    Format::D32_SFLOAT,
    Format::D16_UNORM_S8_UINT,
    Format::D24_UNORM_S8_UINT,
    Format::D32_SFLOAT_S8_UINT,
];

/// A 2x2 image of depths 0.2 and 0.4 above 0.6 and 0.8, and a view of its depth.
fn steps(gpu: &Gpu, format: Format) -> (Image, Owned<vk::ImageView>) {
    let image = gpu.image(ImageInfo::new(format, 2, 2));
    let (at, fifths) = (Subresource::default(), [1_u8, 2, 3, 4]);
    match format {
        Format::D16_UNORM | Format::D16_UNORM_S8_UINT => {
            image.write(at, &fifths.map(|n| u16::from(n) * 0x3333))
        }
        Format::D32_SFLOAT | Format::D32_SFLOAT_S8_UINT => {
            image.write(at, &fifths.map(|n| f32::from(n) / 5.0))
        }
        // The top byte is no part of the depth.
        _ => image.write(at, &fifths.map(|n| 0xab00_0000 | (u32::from(n) * 0x33_3333))),
    }
    let view = aspect_view(&image, Aspect::DEPTH);
    (image, view)
}

fn aspect_view(image: &Image, aspect: Aspect) -> Owned<vk::ImageView> {
    image.view_with(|view| view.subresource_range.aspect_mask = aspect)
}

fn comparing(gpu: &Gpu, filter: Filter, compare_op: CompareOp) -> Owned<vk::Sampler> {
    gpu.sampler_from(&vk::SamplerCreateInfo {
        compare_enable: vk::TRUE,
        compare_op,
        ..sampler_info(filter, Mode::CLAMP_TO_BORDER)
    })
}

#[test]
fn depth_is_filtered_and_compared_in_every_format() {
    let gpu = gpu();
    let (plain, shadow) =
        (gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_EDGE), comparing(&gpu, Filter::LINEAR, CompareOp::LESS));
    // The centre, then a quarter of the way down from the top row, then the white border.
    let points: [Point; 4] =
        [[0.5, 0.5, 0.3, 0.0], [0.5, 0.5, 0.7, 0.0], [0.5, 0.375, 0.5, 0.0], [3.0, 0.0, 0.9, 0.0]];
    for format in WITH_DEPTH {
        let (_image, view) = steps(&gpu, format);
        let found = Probe::new("sampler2D", "texture(it, p.xy).r").run(
            &gpu,
            Binding::Texture(*view, *plain),
            &points,
        );
        assert_close(&found, &[0.5, 0.5, 0.4, 0.4].map(|depth| [depth; 4]), 1e-6, format);
        let found = Probe::new("sampler2DShadow", "texture(it, p.xyz)").run(
            &gpu,
            Binding::Texture(*view, *shadow),
            &points,
        );
        assert_close(&found, &[0.75, 0.25, 0.25, 1.0].map(|lit| [lit; 4]), 1e-6, format);
    }
}

#[test]
fn a_swizzle_may_put_one_beside_the_depth() {
    let gpu = gpu();
    let (image, _) = steps(&gpu, Format::D32_SFLOAT);
    let view = image.view_with(|view| view.components.g = vk::ComponentSwizzle::ONE);
    let sampler = gpu.sampler(Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let found = Probe::new("sampler2D", "texelFetch(it, ivec2(0), 0).rgrg").count(
        &gpu,
        Binding::Texture(*view, *sampler),
        1,
    );
    assert_close(&found, &[[0.2, 1.0, 0.2, 1.0]], 1e-6, "swizzled");
}

#[test]
fn every_comparison_is_gathered() {
    let gpu = gpu();
    let (_image, view) = steps(&gpu, Format::D32_SFLOAT);
    // A gather gives the depths 0.6, 0.8, 0.4 and 0.2.
    for (op, expected) in [
        (CompareOp::NEVER, [0, 0, 0, 0]),
        (CompareOp::LESS, [1, 1, 0, 0]),
        (CompareOp::EQUAL, [0, 0, 1, 0]),
        (CompareOp::LESS_OR_EQUAL, [1, 1, 1, 0]),
        (CompareOp::GREATER, [0, 0, 0, 1]),
        (CompareOp::NOT_EQUAL, [1, 1, 0, 1]),
        (CompareOp::GREATER_OR_EQUAL, [0, 0, 1, 1]),
        (CompareOp::ALWAYS, [1, 1, 1, 1]),
    ] {
        let sampler = comparing(&gpu, Filter::NEAREST, op);
        let probe = Probe::new("sampler2DShadow", "textureGather(it, vec2(0.5), 0.4)");
        assert_close(
            &probe.count(&gpu, Binding::Texture(*view, *sampler), 1),
            &[expected.map(f64::from)],
            0.0,
            op,
        );
    }
}

#[test]
fn the_reference_is_clamped_for_normalised_depth_alone() {
    let gpu = gpu();
    let sampler = comparing(&gpu, Filter::NEAREST, CompareOp::LESS_OR_EQUAL);
    for (format, passes) in [(Format::D16_UNORM, 1.0), (Format::D32_SFLOAT, 0.0)] {
        let (_image, view) = steps(&gpu, format);
        let probe = Probe::new("sampler2DShadow", "texture(it, vec3(5, 5, 1.5))");
        assert_close(&probe.count(&gpu, Binding::Texture(*view, *sampler), 1), &[[passes; 4]], 0.0, format);
    }
}

#[test]
fn depth_and_stencil_are_cleared_and_blitted_separately() {
    let gpu = gpu();
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    for format in WITH_DEPTH.into_iter().chain([Format::S8_UINT]) {
        let (source, target) =
            (gpu.image(ImageInfo::new(format, 3, 2)), gpu.image(ImageInfo::new(format, 11, 5)));
        let whole = source.info.whole();
        let aspects = [(Aspect::DEPTH, 0.6, 0, "sampler2D"), (Aspect::STENCIL, 0.0, 77, "usampler2D")];
        let aspects = aspects.into_iter().filter(|(aspect, ..)| whole.aspect_mask.contains(*aspect));
        for (aspect_mask, depth, stencil, _) in aspects.clone() {
            let (value, range) = (
                vk::ClearDepthStencilValue { depth, stencil },
                vk::ImageSubresourceRange { aspect_mask, ..whole },
            );
            // SAFETY: the image outlives the commands.
            gpu.run(|commands| unsafe {
                gpu.cmd_clear_depth_stencil_image(
                    commands.handle,
                    source.handle,
                    vk::ImageLayout::GENERAL,
                    &value,
                    &[range],
                );
            });
        }
        blit_whole(&gpu, &source, &target, Filter::NEAREST);
        for (aspect, depth, stencil, declaration) in aspects {
            let view = aspect_view(&target, aspect);
            let probe = Probe::new(declaration, "texelFetch(it, ivec2(i % 11, i / 11), 0).r");
            let expected = [f64::from(depth) + f64::from(stencil); 4];
            assert_close(
                &probe.count(&gpu, Binding::Texture(*view, *sampler), 55),
                &[expected; 55],
                1e-6,
                (format, aspect),
            );
        }
    }
}
