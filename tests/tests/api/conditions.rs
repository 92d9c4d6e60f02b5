//! Conditional rendering.

use tickpipe_tests::*;
use vk::{ConditionalRenderingFlagsEXT as Flags, ExtConditionalRenderingExtensionDeviceCommands};

use crate::common::*;

fn conditional_gpu() -> Gpu {
    let features = [vk::StructureType::PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT];
    newer_gpu(&[vk::EXT_CONDITIONAL_RENDERING_EXTENSION], &features)
}

/// Records `body` under the condition in the second word of `words`.
fn on_condition(commands: &Commands, words: &Buffer, flags: Flags, body: impl FnOnce()) {
    let info = vk::ConditionalRenderingBeginInfoEXT::builder().buffer(*words.handle).offset(4).flags(flags);
    unsafe { commands.gpu().cmd_begin_conditional_rendering_ext(commands.handle, &info) };
    body();
    unsafe { commands.gpu().cmd_end_conditional_rendering_ext(commands.handle) };
}

#[test]
fn the_word_decides_on_draws_dispatches_and_attachment_clears_alone() {
    let gpu = conditional_gpu();
    let pipeline = full_screen(&gpu, PUSHED_COLOR, |_| {});
    for (word, flags, happens) in [
        (0, Flags::empty(), false),
        (1 << 31, Flags::empty(), true),
        (0, Flags::INVERTED, true),
        (1, Flags::INVERTED, false),
    ] {
        let (words, kernel) = (gpu.buffer(&[7_u32, 1 - word.min(1)]), Kernel::new(&gpu, INCREMENT, &[0]));
        let [drawn, cleared] = [(); 2].map(|()| target(&gpu));
        gpu.run(|commands| unsafe {
            gpu.cmd_fill_buffer(commands.handle, *words.handle, 4, 4, word);
            commands.barrier();
            on_condition(commands, &words, flags, || {
                commands.render(&Pass::new(&[Attachment::clear(&drawn, floats(BLUE))]), || {
                    fill(commands, &pipeline, RED)
                });
                commands.clear(&cleared, floats(BLUE));
                commands.render(&Pass::new(&[Attachment::load(&cleared)]), || {
                    let clear = vk::ClearAttachment {
                        aspect_mask: vk::ImageAspectFlags::COLOR,
                        color_attachment: 0,
                        clear_value: vk::ClearValue { color: vk::ClearColorValue { float32: floats(RED) } },
                    };
                    let all = vk::ClearRect { rect: rect(0, 0, 8, 8), base_array_layer: 0, layer_count: 1 };
                    gpu.cmd_clear_attachments(commands.handle, &[clear], &[all]);
                });
                kernel.dispatch(commands);
            });
            kernel.dispatch(commands);
        });
        for image in [drawn, cleared] {
            Picture::of(&image).assert_matches(0, |_, _| if happens { RED } else { BLUE });
        }
        assert_eq!(kernel.words(), [1 + u32::from(happens)]);
    }
}

#[test]
fn a_secondary_buffer_inherits_the_condition() {
    let gpu = conditional_gpu();
    let (words, kernel) = (gpu.buffer(&[1_u32, 0]), Kernel::new(&gpu, INCREMENT, &[0]));
    let pool = gpu.own(unsafe { gpu.create_command_pool(&Default::default(), None) }.unwrap());
    let mut secondary = gpu.record(|_| {});
    unsafe {
        let info = vk::CommandBufferAllocateInfo::builder()
            .command_pool(*pool)
            .level(vk::CommandBufferLevel::SECONDARY)
            .command_buffer_count(1);
        secondary.handle = gpu.allocate_command_buffers(&info).unwrap()[0];
        let mut conditional = vk::CommandBufferInheritanceConditionalRenderingInfoEXT::builder()
            .conditional_rendering_enable(true);
        let inherited = vk::CommandBufferInheritanceInfo::builder().push_next(&mut conditional);
        let begin = vk::CommandBufferBeginInfo::builder().inheritance_info(&inherited);
        gpu.begin_command_buffer(secondary.handle, &begin).unwrap();
        kernel.dispatch(&secondary);
        gpu.end_command_buffer(secondary.handle).unwrap();
    }
    for (flags, dispatches) in [(Flags::empty(), 0), (Flags::INVERTED, 1)] {
        gpu.run(|commands| {
            on_condition(commands, &words, flags, || unsafe {
                gpu.cmd_execute_commands(commands.handle, &[secondary.handle])
            });
        });
        assert_eq!(kernel.words(), [dispatches]);
    }
}
