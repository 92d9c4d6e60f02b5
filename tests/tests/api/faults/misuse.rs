//! What the driver cannot do, or a program may not ask, gives an error and one line: no crash, no wrong picture.

use tickpipe_tests::*;
use vulkanalia::vk::ErrorCode as Code;

use crate::common::*;

#[track_caller]
fn assert_refused<T>(code: Code, words: &[&str], attempt: impl FnOnce(&Gpu) -> VkResult<T>) {
    let outcome = Child::new().run(|| assert_eq!(attempt(&direct_gpu()).err(), Some(code)));
    assert_one_line(&outcome.stderr, words);
}

fn create_device(gpu: &Gpu, info: &vk::DeviceCreateInfo) -> VkResult<vulkanalia::Device> {
    unsafe { gpu.instance().create_device(gpu.physical_device(), info, None) }
}

#[test]
fn a_device_is_refused_what_it_lacks_by_name() {
    assert_refused(Code::FEATURE_NOT_PRESENT, &["sparseBinding"], |gpu| {
        let features = vk::PhysicalDeviceFeatures::builder().sparse_binding(true);
        create_device(gpu, &vk::DeviceCreateInfo::builder().enabled_features(&features))
    });
    assert_refused(Code::FEATURE_NOT_PRESENT, &["bufferDeviceAddressMultiDevice"], |gpu| {
        let mut features =
            vk::PhysicalDeviceVulkan12Features::builder().buffer_device_address_multi_device(true);
        create_device(gpu, &vk::DeviceCreateInfo::builder().push_next(&mut features))
    });
    assert_refused(Code::EXTENSION_NOT_PRESENT, &["VK_EXT_mesh_shader"], |gpu| {
        create_device(
            gpu,
            &vk::DeviceCreateInfo::builder().enabled_extension_names(&[c"VK_EXT_mesh_shader".as_ptr()]),
        )
    });
    assert_refused(Code::FEATURE_NOT_PRESENT, &["ACCELERATION_STRUCTURE"], |gpu| unsafe {
        let binding = vk::DescriptorSetLayoutBinding::builder().descriptor_count(1);
        let bindings = [binding.descriptor_type(vk::DescriptorType::ACCELERATION_STRUCTURE_KHR)];
        gpu.create_descriptor_set_layout(
            &vk::DescriptorSetLayoutCreateInfo::builder().bindings(&bindings),
            None,
        )
    });
    assert_refused(Code::INITIALIZATION_FAILED, &["2 queues"], |gpu| {
        let queues = [vk::DeviceQueueCreateInfo::builder().queue_priorities(&[1.0, 1.0])];
        create_device(gpu, &vk::DeviceCreateInfo::builder().queue_create_infos(&queues))
    });
}

#[test]
fn resources_past_a_limit_are_refused() {
    assert_refused(Code::OUT_OF_DEVICE_MEMORY, &["maxMemoryAllocationSize"], |gpu| unsafe {
        gpu.allocate_memory(&vk::MemoryAllocateInfo::builder().allocation_size(u64::MAX), None)
    });
    assert_refused(Code::OUT_OF_DEVICE_MEMORY, &["maxBufferSize"], |gpu| unsafe {
        gpu.create_buffer(&vk::BufferCreateInfo::builder().size(1 << 31), None)
    });
    for (format, side) in [(RGBA, u32::MAX), (RGBA, 0), (vk::Format::R32G32B32A32_SFLOAT, 16384)] {
        assert_refused(Code::OUT_OF_DEVICE_MEMORY, &[&format!("{side}x{side}x1")], |gpu| unsafe {
            gpu.create_image(&image_info(format, side), None)
        });
    }
    assert_refused(Code::FORMAT_NOT_SUPPORTED, &["PVRTC1_4BPP_UNORM_BLOCK_IMG"], |gpu| unsafe {
        gpu.create_image(&image_info(vk::Format::PVRTC1_4BPP_UNORM_BLOCK_IMG, 4), None)
    });
    assert_refused(Code::OUT_OF_HOST_MEMORY, &["shader module", "over the limit"], |gpu| unsafe {
        // Zeros that are never touched cost nothing.
        let code = vec![0; 1 << 28];
        gpu.create_shader_module(&vk::ShaderModuleCreateInfo::builder().code(&code).code_size(1 << 30), None)
    });
    assert_refused(Code::OUT_OF_DEVICE_MEMORY, &["one set may take at most"], |gpu| unsafe {
        let binding =
            vk::DescriptorSetLayoutBinding::builder().descriptor_type(vk::DescriptorType::STORAGE_IMAGE);
        let bindings = [binding.descriptor_count(u32::MAX)];
        gpu.create_descriptor_set_layout(
            &vk::DescriptorSetLayoutCreateInfo::builder().bindings(&bindings),
            None,
        )
    });
    assert_refused(Code::UNKNOWN, &["needs 256 bytes at offset 64"], |gpu| unsafe {
        let image = gpu.create_image(&image_info(RGBA, 8), None).unwrap();
        gpu.bind_image_memory(image, *gpu.zeroed_buffer(256).memory, 64)
    });
}

#[test]
fn a_shader_that_cannot_be_compiled_is_refused_with_the_place() {
    assert_refused(Code::UNKNOWN, &["compute shader \"main\"", "at word"], |gpu| {
        let source = "#extension GL_ARB_shader_clock : require\n shared uvec2 now; void main() { now = clock2x32ARB(); }";
        gpu.try_compute_pipeline(&compute_shader(source), &[])
    });
    assert_refused(Code::UNKNOWN, &["set 0, binding 0"], |gpu| {
        gpu.try_compute_pipeline(&compute_shader(INCREMENT), &[])
    });
    assert_refused(Code::UNKNOWN, &["byte 6"], |gpu| unsafe {
        gpu.create_shader_module(
            &vk::ShaderModuleCreateInfo::builder().code(&[0x0723_0203, 0]).code_size(6),
            None,
        )
    });
}

#[test]
fn state_that_we_would_draw_wrongly_is_refused() {
    assert_refused(Code::FEATURE_NOT_PRESENT, &["16 samples"], |gpu| {
        let mut state = GraphicsState::new(&PLAIN_SHADERS[0], &PLAIN_SHADERS[1], &[RGBA]);
        state.multisample.rasterization_samples = vk::SampleCountFlags::_16;
        gpu.try_graphics_pipeline(&state)
    });
}

#[test]
fn a_fault_in_recording_is_reported_when_the_buffer_ends() {
    assert_refused(Code::UNKNOWN, &["maxViewports"], |gpu| unsafe {
        let commands = gpu.record(|_| {});
        gpu.begin_command_buffer(commands.handle, &vk::CommandBufferBeginInfo::default()).unwrap();
        gpu.cmd_set_viewport_with_count(commands.handle, &[vk::Viewport::default(); 17]);
        gpu.end_command_buffer(commands.handle)
    });
    assert_refused(Code::UNKNOWN, &["vkEndCommandBuffer"], |gpu| unsafe {
        let commands = gpu.record(|_| {});
        gpu.begin_command_buffer(commands.handle, &vk::CommandBufferBeginInfo::default()).unwrap();
        commands.run()
    });
}

#[test]
fn commands_that_cannot_run_lose_the_device() {
    assert_refused(Code::DEVICE_LOST, &["a draw", "outside a render pass"], |gpu| {
        gpu.record(|commands| commands.draw(0..3, 0..1)).run()
    });
    assert_refused(Code::DEVICE_LOST, &["a dispatch", "no pipeline"], |gpu| {
        gpu.record(|commands| commands.dispatch([1, 1, 1])).run()
    });
}

#[test]
fn a_null_handle_or_pointer_is_named_as_the_programs_mistake() {
    assert_refused(Code::UNKNOWN, &["vkBindBufferMemory: the buffer is VK_NULL_HANDLE"], |gpu| unsafe {
        let result = gpu.bind_buffer_memory(vk::Buffer::null(), *gpu.zeroed_buffer(4).memory, 0);
        draw_and_check(gpu);
        result
    });
    assert_refused(Code::UNKNOWN, &["vkCreateFence: a required pointer is null"], |gpu| unsafe {
        let create = gpu.commands().create_fence;
        Err::<(), _>(create(gpu.handle(), std::ptr::null(), std::ptr::null(), &mut vk::Fence::null()).into())
    });
    assert_refused(Code::UNKNOWN, &["vkCmdBindPipeline: the pipeline is VK_NULL_HANDLE"], |gpu| unsafe {
        let commands = gpu.record(|_| {});
        gpu.begin_command_buffer(commands.handle, &Default::default()).unwrap();
        gpu.cmd_bind_pipeline(commands.handle, vk::PipelineBindPoint::COMPUTE, vk::Pipeline::null());
        draw_and_check(gpu);
        gpu.end_command_buffer(commands.handle)
    });
    // This command has no result, and later draws would miss what it did not write.
    assert_refused(
        Code::DEVICE_LOST,
        &["vkUpdateDescriptorSets: the descriptor set is", "lost"],
        |gpu| unsafe {
            gpu.update_descriptor_sets(&[vk::WriteDescriptorSet::default()], &[] as &[vk::CopyDescriptorSet]);
            gpu.wait_idle()
        },
    );
}

#[test]
fn a_panic_stops_at_the_c_interface_and_loses_the_device() {
    let outcome = Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let descriptor_pool = gpu.create_descriptor_pool(&Default::default(), None).unwrap();
        // A count with no array behind it is a mistake that the driver does not look for.
        let info =
            vk::DescriptorSetAllocateInfo { descriptor_pool, descriptor_set_count: 1, ..Default::default() };
        assert_eq!(gpu.allocate_descriptor_sets(&info), Err(Code::DEVICE_LOST));
        assert_eq!(gpu.wait_idle(), Err(Code::DEVICE_LOST));
    });
    let report = outcome.stderr.lines().last().unwrap();
    assert_one_line(report, &["internal error in vkAllocateDescriptorSets", "index", "bug of Tickpipe 0."]);
    assert!(outcome.stderr.contains("descriptor/set.rs:"), "no place is given in {}", outcome.stderr);
}
