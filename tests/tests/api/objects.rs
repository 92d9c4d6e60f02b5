//! Memory, private data, pipeline caches and feedback, debug messengers.

use std::ffi::c_void;

use tickpipe_tests::*;
use vulkanalia::vk::ExtDebugUtilsExtensionInstanceCommands;

use crate::common::*;
use crate::misuse::image_info;

#[test]
fn new_memory_is_aligned_and_zeroed() {
    let gpu = gpu();
    let alignment = gpu.properties().limits.min_memory_map_alignment;
    for size in [100, 100, 3 << 20, 3 << 20] {
        let memory = gpu.allocate(vk::MemoryRequirements { size, alignment: 1, memory_type_bits: 1 });
        let start = unsafe { gpu.map_memory(*memory, 0, size, vk::MemoryMapFlags::empty()) }.unwrap();
        let bytes = unsafe { std::slice::from_raw_parts_mut(start.cast::<u8>(), size as usize) };
        assert!(start.addr().is_multiple_of(alignment) && bytes.iter().all(|&byte| byte == 0));
        bytes.fill(0xff);
    }
}

#[test]
fn requirements_are_known_before_a_resource_exists() {
    let gpu = gpu();
    let image_info = vk::ImageCreateInfo { mip_levels: 3, ..image_info(RGBA, 33) };
    let buffer_info = vk::BufferCreateInfo::builder().size(1000).usage(vk::BufferUsageFlags::VERTEX_BUFFER);
    let mut dedicated = vk::MemoryDedicatedRequirements::builder().requires_dedicated_allocation(true);
    let mut out = vk::MemoryRequirements2::builder().push_next(&mut dedicated);
    unsafe {
        let (image, buffer) =
            (gpu.create_image(&image_info, None).unwrap(), gpu.create_buffer(&buffer_info, None).unwrap());
        let (image, buffer) = (gpu.own(image), gpu.own(buffer));
        gpu.get_device_image_memory_requirements(
            &vk::DeviceImageMemoryRequirements::builder().create_info(&image_info),
            &mut out,
        );
        assert_eq!(out.memory_requirements, gpu.get_image_memory_requirements(*image));
        assert!(out.memory_requirements.size >= 4 * (33 * 33 + 16 * 16 + 8 * 8));
        gpu.get_device_buffer_memory_requirements(
            &vk::DeviceBufferMemoryRequirements::builder().create_info(&buffer_info),
            &mut out,
        );
        assert_eq!(out.memory_requirements, gpu.get_buffer_memory_requirements(*buffer));
    }
    assert_eq!(dedicated.requires_dedicated_allocation, vk::FALSE);
}

#[test]
fn a_larger_image_never_needs_less_memory() {
    use vk::Format as F;
    let gpu = direct_gpu();
    for format in [F::R8_UNORM, RGBA, F::R32G32B32A32_SFLOAT, F::D32_SFLOAT_S8_UINT, F::BC1_RGB_UNORM_BLOCK] {
        for mip_levels in [1, 5] {
            let size = |width, height| {
                let extent = vk::Extent3D { width, height, depth: 1 };
                let usage = vk::ImageUsageFlags::SAMPLED;
                let info = vk::ImageCreateInfo { extent, mip_levels, usage, ..image_info(format, 1) };
                let query = vk::DeviceImageMemoryRequirements::builder().create_info(&info);
                let mut out = vk::MemoryRequirements2::default();
                unsafe { gpu.get_device_image_memory_requirements(&query, &mut out) };
                out.memory_requirements.size
            };
            for (width, height) in (1..2200).flat_map(|width| [(width, 31), (width, 32)]) {
                let larger = size(width + 1, height).min(size(width, height + 1));
                assert!(size(width, height) <= larger, "{format:?}, {mip_levels} levels, {width}x{height}");
            }
        }
    }
}

#[test]
fn the_host_finds_a_linear_images_texels_by_its_layout() {
    let gpu = direct_gpu();
    let (backing, copy) = (gpu.zeroed_buffer(1024), gpu.zeroed_buffer(36));
    let usage = vk::ImageUsageFlags::TRANSFER_SRC;
    let info = vk::ImageCreateInfo { tiling: vk::ImageTiling::LINEAR, usage, ..image_info(RGBA, 3) };
    let aspect_mask = vk::ImageAspectFlags::COLOR;
    unsafe {
        let image = gpu.own(gpu.create_image(&info, None).unwrap());
        gpu.bind_image_memory2(&[vk::BindImageMemoryInfo::builder()
            .image(*image)
            .memory(*backing.memory)
            .memory_offset(128)])
            .unwrap();
        let layout = gpu.get_image_subresource_layout(
            *image,
            &vk::ImageSubresource { aspect_mask, ..Default::default() },
        );
        backing.write((128 + layout.offset + 2 * layout.row_pitch + 4) as usize, &[RED]);
        let layers = vk::ImageSubresourceLayers { aspect_mask, layer_count: 1, ..Default::default() };
        let regions = [vk::BufferImageCopy::builder().image_subresource(layers).image_extent(info.extent)];
        gpu.run(|commands| {
            gpu.cmd_copy_image_to_buffer(
                commands.handle,
                *image,
                vk::ImageLayout::GENERAL,
                *copy.handle,
                &regions,
            )
        });
    }
    assert_eq!(copy.read::<[u8; 4]>()[6..], [BLACK, RED, BLACK]);
}

#[test]
fn there_are_no_dma_bufs_or_sync_files_and_the_device_is_alone_in_its_group() {
    let gpu = direct_gpu();
    let (instance, physical) = (gpu.instance(), gpu.physical_device());
    let mut buffer = vk::ExternalBufferProperties::default();
    buffer.external_memory_properties.external_memory_features = vk::ExternalMemoryFeatureFlags::all();
    let mut fence =
        vk::ExternalFenceProperties::builder().external_fence_features(vk::ExternalFenceFeatureFlags::all());
    let mut semaphore = vk::ExternalSemaphoreProperties::builder()
        .external_semaphore_features(vk::ExternalSemaphoreFeatureFlags::all());
    unsafe {
        let info = vk::PhysicalDeviceExternalBufferInfo::builder().usage(vk::BufferUsageFlags::TRANSFER_SRC);
        let info = info.handle_type(vk::ExternalMemoryHandleTypeFlags::DMA_BUF_EXT);
        instance.get_physical_device_external_buffer_properties(physical, &info, &mut buffer);
        let info = vk::PhysicalDeviceExternalFenceInfo::builder()
            .handle_type(vk::ExternalFenceHandleTypeFlags::SYNC_FD);
        instance.get_physical_device_external_fence_properties(physical, &info, &mut fence);
        let info = vk::PhysicalDeviceExternalSemaphoreInfo::builder()
            .handle_type(vk::ExternalSemaphoreHandleTypeFlags::SYNC_FD);
        instance.get_physical_device_external_semaphore_properties(physical, &info, &mut semaphore);
        let groups = instance.enumerate_physical_device_groups().unwrap();
        assert_eq!(
            (groups.len(), groups[0].physical_device_count, groups[0].physical_devices[0]),
            (1, 1, physical)
        );
    }
    assert!(buffer.external_memory_properties.external_memory_features.is_empty());
    assert!(fence.external_fence_features.is_empty() && semaphore.external_semaphore_features.is_empty());
}

#[test]
fn private_data_belongs_to_one_object_and_one_slot() {
    let gpu = direct_gpu();
    let (fence, other) = (gpu.fence(), gpu.fence());
    unsafe {
        let new_slot =
            || gpu.create_private_data_slot(&vk::PrivateDataSlotCreateInfo::default(), None).unwrap();
        let get = |fence: vk::Fence, slot| gpu.get_private_data(vk::ObjectType::FENCE, fence.as_raw(), slot);
        let slot = new_slot();
        gpu.set_private_data(vk::ObjectType::FENCE, fence.as_raw(), slot, 42).unwrap();
        assert_eq!([get(*fence, slot), get(*other, slot)], [42, 0]);
        gpu.destroy_private_data_slot(slot, None);
        let slot = new_slot();
        assert_eq!(get(*fence, slot), 0);
        gpu.destroy_private_data_slot(slot, None);
    }
}

fn cache_data_after_loading(gpu: &Gpu, data: &[u8]) -> Vec<u8> {
    unsafe {
        let cache = gpu.own(
            gpu.create_pipeline_cache(&vk::PipelineCacheCreateInfo::builder().initial_data(data), None)
                .unwrap(),
        );
        gpu.get_pipeline_cache_data(*cache).unwrap()
    }
}

#[test]
fn cache_data_names_the_device_and_only_damage_is_remarked_on() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let (data, properties) = (cache_data_after_loading(&gpu, &[]), gpu.properties());
        let words = [32, 1, properties.vendor_id, properties.device_id];
        assert_eq!(data, [bytemuck::bytes_of(&words), &*properties.pipeline_cache_uuid].concat());
        for place in 0..data.len() {
            let mut changed = [&data[..], b"another driver's pipelines"].concat();
            changed[place] ^= 0x80;
            assert_eq!(cache_data_after_loading(&gpu, &changed), data);
            assert_eq!(cache_data_after_loading(&gpu, &data[..place]), data);
        }
    });
    let count = |words| outcome.stderr.lines().filter(|line| line.contains(words)).count();
    assert_eq!(
        [count("at byte 0 is"), count("at byte 4 is"), count("ends at byte"), count("")],
        [4, 4, 31, 39]
    );
}

#[test]
fn one_bad_pipeline_fails_alone_unless_it_asks_for_an_early_return() {
    Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let (code, layout) = (
            compute_shader("void main() {}"),
            gpu.create_pipeline_layout(&Default::default(), None).unwrap(),
        );
        let module = gpu.create_shader_module(
            &vk::ShaderModuleCreateInfo::builder().code(&code).code_size(4 * code.len()),
            None,
        );
        let stage = vk::PipelineShaderStageCreateInfo::builder()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(module.unwrap());
        let info = |name| vk::ComputePipelineCreateInfo::builder().layout(layout).stage(stage.name(name));
        for (flags, is_made) in [
            (vk::PipelineCreateFlags::empty(), true),
            (vk::PipelineCreateFlags::EARLY_RETURN_ON_FAILURE, false),
        ] {
            let mut feedback = vk::PipelineCreationFeedback::default();
            let mut chain =
                vk::PipelineCreationFeedbackCreateInfo::builder().pipeline_creation_feedback(&mut feedback);
            // The second asks for an early return only if it fails itself.
            let infos = [
                info(b"absent\0").flags(flags).build(),
                info(b"main\0").flags(vk::PipelineCreateFlags::EARLY_RETURN_ON_FAILURE).build(),
                info(b"main\0").push_next(&mut chain).build(),
            ];
            let mut handles = [vk::Pipeline::from_raw(1); 3];
            let (create, cache) = (gpu.commands().create_compute_pipelines, vk::PipelineCache::null());
            let result =
                create(gpu.handle(), cache, 3, infos.as_ptr(), std::ptr::null(), handles.as_mut_ptr());
            assert_eq!(
                (result, handles.map(|handle| !handle.is_null())),
                (vk::Result::ERROR_UNKNOWN, [false, is_made, is_made])
            );
            assert_eq!(
                feedback.flags.contains(vk::PipelineCreationFeedbackFlags::VALID) && feedback.duration > 0,
                is_made
            );
        }
    });
}

#[test]
fn without_a_loader_the_driver_delivers_debug_messages_itself() {
    use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
    unsafe extern "system" fn count(
        _: Severity,
        _: Kind,
        _: *const vk::DebugUtilsMessengerCallbackDataEXT,
        calls: *mut c_void,
    ) -> vk::Bool32 {
        unsafe { *calls.cast::<u32>() += 1 };
        vk::FALSE
    }
    let (gpu, mut calls) = (direct_gpu(), 0_u32);
    let info = vk::DebugUtilsMessengerCreateInfoEXT::builder()
        .message_severity(Severity::ERROR)
        .message_type(Kind::all());
    let message = vk::DebugUtilsMessengerCallbackDataEXT::builder().message(b"hello\0");
    unsafe {
        let submit =
            |severity| gpu.instance().submit_debug_utils_message_ext(severity, Kind::GENERAL, &message);
        let info = info.user_callback(Some(count)).user_data(&mut calls);
        let messenger = gpu.instance().create_debug_utils_messenger_ext(&info, None).unwrap();
        submit(Severity::ERROR);
        submit(Severity::INFO);
        gpu.instance().destroy_debug_utils_messenger_ext(messenger, None);
        submit(Severity::ERROR);
    }
    assert_eq!(calls, 1);
}
