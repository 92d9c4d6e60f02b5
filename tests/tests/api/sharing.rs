//! Memory and semaphores that are passed to other devices and processes as file descriptors.

use std::ffi::c_int;
use std::os::fd::AsRawFd;

use tickpipe_tests::*;
use vk::{KhrExternalMemoryFdExtensionDeviceCommands, KhrExternalSemaphoreFdExtensionDeviceCommands};

use crate::common::*;

const MEMORY: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;
const SEMAPHORE: vk::ExternalSemaphoreHandleTypeFlags = vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD;
const SIZE: u64 = 256;

fn sharing_gpu() -> Gpu {
    let extensions = [
        vk::KHR_EXTERNAL_MEMORY_FD_EXTENSION,
        vk::KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION,
        vk::EXT_QUEUE_FAMILY_FOREIGN_EXTENSION,
    ];
    newer_gpu(&extensions, &[])
}

fn exported_memory(gpu: &Gpu) -> (Owned<vk::DeviceMemory>, c_int) {
    let mut export = vk::ExportMemoryAllocateInfo::builder().handle_types(MEMORY);
    let info = vk::MemoryAllocateInfo::builder().allocation_size(SIZE).push_next(&mut export);
    let memory = gpu.own(unsafe { gpu.allocate_memory(&info, None) }.unwrap());
    let info = vk::MemoryGetFdInfoKHR::builder().memory(*memory).handle_type(MEMORY);
    (memory, unsafe { gpu.get_memory_fd_khr(&info) }.unwrap())
}

fn import_memory(gpu: &Gpu, descriptor: c_int, size: u64) -> VkResult<Owned<vk::DeviceMemory>> {
    let mut import = vk::ImportMemoryFdInfoKHR::builder().handle_type(MEMORY).fd(descriptor);
    let info = vk::MemoryAllocateInfo::builder().allocation_size(size).push_next(&mut import);
    unsafe { gpu.allocate_memory(&info, None) }.map(|memory| gpu.own(memory))
}

fn words(gpu: &Gpu, memory: vk::DeviceMemory) -> *mut [u32; 2] {
    unsafe { gpu.map_memory(memory, 0, SIZE, vk::MemoryMapFlags::empty()) }.unwrap().cast()
}

fn exported_semaphore(gpu: &Gpu, kind: vk::SemaphoreType) -> (Owned<vk::Semaphore>, c_int) {
    let mut export = vk::ExportSemaphoreCreateInfo::builder().handle_types(SEMAPHORE);
    let mut kind = vk::SemaphoreTypeCreateInfo::builder().semaphore_type(kind);
    let info = vk::SemaphoreCreateInfo::builder().push_next(&mut export).push_next(&mut kind);
    let semaphore = gpu.own(unsafe { gpu.create_semaphore(&info, None) }.unwrap());
    let info = vk::SemaphoreGetFdInfoKHR::builder().semaphore(*semaphore).handle_type(SEMAPHORE);
    (semaphore, unsafe { gpu.get_semaphore_fd_khr(&info) }.unwrap())
}

fn import_semaphore(
    gpu: &Gpu,
    into: vk::Semaphore,
    descriptor: c_int,
    flags: vk::SemaphoreImportFlags,
) -> VkResult<()> {
    let info = vk::ImportSemaphoreFdInfoKHR::builder()
        .semaphore(into)
        .handle_type(SEMAPHORE)
        .fd(descriptor)
        .flags(flags);
    unsafe { gpu.import_semaphore_fd_khr(&info) }
}

fn is_open(descriptor: c_int) -> bool {
    unsafe { libc::fcntl(descriptor, libc::F_GETFD) >= 0 }
}

#[test]
fn two_processes_take_turns_in_the_same_memory() {
    let gpu = sharing_gpu();
    let (memory, memory_descriptor) = exported_memory(&gpu);
    let (turn, turn_descriptor) = exported_semaphore(&gpu, vk::SemaphoreType::TIMELINE);
    let mut external = vk::ExternalMemoryBufferCreateInfo::builder().handle_types(MEMORY);
    let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
    let info = vk::BufferCreateInfo::builder().size(SIZE).usage(usage).push_next(&mut external);
    let buffer = gpu.own(unsafe { gpu.create_buffer(&info, None) }.unwrap());
    unsafe { gpu.bind_buffer_memory(*buffer, *memory, 0) }.unwrap();
    let copy = gpu.record(|commands| unsafe {
        let acquire = vk::BufferMemoryBarrier2::builder()
            .src_queue_family_index(vk::QUEUE_FAMILY_FOREIGN_EXT)
            .buffer(*buffer)
            .size(SIZE);
        gpu.cmd_pipeline_barrier2(
            commands.handle,
            &vk::DependencyInfo::builder().buffer_memory_barriers(&[acquire]),
        );
        gpu.cmd_copy_buffer(
            commands.handle,
            *buffer,
            *buffer,
            &[vk::BufferCopy { src_offset: 0, dst_offset: 4, size: 4 }],
        );
    });
    submit_between(&copy, *turn, 1, 2);

    let mut child = Child::new();
    for (name, descriptor) in [("MEMORY", memory_descriptor), ("TURN", turn_descriptor)] {
        assert_eq!(unsafe { libc::fcntl(descriptor, libc::F_SETFD, 0) }, 0);
        child = child.env(name, descriptor.to_string());
    }
    let outcome = child.run(|| {
        let [memory, descriptor] =
            ["MEMORY", "TURN"].map(|name| std::env::var(name).unwrap().parse().unwrap());
        let gpu = sharing_gpu();
        let (imported, turn) = (import_memory(&gpu, memory, SIZE).unwrap(), timeline(&gpu, 0));
        assert!(!is_open(memory));
        import_semaphore(&gpu, *turn, descriptor, vk::SemaphoreImportFlags::empty()).unwrap();
        assert!(!is_open(descriptor));
        let words = words(&gpu, *imported);
        unsafe { (*words)[0] = 42 };
        assert_eq!(wait_for_value(&gpu, *turn, 2, 20_000_000), Ok(vk::SuccessCode::TIMEOUT));
        signal(&gpu, *turn, 1);
        wait_for_value(&gpu, *turn, 2, u64::MAX).unwrap();
        unsafe { *words }
    });
    assert_eq!((outcome.value, outcome.stderr.as_str()), ([42, 42], ""));
    gpu.wait_idle().unwrap();
}

#[test]
fn a_binary_semaphore_holds_back_another_device_and_a_temporary_import_ends_with_the_wait() {
    let outcome = Child::new().run(|| {
        let (first, second) = (sharing_gpu(), sharing_gpu());
        let ((done, descriptor), gate) =
            (exported_semaphore(&first, vk::SemaphoreType::BINARY), event(&first));
        let held = first.record(|commands| wait_for_host_event(commands, *gate));
        held.submit(&[], &[*done], vk::Fence::null()).unwrap();

        let (imported, fence, nothing) = (second.semaphore(), second.fence(), second.record(|_| {}));
        import_semaphore(&second, *imported, descriptor, vk::SemaphoreImportFlags::TEMPORARY).unwrap();
        nothing.submit(&[*imported], &[*imported], *fence).unwrap();
        assert_eq!(
            unsafe { second.wait_for_fences(&[*fence], true, 50_000_000) },
            Ok(vk::SuccessCode::TIMEOUT)
        );
        unsafe { first.set_event(*gate) }.unwrap();
        second.wait_idle().unwrap();

        // The second signal went to the semaphore's own payload: this wait has one, and the next has none.
        nothing.submit(&[*imported], &[], vk::Fence::null()).unwrap();
        second.wait_idle().unwrap();
        first.record(|_| {}).submit(&[*done], &[], vk::Fence::null()).unwrap();
        first.wait_idle().unwrap();
    });
    assert_one_line(&outcome.stderr, &["no signal pending"]);
}

#[test]
fn freeing_exported_memory_leaves_its_importer_alone() {
    let gpu = sharing_gpu();
    let (memory, descriptor) = exported_memory(&gpu);
    let imported = import_memory(&gpu, descriptor, SIZE).unwrap();
    unsafe { *words(&gpu, *memory) = [1, 2] };
    drop(memory);
    gpu.wait_idle().unwrap();
    // This takes the addresses that have just been freed.
    let next = gpu.buffer(&[9_u32; 16 << 10]);
    assert_eq!((unsafe { *words(&gpu, *imported) }, next.read::<u32>()[0]), ([1, 2], 9));
}

#[test]
fn a_descriptor_of_something_else_is_refused_and_stays_open() {
    let outcome = Child::new().run(|| {
        let gpu = sharing_gpu();
        let file = std::fs::File::open("/dev/null").unwrap();
        let (memory, semaphore) =
            (exported_memory(&gpu).1, exported_semaphore(&gpu, vk::SemaphoreType::BINARY).1);
        let invalid = Some(vk::ErrorCode::INVALID_EXTERNAL_HANDLE);
        for (descriptor, size) in [(file.as_raw_fd(), SIZE), (semaphore, SIZE), (memory, 1 << 20), (-1, SIZE)]
        {
            assert_eq!(import_memory(&gpu, descriptor, size).err(), invalid);
        }
        assert_eq!(import_semaphore(&gpu, *gpu.semaphore(), memory, Default::default()).err(), invalid);
        [file.as_raw_fd(), semaphore, memory].map(is_open)
    });
    assert_eq!(outcome.value, [true; 3]);
    assert_eq!(outcome.stderr.lines().filter(|line| line.contains("did not export it")).count(), 5);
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
