//! The values that fragments get.

use tickpipe_tests::*;

use crate::sketch::*;

const W: [f32; 3] = [1.0, 4.0, 0.5];

/// Covers the image, with the value of each corner in a channel of its own.
pub(crate) fn slanted_triangle() -> [Vertex; 3] {
    let corners = [at(0.0, 0.0).depth(0.25), at(256.0, 0.0).depth(0.75), at(0.0, 256.0).depth(0.5)];
    [0, 1, 2].map(|index| {
        corners[index].w(W[index]).value([0, 1, 2, 3].map(|channel| f32::from(channel == index)))
    })
}

fn weights_on_screen(x: u32, y: u32) -> [f32; 4] {
    let [second, third] = [x, y].map(|pixel| (pixel as f32 + 0.5) / 256.0);
    [1.0 - second - third, second, third, 0.0]
}

fn inverse_w(x: u32, y: u32) -> f32 {
    (0..3).map(|corner| weights_on_screen(x, y)[corner] / W[corner]).sum()
}

pub(crate) fn weights_in_space(x: u32, y: u32) -> [f32; 4] {
    let [a, b, c] = [0, 1, 2].map(|corner| weights_on_screen(x, y)[corner] / W[corner] / inverse_w(x, y));
    [a, b, c, 0.0]
}

fn qualified(qualifier: &str) -> String {
    FRAGMENT.replace("in vec4", &format!("{qualifier} in vec4"))
}

#[test]
fn values_are_corrected_for_perspective() {
    Sketch::new(&gpu()).draw(&slanted_triangle(), |_| {}).assert_near(1e-5, weights_in_space);
}

#[test]
fn noperspective_values_are_linear_on_the_screen_even_when_clipped() {
    let gpu = gpu();
    let sketch = Sketch::with_shaders(&gpu, VERTEX, &qualified("noperspective"));
    sketch.draw(&slanted_triangle(), |_| {}).assert_near(1e-5, weights_on_screen);

    let [first, second, third] = slanted_triangle();
    let cut_beyond_the_image = [first, second.depth(1.2), third];
    sketch.draw(&cut_beyond_the_image, |_| {}).assert_near(1e-4, weights_on_screen);
}

#[test]
fn a_value_that_is_the_same_at_all_corners_is_exact() {
    let value = [0.1, 1.0, -7.3, 1e9];
    Sketch::new(&gpu())
        .draw(&slanted_triangle().map(|corner| corner.value(value)), |_| {})
        .assert_near(0.0, |_, _| value);
}

#[test]
fn flat_values_come_from_the_first_corner_even_when_it_is_clipped_away() {
    let gpu = gpu();
    let [first, second, third] = slanted_triangle();
    let values = Sketch::with_shaders(&gpu, VERTEX, &qualified("flat"))
        .draw(&[second.depth(1.2), first, third], |_| {});
    values.assert_near(0.0, |_, _| second.value);
}

#[test]
fn frag_coord_holds_the_centre_the_depth_and_one_over_w() {
    let gpu = gpu();
    let shader = "layout(location = 0) out vec4 color; void main() { color = gl_FragCoord; }";
    Sketch::with_shaders(&gpu, VERTEX, shader).draw(&slanted_triangle(), |_| {}).assert_near(1e-5, |x, y| {
        let [a, b, c, _] = weights_on_screen(x, y);
        [x as f32 + 0.5, y as f32 + 0.5, 0.25 * a + 0.75 * b + 0.5 * c, inverse_w(x, y)]
    });
}

#[test]
fn derivatives_hold_at_the_edges_of_tiny_triangles() {
    let gpu = gpu();
    let shader = "layout(location = 0) in vec4 value; layout(location = 0) out vec4 color;
        void main() {
            vec2 sum = vec2(0);
            for (int i = 0; i < int(value.w); i++) sum += value.xy;
            color = vec4(dFdx(sum.x), dFdy(sum.y), dFdx(sum.y) + 1, dFdy(sum.x) + 1);
        }";
    let corners =
        [[5.0, 5.0], [6.5, 5.0], [5.0, 6.5]].map(|[x, y]| at(x, y).value([x / 2.0, y / 2.0, 0.0, 2.0]));
    let values = Sketch::with_shaders(&gpu, VERTEX, shader).draw(&corners, |_| {});
    values.assert_near(1e-5, |x, y| [f32::from((x, y) == (5, 5)); 4]);
}
