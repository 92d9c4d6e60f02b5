//! Which pixels a triangle covers.

use tickpipe_tests::*;

use crate::sketch::*;

#[test]
fn triangles_of_every_size_follow_the_top_left_rule_exactly() {
    let triangles = random_triangles(1, 400);
    Sketch::new(&gpu()).draw(&vertices_of(&triangles), add).assert_near(0.0, |x, y| {
        let centre = [x, y].map(|pixel| i64::from(pixel) * 256 + 128);
        [triangles.iter().filter(|&&triangle| covers(triangle, centre)).count() as f32; 4]
    });
}

#[test]
fn a_mesh_that_is_clipped_on_all_sides_covers_each_pixel_once() {
    let mut random = Random(2);
    let spokes = (0..90).map(|spoke| {
        let (angle, length) = (spoke as f32 / 90.0 * std::f32::consts::TAU, (300 << random.below(12)) as f32);
        at(50.3 + length * angle.cos(), 70.7 + length * angle.sin()).w(1.0 + random.below(50) as f32)
    });
    let spokes: Vec<_> = spokes.collect();
    let fan = [&[at(50.3, 70.7)], &spokes[..], &spokes[..1]].concat();
    let values = Sketch::new(&gpu()).draw(&fan, |state| {
        add(state);
        state.input_assembly.topology = vk::PrimitiveTopology::TRIANGLE_FAN;
    });
    values.assert_covers(|_, _| true);
}

#[test]
fn faces_are_culled_and_told_apart_by_their_winding() {
    let gpu = gpu();
    let facing = "layout(location = 0) out vec4 color; void main() { color = vec4(gl_FrontFacing ? 1 : 2); }";
    let sketch = Sketch::with_shaders(&gpu, VERTEX, facing);
    let clockwise_then_not = [rectangle([0.0, 0.0, 64.0, 128.0]), rectangle([128.0, 0.0, 64.0, 128.0])];
    for front_face in [vk::FrontFace::CLOCKWISE, vk::FrontFace::COUNTER_CLOCKWISE] {
        for cull_mode in (0..4).map(vk::CullModeFlags::from_bits_truncate) {
            let values = sketch.draw(clockwise_then_not.as_flattened(), |state| {
                (state.rasterization.front_face, state.rasterization.cull_mode) = (front_face, cull_mode);
            });
            values.assert_near(0.0, |x, _| {
                let is_front = (x < 64) == (front_face == vk::FrontFace::CLOCKWISE);
                let (face, value) =
                    if is_front { (vk::CullModeFlags::FRONT, 1.0) } else { (vk::CullModeFlags::BACK, 2.0) };
                [if cull_mode.contains(face) { 0.0 } else { value }; 4]
            });
        }
    }
}

#[test]
fn the_scissor_and_a_flipped_viewport_both_cut() {
    let huge = rectangle([-500.0, -500.0, 500.0, 64.0]);
    let values = Sketch::new(&gpu()).record(
        &huge,
        |_| {},
        |commands| {
            commands.set_viewport(vk::Viewport {
                x: 9.0,
                y: 111.0,
                width: 100.0,
                height: -100.0,
                min_depth: 0.0,
                max_depth: 1.0,
            });
            let offset = vk::Offset2D { x: 3, y: 0 };
            commands.set_scissor(vk::Rect2D { offset, extent: vk::Extent2D { width: 70, height: 125 } });
            commands.draw(0..6, 0..1);
        },
    );
    values.assert_covers(|x, y| (9..73).contains(&x) && (61..111).contains(&y));
}

#[test]
fn the_far_corner_of_the_widest_framebuffer_is_exact() {
    let gpu = gpu();
    let target = gpu.image(ImageInfo::new(vk::Format::R8_UNORM, 16384, 4));
    let sketch = Sketch::new(&gpu);
    let sliver = [[-1.0, -1.0], [1.0, 1.0], [1.0, -1.0]]
        .map(|[x, y]| Vertex { position: [x, y, 0.0, 1.0], value: [1.0; 4] });
    let pipeline = sketch.pipeline(target.info.format, |_| {});
    sketch.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), &[(&pipeline, &sliver)]);
    for (index, found) in target.read::<u8>().into_iter().enumerate() {
        let centre = [index % 16384, index / 16384].map(|pixel| pixel as i64 * 256 + 128);
        assert_eq!(
            found == 255,
            covers([[0, 0], [16384 * 256, 1024], [16384 * 256, 0]], centre),
            "{centre:?}"
        );
    }
}

#[test]
fn positions_that_are_not_numbers_or_huge_harm_nothing() {
    let mut random = Random(3);
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-45, 0.0, -1.0, 1.0, 1e20];
    let vertex = |_| Vertex { position: [0; 4].map(|_| odd[random.below(10) as usize]), value: [0.0; 4] };
    let vertices: Vec<_> = (0..3000).map(vertex).chain(everything()).collect();
    let gpu = gpu();
    for mode in [vk::PolygonMode::LINE, vk::PolygonMode::POINT, vk::PolygonMode::FILL] {
        let values = Sketch::new(&gpu).draw(&vertices, |state| state.rasterization.polygon_mode = mode);
        if mode == vk::PolygonMode::FILL {
            values.assert_covers(|_, _| true);
        }
    }
}
