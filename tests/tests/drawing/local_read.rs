//! Reading a pass's own attachments under dynamic rendering, and sending outputs to other attachments.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::KhrDynamicRenderingLocalReadExtensionDeviceCommands;

use crate::sketch::*;

fn local_read_gpu() -> Gpu {
    newer_gpu(
        &[vk::KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION],
        &[vk::StructureType::PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES],
    )
}

fn barrier_by_region(commands: &Commands) {
    use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
    let barriers = [vk::MemoryBarrier2::builder()
        .src_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT | Stage::LATE_FRAGMENT_TESTS)
        .src_access_mask(Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .dst_stage_mask(Stage::FRAGMENT_SHADER)
        .dst_access_mask(Access::INPUT_ATTACHMENT_READ)];
    let info = vk::DependencyInfo::builder()
        .dependency_flags(vk::DependencyFlags::BY_REGION)
        .memory_barriers(&barriers);
    unsafe { commands.gpu().cmd_pipeline_barrier2(commands.handle, &info) };
}

#[test]
fn a_draw_reads_the_cleared_value_and_after_a_barrier_what_was_drawn() {
    let gpu = local_read_gpu();
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    for (samples, kind, sample) in
        [(vk::SampleCountFlags::_1, "", ""), (vk::SampleCountFlags::_4, "MS", ", gl_SampleID")]
    {
        let fragment = fragment_shader(&format!(
            "layout(binding = 0, input_attachment_index = 0) uniform subpassInput{kind} own;
             layout(location = 0) out vec4 color;
             void main() {{ color = 2 * subpassLoad(own{sample}) + vec4(ivec2(gl_FragCoord.xy), 0, 0); }}"
        ));
        let (target, average) =
            (gpu.image(ImageInfo { samples, ..ImageInfo::new(FLOATS, SIZE, SIZE) }), image(&gpu, FLOATS));
        let set = gpu.descriptor_set(&[Binding::InputAttachment(*target.view)]);
        let mut state = GraphicsState::new(&vertex, &fragment, &[FLOATS]).with_sets(&[&set]);
        state.multisample.rasterization_samples = samples;
        let pipeline = gpu.graphics_pipeline(&state);
        let mut attachment = Attachment::clear(&target, [1.0, 2.0, 3.0, 4.0]);
        if !kind.is_empty() {
            attachment = attachment.resolved_to(&average, vk::ResolveModeFlags::AVERAGE);
        }
        gpu.run(|commands| {
            commands.render(&Pass::new(&[attachment]), || {
                commands.bind(&pipeline, &[&set]);
                commands.draw(0..3, 0..1);
                barrier_by_region(commands);
                commands.draw(0..3, 0..1);
            });
        });
        Values(if kind.is_empty() { target.read() } else { average.read() })
            .assert_near(0.0, |x, y| [4 + 3 * x, 8 + 3 * y, 12, 16].map(|value| value as f32));
    }
}

#[test]
fn a_draw_reads_the_depth_that_an_earlier_one_wrote() {
    let gpu = local_read_gpu();
    let (target, depth) = (image(&gpu, FLOATS), image(&gpu, vk::Format::D32_SFLOAT));
    let set = gpu.descriptor_set(&[Binding::InputAttachment(*depth.view)]);
    let writer =
        Sketch::new(&gpu).pipeline(FLOATS, |state| with_depth(state, depth.info.format, vk::CompareOp::LESS));
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let mut fragment = fragment_shader(
        "layout(binding = 0, input_attachment_index = 1) uniform subpassInput depth;
         layout(location = 0) out vec4 color;
         void main() { color = subpassLoad(depth).rrrr; }",
    );
    // Depth is the input attachment without an index, which this GLSL cannot say.
    const DECORATE: u32 = 4 << 16 | 71;
    const INPUT_ATTACHMENT_INDEX: u32 = 43;
    let index = fragment
        .windows(4)
        .position(|words| matches!(words, [DECORATE, _, INPUT_ATTACHMENT_INDEX, 1]))
        .unwrap();
    fragment.drain(index..index + 4);
    let mut state = GraphicsState::new(&vertex, &fragment, &[FLOATS]).with_sets(&[&set]);
    state.depth_stencil_format = depth.info.format;
    let (reader, corners) = (gpu.graphics_pipeline(&state), gpu.buffer(&rectangle([0.0, 0.0, 70.0, 128.0])));
    let pass = Pass::new(&[Attachment::load(&target)])
        .with_depth_stencil(Attachment::clear_depth_stencil(&depth, 1.0, 0));
    gpu.run(|commands| {
        commands.render(&pass, || {
            commands.bind(&writer, &[]);
            commands.bind_vertex_buffers(&[&corners]);
            commands.draw(0..6, 0..1);
            barrier_by_region(commands);
            commands.bind(&reader, &[&set]);
            commands.draw(0..3, 0..1);
        });
    });
    Values(target.read()).assert_near(0.0, |x, _| [if x < 70 { 0.5 } else { 1.0 }; 4]);
}

#[test]
fn outputs_follow_the_locations_and_blending_stays_with_the_attachment() {
    let gpu = local_read_gpu();
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment = fragment_shader(
        "layout(location = 0) out vec4 colors[3];
         void main() { colors[0] = vec4(10); colors[1] = vec4(20); colors[2] = vec4(30); }",
    );
    let locations = [2, vk::ATTACHMENT_UNUSED, 0];
    let mut state = GraphicsState::new(&vertex, &fragment, &[FLOATS; 3]);
    add(&mut state);
    state.blend[2].blend_enable = vk::FALSE;
    state.color_locations = Some(locations.into());
    let (pipeline, targets) = (gpu.graphics_pipeline(&state), [(); 3].map(|()| image(&gpu, FLOATS)));
    gpu.run(|commands| {
        commands.render(
            &Pass::new(&targets.each_ref().map(|target| Attachment::clear(target, [1.0; 4]))),
            || {
                let info =
                    vk::RenderingAttachmentLocationInfo::builder().color_attachment_locations(&locations);
                unsafe { gpu.cmd_set_rendering_attachment_locations_khr(commands.handle, &info) };
                commands.bind(&pipeline, &[]);
                commands.draw(0..3, 0..1);
            },
        );
    });
    for (target, expected) in targets.iter().zip([31.0, 1.0, 10.0]) {
        Values(target.read()).assert_near(0.0, |_, _| [expected; 4]);
    }
}
