//! The layer, the viewport and the id of each primitive.

use tickpipe_tests::*;

use super::*;
use crate::sketch::*;

const SHOW_NUMBERS: &str = "
    layout(location = 0) out vec4 color;
    void main() { color = vec4(gl_Layer, gl_ViewportIndex, gl_PrimitiveID, gl_FragCoord.z); }";

const WHOLE_VIEWPORT: &str = "gl_Position = vec4(vec2(corner & 1, corner >> 1) * 4 - 1, 0.5, 1);";

/// The same triangle, made in each of the shaders that can be the last. `outputs` may use `id`, which counts from 0.
fn each_last_stage<'a>(gpu: &'a Gpu, outputs: &str, fragment: &str) -> [(Sketch<'a>, u32); 3] {
    let head =
        "#extension GL_ARB_shader_viewport_layer_array : require\n#extension GL_EXT_multiview : require\n";
    let vertex = format!(
        "{head} void main() {{ int corner = gl_VertexIndex % 3, id = gl_VertexIndex / 3; {WHOLE_VIEWPORT} {outputs} }}"
    );
    let control = "layout(vertices = 1) out; void main() { gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner[0] = 1; }";
    let evaluation = format!(
        "{head} layout(triangles) in;
         void main() {{ int corner = int(gl_TessCoord.x + 2 * gl_TessCoord.y), id = gl_PrimitiveID; {WHOLE_VIEWPORT} {outputs} }}"
    );
    let geometry = format!(
        "{head} layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
         void main() {{
             int id = gl_PrimitiveIDIn;
             for (int corner = 0; corner < 3; corner++) {{ {WHOLE_VIEWPORT} {outputs} gl_PrimitiveID = id; EmitVertex(); }}
         }}"
    );
    let later = || Sketch::with_shaders(gpu, "void main() {}", fragment);
    [
        (Sketch::with_shaders(gpu, &vertex, fragment), 0),
        (
            later()
                .with(Stage::TESSELLATION_CONTROL, control)
                .with(Stage::TESSELLATION_EVALUATION, &evaluation),
            3,
        ),
        (later().with(Stage::GEOMETRY, &geometry), 0),
    ]
}

fn layered_gpu() -> Gpu {
    gpu_with(|options| options.extensions.push(vk::EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION.name))
}

/// Draws into four layers, and gives one pixel of each.
fn draw_layers(sketch: &Sketch, control_points: u32, view_mask: u32, triangles: u32) -> Vec<[f32; 4]> {
    let target = sketch.gpu.image(ImageInfo {
        layers: 4,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(FLOATS, 70, 70)
    });
    let pipeline = sketch.pipeline(FLOATS, |state| {
        state.view_mask = view_mask;
        if control_points > 0 {
            patches(control_points)(state);
        }
    });
    let pass = Pass { view_mask, ..Pass::new(&[Attachment::clear(&target, [-1.0; 4])]) };
    sketch.render(&pass, &[(&pipeline, &vec![at(0.0, 0.0); 3 * triangles as usize])]);
    let pixel =
        |layer| target.read_at::<[f32; 4]>(Subresource { layer, ..Subresource::default() })[69 * 70 + 69];
    (0..4).map(pixel).collect()
}

#[test]
fn the_last_shader_chooses_the_layer() {
    let gpu = layered_gpu();
    for (sketch, control_points) in each_last_stage(&gpu, "gl_Layer = 3 - id;", SHOW_NUMBERS) {
        let expected = [[-1.0; 4], [1.0, 0.0, 2.0, 0.5], [2.0, 0.0, 1.0, 0.5], [3.0, 0.0, 0.0, 0.5]];
        assert_eq!(draw_layers(&sketch, control_points, 0, 3), expected);
    }
}

#[test]
fn a_layer_that_does_not_exist_is_the_first() {
    let gpu = layered_gpu();
    let [(sketch, _), ..] = each_last_stage(&gpu, "gl_Layer = 4;", WHITE);
    assert_eq!(draw_layers(&sketch, 0, 0, 1), [[1.0; 4], [-1.0; 4], [-1.0; 4], [-1.0; 4]]);
}

#[test]
fn every_shader_knows_its_view() {
    let gpu = layered_gpu();
    let depth = "layout(location = 0) out vec4 color; void main() { color = gl_FragCoord.zzzz; }";
    for (sketch, control_points) in each_last_stage(&gpu, "gl_Position.z = gl_ViewIndex * 0.25;", depth) {
        assert_eq!(draw_layers(&sketch, control_points, 0b1111, 1), [0.0, 0.25, 0.5, 0.75].map(|it| [it; 4]));
    }
}

#[test]
fn each_of_sixteen_viewports_has_its_own_transform_and_scissor() {
    let gpu = layered_gpu();
    let corner = |index: u32| [index % 4 * 32, index / 4 * 32];
    let viewports = Vec::from_iter((0..16).map(|index| {
        let [x, y] = corner(index).map(|it| it as f32);
        vk::Viewport { x, y, width: 32.0, height: 32.0, min_depth: 0.0, max_depth: index as f32 / 16.0 }
    }));
    let scissors = Vec::from_iter((0..16).map(|index| vk::Rect2D {
        offset: vk::Offset2D { x: corner(index)[0] as i32 + index as i32, y: 0 },
        extent: vk::Extent2D { width: SIZE, height: SIZE },
    }));
    for (sketch, control_points) in each_last_stage(&gpu, "gl_ViewportIndex = id % 16;", SHOW_NUMBERS) {
        let edit = |state: &mut GraphicsState| {
            (state.viewport.viewport_count, state.viewport.scissor_count) = (16, 16);
            if control_points > 0 {
                patches(control_points)(state);
            }
        };
        let values = sketch.record(&[at(0.0, 0.0); 96], edit, |commands| {
            // SAFETY: the buffer is recording.
            unsafe {
                gpu.cmd_set_viewport(commands.handle, 0, &viewports);
                gpu.cmd_set_scissor(commands.handle, 0, &scissors);
            }
            commands.draw(0..96, 0..1);
        });
        values.assert_near(0.0, |x, y| {
            let index = x / 32 + y / 32 * 4;
            if x % 32 < index {
                [0.0; 4]
            } else {
                [0.0, index as f32, 16.0 + index as f32, index as f32 / 32.0]
            }
        });
    }
}

#[test]
fn primitives_that_share_their_provoking_vertex_have_ids_of_their_own() {
    let gpu = gpu();
    let sketch = Sketch::with_shaders(&gpu, VERTEX, SHOW_NUMBERS);
    let vertices = [at(0.0, 0.0), at(128.0, 0.0), at(128.0, 128.0), at(0.0, 128.0)];
    // Enough triangles without area come first that the draw is cut into segments.
    let indices = gpu.buffer(&[vec![0; 30_000], vec![0, 1, 2, 0, 2, 3_u32]].concat());
    let values = sketch.record(
        &vertices,
        |_| {},
        |commands| {
            commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
            commands.draw_indexed(0..30_006, 0, 0..2);
        },
    );
    assert_eq!([values.at(100, 9)[2], values.at(9, 100)[2]], [10_000.0, 10_001.0]);
}
