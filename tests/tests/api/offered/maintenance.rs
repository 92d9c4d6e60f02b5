//! The small additions of Vulkan 1.4: VK_KHR_maintenance5 and 6, queue priorities and pipeline robustness.

use tickpipe_tests::*;
use vk::{
    KhrMaintenance5ExtensionDeviceCommands, KhrMaintenance6ExtensionDeviceCommands, StructureType as Type,
};

use super::support::members;
use crate::common::*;

/// A compute pipeline in the layout of `like`, whose stage carries its code in place of a module.
fn inline_pipeline(
    gpu: &Gpu,
    like: &Pipeline,
    source: &str,
    robustness: Option<vk::PipelineRobustnessCreateInfo>,
) -> Owned<vk::Pipeline> {
    let (code, mut robustness) = (compute_shader(source), robustness);
    let mut module = vk::ShaderModuleCreateInfo::builder().code(&code).code_size(size_of_val(&code[..]));
    let stage =
        vk::PipelineShaderStageCreateInfo::builder().stage(vk::ShaderStageFlags::COMPUTE).name(b"main\0");
    let info =
        vk::ComputePipelineCreateInfo::builder().stage(stage.push_next(&mut module)).layout(*like.layout);
    let info = robustness.iter_mut().fold(info, |info, robustness| info.push_next(robustness));
    gpu.own(unsafe { gpu.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }.unwrap().0[0])
}

#[test]
fn a_stage_may_carry_its_code_and_ask_for_robustness() {
    let gpu = newer_gpu(
        &[vk::KHR_MAINTENANCE5_EXTENSION, vk::EXT_PIPELINE_ROBUSTNESS_EXTENSION],
        &[Type::PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, Type::PHYSICAL_DEVICE_PIPELINE_ROBUSTNESS_FEATURES],
    );
    let source =
        "layout(binding = 0) buffer Words { uint words[]; }; void main() { words[0] = words[words[1]] + 7; }";
    let robust = vk::PipelineRobustnessCreateInfo::builder()
        .storage_buffers(vk::PipelineRobustnessBufferBehavior::ROBUST_BUFFER_ACCESS_2);
    for robustness in [None, Some(robust.build())] {
        let mut kernel = Kernel::new(&gpu, INCREMENT, &[1, 2]);
        kernel.pipeline.handle = inline_pipeline(&gpu, &kernel.pipeline, source, robustness);
        gpu.run(|commands| kernel.dispatch(commands));
        assert_eq!(kernel.words(), [7, 2]);
    }
}

#[test]
fn the_wider_pipeline_flags_replace_the_older() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let (kernel, code) = (Kernel::new(&gpu, INCREMENT, &[0]), compute_shader(INCREMENT));
        let module =
            vk::ShaderModuleCreateInfo::builder().code(&code).code_size(size_of_val(&code[..])).build();
        let flags = vk::PipelineCreateFlags2CreateInfo::builder()
            .flags(vk::PipelineCreateFlags2::EARLY_RETURN_ON_FAILURE)
            .build();
        let infos = [c"absent", c"main"].map(|name| vk::ComputePipelineCreateInfo {
            next: (&raw const flags).cast(),
            stage: vk::PipelineShaderStageCreateInfo {
                next: (&raw const module).cast(),
                stage: vk::ShaderStageFlags::COMPUTE,
                name: name.as_ptr(),
                ..Default::default()
            },
            layout: *kernel.pipeline.layout,
            ..Default::default()
        });
        let (mut made, create) = ([vk::Pipeline::null(); 2], gpu.commands().create_compute_pipelines);
        let _ = unsafe {
            create(
                gpu.handle(),
                vk::PipelineCache::null(),
                2,
                infos.as_ptr(),
                std::ptr::null(),
                made.as_mut_ptr(),
            )
        };
        made.map(|pipeline| pipeline.is_null())
    });
    assert_eq!(outcome.value, [true; 2]);
    assert_one_line(&outcome.stderr, &["compute shader \"absent\""]);
}

#[test]
fn the_wider_buffer_usage_replaces_the_older() {
    let gpu = maintained_gpu();
    let like = gpu.addressable_buffer(64);
    let mut usage =
        vk::BufferUsageFlags2CreateInfo::builder().usage(vk::BufferUsageFlags2::SHADER_DEVICE_ADDRESS);
    unsafe {
        let buffer = gpu.own(
            gpu.create_buffer(&vk::BufferCreateInfo::builder().size(64).push_next(&mut usage), None).unwrap(),
        );
        gpu.bind_buffer_memory(*buffer, *like.memory, 0).unwrap();
        assert_ne!(gpu.get_buffer_device_address(&vk::BufferDeviceAddressInfo::builder().buffer(*buffer)), 0);
    }
}

#[test]
fn indices_past_the_bound_size_or_of_no_buffer_are_zero() {
    let gpu = maintained_gpu();
    let vertex = vertex_shader(
        "layout(binding = 0) buffer Seen { uint seen; };
         void main() { atomicOr(seen, 1 << gl_VertexIndex); gl_Position = vec4(0, 0, 0, 1); }",
    );
    let (image, indices, fragment) =
        (target(&gpu), gpu.buffer(&[1_u32, 2, 3, 4]), fragment_shader(PUSHED_COLOR));
    for (buffer, offset, size, expected) in [
        (*indices.handle, 4, vk::WHOLE_SIZE, 0b11100),
        (*indices.handle, 4, 8, 0b1101),
        (vk::Buffer::null(), 0, 0, 1),
    ] {
        let seen = gpu.buffer(&[0_u32]);
        let set = gpu.descriptor_set(&[Binding::Storage(&seen)]);
        let pipeline =
            gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[RGBA]).with_sets(&[&set]));
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::load(&image)]), || {
                commands.bind(&pipeline, &[&set]);
                commands.push_constants(&pipeline, &floats(RED));
                unsafe {
                    gpu.cmd_bind_index_buffer2_khr(
                        commands.handle,
                        buffer,
                        offset,
                        size,
                        vk::IndexType::UINT32,
                    )
                };
                commands.draw_indexed(0..3, 0, 0..1);
            });
        });
        assert_eq!(seen.read::<u32>(), [expected]);
    }
}

#[test]
fn layouts_and_granularity_are_known_before_any_object_is_made() {
    let gpu = maintained_gpu();
    let image = vk::ImageCreateInfo::builder()
        .image_type(vk::ImageType::_2D)
        .format(RGBA)
        .extent(vk::Extent3D { width: 16, height: 4, depth: 1 })
        .mip_levels(1)
        .array_layers(3)
        .samples(vk::SampleCountFlags::_1)
        .tiling(vk::ImageTiling::LINEAR)
        .usage(vk::ImageUsageFlags::SAMPLED);
    let last =
        vk::ImageSubresource { aspect_mask: vk::ImageAspectFlags::COLOR, mip_level: 0, array_layer: 2 };
    let last = vk::ImageSubresource2::builder().image_subresource(last);
    let [mut before, mut after] = [vk::SubresourceLayout2::default(); 2];
    unsafe {
        let info = vk::DeviceImageSubresourceInfo::builder().create_info(&image).subresource(&last);
        gpu.get_device_image_subresource_layout_khr(&info, &mut before);
        gpu.get_image_subresource_layout2_khr(
            *gpu.own(gpu.create_image(&image, None).unwrap()),
            &last,
            &mut after,
        );
    }
    assert_eq!(before, after);
    assert_eq!((before.subresource_layout.offset, before.subresource_layout.row_pitch), (512, 64));
    let granularity = unsafe { gpu.get_rendering_area_granularity_khr(&vk::RenderingAreaInfo::default()) };
    assert_eq!(granularity, vk::Extent2D { width: 1, height: 1 });
}

#[test]
fn one_command_binds_a_set_for_graphics_and_compute_alike() {
    let gpu = maintained_gpu();
    let adding =
        "layout(binding = 0) buffer Sum { uint sum; }; layout(push_constant) uniform Push { uint pushed; };
                  void main() { atomicAdd(sum, pushed); }";
    let (kernel, image) = (Kernel::new(&gpu, adding, &[0]), target(&gpu));
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), fragment_shader(adding));
    let drawing =
        gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[RGBA]).with_sets(&[&kernel.set]));
    let (sets, layout, all) = ([kernel.set.handle], *drawing.layout, vk::ShaderStageFlags::ALL);
    gpu.run(|commands| unsafe {
        let info =
            vk::BindDescriptorSetsInfo::builder().stage_flags(all).layout(layout).descriptor_sets(&sets);
        gpu.cmd_bind_descriptor_sets2_khr(commands.handle, &info);
        let info = vk::PushConstantsInfo::builder().stage_flags(all).layout(layout).values(&[3, 0, 0, 0]);
        gpu.cmd_push_constants2_khr(commands.handle, &info);
        commands.bind(&kernel.pipeline, &[]);
        commands.dispatch([1; 3]);
        commands.barrier();
        commands.render(&Pass::new(&[Attachment::load(&image)]), || {
            commands.bind(&drawing, &[]);
            commands.draw(0..3, 0..1);
        });
    });
    assert_eq!(kernel.words(), [3 * (1 + 64)]);
}

#[test]
fn descriptors_are_pushed_by_the_newer_commands() {
    let gpu = maintained_gpu();
    let (kind, stage) = (vk::DescriptorType::STORAGE_BUFFER, vk::ShaderStageFlags::COMPUTE);
    let mut kernel = Kernel::new(&gpu, INCREMENT, &[10]);
    let bindings = [vk::DescriptorSetLayoutBinding::builder()
        .descriptor_type(kind)
        .descriptor_count(1)
        .stage_flags(stage)];
    let info = vk::DescriptorSetLayoutCreateInfo::builder()
        .flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR);
    kernel.set.layout =
        gpu.own(unsafe { gpu.create_descriptor_set_layout(&info.bindings(&bindings), None) }.unwrap());
    let (pipeline, other) =
        (gpu.compute_pipeline(&compute_shader(INCREMENT), &[&kernel.set]), gpu.buffer(&[20_u32]));
    let entries = [vk::DescriptorUpdateTemplateEntry::builder().descriptor_type(kind).descriptor_count(1)];
    let info = vk::DescriptorUpdateTemplateCreateInfo::builder()
        .descriptor_update_entries(&entries)
        .template_type(vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS)
        .pipeline_bind_point(pipeline.bind_point)
        .pipeline_layout(*pipeline.layout);
    let template = gpu.own(unsafe { gpu.create_descriptor_update_template(&info, None) }.unwrap());
    let whole = |buffer: &Buffer| {
        [vk::DescriptorBufferInfo { buffer: *buffer.handle, offset: 0, range: vk::WHOLE_SIZE }]
    };
    let (first, second) = (whole(&kernel.buffer), whole(&other));
    gpu.run(|commands| unsafe {
        commands.bind(&pipeline, &[]);
        let writes = [vk::WriteDescriptorSet::builder().descriptor_type(kind).buffer_info(&first)];
        let info = vk::PushDescriptorSetInfo::builder()
            .stage_flags(stage)
            .layout(*pipeline.layout)
            .descriptor_writes(&writes);
        gpu.cmd_push_descriptor_set2_khr(commands.handle, &info);
        commands.dispatch([1; 3]);
        let info = vk::PushDescriptorSetWithTemplateInfo::builder().descriptor_update_template(*template);
        gpu.cmd_push_descriptor_set_with_template2_khr(
            commands.handle,
            &info.layout(*pipeline.layout).data(&second),
        );
        commands.dispatch([2, 1, 1]);
    });
    assert_eq!([kernel.words(), other.read()], [[11], [22]]);
}

#[test]
fn each_binding_of_memory_is_tried_and_gets_its_own_result() {
    let outcome = Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let memory = gpu.zeroed_buffer(64).memory;
        let usage = vk::BufferUsageFlags::TRANSFER_SRC;
        let buffers = [128, 64].map(|size| {
            gpu.own(
                gpu.create_buffer(&vk::BufferCreateInfo::builder().size(size).usage(usage), None).unwrap(),
            )
        });
        let mut results = [vk::Result::NOT_READY; 2];
        let mut statuses = results.each_mut().map(|result| vk::BindMemoryStatus::builder().result(result));
        let bindings = buffers.iter().zip(&mut statuses);
        let bindings = bindings.map(|(buffer, status)| {
            vk::BindBufferMemoryInfo::builder().buffer(**buffer).memory(*memory).push_next(status)
        });
        assert!(gpu.bind_buffer_memory2(&bindings.collect::<Vec<_>>()).is_err());
        results.map(vk::Result::as_raw)
    });
    assert_eq!(outcome.value, [vk::Result::ERROR_UNKNOWN.as_raw(), 0]);
    assert_one_line(&outcome.stderr, &["needs 128 bytes"]);
}

#[test]
fn a_queue_can_have_each_priority_that_is_listed() {
    let gpu = direct_gpu();
    let (instance, physical) = (gpu.instance(), gpu.physical_device());
    let mut listed = vk::QueueFamilyGlobalPriorityProperties::default();
    let mut family = vk::QueueFamilyProperties2::builder().push_next(&mut listed).build();
    unsafe {
        (instance.commands().get_physical_device_queue_family_properties2)(physical, &mut 1, &mut family)
    };
    let priorities = &listed.priorities[..listed.priority_count as usize];
    assert!(priorities.is_sorted() && priorities.contains(&vk::QueueGlobalPriority::MEDIUM));
    for &priority in priorities {
        let mut priority = vk::DeviceQueueGlobalPriorityCreateInfo::builder().global_priority(priority);
        let queues = [vk::DeviceQueueCreateInfo::builder().queue_priorities(&[1.0]).push_next(&mut priority)];
        let names = [vk::KHR_GLOBAL_PRIORITY_EXTENSION.name.as_ptr()];
        let info =
            vk::DeviceCreateInfo::builder().queue_create_infos(&queues).enabled_extension_names(&names);
        unsafe { instance.create_device(physical, &info, None).unwrap().destroy_device(None) };
    }
}

#[test]
fn the_structures_of_vulkan_1_4_agree_with_those_of_its_extensions() {
    let gpu = direct_gpu();
    assert_eq!(gpu.properties().api_version, vk::make_version(1, 4, 0));
    macro_rules! features {
        ($($structure:ident),*) => {[$({
            let mut structure = vk::$structure::default();
            let mut head = vk::PhysicalDeviceFeatures2::builder().push_next(&mut structure);
            unsafe { gpu.instance().get_physical_device_features2(gpu.physical_device(), &mut head) };
            members(&structure)
        }),*]};
    }
    let [mut whole] = features!(PhysicalDeviceVulkan14Features);
    whole.extend(members(&properties::<vk::PhysicalDeviceVulkan14Properties>(&gpu)));
    let features = features! {
        PhysicalDeviceGlobalPriorityQueryFeatures, PhysicalDeviceShaderSubgroupRotateFeatures,
        PhysicalDeviceShaderFloatControls2Features, PhysicalDeviceShaderExpectAssumeFeatures,
        PhysicalDeviceLineRasterizationFeatures, PhysicalDeviceVertexAttributeDivisorFeatures,
        PhysicalDeviceIndexTypeUint8Features, PhysicalDeviceDynamicRenderingLocalReadFeatures,
        PhysicalDeviceMaintenance5Features, PhysicalDeviceMaintenance6Features,
        PhysicalDevicePipelineProtectedAccessFeatures, PhysicalDevicePipelineRobustnessFeatures,
        PhysicalDeviceHostImageCopyFeatures
    };
    let limits = [
        members(&properties::<vk::PhysicalDeviceLineRasterizationProperties>(&gpu)),
        members(&properties::<vk::PhysicalDeviceVertexAttributeDivisorProperties>(&gpu)),
        members(&properties::<vk::PhysicalDevicePushDescriptorProperties>(&gpu)),
        members(&properties::<vk::PhysicalDeviceMaintenance5Properties>(&gpu)),
        members(&properties::<vk::PhysicalDeviceMaintenance6Properties>(&gpu)),
        members(&properties::<vk::PhysicalDevicePipelineRobustnessProperties>(&gpu)),
        members(&properties::<vk::PhysicalDeviceHostImageCopyProperties>(&gpu)),
    ];
    for (name, value) in features.into_iter().chain(limits).flatten().filter(|(name, _)| name != "stype") {
        assert_eq!(whole[&name], value, "{name}");
    }
}
