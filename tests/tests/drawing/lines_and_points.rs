//! Shapes other than filled triangles.

use tickpipe_tests::*;

use crate::sketch::*;

fn added(topology: vk::PrimitiveTopology) -> impl Fn(&mut GraphicsState) {
    move |state| {
        add(state);
        state.input_assembly.topology = topology;
    }
}

#[test]
fn a_line_has_its_first_pixel_but_not_its_last_in_every_direction() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    for (right, down) in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)] {
        let ends = [0, 20].map(|step| at((60 + step * right) as f32 + 0.5, (60 + step * down) as f32 + 0.5));
        let values = sketch.draw(&ends, added(vk::PrimitiveTopology::LINE_LIST));
        values.assert_covers(|x, y| {
            (0..20).any(|step| (x as i32, y as i32) == (60 + step * right, 60 + step * down))
        });
    }
}

#[test]
fn a_closed_strip_draws_each_corner_once() {
    let corners =
        [(10.5, 10.5), (100.5, 10.5), (100.5, 90.5), (10.5, 90.5), (10.5, 10.5)].map(|(x, y)| at(x, y));
    Sketch::new(&gpu()).draw(&corners, added(vk::PrimitiveTopology::LINE_STRIP)).assert_covers(|x, y| {
        (10..=100).contains(&x) && (10..=90).contains(&y) && (x == 10 || x == 100 || y == 10 || y == 90)
    });
}

#[test]
fn a_clipped_line_keeps_its_values() {
    let ends = [at(0.0, 7.5).depth(-1.0).value([0.0; 4]), at(128.0, 7.5).depth(1.0).value([128.0; 4])];
    let values = Sketch::new(&gpu()).draw(&ends, added(vk::PrimitiveTopology::LINE_LIST));
    values.assert_near(1e-3, |x, y| [if y == 7 && x >= 64 { x as f32 + 0.5 } else { 0.0 }; 4]);
}

#[test]
fn a_point_is_a_square_with_coordinates_of_its_own() {
    let gpu = gpu();
    let shader = "layout(location = 0) out vec4 color; void main() { color = vec4(gl_PointCoord, 1, 1); }";
    let sketch = Sketch::with_shaders(&gpu, VERTEX, shader);
    for size in [2.0, 16.0, 256.0] {
        let values = sketch.draw(&[at(60.0, 3.0).value([size; 4])], added(vk::PrimitiveTopology::POINT_LIST));
        values.assert_near(1e-5, |x, y| {
            let [s, t] =
                [x as f32 - 60.0, y as f32 - 3.0].map(|from_centre| (from_centre + 0.5) / size + 0.5);
            if (0.0..1.0).contains(&s) && (0.0..1.0).contains(&t) { [s, t, 1.0, 1.0] } else { [0.0; 4] }
        });
    }
}

#[test]
fn polygon_modes_draw_edges_or_corners_of_the_faces_that_are_not_culled() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let front = [at(10.5, 10.5), at(10.5, 50.5), at(50.5, 10.5)];
    let back = [at(70.5, 70.5), at(90.5, 70.5), at(70.5, 90.5)];
    let draw = |mode| {
        sketch.draw(&[front, back].concat(), |state| {
            (state.rasterization.polygon_mode, state.rasterization.cull_mode) =
                (mode, vk::CullModeFlags::BACK);
        })
    };
    draw(vk::PolygonMode::POINT).assert_covers(|x, y| [(10, 10), (10, 50), (50, 10)].contains(&(x, y)));
    draw(vk::PolygonMode::LINE)
        .assert_covers(|x, y| x >= 10 && y >= 10 && x + y <= 60 && (x == 10 || y == 10 || x + y == 60));
}
