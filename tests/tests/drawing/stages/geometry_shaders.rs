//! Geometry shaders.

use tickpipe_tests::*;
use vk::PrimitiveTopology as Topology;

use super::capture::Capture;
use super::*;
use crate::sketch::*;

const RESTART: u32 = u32::MAX;

/// The id and the vertices of each primitive that a geometry shader is given.
fn inputs(gpu: &Gpu, topology: Topology, kind: &str, indices: &[u32]) -> Vec<u32> {
    let shader = format!(
        "layout({kind}) in;
         layout(points, max_vertices = 7) out;
         layout(location = 0) in uint index[];
         layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint word;
         void main() {{
             gl_PointSize = 1; word = gl_PrimitiveIDIn; EmitVertex();
             for (int corner = 0; corner < index.length(); corner++) {{ word = index[corner]; EmitVertex(); }}
         }}"
    );
    let capture = Capture::new(gpu, INDEX, &[(Stage::GEOMETRY, &shader)], &[7 * indices.len()], |state| {
        state.input_assembly.topology = topology;
        state.input_assembly.primitive_restart_enable = indices.contains(&RESTART).into();
    });
    let buffer = gpu.buffer(indices);
    capture.run(|commands| {
        commands.bind_index_buffer(&buffer, vk::IndexType::UINT32);
        commands.draw_indexed(0..indices.len() as u32, 0, 0..1);
    });
    capture.words(0)
}

/// The specification's equations for primitive `i` of `n`.
fn corners(topology: Topology, i: u32, n: u32) -> Vec<u32> {
    match topology {
        Topology::POINT_LIST => vec![i],
        Topology::LINE_STRIP => vec![i, i + 1],
        Topology::TRIANGLE_STRIP => vec![i, i + 1 + i % 2, i + 2 - i % 2],
        Topology::LINE_LIST_WITH_ADJACENCY => Vec::from_iter(4 * i..4 * i + 4),
        Topology::LINE_STRIP_WITH_ADJACENCY => Vec::from_iter(i..i + 4),
        Topology::TRIANGLE_LIST_WITH_ADJACENCY => Vec::from_iter(6 * i..6 * i + 6),
        _ => {
            let steps: [i32; 6] = match (i == 0, i + 1 == n, i % 2) {
                (true, true, _) => [0, 1, 2, 5, 4, 3],
                (true, false, _) => [0, 1, 2, 6, 4, 3],
                (_, false, 1) => [0, 3, 4, 6, 2, -2],
                (_, false, _) => [0, -2, 2, 6, 4, 3],
                (_, true, 1) => [0, 3, 4, 5, 2, -2],
                (_, true, _) => [0, -2, 2, 5, 4, 3],
            };
            steps.map(|step| (2 * i).wrapping_add_signed(step)).into()
        }
    }
}

#[test]
fn every_topology_gives_its_vertices_and_numbers_its_primitives_across_restarts() {
    let gpu = staged_gpu();
    type Count = fn(u32) -> u32;
    let cases: [(Topology, &str, Count); 7] = [
        (Topology::POINT_LIST, "points", |n| n),
        (Topology::LINE_STRIP, "lines", |n| n.saturating_sub(1)),
        (Topology::TRIANGLE_STRIP, "triangles", |n| n.saturating_sub(2)),
        (Topology::LINE_LIST_WITH_ADJACENCY, "lines_adjacency", |n| n / 4),
        (Topology::LINE_STRIP_WITH_ADJACENCY, "lines_adjacency", |n| n.saturating_sub(3)),
        (Topology::TRIANGLE_LIST_WITH_ADJACENCY, "triangles_adjacency", |n| n / 6),
        (Topology::TRIANGLE_STRIP_WITH_ADJACENCY, "triangles_adjacency", |n| n.saturating_sub(4) / 2),
    ];
    for (topology, kind, count) in cases {
        // The long runs are cut into several segments.
        for runs in [&[5001][..], &[6, 7, 0, 8, 3, 4999, 11]] {
            let indices =
                runs.iter().map(|&length| Vec::from_iter(0..length)).collect::<Vec<_>>().join(&RESTART);
            let primitives = runs
                .iter()
                .flat_map(|&length| (0..count(length)).map(move |i| corners(topology, i, count(length))));
            let expected = (0..).zip(primitives).flat_map(|(id, corners)| [vec![id], corners].concat());
            assert!(
                inputs(&gpu, topology, kind, &indices).into_iter().eq(expected),
                "{topology:?}, {runs:?}"
            );
        }
    }
}

#[test]
fn strips_end_where_each_invocation_says_and_spare_vertices_are_dropped() {
    let shader = "
        layout(points, invocations = 32) in;
        layout(triangle_strip, max_vertices = 9) out;
        layout(location = 0) in uint index[];
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint word;
        void main() {
            for (uint vertex = 0; vertex < (index[0] + gl_InvocationID) % 12; vertex++) {
                word = index[0] << 16 | gl_InvocationID << 8 | vertex;
                EmitVertex();
                if (vertex == index[0] % 5) EndPrimitive();
            }
        }";
    let gpu = staged_gpu();
    let capture = Capture::new(&gpu, INDEX, &[(Stage::GEOMETRY, shader)], &[100_000], points);
    let mut expected = Vec::new();
    for (index, invocation) in (0..100).flat_map(|index| (0..32).map(move |invocation| (index, invocation))) {
        let emitted = ((index + invocation) % 12).min(9);
        let cut = (index % 5 + 1).min(emitted);
        for strip in [0..cut, cut..emitted] {
            let triangles = 0..(strip.len() as u32).saturating_sub(2);
            let vertices = triangles.flat_map(|i| corners(Topology::TRIANGLE_STRIP, i, 0));
            expected.extend(vertices.map(|vertex| index << 16 | invocation << 8 | (strip.start + vertex)));
        }
    }
    assert!(capture.run(|commands| commands.draw(0..100, 0..1)).words(0) == expected);
}

#[test]
fn an_invocation_can_emit_1024_vertices() {
    let shader = "
        layout(points) in;
        layout(points, max_vertices = 255) out;
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint word;
        void main() { for (int i = 0; i < 1024; i++) { gl_PointSize = 1; word = gl_PrimitiveIDIn * 1024 + i; EmitVertex(); } }";
    let gpu = staged_gpu();
    // glslang holds the shader to the limit of a lesser device, so its `OutputVertices` is changed afterwards.
    let mut code = shader_for(Stage::GEOMETRY, shader);
    let mode = code.windows(2).position(|words| words == [26, 255]).expect("OutputVertices");
    code[mode + 1] = 1024;
    let code = &*code.leak();
    let capture = Capture::new(&gpu, "void main() {}", &[], &[50 * 1024], |state| {
        points(state);
        state.later_shaders = vec![(Stage::GEOMETRY, code.into())];
    });
    assert!(capture.run(|commands| commands.draw(0..50, 0..1)).words(0).into_iter().eq(0..50 * 1024));
}

#[test]
fn points_become_clipped_squares_that_are_drawn_in_order() {
    let shader = "
        layout(points, invocations = 2) in;
        layout(triangle_strip, max_vertices = 4) out;
        layout(location = 0) in vec4 value[];
        layout(location = 0) out vec4 passed;
        out float gl_ClipDistance[1];
        void main() {
            for (int corner = 0; corner < 4; corner++) {
                gl_Position = gl_in[0].gl_Position + vec4(corner & 1, corner >> 1, 0, 0) * 0.25;
                gl_ClipDistance[0] = 0.5 - gl_Position.x;
                passed = value[0] + gl_InvocationID;
                EmitVertex();
            }
        }";
    let gpu = gpu();
    let mut random = Random(3);
    let places: Vec<_> = (0..3000).map(|_| [0; 2].map(|_| random.below(120) as u32)).collect();
    let vertex = |(index, &[x, y]): (usize, &[u32; 2])| at(x as f32, y as f32).value([2.0 * index as f32; 4]);
    let sketch = Sketch::new(&gpu).with(Stage::GEOMETRY, shader);
    sketch.draw(&Vec::from_iter(places.iter().enumerate().map(vertex)), points).assert_near(0.0, |x, y| {
        let covers = |&[left, top]: &[u32; 2]| {
            x < 96 && (left..left + 16).contains(&x) && (top..top + 16).contains(&y)
        };
        [places.iter().rposition(covers).map_or(0.0, |last| 2.0 * last as f32 + 1.0); 4]
    });
}

#[test]
fn memory_stays_bounded_when_one_patch_becomes_millions_of_triangles() {
    let control = "
        layout(vertices = 1) out;
        void main() { gl_TessLevelOuter = float[](64, 64, 64, 64); gl_TessLevelInner = float[](64, 64); }";
    let evaluation = "layout(quads) in; void main() { gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); }";
    let geometry = "
        layout(triangles, invocations = 32) in;
        layout(triangle_strip, max_vertices = 24) out;
        void main() {
            for (int i = 0; i < 24; i++) {
                gl_Position = gl_in[i % 3].gl_Position; EmitVertex();
                if (i % 3 == 2) EndPrimitive();
            }
        }";
    let outcome = Child::new().run(|| {
        let gpu = open(&Options::default());
        let sketch = Sketch::with_shaders(&gpu, "void main() {}", WHITE)
            .with(Stage::TESSELLATION_CONTROL, control)
            .with(Stage::TESSELLATION_EVALUATION, evaluation)
            .with(Stage::GEOMETRY, geometry);
        let peak_kilobytes = || {
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u32>().unwrap()
        };
        let before = peak_kilobytes();
        let values = sketch.draw(&[at(0.0, 0.0)], |state| {
            patches(1)(state);
            add(state);
        });
        values.assert_near(0.0, |_, _| [256.0; 4]);
        peak_kilobytes() - before
    });
    // All at once, the two million triangles and their vertices would take 250 MB.
    assert!(outcome.value < 80_000, "{} kB", outcome.value);
}
