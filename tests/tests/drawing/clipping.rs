//! The view volume and the application's planes.

use tickpipe_tests::*;

use crate::interpolation::{slanted_triangle, weights_in_space};
use crate::sketch::*;

/// Depth runs from -0.5 on the left to 1.5 on the right.
fn ramp() -> [Vertex; 6] {
    everything().map(|corner| corner.depth(corner.position[0] + 0.5))
}

#[test]
fn the_near_and_far_planes_cut_unless_depth_is_clamped() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    sketch.draw(&ramp(), add).assert_covers(|x, _| (32..96).contains(&x));
    sketch
        .draw(&ramp(), |state| state.rasterization.depth_clamp_enable = vk::TRUE)
        .assert_covers(|_, _| true);
}

#[test]
fn clipping_keeps_perspective_values() {
    let [first, second, third] = slanted_triangle();
    let values = Sketch::new(&gpu()).draw(&[first, second.depth(1.2), third.depth(-0.1)], |_| {});
    values.assert_near(1e-4, weights_in_space);
}

#[test]
fn a_floor_that_runs_behind_the_eye_ends_at_the_horizon() {
    let corner =
        |x: f32, distance: f32| Vertex { position: [x, 1.0, distance - 0.01, distance], value: [1.0; 4] };
    let floor = [corner(0.0, -1000.0), corner(-1e6, 1000.0), corner(1e6, 1000.0)];
    Sketch::new(&gpu()).draw(&floor, add).assert_covers(|_, y| y >= 64);
}

fn with_distances(statements: &str) -> String {
    VERTEX.replace("passed = value;", &format!("passed = value; {statements}"))
}

#[test]
fn all_eight_clip_distances_cut() {
    let gpu = gpu();
    for plane in 0..8 {
        let shader = with_distances(&format!(
            "gl_ClipDistance[7] = 1; for (int i = 0; i < 8; i++) gl_ClipDistance[i] = i == {plane} ? position.x : 0.5 - position.y;"
        ));
        let shader = format!("out float gl_ClipDistance[8];\n{shader}");
        Sketch::with_shaders(&gpu, &shader, FRAGMENT)
            .draw(&everything(), add)
            .assert_covers(|x, y| x >= 64 && y < 96);
    }
}

#[test]
fn a_cull_distance_removes_only_whole_primitives() {
    let gpu = gpu();
    let shader = with_distances("gl_CullDistance[0] = position.x - 0.25;");
    let halves = [rectangle([0.0, 0.0, 64.0, 128.0]), rectangle([64.0, 0.0, 128.0, 128.0])];
    Sketch::with_shaders(&gpu, &shader, FRAGMENT)
        .draw(halves.as_flattened(), add)
        .assert_covers(|x, _| x >= 64);
}
