//! Cube maps: faces, seams and the level of detail.

use tickpipe_tests::vk::{Filter, ImageViewType as View, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::model::{FILTER_TOLERANCE, MODES, Model, mix, sampler_info};
use crate::probe::{Color, Point, Probe, Random, assert_close};

const SIZE: i32 = 4;

/// The face, and the position on it in `-1..=1`, by the specification's table.
fn project([x, y, z]: [f64; 3]) -> (i32, [f64; 2]) {
    let faces = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
    let (face, (major, s, t)) = (0..).zip(faces).max_by(|a, b| a.1.0.total_cmp(&b.1.0)).unwrap();
    (face, [s / major, t / major])
}

fn direction(face: i32, [s, t]: [f64; 2]) -> [f64; 3] {
    [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]][face as usize]
}

fn nearest(model: &Model, cube: i32, towards: [f64; 3]) -> Color {
    let (face, position) = project(towards);
    let [x, y] = position.map(|centred| (((centred + 1.0) / 2.0 * f64::from(SIZE)) as i32).min(SIZE - 1));
    model.texel(0, [x, y, 6 * cube + face])
}

/// `None` near a corner of the cube, where implementations may differ.
fn bilinear(model: &Model, cube: i32, towards: [f64; 3]) -> Option<Color> {
    let (face, position) = project(towards);
    let [x, y] = position.map(|centred| (centred + 1.0) / 2.0 * f64::from(SIZE) - 0.5);
    // A texel off the face is the one that lies just round the edge.
    let centre = |index: f64| ((index + 0.5) / f64::from(SIZE) * 2.0 - 1.0).clamp(-1.001, 1.001);
    let texel = |dx: f64, dy: f64| {
        nearest(model, cube, direction(face, [centre(x.floor() + dx), centre(y.floor() + dy)]))
    };
    let [top, bottom] = [0.0, 1.0].map(|dy| mix(texel(0.0, dy), texel(1.0, dy), x - x.floor()));
    let is_inside = |index: f64| (0.01..f64::from(SIZE - 1) - 0.01).contains(&index);
    (is_inside(x) || is_inside(y)).then(|| mix(top, bottom, y - y.floor()))
}

fn cubes(format: vk::Format, count: u32) -> ImageInfo {
    let view_type = if count == 1 { View::CUBE } else { View::CUBE_ARRAY };
    ImageInfo { layers: 6 * count, view_type, ..ImageInfo::new(format, SIZE as u32, SIZE as u32) }
}

fn towards([x, y, z, _]: Point) -> [f64; 3] {
    [x, y, z].map(f64::from)
}

#[test]
fn a_direction_picks_a_face_and_a_texel() {
    let gpu = gpu();
    let model = Model::new(&gpu, cubes(vk::Format::R8G8B8A8_UNORM, 1));
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    let points = Random::new().points(300, -3.0, 3.0);
    let expected: Vec<_> = points.iter().map(|&point| nearest(&model, 0, towards(point))).collect();
    let found = Probe::new("samplerCube", "texture(it, p.xyz)").run(&gpu, model.with(&sampler), &points);
    assert_close(&found, &expected, 1e-6, "nearest");
}

#[test]
fn linear_filtering_crosses_every_edge() {
    let gpu = gpu();
    let sampler = gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_BORDER);
    for format in [vk::Format::R8G8B8A8_UNORM, vk::Format::R16_UNORM, vk::Format::R32G32B32A32_SFLOAT] {
        let model = Model::new(&gpu, cubes(format, 2));
        let exact =
            |point: Point| Some((point, bilinear(&model, i32::from(point[3] > 0.5), towards(point))?));
        let (points, expected): (Vec<_>, Vec<_>) =
            Random::new().points(2000, -3.0, 3.0).into_iter().filter_map(exact).unzip();
        let found = Probe::new("samplerCubeArray", "texture(it, p)").run(&gpu, model.with(&sampler), &points);
        assert_close(&found, &expected, FILTER_TOLERANCE, format);
    }
}

#[test]
fn a_non_seamless_sampler_wraps_each_face_by_itself() {
    let features = [vk::StructureType::PHYSICAL_DEVICE_NON_SEAMLESS_CUBE_MAP_FEATURES_EXT];
    let gpu = newer_gpu(&[vk::EXT_NON_SEAMLESS_CUBE_MAP_EXTENSION], &features);
    let model = Model::new(&gpu, cubes(vk::Format::R8G8B8A8_UNORM, 1));
    let points = Random::new().points(500, -3.0, 3.0);
    for mode in MODES {
        let flags = vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT;
        let sampler =
            gpu.sampler_from(&vk::SamplerCreateInfo { flags, ..sampler_info(Filter::LINEAR, mode) });
        let on_its_face = |&point: &Point| {
            let (face, position) = project(towards(point));
            let [s, t] = position.map(|centred| (centred as f32 + 1.0) / 2.0);
            model.filtered(0, [s, t, face as f32, 0.0], [0; 3], Filter::LINEAR, mode)
        };
        let found = Probe::new("samplerCube", "texture(it, p.xyz)").run(&gpu, model.with(&sampler), &points);
        assert_close(&found, &Vec::from_iter(points.iter().map(on_its_face)), FILTER_TOLERANCE, mode);
    }
}

#[test]
fn a_corner_blends_only_the_three_texels_that_meet_there() {
    let gpu = gpu();
    let image = gpu.image(cubes(vk::Format::R8_UNORM, 1));
    for layer in 0..6 {
        let corners = [255_u8, 0, 0, 255, 0, 0, 0, 0, 0, 0, 0, 0, 255, 0, 0, 255];
        image.write(Subresource { layer, ..Default::default() }, &corners);
    }
    let sampler = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
    let probe = Probe::new("samplerCube", "texture(it, vec3(ivec3(i) >> ivec3(0, 1, 2) & 1) - 0.5)");
    assert_close(
        &probe.count(&gpu, Binding::Texture(*image.view, *sampler), 8),
        &[[1.0, 0.0, 0.0, 1.0]; 8],
        1e-3,
        "corners",
    );
}

#[test]
fn gradients_are_measured_on_the_face() {
    let gpu = gpu();
    let image = gpu.image(ImageInfo { width: 16, height: 16, levels: 5, ..cubes(vk::Format::R32_SFLOAT, 1) });
    for (level, layer) in (0..5).flat_map(|level| (0..6).map(move |layer| (level, layer))) {
        image.write(
            Subresource { level, layer, ..Default::default() },
            &vec![level as f32; 256 >> (2 * level)],
        );
    }
    let sampler = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
    // At a distance of 2 a face is 4 wide, so a step of 1 across it is 4 texels. A step along the ray is none.
    let points = [[0.0, 0.5, -2.0, 0.0], [0.5, 2.0, 0.0, 0.0]];
    let probe = Probe::new("samplerCube", "textureGrad(it, p.xyz, vec3(1, 0, 0), p.xyz * 5).r");
    assert_close(
        &probe.run(&gpu, Binding::Texture(*image.view, *sampler), &points),
        &[[2.0; 4]; 2],
        0.01,
        "level",
    );
}
