//! The level of detail, and anisotropy.

use tickpipe_tests::vk::{Filter, SamplerAddressMode as Mode, SamplerMipmapMode as Mipmap};
use tickpipe_tests::*;

use crate::model::{FILTER_TOLERANCE, Model, sampler_info};
use crate::probe::{Point, Probe, Random, assert_close};

fn trilinear() -> vk::SamplerCreateInfo {
    vk::SamplerCreateInfo { mipmap_mode: Mipmap::LINEAR, ..sampler_info(Filter::LINEAR, Mode::REPEAT) }
}

/// A 512x512 image in which every texel holds the number of its level.
fn numbered_levels(gpu: &Gpu) -> Image {
    let image = gpu.image(ImageInfo { levels: 10, ..ImageInfo::new(vk::Format::R32_SFLOAT, 512, 512) });
    for level in 0..10 {
        image.write(
            Subresource { level, ..Default::default() },
            &vec![level as f32; (512 * 512) >> (2 * level)],
        );
    }
    image
}

/// The red that a fragment shader finds, when `at` moves one texel of the base level for each pixel.
fn drawn(gpu: &Gpu, image: &Image, sampler: &vk::SamplerCreateInfo, expression: &str) -> f32 {
    let shader = fragment_shader(&format!(
        "layout(binding = 0) uniform sampler2D it;
         layout(location = 0) out float result;
         void main() {{ vec2 at = gl_FragCoord.xy / 512; result = {expression}; }}"
    ));
    let sampler = gpu.sampler_from(sampler);
    let target = ImageInfo::new(vk::Format::R32_SFLOAT, 5, 3);
    let results =
        draw_full_screen(gpu, &shader, &[Binding::Texture(*image.view, *sampler)], target).read::<f32>();
    assert!(results.iter().all(|result| (result - results[0]).abs() < 0.01), "{expression}: {results:?}");
    results[0]
}

#[test]
fn trilinear_filtering_blends_two_levels() {
    let gpu = gpu();
    let sampler = gpu.sampler_from(&trilinear());
    let points = Random::new().points(300, -0.1, 1.1);
    let flat = ImageInfo { levels: 10, ..ImageInfo::new(vk::Format::R8G8B8A8_UNORM, 601, 9) };
    for (info, declaration, position) in [
        (flat, "sampler2D", "p.xy"),
        (
            ImageInfo { format: vk::Format::R16G16_SFLOAT, width: 512, height: 32, ..flat },
            "sampler2D",
            "p.xy",
        ),
        (ImageInfo { layers: 2, view_type: vk::ImageViewType::_2D_ARRAY, ..flat }, "sampler2DArray", "p.xyz"),
        (ImageInfo { depth: 5, view_type: vk::ImageViewType::_3D, ..flat }, "sampler3D", "p.xyz"),
    ] {
        let model = Model::new(&gpu, info);
        let exact = |&point: &Point| model.trilinear(f64::from(point[3]) * 9.0, point, Mode::REPEAT);
        let found = Probe::new(declaration, &format!("textureLod(it, {position}, p.w * 9)")).run(
            &gpu,
            model.with(&sampler),
            &points,
        );
        assert_close(&found, &points.iter().map(exact).collect::<Vec<_>>(), FILTER_TOLERANCE, info);
    }
}

#[test]
fn the_level_of_detail_chooses_between_the_two_filters() {
    let gpu = gpu();
    let model = Model::new(&gpu, ImageInfo { levels: 3, ..ImageInfo::new(vk::Format::R8G8B8A8_UNORM, 9, 6) });
    let points = Random::new().points(200, -1.0, 2.4);
    for (mag_filter, min_filter) in [(Filter::NEAREST, Filter::LINEAR), (Filter::LINEAR, Filter::NEAREST)] {
        let sampler = gpu.sampler_from(&vk::SamplerCreateInfo {
            min_filter,
            ..sampler_info(mag_filter, Mode::CLAMP_TO_EDGE)
        });
        let exact = |&point: &Point| {
            let filter = if point[3] > 0.0 { min_filter } else { mag_filter };
            model.filtered(point[3].round() as u32, point, [0; 3], filter, Mode::CLAMP_TO_EDGE)
        };
        let found =
            Probe::new("sampler2D", "textureLod(it, p.xy, p.w)").run(&gpu, model.with(&sampler), &points);
        assert_close(&found, &points.iter().map(exact).collect::<Vec<_>>(), FILTER_TOLERANCE, mag_filter);
    }
}

#[test]
fn the_level_follows_the_longer_side_of_the_footprint() {
    let gpu = gpu();
    let image = numbered_levels(&gpu);
    let plain = trilinear();
    let nearest = vk::SamplerCreateInfo { mipmap_mode: Mipmap::NEAREST, ..plain };
    let biased = vk::SamplerCreateInfo { mip_lod_bias: 1.5, ..plain };
    let bounded = vk::SamplerCreateInfo { min_lod: 1.25, max_lod: 3.5, ..plain };
    let anisotropic = vk::SamplerCreateInfo { anisotropy_enable: vk::TRUE, max_anisotropy: 4.0, ..plain };
    for (sampler, expression, expected) in [
        (plain, "texture(it, at).r", 0.0),
        (plain, "texture(it, at * vec2(6, 1)).r", 6_f32.log2()),
        (plain, "texture(it, at * vec2(2, 11)).r", 11_f32.log2()),
        (plain, "texture(it, at.x * vec2(3, 4)).r", 5_f32.log2()),
        (plain, "texture(it, at * 4096).r", 9.0),
        (plain, "texture(it, at * 4, -0.5).r", 1.5),
        (plain, "textureProj(it, vec3(at, 0.125)).r", 3.0),
        (plain, "textureGrad(it, at, vec2(0, 3) / 512, vec2(20, 0) / 512).r", 20_f32.log2()),
        (plain, "textureQueryLod(it, at / 4).y", -2.0),
        (nearest, "texture(it, at * 5).r", 2.0),
        (nearest, "textureQueryLod(it, at * 6).x", 3.0),
        (biased, "texture(it, at * 2, 1).r", 3.5),
        (biased, "textureLod(it, at, 2).r", 3.5),
        (bounded, "texture(it, at).r", 1.25),
        (bounded, "texture(it, at * 100).r", 3.5),
        (vk::SamplerCreateInfo { max_lod: 0.25, ..nearest }, "texture(it, at * 100).r", 0.0),
        (anisotropic, "texture(it, at * vec2(8, 4)).r", 2.0),
        (
            vk::SamplerCreateInfo { min_filter: Filter::NEAREST, ..anisotropic },
            "texture(it, at * vec2(8, 4)).r",
            2.0,
        ),
        (anisotropic, "texture(it, at * vec2(2, 64)).r", 4.0),
    ] {
        let found = drawn(&gpu, &image, &sampler, expression);
        assert!((found - expected).abs() < 0.01, "{expression} is {found}, not {expected}");
    }
}

#[test]
fn anisotropic_taps_average_along_the_long_axis_and_stay_sharp_across_it() {
    let gpu = gpu();
    // Red alternates from column to column, and green from row to row. Smaller levels are grey.
    let image = gpu.image(ImageInfo { levels: 7, ..ImageInfo::new(vk::Format::R8G8B8A8_UNORM, 64, 64) });
    gpu.run(|commands| commands.clear(&image, [0.5; 4]));
    image.write(
        Subresource::default(),
        &Picture::from_fn(64, 64, |x, y| [255 * (x as u8 & 1), 255 * (y as u8 & 1), 0, 255]).pixels,
    );
    let sampler = gpu.sampler_from(&vk::SamplerCreateInfo {
        anisotropy_enable: vk::TRUE,
        max_anisotropy: 16.0,
        ..trilinear()
    });
    for (gradients, expected) in [
        ("vec2(16, 0) / 64, vec2(0, 1) / 64", [0.5, 1.0, 0.0, 1.0]),
        ("vec2(1, 0) / 64, vec2(0, 6) / 64", [1.0, 0.5, 0.0, 1.0]),
    ] {
        let expression = format!("textureGrad(it, vec2(31.5) / 64, {gradients})");
        let found =
            Probe::new("sampler2D", &expression).count(&gpu, Binding::Texture(*image.view, *sampler), 1);
        assert_close(&found, &[expected], 0.02, gradients);
    }
}
