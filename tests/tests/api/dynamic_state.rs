//! Each piece of dynamic state reaches the draw, and survives the binding of a pipeline.

use tickpipe_tests::*;
use vulkanalia::vk::DynamicState as State;

use crate::common::*;

const DEPTH_STENCIL: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;
const FACES: vk::StencilFaceFlags = vk::StencilFaceFlags::FRONT_AND_BACK;

/// What a red triangle at depth 0 leaves in a pixel that was black, at depth 0.5, with stencil 3.
#[derive(Debug, PartialEq)]
struct Pixel {
    color: [u8; 4],
    depth: f32,
    stencil: u8,
}

const DRAWN: Pixel = Pixel { color: RED, depth: 0.5, stencil: 3 };
const NOT_DRAWN: Pixel = Pixel { color: BLACK, ..DRAWN };

fn draw(
    gpu: &Gpu,
    dynamic: &[State],
    edit: fn(&mut GraphicsState),
    set: impl FnOnce(vk::CommandBuffer),
) -> Pixel {
    let (color, depth_stencil) = (target(gpu), gpu.image(ImageInfo::new(DEPTH_STENCIL, 8, 8)));
    let pipeline = full_screen(gpu, PUSHED_COLOR, |state| {
        state.depth_stencil_format = DEPTH_STENCIL;
        state.dynamic.extend(dynamic);
        edit(state);
    });
    let pass = Pass::new(&[Attachment::clear(&color, [0.0; 4])])
        .with_depth_stencil(Attachment::clear_depth_stencil(&depth_stencil, 0.5, 3));
    gpu.run(|commands| {
        commands.render(&pass, || {
            set(commands.handle);
            fill(commands, &pipeline, RED);
        });
    });
    let stencil = Subresource { aspect: vk::ImageAspectFlags::STENCIL, ..Default::default() };
    Pixel {
        color: color.read()[0],
        depth: depth_stencil.read()[0],
        stencil: depth_stencil.read_at(stencil)[0],
    }
}

#[test]
fn culling_and_discard() {
    let gpu = gpu();
    for (face, expected) in [(vk::FrontFace::CLOCKWISE, DRAWN), (vk::FrontFace::COUNTER_CLOCKWISE, NOT_DRAWN)]
    {
        let set = |buffer| unsafe {
            gpu.cmd_set_cull_mode(buffer, vk::CullModeFlags::BACK);
            gpu.cmd_set_front_face(buffer, face);
        };
        assert_eq!(draw(&gpu, &[State::CULL_MODE, State::FRONT_FACE], |_| {}, set), expected);
    }
    for (discard, expected) in [(false, DRAWN), (true, NOT_DRAWN)] {
        let set = |buffer| unsafe { gpu.cmd_set_rasterizer_discard_enable(buffer, discard) };
        let edit = |state: &mut GraphicsState| state.rasterization.rasterizer_discard_enable = vk::TRUE;
        assert_eq!(draw(&gpu, &[State::RASTERIZER_DISCARD_ENABLE], edit, set), expected);
    }
}

#[test]
fn depth_test_write_and_bias() {
    let gpu = gpu();
    let dynamic = [
        State::DEPTH_TEST_ENABLE,
        State::DEPTH_WRITE_ENABLE,
        State::DEPTH_COMPARE_OP,
        State::DEPTH_BIAS_ENABLE,
        State::DEPTH_BIAS,
    ];
    for (compare, write, biased, expected) in [
        (vk::CompareOp::GREATER, true, false, NOT_DRAWN),
        (vk::CompareOp::LESS, false, false, DRAWN),
        (vk::CompareOp::LESS, true, false, Pixel { depth: 0.25, ..DRAWN }),
        (vk::CompareOp::LESS, true, true, Pixel { depth: 0.375, ..DRAWN }),
    ] {
        let set = |buffer| unsafe {
            let viewport = vk::Viewport {
                width: 8.0,
                height: 8.0,
                min_depth: 0.25,
                max_depth: 1.0,
                ..Default::default()
            };
            gpu.cmd_set_viewport(buffer, 0, &[viewport]);
            gpu.cmd_set_depth_test_enable(buffer, true);
            gpu.cmd_set_depth_write_enable(buffer, write);
            gpu.cmd_set_depth_compare_op(buffer, compare);
            gpu.cmd_set_depth_bias_enable(buffer, biased);
            gpu.cmd_set_depth_bias(buffer, 1e9, 0.125, 0.0);
        };
        assert_eq!(draw(&gpu, &dynamic, |_| {}, set), expected);
    }
}

#[test]
fn stencil_state_is_set_for_each_face() {
    let gpu = gpu();
    let dynamic = [
        State::STENCIL_TEST_ENABLE,
        State::STENCIL_OP,
        State::STENCIL_COMPARE_MASK,
        State::STENCIL_WRITE_MASK,
        State::STENCIL_REFERENCE,
    ];
    for (compare_mask, expected) in
        [(0x0f, Pixel { stencil: 0x33, ..DRAWN }), (0xff, Pixel { stencil: 0, ..NOT_DRAWN })]
    {
        let set = |buffer| unsafe {
            use vk::StencilOp as Op;
            gpu.cmd_set_stencil_test_enable(buffer, true);
            gpu.cmd_set_stencil_op(buffer, FACES, Op::ZERO, Op::REPLACE, Op::KEEP, vk::CompareOp::EQUAL);
            gpu.cmd_set_stencil_compare_mask(buffer, FACES, compare_mask);
            gpu.cmd_set_stencil_write_mask(buffer, FACES, 0x3f);
            // The triangle is a back face.
            gpu.cmd_set_stencil_reference(buffer, vk::StencilFaceFlags::BACK, 0xf3);
            gpu.cmd_set_stencil_reference(buffer, vk::StencilFaceFlags::FRONT, 0);
        };
        assert_eq!(draw(&gpu, &dynamic, |_| {}, set), expected);
    }
}

#[test]
fn blend_constants_and_counted_viewports() {
    let gpu = gpu();
    let edit = |state: &mut GraphicsState| {
        *state = state.clone().with_blending(vk::BlendFactor::CONSTANT_COLOR, vk::BlendFactor::ZERO);
    };
    let set = |buffer| unsafe { gpu.cmd_set_blend_constants(buffer, [0.2, 0.0, 0.0, 0.4]) };
    assert_eq!(draw(&gpu, &[State::BLEND_CONSTANTS], edit, set).color, [51, 0, 0, 102]);

    let edit = |state: &mut GraphicsState| {
        state.dynamic = vec![State::VIEWPORT_WITH_COUNT, State::SCISSOR_WITH_COUNT]
    };
    for (left, expected) in [(0, DRAWN), (1, NOT_DRAWN)] {
        let set = |buffer| unsafe {
            gpu.cmd_set_viewport_with_count(
                buffer,
                &[vk::Viewport { width: 8.0, height: 8.0, ..Default::default() }],
            );
            gpu.cmd_set_scissor_with_count(buffer, &[rect(left, 0, 4, 4)]);
        };
        assert_eq!(draw(&gpu, &[], edit, set), expected);
    }
}

#[test]
fn topology_restart_and_vertex_stride() {
    let gpu = gpu();
    let vertex = vertex_shader(
        "layout(location = 0) in vec2 position; void main() { gl_Position = vec4(position, 0, 1); }",
    );
    let fragment = fragment_shader(PUSHED_COLOR);
    let mut state = GraphicsState::new(&vertex, &fragment, &[RGBA])
        .with_vertex_buffer(VertexBuffer::per_vertex(8, &[(vk::Format::R32G32_SFLOAT, 0)]));
    state.dynamic.extend([
        State::PRIMITIVE_TOPOLOGY,
        State::PRIMITIVE_RESTART_ENABLE,
        State::VERTEX_INPUT_BINDING_STRIDE,
    ]);
    let (pipeline, image) = (gpu.graphics_pipeline(&state), target(&gpu));
    let columns = [-1.0_f32, -0.5, 0.5, 1.0].map(|x| [[x, -1.0, 9.0], [x, 1.0, 9.0]]);
    let (vertices, indices) = (gpu.buffer(&columns), gpu.buffer(&[0_u16, 1, 2, 3, u16::MAX, 4, 5, 6, 7]));
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || unsafe {
            gpu.cmd_set_primitive_topology(commands.handle, vk::PrimitiveTopology::TRIANGLE_STRIP);
            gpu.cmd_set_primitive_restart_enable(commands.handle, true);
            gpu.cmd_bind_vertex_buffers2(commands.handle, 0, &[*vertices.handle], &[0], &[96], &[12]);
            commands.bind_index_buffer(&indices, vk::IndexType::UINT16);
            commands.bind(&pipeline, &[]);
            commands.push_constants(&pipeline, &floats(RED));
            commands.draw_indexed(0..9, 0, 0..1);
        });
    });
    Picture::of(&image).assert_matches(0, |x, _| if (2..6).contains(&x) { BLACK } else { RED });
}

#[test]
fn static_state_overrides_what_was_set_before_the_pipeline_was_bound() {
    let gpu = gpu();
    let set = |buffer| unsafe { gpu.cmd_set_cull_mode(buffer, vk::CullModeFlags::FRONT_AND_BACK) };
    assert_eq!(draw(&gpu, &[], |_| {}, set), DRAWN);
}

#[test]
fn a_pipeline_leaves_alone_the_state_that_it_does_not_contain() {
    // The layer takes every state that a pipeline does not call dynamic to be set by it.
    let gpu = open(&Options::default());
    let without_attachments = full_screen(&gpu, "void main() {}", |state| {
        state.color_formats.clear();
        state.blend.clear();
    });
    let without_fragments = full_screen(&gpu, PUSHED_COLOR, |state| {
        state.depth_stencil_format = DEPTH_STENCIL;
        state.rasterization.rasterizer_discard_enable = vk::TRUE;
    });
    let dynamic =
        [State::BLEND_CONSTANTS, State::DEPTH_TEST_ENABLE, State::DEPTH_COMPARE_OP, State::STENCIL_REFERENCE];
    let edit = |state: &mut GraphicsState| {
        *state = state.clone().with_blending(vk::BlendFactor::CONSTANT_COLOR, vk::BlendFactor::ZERO);
        let replace = vk::StencilOpState {
            pass_op: vk::StencilOp::REPLACE,
            compare_op: vk::CompareOp::ALWAYS,
            write_mask: 0xff,
            ..Default::default()
        };
        let tests = &mut state.depth_stencil;
        (tests.depth_write_enable, tests.stencil_test_enable, tests.back) = (vk::TRUE, vk::TRUE, replace);
    };
    for between in [&without_attachments, &without_fragments] {
        let set = |buffer| unsafe {
            gpu.cmd_set_blend_constants(buffer, [1.0; 4]);
            gpu.cmd_set_depth_test_enable(buffer, true);
            gpu.cmd_set_depth_compare_op(buffer, vk::CompareOp::LESS);
            gpu.cmd_set_stencil_reference(buffer, FACES, 7);
            gpu.cmd_bind_pipeline(buffer, vk::PipelineBindPoint::GRAPHICS, *between.handle);
        };
        assert_eq!(draw(&gpu, &dynamic, edit, set), Pixel { color: RED, depth: 0.0, stencil: 7 });
    }
}
