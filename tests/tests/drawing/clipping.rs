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

#[test]
fn the_near_plane_can_lie_at_minus_w_and_clipping_is_apart_from_clamping() {
    use vk::StructureType as Type;
    let gpu = gpu_having(&[
        (vk::EXT_DEPTH_CLIP_CONTROL_EXTENSION, Type::PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT),
        (vk::EXT_DEPTH_CLIP_ENABLE_EXTENSION, Type::PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT),
    ]);
    let shader =
        "layout(location = 0) out vec4 color; void main() { color = vec4(gl_FragCoord.z, 1, 1, 1); }";
    let sketch = Sketch::with_shaders(&gpu, VERTEX, shader);
    // z runs from -2 on the left to 2 on the right.
    let ramp = everything().map(|vertex| vertex.depth(2.0 * vertex.position[0]));
    for (from_minus_one, clips, clamps) in [(true, true, false), (false, true, true), (true, false, true)] {
        let control = vk::PipelineViewportDepthClipControlCreateInfoEXT::builder()
            .negative_one_to_one(from_minus_one)
            .build();
        let enable =
            vk::PipelineRasterizationDepthClipStateCreateInfoEXT::builder().depth_clip_enable(clips).build();
        let values = sketch.draw(&ramp, |state| {
            (state.viewport.next, state.rasterization.next) =
                ((&raw const control).cast(), (&raw const enable).cast());
            state.rasterization.depth_clamp_enable = clamps.into();
        });
        values.assert_near(1e-5, |x, _| {
            let z = (x as f32 + 0.5) / 32.0 - 2.0;
            let depth = if from_minus_one { (z + 1.0) / 2.0 } else { z };
            if clips && !(0.0..1.0).contains(&depth) {
                [0.0; 4]
            } else {
                [depth.clamp(0.0, 1.0), 1.0, 1.0, 1.0]
            }
        });
    }
}
