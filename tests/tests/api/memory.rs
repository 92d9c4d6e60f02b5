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
