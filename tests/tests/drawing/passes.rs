//! Loading, clearing and storing attachments.

use tickpipe_tests::*;

use crate::sketch::*;

fn rect([x, y, width, height]: [u32; 4]) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent: vk::Extent2D { width, height } }
}

fn draw_beside<const BYTES: usize>(gpu: &Gpu, format: vk::Format)
where
    [u8; BYTES]: bytemuck::Pod,
{
    let shader = "layout(location = 0) out uvec4 color; void main() { color = uvec4(0); }";
    let sketch = Sketch::with_shaders(gpu, VERTEX, shader);
    let (width, height, mut random) = (139, 71, Random(5));
    let before: Vec<_> =
        (0..width * height).map(|_| [0; BYTES].map(|_| 1 + random.below(255) as u8)).collect();
    let target = gpu.image_with(ImageInfo::new(format, width, height), &before);
    let pass = Pass { area: Some(rect([5, 3, 132, 66])), ..Pass::new(&[Attachment::load(&target)]) };
    sketch.render(&pass, &[(&sketch.pipeline(format, |_| {}), &rectangle([0.0, 64.0, 128.0, 128.0]))]);
    for (index, (found, before)) in (0..).zip(target.read::<[u8; BYTES]>().into_iter().zip(before)) {
        let (x, y) = (index % width, index / width);
        let is_drawn = (5..137).contains(&x) && (36..69).contains(&y);
        assert_eq!(found, if is_drawn { [0; BYTES] } else { before }, "({x}, {y}) in {format:?}");
    }
}

#[test]
fn texels_of_every_size_survive_a_pass_that_draws_beside_them() {
    let gpu = gpu();
    draw_beside::<1>(&gpu, vk::Format::R8_UINT);
    draw_beside::<2>(&gpu, vk::Format::R16_UINT);
    draw_beside::<4>(&gpu, vk::Format::R32_UINT);
    draw_beside::<8>(&gpu, vk::Format::R32G32_UINT);
    draw_beside::<16>(&gpu, vk::Format::R32G32B32A32_UINT);
}

#[test]
fn a_clear_on_load_keeps_to_the_render_area() {
    let gpu = gpu();
    let target =
        gpu.image_with(ImageInfo::new(FLOATS, SIZE, SIZE), &vec![[0.0_f32; 4]; (SIZE * SIZE) as usize]);
    let pass =
        Pass { area: Some(rect([61, 2, 9, 100])), ..Pass::new(&[Attachment::clear(&target, [1.0; 4])]) };
    Sketch::new(&gpu).render(&pass, &[]);
    Values(target.read()).assert_covers(|x, y| (61..70).contains(&x) && (2..102).contains(&y));
}

#[test]
fn clears_inside_a_pass_keep_their_place_among_the_draws() {
    let gpu = gpu();
    let values = Sketch::new(&gpu).record(&everything(), add, |commands| {
        commands.draw(0..6, 0..1);
        let clear = vk::ClearAttachment {
            aspect_mask: vk::ImageAspectFlags::COLOR,
            color_attachment: 0,
            clear_value: vk::ClearValue { color: vk::ClearColorValue { float32: [10.0; 4] } },
        };
        let area = vk::ClearRect { rect: rect([0, 0, 77, 99]), base_array_layer: 0, layer_count: 1 };
        // SAFETY: the buffer is recording, inside a pass with that attachment and area.
        unsafe { gpu.cmd_clear_attachments(commands.handle, &[clear], &[area]) };
        commands.draw(0..6, 0..1);
    });
    values.assert_near(0.0, |x, y| [if x < 77 && y < 99 { 11.0 } else { 2.0 }; 4]);
}

#[test]
fn each_view_is_drawn_to_its_layer_and_the_others_are_left() {
    let gpu = gpu();
    let extension = "#extension GL_EXT_multiview : require\n";
    let vertex = extension.to_owned() + &VERTEX.replace("passed = value;", "passed = vec4(gl_ViewIndex);");
    let fragment =
        extension.to_owned() + &FRAGMENT.replace("color = value;", "color = value + 10 * gl_ViewIndex + 1;");
    let sketch = Sketch::with_shaders(&gpu, &vertex, &fragment);
    let target = gpu.image(ImageInfo {
        layers: 3,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(FLOATS, SIZE, SIZE)
    });
    gpu.run(|commands| commands.clear(&target, [-1.0; 4]));
    let pipeline = sketch.pipeline(FLOATS, |state| state.view_mask = 0b101);
    let pass = Pass { view_mask: 0b101, ..Pass::new(&[Attachment::clear(&target, [0.0; 4])]) };
    sketch.render(&pass, &[(&pipeline, &everything())]);
    for (layer, expected) in [(0, 1.0), (1, -1.0), (2, 23.0)] {
        let at = Subresource { level: 0, layer, aspect: vk::ImageAspectFlags::COLOR };
        Values(target.read_at(at)).assert_near(0.0, |_, _| [expected; 4]);
    }
}

#[test]
fn the_tiles_load_can_be_pictured() {
    let outcome = Child::new().env("TICKPIPE_DUMP", "tiles").run(|| {
        Sketch::new(&gpu()).draw(&rectangle([0.0, 0.0, 96.0, 64.0]), |_| {});
    });
    assert_eq!(outcome.stderr, "tickpipe: 4 tiles drew 6144 samples, and the busiest 4096\n  ██▒▒\n  ····\n");
}

#[test]
fn a_pass_without_attachments_takes_each_pipeline_s_number_of_samples() {
    let gpu = gpu();
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment = fragment_shader(
        "layout(binding = 0) buffer Counts { uint counts[]; };
         void main() { atomicAdd(counts[gl_SampleID], 1); }",
    );
    let counts = gpu.buffer(&[0_u32; 8]);
    let set = gpu.descriptor_set(&[Binding::Storage(&counts)]);
    let pipelines = [1, 8, 2].map(|samples| {
        let mut state = GraphicsState::new(&vertex, &fragment, &[]).with_sets(&[&set]);
        state.multisample.rasterization_samples = vk::SampleCountFlags::from_bits_truncate(samples);
        gpu.graphics_pipeline(&state)
    });
    let area = vk::Rect2D { extent: vk::Extent2D { width: 5, height: 2 }, ..Default::default() };
    gpu.run(|commands| {
        commands.render(&Pass { area: Some(area), ..Pass::default() }, || {
            for pipeline in &pipelines {
                commands.bind(pipeline, &[&set]);
                commands.draw(0..3, 0..1);
            }
        });
    });
    assert_eq!(counts.read::<u32>(), [30, 20, 10, 10, 10, 10, 10, 10]);
}

#[test]
fn a_pipeline_may_have_fewer_or_more_attachments_than_its_pass() {
    let features = [vk::StructureType::PHYSICAL_DEVICE_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_FEATURES_EXT];
    let gpu = newer_gpu(&[vk::EXT_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_EXTENSION], &features);
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment = fragment_shader(
        "layout(location = 0) out vec4 colors[3];
         void main() { colors[0] = colors[1] = colors[2] = vec4(1); }",
    );
    for (formats, second) in
        [(&[FLOATS][..], 0.0), (&[FLOATS, vk::Format::UNDEFINED], 0.0), (&[FLOATS; 3], 1.0)]
    {
        let pipeline = gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, formats));
        let targets = [(); 2].map(|()| image(&gpu, FLOATS));
        gpu.run(|commands| {
            commands.render(
                &Pass::new(&targets.each_ref().map(|it| Attachment::clear(it, [0.0; 4]))),
                || {
                    commands.bind(&pipeline, &[]);
                    commands.draw(0..3, 0..1);
                },
            );
        });
        Values(targets[0].read()).assert_covers(|_, _| true);
        Values(targets[1].read()).assert_near(0.0, |_, _| [second; 4]);
    }
}

#[test]
fn a_pass_that_touches_little_of_a_tile_keeps_the_rest() {
    use vk::PrimitiveTopology as Topology;
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let triangles =
        [[[770, 3000], [1500, 9000], [300, 5000]], [[15_000, 16_000], [17_000, 16_300], [16_500, 17_000]]];
    let points = [at(100.0, 3.0).value([6.0; 4]), at(63.5, 100.5)];
    for format in [vk::Format::R32_SFLOAT, FLOATS] {
        let words = if format == FLOATS { 4 } else { 1 };
        let before = Vec::from_iter((0..SIZE * SIZE * words).map(|word| word as f32));
        let target = gpu.image_with(ImageInfo::new(format, SIZE, SIZE), &before);
        let [filled, dotted] = [Topology::TRIANGLE_LIST, Topology::POINT_LIST].map(|topology| {
            sketch.pipeline(format, |state| {
                add(state);
                state.input_assembly.topology = topology;
            })
        });
        sketch.render(
            &Pass::new(&[Attachment::load(&target)]),
            &[(&filled, &vertices_of(&triangles)), (&dotted, &points)],
        );
        let after = if format == FLOATS { target.read::<[f32; 4]>().concat() } else { target.read() };
        for (word, found) in (0..).zip(after) {
            let (x, y) = (word / words % SIZE, word / words / SIZE);
            let centre = [x, y].map(|axis| i64::from(axis) * 256 + 128);
            let ones = triangles.iter().any(|&corners| covers(corners, centre)) || (x, y) == (63, 100);
            let added = f32::from(ones) + 6.0 * f32::from((97..103).contains(&x) && y < 6);
            assert_eq!(found, word as f32 + added, "({x}, {y}) of {format:?}");
        }
    }
}
