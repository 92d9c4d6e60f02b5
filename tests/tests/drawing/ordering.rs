//! Fragments that see the work of earlier ones: in attachments, under an interlock, and in feedback loops.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::{ExtAttachmentFeedbackLoopDynamicStateExtensionDeviceCommands, StructureType as Type};

use crate::sketch::*;

/// More than go through the routines together, each a pixel narrower than the last.
const LAYERS: u32 = 100;

fn stairs() -> Vec<Vertex> {
    let step = |layer: u32| {
        let corners = rectangle([0.0, 0.0, (LAYERS - layer) as f32, SIZE as f32]);
        corners.map(|corner| corner.value([layer as f32; 4]).depth(layer as f32 / 128.0))
    };
    (0..LAYERS).flat_map(step).collect()
}

/// What the shaders fold the layers over a column into. It depends on their order.
fn folded(x: u32) -> f32 {
    (0..LAYERS.saturating_sub(x)).fold(0, |sum, layer| (3 * sum + layer) % 1024) as f32
}

fn ordered_gpu() -> Gpu {
    newer_gpu(
        &[
            vk::EXT_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXTENSION,
            vk::KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION,
        ],
        &[
            Type::PHYSICAL_DEVICE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES,
        ],
    )
}

/// Draws the stairs in one draw, with a shader that has these declarations and this body.
fn climb(
    gpu: &Gpu,
    [declarations, body]: [&str; 2],
    binding: Binding,
    pass: &Pass,
    edit: impl FnOnce(&mut GraphicsState),
) {
    let fragment = fragment_shader(&format!(
        "{declarations}
         layout(location = 0) flat in vec4 value;
         layout(location = 0) out vec4 color;
         void main() {{ {body} }}"
    ));
    let (vertex, set, corners) =
        (vertex_shader(VERTEX), gpu.descriptor_set(&[binding]), gpu.buffer(&stairs()));
    let mut state = GraphicsState::new(&vertex, &fragment, &[FLOATS])
        .with_vertex_buffer(VertexBuffer::per_vertex(32, &[(FLOATS, 0), (FLOATS, 16)]))
        .with_sets(&[&set]);
    edit(&mut state);
    let pipeline = gpu.graphics_pipeline(&state);
    gpu.run(|commands| {
        commands.render(pass, || {
            commands.bind(&pipeline, &[&set]);
            commands.bind_vertex_buffers(&[&corners]);
            commands.draw(0..6 * LAYERS, 0..1);
        });
    });
}

#[test]
fn a_fragment_reads_the_colour_of_the_one_before() {
    let gpu = ordered_gpu();
    let (target, other) = (image(&gpu, FLOATS), image(&gpu, FLOATS));
    gpu.run(|commands| commands.clear(&other, [5.0; 4]));
    let views = [Binding::InputAttachment(*other.view), Binding::InputAttachment(*target.view)];
    let shader = [
        "layout(binding = 0, input_attachment_index = 0) uniform subpassInput inputs[2];",
        "color = mod(3 * subpassLoad(inputs[gl_ViewIndex + 1]) + value + subpassLoad(inputs[0]) - 5, 1024);",
    ];
    let declarations = format!("#extension GL_EXT_multiview : require\n{}", shader[0]);
    let pass = Pass::new(&[Attachment::clear(&target, [0.0; 4])]);
    climb(&gpu, [&declarations, shader[1]], Binding::Array(&views), &pass, |_| {});
    Values(target.read()).assert_near(0.0, |x, _| [folded(x); 4]);
}

#[test]
fn a_fragment_reads_the_depth_and_stencil_of_the_one_before() {
    let gpu = ordered_gpu();
    let (target, depth) = (image(&gpu, FLOATS), image(&gpu, vk::Format::D32_SFLOAT_S8_UINT));
    let pass = Pass::new(&[Attachment::clear(&target, [0.0; 4])])
        .with_depth_stencil(Attachment::clear_depth_stencil(&depth, 0.0, 0));
    let early = "layout(early_fragment_tests) in;";
    // What the fragment of layer `n` sees is `n` plus this, and never below zero.
    for (aspect, mode, prefix, scale, ahead) in [
        (vk::ImageAspectFlags::DEPTH, "", "", 128, -1),
        (vk::ImageAspectFlags::STENCIL, "", "u", 1, 0),
        (vk::ImageAspectFlags::STENCIL, early, "u", 1, 1),
    ] {
        let view = depth.view_with(|view| view.subresource_range.aspect_mask = aspect);
        let declarations = format!(
            "{mode} layout(binding = 0, input_attachment_index = 1) uniform {prefix}subpassInput own;"
        );
        let body = format!("color = vec4(subpassLoad(own).r * {scale});");
        climb(&gpu, [&declarations, &body], Binding::InputAttachment(*view), &pass, |state| {
            add(state);
            with_depth(state, depth.info.format, vk::CompareOp::ALWAYS);
            let count = vk::StencilOpState {
                pass_op: vk::StencilOp::INCREMENT_AND_CLAMP,
                compare_op: vk::CompareOp::ALWAYS,
                write_mask: 0xff,
                ..Default::default()
            };
            let tests = &mut state.depth_stencil;
            (tests.stencil_test_enable, tests.front, tests.back) = (vk::TRUE, count, count);
        });
        let seen =
            |x: u32| (0..LAYERS.saturating_sub(x) as i32).map(|layer| (layer + ahead).max(0)).sum::<i32>();
        Values(target.read()).assert_near(0.0, |x, _| [seen(x) as f32; 4]);
    }
}

#[test]
fn an_interlock_keeps_the_fragments_of_a_pixel_in_order() {
    let features = [Type::PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT];
    let gpu = newer_gpu(&[vk::EXT_FRAGMENT_SHADER_INTERLOCK_EXTENSION], &features);
    for unit in ["pixel", "sample"] {
        let (target, sums) = (image(&gpu, FLOATS), image(&gpu, FLOATS));
        gpu.run(|commands| commands.clear(&sums, [0.0; 4]));
        let declarations = format!(
            "#extension GL_ARB_fragment_shader_interlock : require
             layout({unit}_interlock_ordered) in;
             layout(binding = 0, rgba32f) coherent uniform image2D sums;"
        );
        let body = "ivec2 at = ivec2(gl_FragCoord.xy);
                    beginInvocationInterlockARB();
                    imageStore(sums, at, mod(3 * imageLoad(sums, at) + value, 1024));
                    endInvocationInterlockARB();";
        let pass = Pass::new(&[Attachment::load(&target)]);
        climb(&gpu, [&declarations, body], Binding::StorageImage(*sums.view), &pass, |_| {});
        Values(sums.read()).assert_near(0.0, |x, _| [folded(x); 4]);
    }
}

#[test]
fn a_feedback_loop_samples_the_clear_and_after_a_barrier_what_was_drawn() {
    let gpu = newer_gpu(
        &[
            vk::EXT_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_EXTENSION,
            vk::EXT_ATTACHMENT_FEEDBACK_LOOP_DYNAMIC_STATE_EXTENSION,
            vk::KHR_UNIFIED_IMAGE_LAYOUTS_EXTENSION,
        ],
        &[
            Type::PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_DYNAMIC_STATE_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR,
        ],
    );
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment = fragment_shader(
        "layout(binding = 0) uniform sampler2D own;
         layout(location = 0) out vec4 color;
         void main() { color = 2 * texelFetch(own, ivec2(gl_FragCoord.xy), 0) + floor(gl_FragCoord.x); }",
    );
    let declared = vk::AttachmentFeedbackLoopInfoEXT { feedback_loop_enable: vk::TRUE, ..Default::default() };
    for (layout, next) in [
        (vk::ImageLayout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT, std::ptr::null()),
        (vk::ImageLayout::GENERAL, (&raw const declared).cast()),
    ] {
        use vk::ImageUsageFlags as Usage;
        let usage = Usage::COLOR_ATTACHMENT
            | Usage::SAMPLED
            | Usage::TRANSFER_SRC
            | Usage::ATTACHMENT_FEEDBACK_LOOP_EXT;
        let target = gpu.image(ImageInfo { usage: Some(usage), ..ImageInfo::new(FLOATS, SIZE, SIZE) });
        let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
        let set = gpu.descriptor_set(&[Binding::Texture(*target.view, *sampler)]);
        let mut state = GraphicsState::new(&vertex, &fragment, &[FLOATS]).with_sets(&[&set]);
        state.dynamic.push(vk::DynamicState::ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT);
        let (pipeline, mut attachment) =
            (gpu.graphics_pipeline(&state), Attachment::clear(&target, [1.0; 4]));
        (attachment.info.image_layout, attachment.info.next) = (layout, next);
        gpu.run(|commands| {
            commands.render(&Pass::new(&[attachment]), || {
                commands.bind(&pipeline, &[&set]);
                unsafe {
                    gpu.cmd_set_attachment_feedback_loop_enable_ext(
                        commands.handle,
                        vk::ImageAspectFlags::COLOR,
                    )
                };
                commands.draw(0..3, 0..1);
                commands.barrier();
                commands.draw(0..3, 0..1);
            });
        });
        Values(target.read()).assert_near(0.0, |x, _| [(4 + 3 * x) as f32; 4]);
    }
}
