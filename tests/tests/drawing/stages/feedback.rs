//! Transform feedback.

use tickpipe_tests::*;
use vk::{ExtTransformFeedbackExtensionDeviceCommands, PrimitiveTopology as Topology};

use super::capture::{Capture, UNWRITTEN};
use super::*;
use crate::sketch::*;

const CAPTURE_INDEX: &str = "
    layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint index;
    void main() { index = gl_VertexIndex + 1000000 * gl_InstanceIndex; gl_PointSize = 1; }";

#[test]
fn a_long_draw_is_captured_in_order_and_the_next_carries_on() {
    let gpu = staged_gpu();
    let capture = Capture::new(&gpu, CAPTURE_INDEX, &[], &[400_000], |_| {});
    capture.run(|commands| commands.draw(0..150_002, 0..2)).run(|commands| commands.draw(7..13, 5..6));
    let expected = (0..150_000).chain(1_000_000..1_150_000).chain(5_000_007..5_000_013);
    assert!(capture.words(0).into_iter().eq(expected));
}

#[test]
fn strips_and_fans_keep_their_winding_and_their_provoking_vertex() {
    let gpu = staged_gpu();
    let cases: [(Topology, [&[u32]; 2]); 4] = [
        (Topology::LINE_STRIP, [&[0, 1, 1, 2, 2, 3]; 2]),
        (Topology::LINE_STRIP_WITH_ADJACENCY, [&[1, 2]; 2]),
        (Topology::TRIANGLE_STRIP, [&[0, 1, 2, 1, 3, 2], &[0, 1, 2, 2, 1, 3]]),
        (Topology::TRIANGLE_FAN, [&[1, 2, 0, 2, 3, 0], &[0, 1, 2, 0, 2, 3]]),
    ];
    for (topology, expected) in cases {
        for (provoking_vertex_mode, expected) in (0..).map(vk::ProvokingVertexModeEXT::from_raw).zip(expected)
        {
            let mode = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT {
                provoking_vertex_mode,
                ..Default::default()
            };
            let capture = Capture::new(&gpu, CAPTURE_INDEX, &[], &[99], |state| {
                state.input_assembly.topology = topology;
                state.rasterization.next = (&raw const mode).cast();
            });
            assert_eq!(capture.run(|commands| commands.draw(0..4, 0..1)).words(0), expected, "{topology:?}");
        }
    }
}

#[test]
fn outputs_lie_at_their_offsets_and_the_gaps_stay_as_they_were() {
    let shader = "
        struct Mixed { uint small; double wide; };
        layout(xfb_buffer = 0, xfb_stride = 256) out;
        layout(location = 0, xfb_offset = 248) out uvec2 last;
        layout(location = 1, xfb_offset = 8) out Mixed mixed;
        layout(location = 3, xfb_buffer = 1) out Block { uint skipped; layout(xfb_offset = 4) uint pair[2]; } block;
        void main() {
            last = uvec2(1, 2);
            mixed = Mixed(3, packDouble2x32(uvec2(4, 5)));
            block.skipped = 6; block.pair[0] = 7; block.pair[1] = 8;
            gl_PointSize = 1;
        }";
    let gpu = staged_gpu();
    let capture = Capture::new(&gpu, shader, &[], &[600, 9], points);
    capture.run(|commands| commands.draw(0..1, 0..1));
    let written =
        |buffer| Vec::from_iter((0..).zip(capture.words(buffer)).filter(|&(_, word)| word != UNWRITTEN));
    assert_eq!(written(0), [(2, 3), (4, 4), (5, 5), (62, 1), (63, 2)]);
    assert_eq!(written(1), [(1, 7), (2, 8)]);
}

#[test]
fn only_whole_primitives_that_fit_every_buffer_are_written() {
    let shader = "
        layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint roomy;
        layout(location = 1, xfb_buffer = 1, xfb_offset = 0) out uint tight;
        void main() { roomy = gl_VertexIndex; tight = 100 + gl_VertexIndex; }";
    let gpu = staged_gpu();
    let (capture, queries) = (
        Capture::new(&gpu, shader, &[], &[99, 8], |_| {}),
        Queries::new(&gpu, vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT),
    );
    capture.run(|commands| queries.around(commands, 0, 0, || commands.draw(0..15, 0..1)));
    assert_eq!([capture.words(0), capture.words(1)], [Vec::from_iter(0..6), Vec::from_iter(100..106)]);
    assert_eq!(queries.result(0), [2, 5]);
}

/// Stream `s` gets `s + 1` points, from a loop in which the streams take turns.
const STREAMS: &str = "
    layout(points) in;
    layout(points, max_vertices = 10) out;
    layout(location = 0) in uint index[];
    layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out uint a;
    layout(location = 1, stream = 1, xfb_buffer = 1, xfb_offset = 0) out uint b;
    layout(location = 2, stream = 2, xfb_buffer = 2, xfb_offset = 0) out uint c;
    layout(location = 3, stream = 3, xfb_buffer = 3, xfb_offset = 0) out uint d;
    void main() {
        for (uint turn = 0; turn < 4; turn++) {
            gl_PointSize = 1;
            uint value = 10 * index[0] + turn;
            if (turn < 1) { a = value; EmitStreamVertex(0); }
            if (turn < 2) { b = value; EmitStreamVertex(1); }
            if (turn < 3) { c = value; EmitStreamVertex(2); }
            d = value; EmitStreamVertex(3);
        }
    }";

#[test]
fn each_stream_has_its_own_buffer_and_counts() {
    let gpu = staged_gpu();
    let capture = Capture::new(&gpu, INDEX, &[(Stage::GEOMETRY, STREAMS)], &[9000; 4], points);
    let generated = Queries::new(&gpu, vk::QueryType::PRIMITIVES_GENERATED_EXT);
    let captured = Queries::new(&gpu, vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT);
    capture.run(|commands| {
        generated.around(commands, 0, 3, || {
            commands.draw(0..1000, 0..1);
            captured.around(commands, 0, 1, || commands.draw(1000..2000, 0..1));
        });
    });
    for stream in 0..4 {
        let expected = (0..2000).flat_map(|index| (0..=stream).map(move |turn| 10 * index + turn));
        assert!(capture.words(stream as usize).into_iter().eq(expected), "stream {stream}");
    }
    assert_eq!((generated.result(0), captured.result(0)), ([8000], [2000, 2000]));
}

#[test]
fn any_stream_can_be_the_one_that_is_drawn() {
    // GLSL has no way to say that two streams both have a position, nor to give strips to a stream but the first.
    let source = "
        OpCapability Geometry
        OpCapability GeometryStreams
        OpMemoryModel Logical GLSL450
        OpEntryPoint Geometry %main \"main\" %position
        OpExecutionMode %main InputPoints
        OpExecutionMode %main OutputLineStrip
        OpExecutionMode %main OutputVertices 4
        OpExecutionMode %main Invocations 1
        OpDecorate %position BuiltIn Position
        %void = OpTypeVoid
        %function = OpTypeFunction %void
        %int = OpTypeInt 32 1
        %float = OpTypeFloat 32
        %vec4 = OpTypeVector %float 4
        %pointer = OpTypePointer Output %vec4
        %position = OpVariable %pointer Output
        %first = OpConstant %int 0
        %third = OpConstant %int 2
        %zero = OpConstant %float 0.0078125
        %one = OpConstant %float 1
        %minus = OpConstant %float -1
        %left = OpConstantComposite %vec4 %minus %zero %zero %one
        %right = OpConstantComposite %vec4 %one %zero %zero %one
        %top = OpConstantComposite %vec4 %zero %minus %zero %one
        %bottom = OpConstantComposite %vec4 %zero %one %zero %one
        %main = OpFunction %void None %function
        %entry = OpLabel
        OpStore %position %left
        OpEmitStreamVertex %first
        OpStore %position %top
        OpEmitStreamVertex %third
        OpStore %position %right
        OpEmitStreamVertex %first
        OpStore %position %bottom
        OpEmitStreamVertex %third
        OpReturn
        OpFunctionEnd";
    let gpu = staged_gpu();
    let mut sketch = Sketch::with_shaders(&gpu, "void main() {}", WHITE);
    sketch.later.push((Stage::GEOMETRY, assemble(source, "vulkan1.1")));
    let draw = |rasterization_stream| {
        let choice =
            vk::PipelineRasterizationStateStreamCreateInfoEXT { rasterization_stream, ..Default::default() };
        sketch.draw(&[at(0.0, 0.0)], |state| {
            points(state);
            state.rasterization.next = (&raw const choice).cast();
        })
    };
    draw(0).assert_covers(|_, y| y == 64);
    draw(1).assert_covers(|_, _| false);
    draw(2).assert_covers(|x, _| x == 64);
}

#[test]
fn a_draw_can_take_its_length_from_a_counter() {
    let gpu = staged_gpu();
    let [first, second] = [0; 2].map(|_| Capture::new(&gpu, CAPTURE_INDEX, &[], &[99], points));
    first.run(|commands| commands.draw(0..20, 0..1));
    // SAFETY: the buffer is recording, with a pipeline bound.
    second.run(|commands| unsafe {
        gpu.cmd_draw_indirect_byte_count_ext(commands.handle, 1, 2, *first.counters.handle, 0, 8, 16)
    });
    assert_eq!(second.words(0), Vec::from_iter(2_000_000..2_000_004));
}
