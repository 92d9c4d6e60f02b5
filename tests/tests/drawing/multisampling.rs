//! Several samples for each pixel.

use tickpipe_tests::*;

use crate::sketch::*;

/// The standard places, in 256ths of a pixel.
const SAMPLES: [[i64; 2]; 4] = [[96, 32], [224, 96], [32, 160], [160, 224]];
const TWO_SAMPLES: [[i64; 2]; 2] = [[192, 192], [64, 64]];
const EIGHT_SAMPLES: [[i64; 2]; 8] =
    [[144, 80], [112, 176], [208, 144], [80, 48], [48, 208], [16, 112], [176, 240], [240, 16]];

/// Draws onto zeros, and gives the average of each pixel's samples.
fn resolved(gpu: &Gpu, fragment: &str, vertices: &[Vertex], edit: impl FnOnce(&mut GraphicsState)) -> Values {
    resolved_from(gpu, vk::SampleCountFlags::_4, fragment, vertices, edit)
}

fn resolved_from(
    gpu: &Gpu,
    samples: vk::SampleCountFlags,
    fragment: &str,
    vertices: &[Vertex],
    edit: impl FnOnce(&mut GraphicsState),
) -> Values {
    let sketch = Sketch::with_shaders(gpu, VERTEX, fragment);
    let (target, average) =
        (gpu.image(ImageInfo { samples, ..ImageInfo::new(FLOATS, SIZE, SIZE) }), image(gpu, FLOATS));
    let pipeline = sketch.pipeline(FLOATS, |state| {
        state.multisample.rasterization_samples = samples;
        edit(state);
    });
    let attachment =
        Attachment::clear(&target, [0.0; 4]).resolved_to(&average, vk::ResolveModeFlags::AVERAGE);
    sketch.render(&Pass::new(&[attachment]), &[(&pipeline, vertices)]);
    Values(average.read())
}

fn writing(statements: &str) -> String {
    FRAGMENT.replace("color = value;", statements)
}

/// Has each vertex's place as its value.
fn placed(corners: [f32; 4]) -> [Vertex; 6] {
    rectangle(corners).map(|corner| corner.value(corner.position.map(|normalised| (normalised + 1.0) * 64.0)))
}

#[test]
fn each_sample_follows_the_top_left_rule_at_its_standard_place() {
    let triangles = random_triangles(4, 150);
    let by_sample = writing("color = vec4(equal(ivec4(gl_SampleID), ivec4(0, 1, 2, 3))) * 4;");
    resolved(&gpu(), &by_sample, &vertices_of(&triangles), add).assert_near(0.0, |x, y| {
        SAMPLES.map(|[right, down]| {
            let place = [i64::from(x) * 256 + right, i64::from(y) * 256 + down];
            triangles.iter().filter(|&&triangle| covers(triangle, place)).count() as f32
        })
    });
}

#[test]
fn bytes_resolve_to_the_rounded_average() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, SIZE, SIZE);
    let (target, average) =
        (gpu.image(ImageInfo { samples: vk::SampleCountFlags::_4, ..info }), gpu.image(info));
    let pipeline =
        sketch.pipeline(info.format, |state| state.multisample.rasterization_samples = target.info.samples);
    let attachment =
        Attachment::clear(&target, [0.0, 1.0, 0.2, 0.0]).resolved_to(&average, vk::ResolveModeFlags::AVERAGE);
    sketch.render(&Pass::new(&[attachment]), &[(&pipeline, &rectangle([0.0, 0.0, 9.25, 128.0]))]);
    Picture::of(&average).assert_matches(0, |x, _| {
        [[255; 4], [64, 255, 102, 64], [0, 255, 51, 0]][x.clamp(8, 10) as usize - 8]
    });
}

#[test]
fn the_pipeline_mask_the_shader_mask_and_alpha_each_remove_samples() {
    let gpu = gpu();
    resolved(&gpu, FRAGMENT, &everything(), |state| state.sample_mask = 0b1101)
        .assert_near(0.0, |_, _| [0.75; 4]);
    let masking = writing("color = value; gl_SampleMask[0] = 6;");
    resolved(&gpu, &masking, &everything(), |state| state.sample_mask = 0b1101)
        .assert_near(0.0, |_, _| [0.25; 4]);

    let fading = writing("color = vec4(1, 1, 1, floor(gl_FragCoord.x / 26) / 4);");
    let values = resolved(&gpu, &fading, &everything(), |state| {
        (state.multisample.alpha_to_coverage_enable, state.multisample.alpha_to_one_enable) =
            (vk::TRUE, vk::TRUE);
    });
    values.assert_near(0.0, |x, _| [(x / 26) as f32 / 4.0; 4]);
}

#[test]
fn sample_shading_takes_values_at_each_sample() {
    let distance = writing("color = abs(fract(value.xyxy) - 0.5);");
    let values = resolved(&gpu(), &distance, &placed([0.0, 0.0, 128.0, 128.0]), |state| {
        (state.multisample.sample_shading_enable, state.multisample.min_sample_shading) = (vk::TRUE, 1.0);
    });
    values.assert_near(1e-4, |_, _| [0.25; 4]);
}

#[test]
fn centroid_values_stay_inside_the_primitive() {
    let inside = writing("color = vec4(value.x <= 9.25);").replace("in vec4", "centroid in vec4");
    let values = resolved(&gpu(), &inside, &placed([0.0, 0.0, 9.25, 128.0]), |_| {});
    values.assert_near(0.0, |x, _| [[1.0, 0.25, 0.0][x.clamp(8, 10) as usize - 8]; 4]);
}

#[test]
fn two_and_eight_samples_lie_at_their_standard_places() {
    let triangles = random_triangles(5, 60);
    let by_sample = writing("color = vec4(1 << gl_SampleID, gl_SamplePosition * (gl_SampleID + 1), 1);");
    for places in [&TWO_SAMPLES[..], &EIGHT_SAMPLES] {
        let samples = vk::SampleCountFlags::from_bits_truncate(places.len() as u32);
        resolved_from(&gpu(), samples, &by_sample, &vertices_of(&triangles), add).assert_near(0.0, |x, y| {
            let mut sum = [0; 4];
            for (sample, &[right, down]) in (0..).zip(places) {
                let place = [i64::from(x) * 256 + right, i64::from(y) * 256 + down];
                let layers = triangles.iter().filter(|&&triangle| covers(triangle, place)).count() as i64;
                let value = [256 << sample, right * (sample + 1), down * (sample + 1), 256];
                sum = std::array::from_fn(|channel| sum[channel] + layers * value[channel]);
            }
            sum.map(|sum| sum as f32 / 256.0 / places.len() as f32)
        });
    }
}

#[test]
fn a_pass_and_a_command_resolve_two_and_eight_samples() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, SIZE, SIZE);
    // The edge leaves one sample of two and five of eight.
    for (samples, edge) in
        [(vk::SampleCountFlags::_2, [128, 255, 153, 128]), (vk::SampleCountFlags::_8, [159, 255, 179, 159])]
    {
        let [target, by_pass, by_command] =
            [ImageInfo { samples, ..info }, info, info].map(|info| gpu.image(info));
        let pipeline =
            sketch.pipeline(info.format, |state| state.multisample.rasterization_samples = samples);
        let attachment = Attachment::clear(&target, [0.0, 1.0, 0.2, 0.0])
            .resolved_to(&by_pass, vk::ResolveModeFlags::AVERAGE);
        sketch.render(&Pass::new(&[attachment]), &[(&pipeline, &rectangle([0.0, 0.0, 9.625, 128.0]))]);
        let color = vk::ImageSubresourceLayers {
            aspect_mask: vk::ImageAspectFlags::COLOR,
            layer_count: 1,
            ..Default::default()
        };
        let region =
            vk::ImageResolve::builder().src_subresource(color).dst_subresource(color).extent(info.extent(0));
        let layout = vk::ImageLayout::GENERAL;
        // SAFETY: the images are alive, and alike but for their samples.
        gpu.run(|commands| unsafe {
            gpu.cmd_resolve_image(
                commands.handle,
                target.handle,
                layout,
                by_command.handle,
                layout,
                &[region],
            );
        });
        for (average, tolerance) in [(by_pass, 0), (by_command, 1)] {
            Picture::of(&average).assert_matches(tolerance, |x, _| {
                [[255; 4], edge, [0, 255, 51, 0]][x.clamp(8, 10) as usize - 8]
            });
        }
    }
}
