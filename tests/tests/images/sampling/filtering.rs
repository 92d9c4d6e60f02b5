//! Filters, address modes, offsets and gathers, within one level.

use tickpipe_tests::vk::{Filter, ImageViewType as View, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::model::{FILTER_TOLERANCE, MODES, Model, sampler_info};
use crate::probe::{Color, Point, Probe, Random, assert_close};

const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;
const RGBA16F: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

fn assert_filters(gpu: &Gpu, info: ImageInfo, probe: Probe, offset: [i32; 3]) {
    let model = Model::new(gpu, info);
    let points = Random::new().points(150, -2.5, 3.5);
    for mode in MODES {
        for filter in [Filter::NEAREST, Filter::LINEAR] {
            let sampler = gpu.sampler_from(&sampler_info(filter, mode));
            let expected: Vec<_> =
                points.iter().map(|&point| model.filtered(0, point, offset, filter, mode)).collect();
            let found = probe.run(gpu, model.with(&sampler), &points);
            assert_close(&found, &expected, FILTER_TOLERANCE, (info, filter, mode));
        }
    }
}

#[test]
fn every_address_mode_works_at_every_size_of_texel() {
    let gpu = gpu();
    let others = [vk::Format::R4G4B4A4_UNORM_PACK16, vk::Format::R32G32B32A32_SFLOAT];
    for format in [RGBA8, RGBA16F].into_iter().chain(others) {
        for (width, height) in [(7, 5), (1, 1)] {
            let probe = Probe::new("sampler2D", "texture(it, p.xy)");
            assert_filters(&gpu, ImageInfo::new(format, width, height), probe, [0; 3]);
        }
    }
}

#[test]
fn every_type_of_view_is_filtered_with_an_offset() {
    let gpu = gpu();
    let flat = ImageInfo::new(RGBA8, 6, 5);
    for (info, declaration, arguments) in [
        (ImageInfo { height: 1, view_type: View::_1D, ..flat }, "sampler1D", "p.x, -8"),
        (
            ImageInfo { height: 1, layers: 3, view_type: View::_1D_ARRAY, ..flat },
            "sampler1DArray",
            "p.xy, -8",
        ),
        (flat, "sampler2D", "p.xy, ivec2(-8, 7)"),
        (
            ImageInfo { layers: 3, view_type: View::_2D_ARRAY, ..flat },
            "sampler2DArray",
            "p.xyz, ivec2(-8, 7)",
        ),
        (ImageInfo { depth: 3, view_type: View::_3D, ..flat }, "sampler3D", "p.xyz, ivec3(-8, 7, 1)"),
    ] {
        assert_filters(
            &gpu,
            info,
            Probe::new(declaration, &format!("textureOffset(it, {arguments})")),
            [-8, 7, 1],
        );
    }
}

#[test]
fn padded_rows_are_filtered() {
    let info = ImageInfo::new(RGBA8, 256, 32);
    assert_filters(&gpu(), info, Probe::new("sampler2D", "texture(it, p.xy)"), [0; 3]);
}

#[test]
fn each_axis_has_its_own_address_mode() {
    let gpu = gpu();
    let model = Model::new(&gpu, ImageInfo { depth: 2, view_type: View::_3D, ..ImageInfo::new(RGBA8, 4, 4) });
    let (address_mode_v, address_mode_w) = (Mode::CLAMP_TO_EDGE, Mode::MIRRORED_REPEAT);
    let info = vk::SamplerCreateInfo {
        address_mode_v,
        address_mode_w,
        ..sampler_info(Filter::NEAREST, Mode::REPEAT)
    };
    let sampler = gpu.sampler_from(&info);
    let found = Probe::new("sampler3D", "texture(it, p.xyz)").run(
        &gpu,
        model.with(&sampler),
        &[[1.3, 1.3, 1.7, 0.0]],
    );
    assert_close(&found, &[model.texel(0, [1, 3, 0])], 1e-6, "repeat, clamp, mirror");
}

#[test]
fn unnormalised_coordinates_count_texels() {
    let gpu = gpu();
    let model = Model::new(&gpu, ImageInfo::new(RGBA8, 8, 4));
    let points = Random::new().points(100, -2.0, 10.0);
    for (filter, mode) in [(Filter::NEAREST, Mode::CLAMP_TO_EDGE), (Filter::LINEAR, Mode::CLAMP_TO_BORDER)] {
        let info = vk::SamplerCreateInfo {
            unnormalized_coordinates: vk::TRUE,
            max_lod: 0.0,
            ..sampler_info(filter, mode)
        };
        let sampler = gpu.sampler_from(&info);
        let exact =
            |&[x, y, ..]: &Point| model.filtered(0, [x / 8.0, y / 4.0, 0.0, 0.0], [0; 3], filter, mode);
        let found =
            Probe::new("sampler2D", "textureLod(it, p.xy, 0)").run(&gpu, model.with(&sampler), &points);
        assert_close(&found, &points.iter().map(exact).collect::<Vec<_>>(), FILTER_TOLERANCE, filter);
    }
}

#[test]
fn the_border_has_its_colour_in_the_channels_of_the_format() {
    use vk::{BorderColor as Border, Format};
    let gpu = gpu();
    let cases: [(Format, Border, Color); 9] = [
        (RGBA8, Border::FLOAT_TRANSPARENT_BLACK, [0.0; 4]),
        (RGBA8, Border::FLOAT_OPAQUE_BLACK, [0.0, 0.0, 0.0, 1.0]),
        (Format::R8_UNORM, Border::FLOAT_OPAQUE_WHITE, [1.0, 0.0, 0.0, 1.0]),
        (Format::E5B9G9R9_UFLOAT_PACK32, Border::FLOAT_OPAQUE_WHITE, [1.0; 4]),
        (Format::ETC2_R8G8B8_UNORM_BLOCK, Border::FLOAT_TRANSPARENT_BLACK, [0.0, 0.0, 0.0, 1.0]),
        (Format::BC1_RGB_UNORM_BLOCK, Border::FLOAT_TRANSPARENT_BLACK, [0.0, 0.0, 0.0, 1.0]),
        (Format::R8G8B8A8_UINT, Border::INT_TRANSPARENT_BLACK, [0.0; 4]),
        (Format::R8G8B8A8_UINT, Border::INT_OPAQUE_BLACK, [0.0, 0.0, 0.0, 1.0]),
        (Format::R8G8B8A8_UINT, Border::INT_OPAQUE_WHITE, [1.0; 4]),
    ];
    for (format, border_color, expected) in cases {
        let image = gpu.image(ImageInfo::new(format, 4, 4));
        let info =
            vk::SamplerCreateInfo { border_color, ..sampler_info(Filter::NEAREST, Mode::CLAMP_TO_BORDER) };
        let sampler = gpu.sampler_from(&info);
        let declaration = if format == Format::R8G8B8A8_UINT { "usampler2D" } else { "sampler2D" };
        let found = Probe::new(declaration, "texture(it, vec2(2))").count(
            &gpu,
            Binding::Texture(*image.view, *sampler),
            1,
        );
        assert_close(&found, &[expected], 0.0, (format, border_color));
    }
}

#[test]
fn a_gather_gives_one_component_of_four_texels() {
    let gpu = gpu();
    let model = Model::new(&gpu, ImageInfo::new(RGBA8, 4, 4));
    // Corners between four texels, inside and outside the image.
    let corners: Vec<[i32; 2]> = (-6..10).flat_map(|y| (-6..10).map(move |x| [x, y])).collect();
    let points: Vec<Point> =
        corners.iter().map(|&[x, y]| [x as f32 / 4.0, y as f32 / 4.0, 0.0, 0.0]).collect();
    let around = [[-1, 0], [0, 0], [0, -1], [-1, -1]];
    for (expression, offsets) in [
        ("textureGather(it, p.xy, 2)", around),
        ("textureGatherOffset(it, p.xy, ivec2(31, -32), 2)", around.map(|[x, y]| [x + 31, y - 32])),
    ] {
        for mode in MODES {
            let sampler = gpu.sampler_from(&sampler_info(Filter::NEAREST, mode));
            let blue =
                |&[x, y]: &[i32; 2]| offsets.map(|[dx, dy]| model.wrapped(0, [x + dx, y + dy, 0], mode)[2]);
            let found = Probe::new("sampler2D", expression).run(&gpu, model.with(&sampler), &points);
            assert_close(&found, &corners.iter().map(blue).collect::<Vec<_>>(), 1e-6, (expression, mode));
        }
    }
}

#[test]
fn a_flat_colour_comes_through_every_filter_unchanged() {
    let gpu = gpu();
    let mut info = sampler_info(Filter::LINEAR, Mode::REPEAT);
    (info.mipmap_mode, info.anisotropy_enable, info.max_anisotropy) =
        (vk::SamplerMipmapMode::LINEAR, vk::TRUE, 16.0);
    let sampler = gpu.sampler_from(&info);
    let points = Random::new().points(200, -1.0, 1.0);
    for format in [RGBA8, RGBA16F, vk::Format::R8G8B8A8_SRGB] {
        let image = gpu.image(ImageInfo { levels: 6, ..ImageInfo::new(format, 32, 32) });
        gpu.run(|commands| commands.clear(&image, [0.2, 0.0, 0.9, 1.0]));
        let run = |expression| {
            Probe::new("sampler2D", expression).run(&gpu, Binding::Texture(*image.view, *sampler), &points)
        };
        let filtered = run("textureGrad(it, p.xy, vec2(p.z, 0), vec2(0, p.w * 0.1))");
        assert_close(&filtered, &run("texelFetch(it, ivec2(0), 0)"), 0.0, format);
    }
}

#[test]
fn a_result_does_not_depend_on_the_lanes_beside_it() {
    let gpu = gpu();
    let mut info = sampler_info(Filter::LINEAR, Mode::REPEAT);
    (info.mipmap_mode, info.anisotropy_enable, info.max_anisotropy) =
        (vk::SamplerMipmapMode::LINEAR, vk::TRUE, 8.0);
    let sampler = gpu.sampler_from(&info);
    let probe =
        Probe::new("sampler2D", "textureGrad(it, p.xy, vec2(p.z * p.z * p.z, 0), vec2(0, p.w * 0.1))");
    let points = Random::new().points(64, -1.0, 1.0);
    let alone: Vec<Point> = points.iter().flat_map(|&point| [point; 16]).collect();
    for format in [RGBA8, RGBA16F] {
        let model = Model::new(&gpu, ImageInfo { levels: 5, ..ImageInfo::new(format, 16, 16) });
        let expected: Vec<_> =
            probe.run(&gpu, model.with(&sampler), &alone).into_iter().step_by(16).collect();
        assert_close(&probe.run(&gpu, model.with(&sampler), &points), &expected, 0.0, format);
    }
}

#[test]
fn a_tap_on_the_centre_of_a_row_is_the_same_beside_one_that_is_not() {
    let gpu = gpu();
    let sampler = gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_EDGE);
    let probe = Probe::new("sampler2D", "texture(it, p.xy)");
    let (centred, between) = ([0.3, 0.375, 0.0, 0.0], [0.3, 0.5, 0.0, 0.0]);
    for format in [RGBA8, RGBA16F, vk::Format::R8G8B8A8_SRGB] {
        let model = Model::new(&gpu, ImageInfo::new(format, 4, 4));
        let [alone, beside] =
            [centred, between].map(|other| probe.run(&gpu, model.with(&sampler), &[centred, other]));
        assert_eq!(alone[0], beside[0], "{format:?}");
    }
}

#[test]
fn a_nan_just_outside_the_footprint_does_no_harm() {
    let gpu = gpu();
    let image = gpu.image_with(ImageInfo::new(vk::Format::R32_SFLOAT, 1, 2), &[3.0, f32::NAN]);
    let sampler = gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_EDGE);
    let probe = Probe::new("sampler2D", "texture(it, vec2(1, 0))");
    assert_close(
        &probe.count(&gpu, Binding::Texture(*image.view, *sampler), 1),
        &[[3.0, 0.0, 0.0, 1.0]],
        0.0,
        "edge",
    );
}
