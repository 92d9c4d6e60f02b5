//! Samplers that take the least or the greatest texel instead of the mean.

use tickpipe_tests::vk::{Filter, Format, SamplerAddressMode as Mode, SamplerReductionMode as Reduction};
use tickpipe_tests::*;

use crate::probe::{Probe, assert_close};

fn sampler(gpu: &Gpu, reduction: Reduction, mode: Mode, anisotropy: f32) -> Owned<vk::Sampler> {
    let mut reduction = vk::SamplerReductionModeCreateInfo::builder().reduction_mode(reduction);
    let info = vk::SamplerCreateInfo::builder()
        .mag_filter(Filter::LINEAR)
        .min_filter(Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .address_mode_u(mode)
        .address_mode_v(mode)
        .anisotropy_enable(anisotropy > 1.0)
        .max_anisotropy(anisotropy)
        .max_lod(vk::LOD_CLAMP_NONE);
    gpu.sampler_from(&info.push_next(&mut reduction))
}

#[test]
fn each_channel_takes_its_extreme_among_the_texels_that_have_weight() {
    let gpu = gpu();
    let texels = [[40_u8, 10], [20, 30], [90, 5], [10, 70]];
    // Amid all four, amid the upper two, amid the left two, on one, and beyond the last.
    let points =
        [[0.4, 0.6], [0.5, 0.25], [0.25, 0.3], [0.25, 0.25], [2.0, 2.0]].map(|[x, y]| [x, y, 0.0, 0.0]);
    let bytes = gpu.image_with(ImageInfo::new(Format::R8G8_UNORM, 2, 2), &texels);
    let floats = texels.map(|texel| texel.map(|code| f32::from(code) / 255.0));
    let floats = gpu.image_with(ImageInfo::new(Format::R32G32_SFLOAT, 2, 2), &floats);
    for (reduction, codes) in [
        (Reduction::MIN, [[10, 5], [20, 10], [40, 5], [40, 10], [10, 70]]),
        (Reduction::MAX, [[90, 70], [40, 30], [90, 10], [40, 10], [10, 70]]),
    ] {
        let sampler = sampler(&gpu, reduction, Mode::CLAMP_TO_EDGE, 1.0);
        let expected = codes.map(|[red, green]| [green, red, 0, 255].map(|code| f64::from(code) / 255.0));
        for image in [&bytes, &floats] {
            let view = image.view_with(|view| {
                (view.components.r, view.components.g) = (vk::ComponentSwizzle::G, vk::ComponentSwizzle::R)
            });
            let found = Probe::new("sampler2D", "texture(it, p.xy)").run(
                &gpu,
                Binding::Texture(*view, *sampler),
                &points,
            );
            assert_close(&found, &expected, 1e-6, (reduction, image.info.format));
        }
    }
}

#[test]
fn levels_and_anisotropic_taps_are_reduced_too() {
    let gpu = gpu();
    let depths = gpu.image(ImageInfo { levels: 2, ..ImageInfo::new(Format::D32_SFLOAT, 8, 1) });
    depths.write(Subresource::default(), &[0.5_f32, 0.5, 0.25, 0.5, 0.5, 0.75, 0.5, 0.0]);
    depths.write(Subresource { level: 1, ..Subresource::default() }, &[0.125_f32; 4]);
    let look = |reduction: Reduction, anisotropy: f32, lookup: &str| {
        let sampler = sampler(&gpu, reduction, Mode::REPEAT, anisotropy);
        let found = Probe::new("sampler2D", lookup).count(&gpu, Binding::Texture(*depths.view, *sampler), 3);
        Vec::from_iter(found.iter().map(|color| color[0]))
    };
    let between_levels = "textureLod(it, vec2(0.5), i * 0.5)";
    assert_eq!(look(Reduction::MIN, 1.0, between_levels), [0.5, 0.125, 0.125]);
    assert_eq!(look(Reduction::MAX, 1.0, between_levels), [0.5, 0.5, 0.125]);
    // Two texels long for the first, and four for the others.
    let along_a_line = "textureGrad(it, vec2(0.5), vec2(i == 0 ? 0.25 : 0.5, 0), vec2(0, 0.01))";
    assert_eq!(look(Reduction::MIN, 8.0, along_a_line), [0.5, 0.25, 0.25]);
    assert_eq!(look(Reduction::MAX, 8.0, along_a_line), [0.5, 0.75, 0.75]);
}
