//! Tessellation.

use tickpipe_tests::*;

use super::capture::Capture;
use super::*;
use crate::sketch::*;

const SPACINGS: [&str; 3] = ["equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"];

/// Takes the outer levels from its first vertex's value, and the inner ones from its second's.
const LEVELS_FROM_VALUES: &str = "
    layout(vertices = 4) out;
    layout(location = 0) in vec4 value[];
    void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[min(gl_InvocationID, gl_PatchVerticesIn - 1)].gl_Position;
        gl_TessLevelOuter[gl_InvocationID] = value[0][gl_InvocationID];
        if (gl_InvocationID < 2) gl_TessLevelInner[gl_InvocationID] = value[1][gl_InvocationID];
    }";

/// `bend` moves each vertex, by a function of its position `p`.
fn surface<'a>(gpu: &'a Gpu, domain: &str, modes: &str, bend: &str) -> Sketch<'a> {
    let position = match domain {
        "quads" => "(1 - t.y) * ((1 - t.x) * at(0) + t.x * at(1)) + t.y * ((1 - t.x) * at(3) + t.x * at(2))",
        _ => "t.z * at(0) + t.x * at(1) + t.y * at(2)",
    };
    let evaluation = format!(
        "layout({domain}, {modes}) in;
         #define at(corner) gl_in[corner].gl_Position.xy
         void main() {{ vec3 t = gl_TessCoord; precise vec2 p = {position}; gl_Position = vec4(p + {bend}, 0, 1); }}"
    );
    Sketch::with_shaders(gpu, VERTEX, WHITE)
        .with(Stage::TESSELLATION_CONTROL, LEVELS_FROM_VALUES)
        .with(Stage::TESSELLATION_EVALUATION, &evaluation)
}

fn patch(corners: &[[f32; 2]], outer: [f32; 4], [first, second]: [f32; 2]) -> Vec<Vertex> {
    let values = [outer, [first, second, 0.0, 0.0]].into_iter().cycle();
    corners.iter().zip(values).map(|(&[x, y], value)| at(x, y).value(value)).collect()
}

fn added_front_faces(control_points: u32) -> impl Fn(&mut GraphicsState) {
    move |state| {
        patches(control_points)(state);
        add(state);
        state.rasterization.cull_mode = vk::CullModeFlags::BACK;
    }
}

#[test]
fn triangles_of_one_winding_cover_the_domain_exactly_once_at_any_levels() {
    let (gpu, mut random) = (gpu(), Random(5));
    let mut level = || {
        [0.5, 1.0, 2.0, 3.0, 64.0, 900.0, 1.0 + random.below(2000) as f32 / 100.0][random.below(7) as usize]
    };
    for spacing in SPACINGS {
        let mut levels = vec![([1.0; 4], [1.0; 2]), ([1.0, 2.0, 1.0, 1.0], [-1.0, f32::NAN])];
        levels.extend((0..30).map(|_| ([0; 4].map(|_| level()), [0; 2].map(|_| level()))));
        // No pixel's centre lies on an edge of either shape.
        let square = [[8.0, 8.0], [120.0, 8.0], [120.0, 120.0], [8.0, 120.0]];
        let triangle = [[8.0, 8.0], [120.5, 8.0], [8.0, 120.5]];
        for (domain, corners, reach) in [("quads", &square[..], 999), ("triangles", &triangle[..], 127)] {
            let vertices =
                Vec::from_iter(levels.iter().flat_map(|&(outer, inner)| patch(corners, outer, inner)));
            let sketch = surface(&gpu, domain, &format!("{spacing}, ccw"), "0");
            sketch.draw(&vertices, added_front_faces(corners.len() as u32)).assert_near(0.0, |x, y| {
                let is_inside = (8..120).contains(&x) && (8..120).contains(&y) && x + y <= reach;
                [if is_inside { levels.len() as f32 } else { 0.0 }; 4]
            });
        }
    }
}

#[test]
fn patches_that_share_a_bent_edge_leave_no_gap_and_do_not_overlap() {
    let gpu = gpu();
    for spacing in SPACINGS {
        // The second is turned around, so it walks the shared edge the other way.
        let left = patch(
            &[[-64.0, -64.0], [64.0, -64.0], [64.0, 192.0], [-64.0, 192.0]],
            [2.0, 3.0, 22.3, 5.0],
            [4.5, 9.0],
        );
        let right = patch(
            &[[192.0, 192.0], [64.0, 192.0], [64.0, -64.0], [192.0, -64.0]],
            [7.0, 1.0, 22.3, 2.0],
            [3.0, 30.2],
        );
        let sketch = surface(&gpu, "quads", &format!("{spacing}, ccw"), "vec2(0.05 * sin(9 * p.y), 0)");
        sketch.draw(&[left, right].concat(), added_front_faces(4)).assert_covers(|_, _| true);
    }
}

#[test]
fn the_winding_follows_the_shader_and_the_origin_and_a_level_of_zero_discards() {
    use vk::TessellationDomainOrigin as Origin;
    let gpu = gpu();
    let corners = [[0.0, 0.0], [128.0, 0.0], [128.0, 128.0], [0.0, 128.0]];
    for (winding, domain_origin, last_level, is_drawn) in [
        ("ccw", Origin::UPPER_LEFT, 3.0, true),
        ("cw", Origin::UPPER_LEFT, 3.0, false),
        ("ccw", Origin::LOWER_LEFT, 3.0, false),
        ("cw", Origin::LOWER_LEFT, 3.0, true),
        ("ccw", Origin::UPPER_LEFT, 0.0, false),
        ("ccw", Origin::UPPER_LEFT, f32::NAN, false),
    ] {
        let origin =
            vk::PipelineTessellationDomainOriginStateCreateInfo { domain_origin, ..Default::default() };
        let vertices = patch(&corners, [3.0, 3.0, 3.0, last_level], [3.0; 2]);
        let values = surface(&gpu, "quads", winding, "0").draw(&vertices, |state| {
            added_front_faces(4)(state);
            state.tessellation.next = (&raw const origin).cast();
        });
        values.assert_covers(|_, _| is_drawn);
    }
}

/// The coordinates of each corner of each primitive of one patch, in 1200ths.
fn coordinates(gpu: &Gpu, modes: &str, outer: [f32; 4], inner: [f32; 2]) -> Vec<[u32; 3]> {
    let list = |levels: &[f32]| format!("float[]({})", format!("{levels:?}").trim_matches(['[', ']']));
    let control = format!(
        "layout(vertices = 1) out; void main() {{ gl_TessLevelOuter = {}; gl_TessLevelInner = {}; }}",
        list(&outer),
        list(&inner)
    );
    let evaluation = format!(
        "layout({modes}) in;
         layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uvec3 place;
         void main() {{ place = uvec3(gl_TessCoord * 1200 + 0.5); gl_PointSize = 1; }}"
    );
    let later = [(Stage::TESSELLATION_CONTROL, &*control), (Stage::TESSELLATION_EVALUATION, &*evaluation)];
    let capture = Capture::new(gpu, "void main() {}", &later, &[999], patches(1));
    capture.run(|commands| commands.draw(0..1, 0..1)).words(0).as_chunks().0.into()
}

#[test]
fn each_spacing_divides_isolines_in_its_own_way() {
    let gpu = staged_gpu();
    let places: [&[u32]; 3] = [&[0, 400, 800, 1200], &[0, 525, 600, 675, 1200], &[0, 300, 900, 1200]];
    for (spacing, places) in SPACINGS.into_iter().zip(places) {
        let line = |v| places.windows(2).flatten().map(move |&u| [u, v, 0]);
        let found = coordinates(&gpu, &format!("isolines, {spacing}"), [1.5, 2.5, 0.0, 0.0], [0.0; 2]);
        assert_eq!(found, Vec::from_iter(line(0).chain(line(600))), "{spacing}");
    }
}

#[test]
fn point_mode_gives_each_vertex_once_and_each_level_has_its_own_edge() {
    let gpu = staged_gpu();
    let sorted = |mut points: Vec<[u32; 3]>| {
        points.sort();
        points
    };
    let triangle = coordinates(&gpu, "triangles, point_mode", [2.0, 1.0, 3.0, 0.0], [3.0, 0.0]);
    let corners = [[1200, 0, 0], [0, 1200, 0], [0, 0, 1200]];
    let others =
        [[0, 600, 600], [400, 800, 0], [800, 400, 0], [667, 267, 267], [267, 667, 267], [267, 267, 667]];
    assert_eq!(sorted(triangle), sorted([&corners[..], &others].concat()));

    let odd = coordinates(&gpu, "triangles, fractional_odd_spacing, point_mode", [3.0; 4], [1.0; 2]);
    assert!(
        odd.len() == 12 && odd.iter().all(|point| point.contains(&0)),
        "an inner level of 1 gave {odd:?}"
    );

    let quad = coordinates(&gpu, "quads, point_mode", [2.0, 3.0, 1.0, 1.0], [3.0, 2.0]);
    let corners = [[0, 0], [1200, 0], [0, 1200], [1200, 1200]];
    let others = [[0, 600], [400, 0], [800, 0], [400, 600], [800, 600]];
    assert_eq!(sorted(quad), sorted(corners.into_iter().chain(others).map(|[u, v]| [u, v, 0]).collect()));
}

#[test]
fn the_diagonals_of_a_quad_point_at_its_centre() {
    let corners = coordinates(&staged_gpu(), "quads", [1.0; 4], [4.0; 2]);
    assert_eq!(corners.iter().filter(|&&corner| corner == [600, 600, 0]).count(), 8);
}

#[test]
fn control_invocations_share_their_outputs_across_barriers() {
    let vertex =
        "layout(location = 0) out uint index; void main() { index = gl_VertexIndex + 7 * gl_InstanceIndex; }";
    let control = "
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(vertices = 32) out;
        layout(location = 0) in uint index[];
        layout(location = 0) out uint own[];
        layout(location = 1) patch out uint sums[2];
        layout(location = 3) patch out int16_t narrow;
        void main() {
            own[gl_InvocationID] = index[gl_InvocationID % gl_PatchVerticesIn] + gl_InvocationID;
            barrier();
            uint mirrored = own[31 - gl_InvocationID];
            barrier();
            own[gl_InvocationID] = mirrored;
            barrier();
            if (gl_InvocationID == 5) {
                uint sum = 0;
                for (int i = 0; i < 32; i++) sum += own[i];
                sums[gl_PrimitiveID & 1] = sum;
                narrow = int16_t(-gl_PrimitiveID);
                gl_TessLevelOuter[0] = 1; gl_TessLevelOuter[1] = 1;
            }
        }";
    let evaluation = "
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(isolines) in;
        layout(location = 0) in uint own[];
        layout(location = 1) patch in uint sums[2];
        layout(location = 3) patch in int16_t narrow;
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uvec4 result;
        void main() {
            uint end = uint(gl_TessCoord.x) * (gl_PatchVerticesIn - 1);
            result = uvec4(gl_PrimitiveID, own[end], sums[gl_PrimitiveID & 1], -int(narrow));
        }";
    let gpu = staged_gpu();
    let later = [(Stage::TESSELLATION_CONTROL, control), (Stage::TESSELLATION_EVALUATION, evaluation)];
    for (size, count, instances) in [(3, 1001, 2), (32, 3, 90)] {
        let capture = Capture::new(&gpu, vertex, &later, &[20_000], patches(size));
        let expected = (0..instances).flat_map(|instance| {
            (0..count).flat_map(move |id| {
                let own = move |invocation: u32| id * size + invocation % size + 7 * instance + invocation;
                [31, 0].into_iter().flat_map(move |end| [id, own(end), (0..32).map(own).sum(), id])
            })
        });
        let found = capture.run(|commands| commands.draw(0..size * count + 1, 0..instances)).words(0);
        assert!(found.into_iter().eq(expected), "patches of {size}");
    }
}

#[test]
fn an_output_of_the_patch_may_have_the_location_of_one_of_its_vertices() {
    // Zink numbers the two kinds apart. This compiler would refuse that, so the decorations go by their numbers.
    let ports = |way: &str| {
        format!(
            "#extension GL_EXT_spirv_intrinsics : require
             layout(location = 0) {way} uint own[];
             spirv_decorate(30, 0) patch {way} uint whole;"
        )
    };
    let control = ports("out")
        + "layout(vertices = 2) out;
           void main() {
               own[gl_InvocationID] = 10 + gl_InvocationID;
               whole = 7;
               gl_TessLevelOuter[0] = 1; gl_TessLevelOuter[1] = 1;
           }";
    let evaluation = ports("in")
        + "layout(isolines) in;
           spirv_execution_mode(11); // Xfb
           spirv_decorate(35, 0) spirv_decorate(36, 0) spirv_decorate(37, 8) // Offset, XfbBuffer, XfbStride
           layout(location = 0) out uvec2 result;
           void main() { result = uvec2(own[int(gl_TessCoord.x)], whole); }";
    let gpu = newer_gpu(
        &[vk::EXT_TRANSFORM_FEEDBACK_EXTENSION],
        &[vk::StructureType::PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT],
    );
    let later = [(Stage::TESSELLATION_CONTROL, &*control), (Stage::TESSELLATION_EVALUATION, &*evaluation)];
    let capture = Capture::new(&gpu, "void main() {}", &later, &[4], patches(1));
    assert_eq!(capture.run(|commands| commands.draw(0..1, 0..1)).words(0), [10, 7, 11, 7]);
}

#[test]
fn a_restart_drops_an_unfinished_patch() {
    let control = "
        layout(vertices = 1) out;
        layout(location = 0) in uint index[];
        layout(location = 0) patch out uint pair;
        void main() { pair = 10 * index[0] + index[1]; gl_TessLevelOuter[0] = 1; gl_TessLevelOuter[1] = 1; }";
    let evaluation = "
        layout(isolines) in;
        layout(location = 0) patch in uint pair;
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint result;
        void main() { result = pair; }";
    let gpu = staged_gpu();
    let later = [(Stage::TESSELLATION_CONTROL, control), (Stage::TESSELLATION_EVALUATION, evaluation)];
    let capture = Capture::new(&gpu, INDEX, &later, &[99], |state| {
        patches(2)(state);
        state.input_assembly.primitive_restart_enable = vk::TRUE;
    });
    let indices = gpu.buffer(&[1, 2, 3, u32::MAX, 4, 5]);
    capture.run(|commands| {
        commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
        commands.draw_indexed(0..6, 0, 0..1);
    });
    assert_eq!(capture.words(0), [12, 12, 45, 45]);
}

#[test]
fn an_invocation_past_the_declared_array_spoils_no_vertex() {
    let gpu = open(&Options::default());
    let mut sketch = surface(&gpu, "quads", "equal_spacing", "0");
    let corners = patch(&[[0.0, 0.0], [64.0, 0.0], [64.0, 64.0], [0.0, 64.0]], [1.0; 4], [1.0; 2]);
    // GLSL keeps the array and the execution mode in step, so the mode's operand is changed afterwards.
    let control = &mut sketch.later[0].1;
    *control = shader_for(
        Stage::TESSELLATION_CONTROL,
        &LEVELS_FROM_VALUES.replace("gl_TessLevelOuter", "if (gl_InvocationID < 4) gl_TessLevelOuter"),
    );
    let mode = control.windows(4).position(|it| it[0] == 4 << 16 | 16 && it[2..] == [26, 4]).unwrap();
    control[mode + 3] = 5;
    let values = sketch.draw(&corners, |state| {
        (state.input_assembly.topology, state.tessellation.patch_control_points) =
            (vk::PrimitiveTopology::PATCH_LIST, 4);
    });
    values.assert_covers(|x, y| x < 64 && y < 64);
}

#[test]
fn the_diagonals_of_a_rim_lead_towards_the_centre() {
    let corners = coordinates(&staged_gpu(), "quads", [4.0; 4], [4.0; 2]);
    // Only its two neighbours on the rim and the point straight inside are joined to the middle of an edge.
    assert_eq!(corners.iter().filter(|&&corner| corner == [600, 0, 0]).count(), 2);
}
