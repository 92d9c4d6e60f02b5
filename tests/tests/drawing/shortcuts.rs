//! A dear shader is spared hidden fragments, and gets the quads of several triangles in one vector. Neither may show.
//!
//! A triangle that is drawn and submitted alone allows neither, so that is what each scene is compared with.

use tickpipe_tests::*;

use crate::sketch::*;

const DEPTH_STENCIL: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;

/// Triangles of up to 64 pixels across, at random depths. Every five share the last component of their value.
fn heap() -> Vec<Vertex> {
    let mut random = Random(17);
    let triangle = |index: usize| {
        let (centre, reach) = ([0; 2].map(|_| random.below(80 * 16)), 32 << random.below(5));
        [0; 3].map(|_| {
            let [x, y] = centre.map(|centre| (centre + random.below(2 * reach) - reach) as f32 / 16.0);
            let [a, b, depth, w] = [0; 4].map(|_| random.below(1000) as f32 / 1000.0);
            at(x, y).value([a, b, w, (index / 5 % 7) as f32]).depth(depth).w(1.0 + w)
        })
    };
    (0..300).flat_map(triangle).collect()
}

const VERTEX: &str = "
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 value;
    layout(location = 0) out vec3 passed;
    layout(location = 1) flat out float kind;
    void main() { gl_Position = position; gl_PointSize = 1 + 5 * value.x; passed = value.xyz; kind = value.w; }";

fn dear_shader(qualifier: &str, ending: &str) -> String {
    format!(
        "#extension GL_KHR_shader_subgroup_ballot : require
        layout(location = 0) {qualifier} in vec3 value;
        layout(location = 1) flat in float kind;
        layout(location = 0) out vec4 color;
        void main() {{
            vec3 v = value + gl_FragCoord.zwx;
            {}
            color = vec4(v.x + kind, dFdx(v.y) + dFdy(v.z), gl_FrontFacing ? v.z : -v.z, 0.25 + 0.5 * value.x);
            {ending}
        }}",
        "v = sin(v * 1.3 + v.yzx);".repeat(8)
    )
}

/// Draws the heap in thirds, each with a pipeline of its own.
#[track_caller]
fn assert_same_as_alone(
    fragment: &str,
    samples: vk::SampleCountFlags,
    edit: impl Fn(&mut GraphicsState, usize),
) {
    let (gpu, vertices) = (gpu(), heap());
    let sketch = Sketch::with_shaders(&gpu, VERTEX, fragment);
    let pipelines = [0, 1, 2].map(|third| {
        sketch.pipeline(FLOATS, |state| {
            with_depth(state, DEPTH_STENCIL, vk::CompareOp::LESS);
            state.multisample.rasterization_samples = samples;
            edit(state, third);
        })
    });
    let thirds: Vec<_> = pipelines.iter().zip(vertices.chunks(vertices.len() / 3)).collect();
    let draw = |passes: Vec<Vec<(&Pipeline, &[Vertex])>>| {
        let [color, depth] = [FLOATS, DEPTH_STENCIL]
            .map(|it| gpu.image(ImageInfo { samples, ..ImageInfo::new(it, SIZE, SIZE) }));
        let first = Pass::new(&[Attachment::clear(&color, [0.0; 4])]);
        sketch.render(&first.with_depth_stencil(Attachment::clear_depth_stencil(&depth, 1.0, 0)), &[]);
        for draws in passes {
            sketch.render(
                &Pass::new(&[Attachment::load(&color)]).with_depth_stencil(Attachment::load(&depth)),
                &draws,
            );
        }
        if samples == vk::SampleCountFlags::_1 {
            return Values(color.read());
        }
        let resolved = image(&gpu, FLOATS);
        sketch.render(
            &Pass::new(&[Attachment::load(&color).resolved_to(&resolved, vk::ResolveModeFlags::AVERAGE)]),
            &[],
        );
        Values(resolved.read())
    };
    let one_by_one =
        thirds.iter().flat_map(|&(pipeline, third)| third.chunks(3).map(move |it| vec![(pipeline, it)]));
    let alone = draw(one_by_one.collect());
    assert!(alone.0.iter().filter(|&&pixel| pixel != [0.0; 4]).count() > 3000, "the scene shows little");
    draw(vec![thirds]).assert_near(0.0, |x, y| alone.at(x, y));
}

#[test]
fn opaque_triangles_around_others_that_are_not() {
    let edits: [fn(&mut GraphicsState); 5] = [
        |_| {},
        |state| {
            *state =
                state.clone().with_blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
        },
        |state| state.blend[0].color_write_mask = vk::ColorComponentFlags::R,
        |state| state.depth_stencil.depth_test_enable = vk::FALSE,
        |state| state.input_assembly.topology = vk::PrimitiveTopology::POINT_LIST,
    ];
    for edit in edits {
        assert_same_as_alone(&dear_shader("", ""), vk::SampleCountFlags::_1, |state, third| {
            (third == 1).then(|| edit(state));
        });
    }
}

#[test]
fn shaders_that_decide_what_passes_the_tests() {
    let count = vk::StencilOpState {
        pass_op: vk::StencilOp::INCREMENT_AND_CLAMP,
        compare_op: vk::CompareOp::GREATER,
        compare_mask: 0xff,
        write_mask: 0xff,
        reference: 3,
        ..Default::default()
    };
    for ending in ["if (fract(9 * value.y) < 0.3) discard;", "gl_FragDepth = value.y;"] {
        assert_same_as_alone(&dear_shader("", ending), vk::SampleCountFlags::_1, |state, third| {
            let tests = &mut state.depth_stencil;
            (tests.stencil_test_enable, tests.front) = (vk::TRUE, count);
            (tests.back.compare_op, tests.depth_write_enable) =
                (vk::CompareOp::ALWAYS, u32::from(third != 1));
        });
    }
}

#[test]
fn shaders_that_see_their_samples() {
    for (qualifier, ending) in
        [("", ""), ("centroid", ""), ("sample", ""), ("", "color.a = gl_SampleMaskIn[0];")]
    {
        assert_same_as_alone(&dear_shader(qualifier, ending), vk::SampleCountFlags::_4, |_, _| {});
    }
}

#[test]
fn shaders_that_see_their_neighbours() {
    for ending in [
        "color.a = dFdx(float(gl_HelperInvocation));",
        "color.a = subgroupBallot(true).x;",
        // Vulkan leaves this one open, and it must still be repeatable.
        "if (fract(gl_FragCoord.x / 2) < 0.5) {
             float n = 7;
             if (fract(5 * value.y) < 0.3) n = sin(v.x) + cos(v.y);
             color.a = dFdx(n);
         }",
    ] {
        assert_same_as_alone(&dear_shader("", ending), vk::SampleCountFlags::_1, |_, _| {});
    }
}
