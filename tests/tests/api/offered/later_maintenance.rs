//! VK_KHR_maintenance7, 8 and 9, and nested command buffers.

use tickpipe_tests::*;
use vulkanalia::vk::{ImageAspectFlags as Aspect, StructureType as Type};

use crate::common::*;

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

fn later_gpu() -> Gpu {
    newer_gpu(
        &[
            vk::EXT_NESTED_COMMAND_BUFFER_EXTENSION,
            vk::KHR_MAINTENANCE7_EXTENSION,
            vk::KHR_MAINTENANCE8_EXTENSION,
            vk::KHR_MAINTENANCE9_EXTENSION,
        ],
        &[
            Type::PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_MAINTENANCE_7_FEATURES_KHR,
            Type::PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR,
            Type::PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR,
        ],
    )
}

fn layers(aspect_mask: Aspect, base_array_layer: u32, layer_count: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers { aspect_mask, mip_level: 0, base_array_layer, layer_count }
}

#[test]
fn buffers_nest_as_deep_as_the_limit_and_no_deeper() {
    assert_one_line(&Child::new().run(nest_buffers).stderr, &["nested over"]);
}

fn nest_buffers() {
    let gpu = later_gpu();
    let limit = properties::<vk::PhysicalDeviceNestedCommandBufferPropertiesEXT>(&gpu)
        .max_command_buffer_nesting_level;
    let kernel = Kernel::new(&gpu, INCREMENT, &[0]);
    let pool = gpu.own(unsafe { gpu.create_command_pool(&Default::default(), None) }.unwrap());
    let info = vk::CommandBufferAllocateInfo::builder()
        .command_pool(*pool)
        .level(vk::CommandBufferLevel::SECONDARY)
        .command_buffer_count(limit + 2);
    let inherited = vk::CommandBufferInheritanceInfo::default();
    let begin = vk::CommandBufferBeginInfo::builder()
        .flags(vk::CommandBufferUsageFlags::SIMULTANEOUS_USE)
        .inheritance_info(&inherited);
    let (mut secondary, mut inner) = (gpu.record(|_| {}), None);
    let handles = unsafe { gpu.allocate_command_buffers(&info) }.unwrap();
    for &handle in &handles {
        secondary.handle = handle;
        unsafe { gpu.begin_command_buffer(handle, &begin) }.unwrap();
        kernel.dispatch(&secondary);
        if let Some(inner) = inner.replace(handle) {
            unsafe { gpu.cmd_execute_commands(handle, &[inner]) };
        }
        unsafe { gpu.end_command_buffer(handle) }.unwrap();
    }
    gpu.run(|commands| unsafe { gpu.cmd_execute_commands(commands.handle, &[handles[limit as usize]; 2]) });
    assert_eq!(kernel.words(), [2 * (limit + 1)]);

    let primary = gpu.record(|_| {});
    unsafe {
        gpu.reset_command_buffer(primary.handle, vk::CommandBufferResetFlags::empty()).unwrap();
        gpu.begin_command_buffer(primary.handle, &Default::default()).unwrap();
        gpu.cmd_execute_commands(primary.handle, &[secondary.handle]);
        assert_eq!(gpu.end_command_buffer(primary.handle), Err(vk::ErrorCode::UNKNOWN));
    }
}

#[test]
fn the_device_stands_on_no_other_and_has_room_for_its_dynamic_buffers() {
    let gpu = later_gpu();
    let mut below =
        vk::PhysicalDeviceLayeredApiPropertiesListKHR { layered_api_count: 9, ..Default::default() };
    let mut head = vk::PhysicalDeviceProperties2::builder().push_next(&mut below);
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    assert_eq!(below.layered_api_count, 0);

    let limits = properties::<vk::PhysicalDeviceMaintenance7PropertiesKHR>(&gpu);
    let words = gpu.buffer(&[0_u32; 8]);
    let bindings = Vec::from_iter(
        [
            (
                vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC,
                limits.max_descriptor_set_total_uniform_buffers_dynamic,
            ),
            (
                vk::DescriptorType::STORAGE_BUFFER_DYNAMIC,
                limits.max_descriptor_set_total_storage_buffers_dynamic,
            ),
        ]
        .into_iter()
        .flat_map(|(kind, count)| {
            vec![Binding::BufferRange { kind, buffer: &words, offset: 0, size: 4 }; count as usize]
        }),
    );
    assert_eq!(bindings.len() as u32, limits.max_descriptor_set_total_buffers_dynamic);
    let set = gpu.descriptor_set(&bindings);
    let source = INCREMENT.replace("binding = 0", &format!("binding = {}", bindings.len() - 1));
    let pipeline = gpu.compute_pipeline(&compute_shader(&source), &[&set]);
    gpu.run(|commands| unsafe {
        let offsets = vec![16; bindings.len()];
        commands.bind(&pipeline, &[]);
        gpu.cmd_bind_descriptor_sets(
            commands.handle,
            pipeline.bind_point,
            *pipeline.layout,
            0,
            &[set.handle],
            &offsets,
        );
        commands.dispatch([1, 1, 1]);
    });
    assert_eq!(words.read::<u32>(), [0, 0, 0, 0, 1, 0, 0, 0]);
}

#[test]
fn depth_and_stencil_are_copied_from_colour_and_back() {
    let gpu = later_gpu();
    let both = gpu.image(ImageInfo::new(vk::Format::D32_SFLOAT_S8_UINT, 2, 1));
    let infos = [vk::Format::R32_SFLOAT, vk::Format::R8_UINT].map(|format| ImageInfo::new(format, 2, 1));
    let sources = [gpu.image_with(infos[0], &[0.25_f32, 0.75]), gpu.image_with(infos[1], &[3_u8, 200])];
    let targets = infos.map(|info| gpu.image(info));
    gpu.run(|commands| {
        let copy = |(source, from): (&Image, _), (target, to): (&Image, _)| {
            let region = vk::ImageCopy::builder()
                .src_subresource(layers(from, 0, 1))
                .dst_subresource(layers(to, 0, 1))
                .extent(both.info.extent(0));
            unsafe {
                gpu.cmd_copy_image(commands.handle, source.handle, GENERAL, target.handle, GENERAL, &[region])
            };
            commands.barrier();
        };
        let aspects = [Aspect::DEPTH, Aspect::STENCIL];
        sources
            .iter()
            .zip(aspects)
            .for_each(|(source, aspect)| copy((source, Aspect::COLOR), (&both, aspect)));
        targets
            .iter()
            .zip(aspects)
            .for_each(|(target, aspect)| copy((&both, aspect), (target, Aspect::COLOR)));
    });
    assert_eq!(both.read::<f32>(), [0.25, 0.75]);
    assert_eq!((targets[0].read::<f32>(), targets[1].read::<u8>()), (vec![0.25, 0.75], vec![3, 200]));
}

#[test]
fn slices_are_blitted_to_layers_and_back() {
    let gpu = later_gpu();
    let info = ImageInfo { depth: 3, view_type: vk::ImageViewType::_3D, ..ImageInfo::new(RGBA, 1, 1) };
    let (source, target) = (gpu.image_with(info, &[RED, GREEN, BLUE]), gpu.image(info));
    let array = ImageInfo {
        layers: 4,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(vk::Format::B8G8R8A8_UNORM, 1, 1)
    };
    let array = gpu.image(array);
    let bounds = |from, to| [vk::Offset3D { x: 0, y: 0, z: from }, vk::Offset3D { x: 1, y: 1, z: to }];
    let (slices, three_layers) = (layers(Aspect::COLOR, 0, 1), layers(Aspect::COLOR, 1, 3));
    gpu.run(|commands| {
        for ((source, src_subresource, src_offsets), (target, dst_subresource, dst_offsets)) in [
            ((&source, slices, bounds(0, 3)), (&array, three_layers, bounds(0, 1))),
            ((&array, three_layers, bounds(0, 1)), (&target, slices, bounds(3, 0))),
        ] {
            let region = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
            let (source, target) = (source.handle, target.handle);
            unsafe {
                gpu.cmd_blit_image(
                    commands.handle,
                    source,
                    GENERAL,
                    target,
                    GENERAL,
                    &[region],
                    vk::Filter::LINEAR,
                )
            };
            commands.barrier();
        }
    });
    assert_eq!(target.read::<[u8; 4]>(), [BLUE, GREEN, RED]);
}

#[test]
fn a_device_with_no_queue_makes_pipelines() {
    let gpu = direct_gpu();
    let code = compute_shader("void main() {}");
    unsafe {
        let device = gpu.instance().create_device(gpu.physical_device(), &Default::default(), None).unwrap();
        let layout = device.create_pipeline_layout(&Default::default(), None).unwrap();
        let mut module = vk::ShaderModuleCreateInfo::builder().code(&code).code_size(4 * code.len());
        let stage = vk::PipelineShaderStageCreateInfo::builder()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .name(b"main\0")
            .push_next(&mut module);
        let info = vk::ComputePipelineCreateInfo::builder().stage(stage).layout(layout);
        let (pipelines, code) =
            device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).unwrap();
        assert!(code == vk::SuccessCode::SUCCESS && !pipelines[0].is_null());
        device.destroy_pipeline(pipelines[0], None);
        device.destroy_pipeline_layout(layout, None);
        device.destroy_device(None);
    }
}

#[test]
fn an_attribute_that_nothing_feeds_is_zero() {
    let gpu = later_gpu();
    let promised =
        properties::<vk::PhysicalDeviceMaintenance9PropertiesKHR>(&gpu).default_vertex_attribute_value;
    assert_eq!(promised, vk::DefaultVertexAttributeValueKHR::ZERO_ZERO_ZERO_ZERO);
    // Any other value would move the triangle away.
    let source =
        FULL_SCREEN_TRIANGLE.replace("0.0, 1.0);", "0.0, 1.0) + dot(unfed, unfed) * vec4(9, 0, 0, 0);");
    let (vertex, image) =
        (vertex_shader(&format!("layout(location = 3) in vec4 unfed; {source}")), target(&gpu));
    let pipeline = gpu.graphics_pipeline(&GraphicsState::new(&vertex, &PLAIN_SHADERS[1], &[RGBA]));
    gpu.run(|commands| {
        commands
            .render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || fill(commands, &pipeline, RED));
    });
    assert_eq!(image.read::<[u8; 4]>(), [RED; 64]);
}
