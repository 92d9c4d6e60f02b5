//! Objects that are destroyed as early as Vulkan allows, and memory that is freed earlier than that.

use tickpipe_tests::*;

use crate::common::*;

const COPY_WORD: &str = "
    layout(binding = 0) buffer Result { uint result; };
    layout(binding = 1) buffer Source { uint source; };
    void main() { result = source; source = 5; }";

/// The first comes from the C heap, and the second is a mapping of its own.
const WORD_COUNTS: [usize; 2] = [64, 1 << 18];

#[test]
fn a_pipeline_outlives_its_module_and_layouts_and_a_set_its_layout() {
    let gpu = open(&Options::default());
    let Kernel { pipeline, set, buffer } = Kernel::new(&gpu, INCREMENT, &[0]);
    let twin = gpu.compute_pipeline(&compute_shader(INCREMENT), &[&set]);
    // The client has destroyed the shader modules already.
    drop((pipeline.layout, set.layout));
    let commands = gpu.record(|commands| unsafe {
        let point = vk::PipelineBindPoint::COMPUTE;
        gpu.cmd_bind_pipeline(commands.handle, point, *pipeline.handle);
        gpu.cmd_bind_descriptor_sets(commands.handle, point, *twin.layout, 0, &[set.handle], &[]);
        commands.dispatch([1; 3]);
    });
    drop(twin);
    commands.run().unwrap();
    assert_eq!(buffer.read::<u32>(), [1]);
}

#[test]
fn a_descriptor_whose_memory_is_freed_reads_zero_and_spoils_no_later_allocation() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        for count in WORD_COUNTS {
            let (result, source) = (gpu.buffer(&[9_u32]), gpu.buffer(&vec![7_u32; count]));
            let set = gpu.descriptor_set(&[Binding::Storage(&result), Binding::Storage(&source)]);
            let pipeline = gpu.compute_pipeline(&compute_shader(COPY_WORD), &[&set]);
            gpu.wait_idle().unwrap();
            drop(source);
            // This would land where the buffer was, if its addresses had been given back.
            let own_data = std::hint::black_box(vec![3_u32; count]);
            gpu.run(|commands| {
                commands.bind(&pipeline, &[&set]);
                commands.dispatch([1; 3]);
            });
            assert_eq!(result.read::<u32>(), [0]);
            assert!(own_data.iter().all(|&word| word == 3));
            let size = 4 * count as u64;
            let next = gpu.allocate(vk::MemoryRequirements { size, alignment: 1, memory_type_bits: 1 });
            assert_eq!(
                unsafe { *gpu.map_memory(*next, 0, size, Default::default()).unwrap().cast::<u32>() },
                0
            );
        }
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn commands_whose_texture_and_target_are_gone_crash_nothing() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let info = ImageInfo::new(RGBA, 256, 256);
        let (texture, doomed, kept) =
            (gpu.image_with(info, &vec![RED; 256 * 256]), gpu.image(info), target(&gpu));
        let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
        let set = gpu.descriptor_set(&[Binding::Texture(*texture.view, *sampler)]);
        let fragment = fragment_shader(
            "layout(binding = 0) uniform sampler2D picture; layout(location = 0) out vec4 color;
             void main() { color = texture(picture, vec2(0.5)) + vec4(0, 1, 0, 1); }",
        );
        let state = GraphicsState::new(&PLAIN_SHADERS[0], &fragment, &[RGBA]).with_sets(&[&set]);
        let pipeline = gpu.graphics_pipeline(&state);
        let commands = gpu.record(|commands| {
            commands.bind(&pipeline, &[&set]);
            for image in [&kept, &doomed] {
                commands.render(&Pass::new(&[Attachment::load(image)]), || commands.draw(0..3, 0..1));
            }
        });
        gpu.wait_idle().unwrap();
        drop((texture, doomed, sampler, pipeline, set));
        commands.run().unwrap();
        assert_eq!(kept.read::<[u8; 4]>(), [GREEN; 64]);
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn memory_that_is_freed_under_pending_work_lasts_until_that_work_is_done() {
    let gpu = direct_gpu();
    let (result, source, gate) = (gpu.buffer(&[9_u32]), gpu.buffer(&[7_u32]), timeline(&gpu, 0));
    let set = gpu.descriptor_set(&[Binding::Storage(&result), Binding::Storage(&source)]);
    let pipeline = gpu.compute_pipeline(&compute_shader(COPY_WORD), &[&set]);
    let commands = gpu.record(|commands| {
        commands.bind(&pipeline, &[&set]);
        commands.dispatch([1; 3]);
    });
    submit_between(&commands, *gate, 1, 2);
    drop(source);
    signal(&gpu, *gate, 1);
    gpu.wait_idle().unwrap();
    assert_eq!(result.read::<u32>(), [7]);
}

#[test]
fn freed_memory_can_be_allocated_again_while_the_queue_waits() {
    const BLOCK: u64 = 1 << 27;
    let gpu = direct_gpu();
    let (gate, commands) = (timeline(&gpu, 0), gpu.record(|_| {}));
    submit_between(&commands, *gate, 1, 2);
    let allocate_and_free = |_| unsafe {
        let memory = gpu.allocate_memory(&vk::MemoryAllocateInfo::builder().allocation_size(BLOCK), None)?;
        gpu.map_memory(*gpu.own(memory), 0, BLOCK, Default::default())
    };
    let places: VkResult<std::collections::BTreeSet<_>> =
        (0..heap_size(&gpu) / BLOCK + 9).map(allocate_and_free).collect();
    signal(&gpu, *gate, 1);
    gpu.wait_idle().unwrap();
    // Two blocks are kept for the pending work, and a third serves all the other turns.
    assert_eq!(places.map(|places| places.len()), Ok(3));
}
