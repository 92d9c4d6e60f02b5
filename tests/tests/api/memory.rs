//! Device memory: mapping it, its budget, and the application's own memory in its place.

use tickpipe_tests::*;
use vk::{ExtExternalMemoryHostExtensionDeviceCommands, KhrMapMemory2ExtensionDeviceCommands};

use crate::common::*;

const PAGE: usize = 4096;
const HOST: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT;

#[test]
fn the_newer_command_maps_from_an_offset() {
    let gpu = newer_gpu(&[vk::KHR_MAP_MEMORY2_EXTENSION], &[]);
    let memory = gpu.buffer(&[5_u32, 6, 7]).memory;
    unsafe {
        gpu.unmap_memory2_khr(&vk::MemoryUnmapInfo::builder().memory(*memory)).unwrap();
        let info = vk::MemoryMapInfo::builder().memory(*memory).offset(8).size(4);
        assert_eq!(*gpu.map_memory2_khr(&info).unwrap().cast::<u32>(), 7);
    }
}

#[test]
fn the_usage_counts_every_device_of_the_process() {
    let outcome = Child::new().run(|| {
        let gpus = [(); 2]
            .map(|()| gpu_with(|options| options.extensions.push(vk::EXT_MEMORY_BUDGET_EXTENSION.name)));
        let usage = || {
            let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
            let mut head = vk::PhysicalDeviceMemoryProperties2::builder().push_next(&mut budget);
            unsafe {
                gpus[0]
                    .instance()
                    .get_physical_device_memory_properties2(gpus[0].physical_device(), &mut head)
            };
            assert!((budget.heap_usage[0] + 1..=heap_size(&gpus[0])).contains(&budget.heap_budget[0]));
            assert_eq!((budget.heap_budget[1], budget.heap_usage[1]), (0, 0));
            budget.heap_usage[0]
        };
        let (before, [first, _second]) =
            (usage(), [gpus[0].zeroed_buffer(1000), gpus[1].zeroed_buffer(200_000)]);
        let both = usage();
        drop(first);
        [before, both, usage()]
    });
    assert_eq!(outcome.value, [0, 201_000, 200_000]);
}

/// A page that is followed by one which cannot be read.
fn last_page() -> &'static mut [u8] {
    unsafe {
        let pages = libc::mmap(
            std::ptr::null_mut(),
            2 * PAGE,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
            -1,
            0,
        );
        assert_eq!(libc::mprotect(pages, PAGE, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(pages.cast(), PAGE)
    }
}

fn import(gpu: &Gpu, bytes: &mut [u8]) -> VkResult<Owned<vk::DeviceMemory>> {
    let host_pointer = bytes.as_mut_ptr().cast();
    let mut host =
        vk::ImportMemoryHostPointerInfoEXT { handle_type: HOST, host_pointer, ..Default::default() };
    let info = vk::MemoryAllocateInfo::builder().allocation_size(bytes.len() as u64).push_next(&mut host);
    unsafe { gpu.allocate_memory(&info, None) }.map(|memory| gpu.own(memory))
}

/// The largest buffer with this usage that fits in a page of imported memory, and its size.
fn buffer_over(
    gpu: &Gpu,
    memory: vk::DeviceMemory,
    usage: vk::BufferUsageFlags,
) -> (Owned<vk::Buffer>, usize) {
    let mut external = vk::ExternalMemoryBufferCreateInfo::builder().handle_types(HOST);
    let info = vk::BufferCreateInfo::builder().usage(usage).push_next(&mut external).build();
    let make = |size| {
        (
            gpu.own(
                unsafe { gpu.create_buffer(&vk::BufferCreateInfo { size: size as u64, ..info }, None) }
                    .unwrap(),
            ),
            size,
        )
    };
    let fits = |(buffer, _): &(Owned<_>, _)| unsafe { gpu.get_buffer_memory_requirements(**buffer) }.size <= PAGE as u64;
    let (buffer, size) = (1..=PAGE).rev().map(make).find(fits).unwrap();
    unsafe { gpu.bind_buffer_memory(*buffer, memory, 0) }.unwrap();
    (buffer, size)
}

#[test]
fn the_device_works_in_the_applications_memory_and_reads_nothing_after_it() {
    let gpu = gpu_with(|options| options.extensions.push(vk::EXT_EXTERNAL_MEMORY_HOST_EXTENSION.name));
    let alignment = properties::<vk::PhysicalDeviceExternalMemoryHostPropertiesEXT>(&gpu)
        .min_imported_host_pointer_alignment;
    assert_eq!(alignment, PAGE as u64);
    let page = last_page();
    let mut types = vk::MemoryHostPointerPropertiesEXT::default();
    unsafe { gpu.get_memory_host_pointer_properties_ext(HOST, page.as_ptr().cast(), &mut types) }.unwrap();
    assert_eq!(types.memory_type_bits, 1);
    let memory = import(&gpu, page).unwrap();

    let (copied, size) = buffer_over(&gpu, *memory, vk::BufferUsageFlags::TRANSFER_DST);
    gpu.run(|commands| unsafe {
        gpu.cmd_fill_buffer(commands.handle, *copied, 0, vk::WHOLE_SIZE, 0x0707_0707)
    });
    assert!(size == PAGE && page == [7; PAGE]);

    let (texels, size) = buffer_over(&gpu, *memory, vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER);
    page[size - 1] = 42;
    let info =
        vk::BufferViewCreateInfo::builder().buffer(*texels).format(vk::Format::R8_UINT).range(vk::WHOLE_SIZE);
    let (view, last) =
        (gpu.own(unsafe { gpu.create_buffer_view(&info, None) }.unwrap()), gpu.buffer(&[0_u32]));
    let shader = compute_shader(
        "layout(binding = 0) uniform usamplerBuffer bytes; layout(binding = 1) buffer Last { uint last; };
         void main() { last = texelFetch(bytes, textureSize(bytes) - 1).r; }",
    );
    dispatch(&gpu, &shader, &[Binding::UniformTexels(*view), Binding::Storage(&last)], [1; 3]);
    assert_eq!(last.read::<u32>(), [42]);
}

#[test]
fn a_pointer_off_a_page_is_refused() {
    let outcome = Child::new().run(|| {
        import(&direct_gpu(), &mut last_page()[64..]).err() == Some(vk::ErrorCode::INVALID_EXTERNAL_HANDLE)
    });
    assert!(outcome.value);
    assert_one_line(&outcome.stderr, &["multiple of 4096"]);
}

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
