//! What only vertex and fragment shaders have: interfaces, derivatives, helper lanes and discards.

use tickpipe_tests::*;

use crate::arithmetic::TELLTALE;

const SIDE: u32 = 8;

fn target() -> ImageInfo {
    ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, SIDE, SIDE)
}

fn fragment(declarations: &str, body: &str) -> Vec<u32> {
    let source = format!(
        "{declarations}\n layout(location = 0) out vec4 color; void main() {{ vec2 p = floor(gl_FragCoord.xy); {body} }}"
    );
    glsl(&source, &["-S", "frag", "--target-env", "vulkan1.2"])
}

#[track_caller]
fn assert_pixels(image: &Image, expected: impl Fn(u32, u32) -> [f32; 4]) {
    let expected: Vec<[f32; 4]> =
        (0..SIDE * SIDE).map(|index| expected(index % SIDE, index / SIDE)).collect();
    assert_eq!(image.read::<[f32; 4]>(), expected);
}

#[test]
fn derivatives_are_fine_or_coarse() {
    let shader = fragment(
        "",
        "float v = p.x * p.y; color = vec4(dFdxFine(v), dFdyFine(v), dFdxCoarse(v), fwidthFine(-v));",
    );
    assert_pixels(&draw_full_screen(&gpu(), &shader, &[], target()), |x, y| {
        [y, x, y & !1, x + y].map(|n| n as f32)
    });
}

#[test]
fn a_discard_inside_a_call_ends_the_invocation() {
    let gpu = gpu();
    let counts = gpu.zeroed_buffer(8);
    let declarations = "layout(binding = 0) buffer Counts { uint before, after; };
        void sift(vec2 p) { for (float i = 0; i < p.x; i++) if (i == p.y) discard; }";
    let shader =
        fragment(declarations, "atomicAdd(before, 1); sift(p); atomicAdd(after, 1); color = vec4(1);");
    let image = draw_full_screen(&gpu, &shader, &[Binding::Storage(&counts)], target());
    assert_pixels(&image, |x, y| [f32::from(y >= x); 4]);
    assert_eq!(counts.read::<u32>(), [64, 36]);
}

#[test]
fn a_demoted_invocation_helps_but_does_not_write() {
    let gpu = gpu();
    let count = gpu.zeroed_buffer(4);
    let declarations = "#extension GL_EXT_demote_to_helper_invocation : require
        layout(binding = 0) buffer Count { uint count; };";
    let body = "if (int(p.x) % 2 == 1) demote;
        atomicAdd(count, 1);
        color = vec4(dFdx(p.x * p.x), dFdx(float(helperInvocationEXT())), 0, 1);";
    let image = draw_full_screen(&gpu, &fragment(declarations, body), &[Binding::Storage(&count)], target());
    assert_pixels(&image, |x, _| if x % 2 == 1 { [0.0; 4] } else { [2.0 * x as f32 + 1.0, 1.0, 0.0, 1.0] });
    assert_eq!(count.read::<u32>(), [32]);
}

/// Draws a triangle over the whole target. The vertex shader's `main` is `body`, once the position is set.
fn draw(declarations: &str, body: &str, fragment: &[u32]) -> Image {
    let gpu = gpu();
    let vertex = vertex_shader(&format!(
        "{declarations}
        void main() {{ gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0, 0, 1); {body} }}"
    ));
    let image = gpu.image(target());
    let pipeline = gpu.graphics_pipeline(&GraphicsState::new(&vertex, fragment, &[target().format]));
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || {
            commands.bind(&pipeline, &[]);
            commands.draw(0..3, 0..1);
        });
    });
    image
}

#[test]
fn blocks_arrays_and_components_find_their_locations() {
    let interface = |direction: &str| {
        format!(
            "layout(location = 1) {direction} Block {{ flat mat2 m; layout(location = 7) flat int list[3]; }} block;
            layout(location = 4, component = 1) flat {direction} vec2 middle;
            layout(location = 4, component = 3) flat {direction} float last;"
        )
    };
    let vertex = "block.m = mat2(1, 2, 3, 4); middle = vec2(5, 6); last = 7;
        for (int i = 0; i < 3; i++) block.list[i] = 10 * i;";
    let shader = fragment(
        &interface("in"),
        "color = vec4(block.m[int(p.y) % 2].y, block.list[int(p.x) % 3], middle.y, last);",
    );
    assert_pixels(&draw(&interface("out"), vertex, &shader), |x, y| {
        [2 + y % 2 * 2, x % 3 * 10, 6, 7].map(|n| n as f32)
    });
}

#[test]
fn an_invariant_output_does_not_depend_on_how_its_expression_is_written() {
    let declarations = "layout(location = 0) invariant flat out vec2 both;";
    let body = format!(
        "float x = {TELLTALE} + gl_InstanceIndex, square = x * x; both = vec2(x * x - 1.0, square - 1.0);"
    );
    let shader = fragment("layout(location = 0) flat in vec2 both;", "color = both.xyxy;");
    assert_pixels(&draw(declarations, &body, &shader), |_, _| [TELLTALE * TELLTALE - 1.0; 4]);
}

#[test]
fn an_input_is_interpolated_wherever_the_shader_asks() {
    let body = "color = vec4(interpolateAtOffset(uv, vec2(0.25, -0.5)), interpolateAtCentroid(uv.y), interpolateAtSample(uv, 0).x) * 8;";
    let image = draw_full_screen(&gpu(), &fragment("layout(location = 0) in vec2 uv;", body), &[], target());
    assert_pixels(&image, |x, y| [x as f32 + 0.75, y as f32, y as f32 + 0.5, x as f32 + 0.5]);
}

#[test]
fn helpers_fill_the_quads_at_an_edge_and_take_part_in_quad_operations() {
    let gpu = gpu();
    let count = gpu.zeroed_buffer(4);
    let declarations = "#extension GL_KHR_shader_subgroup_quad : require
        layout(binding = 0) buffer Count { uint count; };";
    let body = "atomicAdd(count, 1); color = subgroupQuadSwapHorizontal(vec4(gl_HelperInvocation, p, 0));";
    let image = draw_full_screen(
        &gpu,
        &fragment(declarations, body),
        &[Binding::Storage(&count)],
        ImageInfo { width: 3, height: 1, ..target() },
    );
    assert_eq!(image.read::<[f32; 4]>(), [[0.0, 1.0, 0.0, 0.0], [0.0; 4], [1.0, 3.0, 0.0, 0.0]]);
    assert_eq!(count.read::<u32>(), [3]);
}
