//! Each piece of state changes the picture, and changes it alike whichever way it is given.

use tickpipe_tests::*;
use vulkanalia::vk::ExtShaderObjectExtensionDeviceCommands;

use crate::commands::{ALL_DYNAMIC, set_all};
use crate::common::*;

const SIZE: u32 = 32;
const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::_4;

const VERTEX: &str = "
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec4 tint;
    layout(location = 0) out vec4 smooth_color;
    layout(location = 1) flat out vec4 flat_color;
    void main() {
        smooth_color = tint;
        flat_color = vec4(position * 0.5 + 0.5, 0.6);
        gl_Position = vec4(position.xy + 0.05 * gl_InstanceIndex, position.z, 1.0);
        gl_PointSize = 3.0;
    }";
const FRAGMENT: &str = "
    layout(location = 0) in vec4 smooth_color;
    layout(location = 1) flat in vec4 flat_color;
    layout(location = 0) out vec4 first;
    layout(location = 1) out vec4 second;
    void main() { first = smooth_color; second = flat_color; }";

/// The second triangle crosses the near and the far plane.
const POSITIONS: [[f32; 3]; 6] = [
    [-0.9, -0.8, 0.5],
    [0.8, -0.6, 0.5],
    [-0.2, 0.9, 0.5],
    [0.7, 0.8, -0.4],
    [-0.8, 0.3, 0.5],
    [0.3, -0.9, 1.3],
];

#[derive(Clone, Copy, Debug)]
enum Way {
    Pipeline,
    DynamicPipeline,
    Libraries,
    DynamicLibraries,
    ShaderObjects,
}

/// Draws one triangle with `plain`, then another over it with `edited`.
fn picture(gpu: &Gpu, way: Way, plain: &GraphicsState, edited: &GraphicsState) -> Vec<[u8; 4]> {
    let dynamic = GraphicsState { dynamic: ALL_DYNAMIC.to_vec(), ..plain.clone() };
    let linked = |state| link(gpu, plain, &PARTS.map(|part| library_of(gpu, state, part)));
    let pipelines = match way {
        Way::Pipeline => vec![gpu.graphics_pipeline(plain), gpu.graphics_pipeline(edited)],
        Way::Libraries => vec![linked(plain), linked(edited)],
        Way::DynamicPipeline => vec![gpu.graphics_pipeline(&dynamic)],
        Way::DynamicLibraries => vec![linked(&dynamic)],
        Way::ShaderObjects => vec![],
    };
    let vertex = shader_object(gpu, shader_info(vk::ShaderStageFlags::VERTEX, plain.vertex.code));
    let fragment =
        shader_object(gpu, shader_info(vk::ShaderStageFlags::FRAGMENT, plain.fragment.unwrap().code));
    let later = Vec::from_iter(
        plain
            .later_shaders
            .iter()
            .map(|&(stage, it)| (stage, shader_object(gpu, shader_info(stage, it.code)))),
    );
    let tints = Vec::from_iter((0..64_u8).map(|it| it.wrapping_mul(83)));
    let buffers = [gpu.buffer(&POSITIONS), gpu.buffer(&tints)];

    let info = ImageInfo::new(RGBA, SIZE, SIZE);
    let images = [(); 2].map(|()| (gpu.image(ImageInfo { samples: SAMPLES, ..info }), gpu.image(info)));
    let attachments = images.each_ref().map(|(samples, resolved)| {
        Attachment::clear(samples, [0.2; 4]).resolved_to(resolved, vk::ResolveModeFlags::AVERAGE)
    });
    gpu.run(|commands| {
        commands.render(&Pass::new(&attachments), || {
            commands.bind_vertex_buffers(&buffers.each_ref());
            bind_shaders(commands, *vertex, *fragment);
            for (stage, shader) in &later {
                unsafe { gpu.cmd_bind_shaders_ext(commands.handle, &[*stage], &[**shader]) };
            }
            for (index, (state, vertices)) in [(plain, 0..3), (edited, 3..6)].into_iter().enumerate() {
                pipelines.get(index).inspect(|pipeline| commands.bind(pipeline, &[]));
                if pipelines.len() < 2 {
                    set_all(commands, state, SIZE);
                }
                commands.draw(vertices, 0..3);
            }
        });
    });
    images.iter().flat_map(|(_, resolved)| resolved.read()).collect()
}

type Edit = fn(&mut GraphicsState);

/// Each edit is made on top of `common`, and must give a picture that none of the others gives.
fn check(common: Edit, edits: &[(&str, Edit)]) {
    let gpu = state_gpu();
    let (vertex, fragment) = (vertex_shader(VERTEX), fragment_shader(FRAGMENT));
    let mut plain = GraphicsState::new(&vertex, &fragment, &[RGBA; 2])
        .with_vertex_buffer(VertexBuffer::per_vertex(12, &[(vk::Format::R32G32B32_SFLOAT, 0)]))
        .with_vertex_buffer(VertexBuffer::per_vertex(4, &[(RGBA, 0)]));
    plain.multisample.rasterization_samples = SAMPLES;
    common(&mut plain);
    let mut seen = vec![picture(&gpu, Way::Pipeline, &plain, &plain)];
    for (name, edit) in edits {
        let mut edited = plain.clone();
        edit(&mut edited);
        let expected = picture(&gpu, Way::Pipeline, &plain, &edited);
        for way in [Way::DynamicPipeline, Way::Libraries, Way::DynamicLibraries, Way::ShaderObjects] {
            assert!(picture(&gpu, way, &plain, &edited) == expected, "{name} differs with {way:?}");
        }
        assert!(!seen.contains(&expected), "{name} has no effect of its own");
        seen.push(expected);
    }
}

/// Adds a structure to a chain, for good.
fn chain<T>(next: &mut *const std::ffi::c_void, structure: T) {
    let link = Box::into_raw(Box::new(structure)).cast::<vk::BaseInStructure>();
    unsafe { (*link).next = next.cast() };
    *next = link.cast();
}

/// Adds a shader between the vertex and the fragment shader, for good.
fn add_stage(state: &mut GraphicsState, stage: vk::ShaderStageFlags, source: &str) {
    state.later_shaders.push((stage, Shader::from(&*shader_for(stage, source).leak())));
}

#[test]
fn vertex_input() {
    check(
        |_| {},
        &[
            ("stride", |state| state.vertex_buffers[1].stride = 8),
            ("offset", |state| state.vertex_buffers[1].attributes[0].1 = 4),
            ("format", |state| state.vertex_buffers[1].attributes[0].0 = vk::Format::B8G8R8A8_UNORM),
            ("rate", |state| state.vertex_buffers[1].rate = vk::VertexInputRate::INSTANCE),
            ("divisor", |state| {
                state.vertex_buffers[1].rate = vk::VertexInputRate::INSTANCE;
                state.divisors = vec![vk::VertexInputBindingDivisorDescription { binding: 1, divisor: 2 }];
            }),
        ],
    );
}

#[test]
fn polygons() {
    check(
        |_| {},
        &[
            ("discard", |state| state.rasterization.rasterizer_discard_enable = vk::TRUE),
            ("not clipped", |state| {
                chain(
                    &mut state.rasterization.next,
                    vk::PipelineRasterizationDepthClipStateCreateInfoEXT::default(),
                );
            }),
            ("clipped as in OpenGL", |state| {
                let control =
                    vk::PipelineViewportDepthClipControlCreateInfoEXT::builder().negative_one_to_one(true);
                chain(&mut state.viewport.next, control.build());
            }),
            ("outlines", |state| state.rasterization.polygon_mode = vk::PolygonMode::LINE),
            ("corners", |state| state.rasterization.polygon_mode = vk::PolygonMode::POINT),
            ("provoking vertex", |state| {
                let provoking = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT::builder();
                chain(
                    &mut state.rasterization.next,
                    provoking.provoking_vertex_mode(vk::ProvokingVertexModeEXT::LAST_VERTEX).build(),
                );
            }),
        ],
    );
}

#[test]
fn depth_clamping() {
    check(|_| {}, &[("clamped", |state| state.rasterization.depth_clamp_enable = vk::TRUE)]);
}

#[test]
fn lines() {
    fn lines(mode: vk::LineRasterizationMode) -> vk::PipelineRasterizationLineStateCreateInfo {
        vk::PipelineRasterizationLineStateCreateInfo { line_rasterization_mode: mode, ..Default::default() }
    }
    check(
        |state| state.input_assembly.topology = vk::PrimitiveTopology::LINE_STRIP,
        &[
            ("rectangular", |state| {
                chain(&mut state.rasterization.next, lines(vk::LineRasterizationMode::RECTANGULAR))
            }),
            ("wide", |state| state.rasterization.line_width = 3.0),
            ("smooth", |state| {
                chain(&mut state.rasterization.next, lines(vk::LineRasterizationMode::RECTANGULAR_SMOOTH))
            }),
            ("stippled", |state| {
                let dashes = vk::PipelineRasterizationLineStateCreateInfo {
                    stippled_line_enable: vk::TRUE,
                    line_stipple_factor: 2,
                    line_stipple_pattern: 0x3333,
                    ..lines(vk::LineRasterizationMode::RECTANGULAR)
                };
                chain(&mut state.rasterization.next, dashes);
            }),
            ("Bresenham", |state| {
                chain(&mut state.rasterization.next, lines(vk::LineRasterizationMode::BRESENHAM))
            }),
        ],
    );
}

#[test]
fn tessellation() {
    const CONTROL: &str = "
        layout(vertices = 3) out;
        void main() {
            gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID % gl_PatchVerticesIn].gl_Position;
            gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 2;
        }";
    const EVALUATION: &str = "
        layout(triangles) in;
        layout(location = 0) out vec4 smooth_color;
        layout(location = 1) flat out vec4 flat_color;
        void main() {
            gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
            gl_Position.xy += 0.3 * gl_TessCoord.xz;
            smooth_color = flat_color = vec4(gl_TessCoord, 1);
        }";
    check(
        |state| {
            add_stage(state, vk::ShaderStageFlags::TESSELLATION_CONTROL, CONTROL);
            add_stage(state, vk::ShaderStageFlags::TESSELLATION_EVALUATION, EVALUATION);
            state.input_assembly.topology = vk::PrimitiveTopology::PATCH_LIST;
            state.tessellation.patch_control_points = 3;
            state.rasterization.cull_mode = vk::CullModeFlags::BACK;
        },
        &[
            ("control points", |state| {
                state.tessellation.patch_control_points = 1;
                state.rasterization.cull_mode = vk::CullModeFlags::NONE;
            }),
            ("domain origin", |state| {
                let domain = vk::PipelineTessellationDomainOriginStateCreateInfo::builder();
                chain(
                    &mut state.tessellation.next,
                    domain.domain_origin(vk::TessellationDomainOrigin::LOWER_LEFT).build(),
                );
            }),
        ],
    );
}

#[test]
fn geometry_streams() {
    const GEOMETRY: &str = "
        layout(triangles) in;
        layout(points, max_vertices = 1) out;
        layout(location = 0) out vec4 smooth_color;
        layout(location = 1) flat out vec4 flat_color;
        void main() { gl_Position = gl_in[1].gl_Position; smooth_color = flat_color = vec4(1); EmitVertex(); }";
    let second_stream: Edit = |state| {
        let stream = vk::PipelineRasterizationStateStreamCreateInfoEXT::builder().rasterization_stream(1);
        chain(&mut state.rasterization.next, stream.build());
    };
    check(
        |state| add_stage(state, vk::ShaderStageFlags::GEOMETRY, GEOMETRY),
        &[("an empty stream", second_stream)],
    );
    check(|_| {}, &[("a stream that no shader fills", second_stream)]);
}

#[test]
fn multisampling() {
    check(
        |_| {},
        &[
            ("mask", |state| state.sample_mask = 0b0110),
            ("alpha to coverage", |state| state.multisample.alpha_to_coverage_enable = vk::TRUE),
            ("alpha to one", |state| state.multisample.alpha_to_one_enable = vk::TRUE),
        ],
    );
}

#[test]
fn colour_output() {
    check(
        |state| *state = state.clone().with_blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::DST_ALPHA),
        &[
            ("first switched off", |state| state.color_writes = vec![vk::FALSE, vk::TRUE]),
            ("second switched off", |state| state.color_writes = vec![vk::TRUE, vk::FALSE]),
            ("write mask", |state| state.blend[1].color_write_mask = vk::ColorComponentFlags::G),
            ("no blending", |state| state.blend[1].blend_enable = vk::FALSE),
            ("source colour", |state| state.blend[1].src_color_blend_factor = vk::BlendFactor::ZERO),
            ("target colour", |state| state.blend[1].dst_color_blend_factor = vk::BlendFactor::ZERO),
            ("source alpha", |state| state.blend[1].src_alpha_blend_factor = vk::BlendFactor::ZERO),
            ("target alpha", |state| state.blend[1].dst_alpha_blend_factor = vk::BlendFactor::ZERO),
            ("colour operation", |state| state.blend[1].color_blend_op = vk::BlendOp::SUBTRACT),
            ("alpha operation", |state| state.blend[1].alpha_blend_op = vk::BlendOp::SUBTRACT),
            ("exclusive or", |state| state.logic_op = Some(vk::LogicOp::XOR)),
            ("and", |state| state.logic_op = Some(vk::LogicOp::AND)),
        ],
    );
}

#[test]
fn the_count_of_samples_decides_on_sample_shading() {
    let gpu = state_gpu();
    let counter = gpu.buffer(&[0_u32]);
    let set = gpu.descriptor_set(&[Binding::Storage(&counter)]);
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment =
        fragment_shader("layout(binding = 0) buffer C { uint count; }; void main() { atomicAdd(count, 1); }");
    let mut state = GraphicsState::new(&vertex, &fragment, &[]).with_sets(&[&set]);
    (state.multisample.sample_shading_enable, state.multisample.min_sample_shading) = (vk::TRUE, 0.5);
    state.dynamic = ALL_DYNAMIC.to_vec();
    let pipeline = gpu.graphics_pipeline(&state);
    let area = vk::Rect2D::builder().extent(vk::Extent2D { width: 8, height: 8 }).build();
    for (samples, invocations) in [(vk::SampleCountFlags::_2, 64), (vk::SampleCountFlags::_4, 4 * 64)] {
        state.multisample.rasterization_samples = samples;
        counter.write(0, &[0_u32]);
        gpu.run(|commands| {
            commands.render(&Pass { area: Some(area), ..Pass::default() }, || {
                commands.bind(&pipeline, &[&set]);
                set_all(commands, &state, 8);
                commands.draw(0..3, 0..1);
            });
        });
        assert_eq!(counter.read::<u32>(), [invocations]);
    }
}
