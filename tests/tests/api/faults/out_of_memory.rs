//! Memory that the heap, or the system, does not have.

use std::ffi::c_void;
use std::ptr::null;

use tickpipe_tests::*;

use crate::common::*;

const NO_HOST_MEMORY: vk::ErrorCode = vk::ErrorCode::OUT_OF_HOST_MEMORY;

#[test]
fn the_heap_cannot_be_overdrawn_and_takes_back_what_is_freed() {
    let outcome = Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let heap = heap_size(&gpu);
        let block = vk::MemoryAllocateInfo::builder().allocation_size(1 << 28);
        let allocate = || gpu.allocate_memory(&block, None).map(|memory| gpu.own(memory));
        let mut blocks: Vec<_> = (0..heap >> 28).map(|_| allocate().unwrap()).collect();
        assert_eq!(allocate().err(), Some(vk::ErrorCode::OUT_OF_DEVICE_MEMORY));
        blocks.pop();
        allocate().unwrap();
    });
    assert_one_line(&outcome.stderr, &["is full"]);
}

/// Lets the address space grow by only this much, until the returned limit is set again.
fn cap_memory(more_bytes: u64) -> libc::rlimit {
    let statm = std::fs::read_to_string("/proc/self/statm").unwrap();
    let pages: u64 = statm.split(' ').next().unwrap().parse().unwrap();
    unsafe {
        let mut old = std::mem::zeroed();
        libc::getrlimit(libc::RLIMIT_AS, &mut old);
        assert_eq!(
            libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: pages * 4096 + more_bytes, ..old }),
            0
        );
        old
    }
}

#[test]
fn allocations_that_fail_give_errors_and_the_device_goes_on() {
    frugal_child().run(|| unsafe {
        let gpu = direct_gpu();
        draw_and_check(&gpu);
        let commands = gpu.record(|_| {});
        wait_until_other_threads_sleep();
        let old_limit = cap_memory(2 << 20);

        let memory = gpu.allocate_memory(&vk::MemoryAllocateInfo::builder().allocation_size(1 << 30), None);
        assert_eq!(memory, Err(vk::ErrorCode::OUT_OF_DEVICE_MEMORY));
        let queries = gpu.create_query_pool(&vk::QueryPoolCreateInfo::builder().query_count(1 << 28), None);
        assert_eq!(queries, Err(vk::ErrorCode::OUT_OF_HOST_MEMORY));

        let types = [(vk::DescriptorType::STORAGE_IMAGE, 1 << 20)];
        let layout = crate::descriptors::set_layout(&gpu, Default::default(), &types);
        let pool = gpu.own(gpu.create_descriptor_pool(&Default::default(), None).unwrap());
        let sets = gpu.allocate_descriptor_sets(
            &vk::DescriptorSetAllocateInfo::builder().descriptor_pool(*pool).set_layouts(&[*layout; 4]),
        );
        assert_eq!(sets, Err(vk::ErrorCode::OUT_OF_HOST_MEMORY));

        let buffer = gpu.zeroed_buffer(1 << 16);
        let floods: [(u32, &dyn Fn()); 3] = [
            (300_000, &|| commands.draw(0..3, 0..1)),
            (100_000, &|| gpu.cmd_fill_buffer(commands.handle, *buffer.handle, 0, 4, 0)),
            (400, &|| gpu.cmd_update_buffer(commands.handle, *buffer.handle, 0, &[0; 1 << 16])),
        ];
        for (count, record) in floods {
            gpu.begin_command_buffer(commands.handle, &Default::default()).unwrap();
            (0..count).for_each(|_| record());
            assert_eq!(gpu.end_command_buffer(commands.handle), Err(vk::ErrorCode::OUT_OF_HOST_MEMORY));
        }

        libc::setrlimit(libc::RLIMIT_AS, &old_limit);
        draw_and_check(&gpu);
    });
}

#[test]
fn a_shader_whose_variables_do_not_fit_loses_the_device_and_says_why() {
    let outcome = Child::new().env("TICKPIPE_THREADS", "1").env("MALLOC_ARENA_MAX", "1").run(|| {
        let gpu = direct_gpu();
        let source = "layout(local_size_x = 1024) in; layout(binding = 0) buffer Data { uint data[]; };
            void main() { uint own[12000]; own[data[0]] = 1; barrier(); data[1] = own[data[2]]; }";
        let data = gpu.zeroed_buffer(16);
        let set = gpu.descriptor_set(&[Binding::Storage(&data)]);
        let pipeline = gpu.compute_pipeline(&compute_shader(source), &[&set]);
        let commands = gpu.record(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([1; 3]);
        });
        draw_and_check(&gpu);
        cap_memory(24 << 20);
        assert_eq!(commands.run(), Err(vk::ErrorCode::DEVICE_LOST));
    });
    assert_one_line(&outcome.stderr, &["out of memory"]);
}

/// With one arena, no thread has address space of its own to fall back on.
fn frugal_child() -> Child {
    Child::new().env("GLIBC_TUNABLES", "glibc.malloc.arena_max=1:glibc.malloc.tcache_count=0")
}

/// The C runtime ends the process if a thread that is just starting cannot have its local storage.
fn wait_until_other_threads_sleep() {
    let own = unsafe { libc::gettid() }.to_string();
    let look = || -> Vec<String> {
        let tasks =
            std::fs::read_dir("/proc/self/task").unwrap().flatten().filter(|task| task.file_name() != *own);
        let status: String =
            tasks.flat_map(|task| std::fs::read_to_string(task.path().join("status"))).collect();
        status
            .lines()
            .filter(|line| line.starts_with("State") || line.contains("ctxt"))
            .map(Into::into)
            .collect()
    };
    wait_until("the other threads sleep", || {
        let before = look();
        let is_asleep = before.iter().all(|line| line.contains("ctxt") || line.contains("sleeping"));
        (is_asleep && look() == before).then_some(())
    });
}

/// Runs `body` while `malloc` has not one byte to give, so `body` itself may not allocate.
fn with_no_memory<T>(body: impl FnOnce() -> T) -> T {
    wait_until_other_threads_sleep();
    let mut hoard: Vec<*mut c_void> = Vec::with_capacity(1 << 18);
    let old_limit = cap_memory(0);
    for size in [1 << 20, 1 << 12, 1 << 8, 1] {
        let next =
            || Some(std::hint::black_box(unsafe { libc::malloc(size) })).filter(|block| !block.is_null());
        hoard.extend(std::iter::from_fn(next));
    }
    let result = body();
    unsafe { libc::setrlimit(libc::RLIMIT_AS, &old_limit) };
    hoard.into_iter().for_each(|block| unsafe { libc::free(block) });
    result
}

#[test]
fn small_objects_can_be_created_until_memory_ends_and_again_once_some_are_destroyed() {
    let outcome = frugal_child().run(|| unsafe {
        let gpu = direct_gpu();
        wait_until_other_threads_sleep();
        let mut fences = Vec::with_capacity(1 << 20);
        let create = || gpu.create_fence(&Default::default(), None);
        let old_limit = cap_memory(2 << 20);
        let error = loop {
            match create() {
                Ok(fence) => fences.push(fence),
                Err(error) => break error,
            }
        };
        let count = fences.len();
        fences.drain(..).for_each(|fence| gpu.destroy_fence(fence, None));
        let again = create();
        libc::setrlimit(libc::RLIMIT_AS, &old_limit);
        assert!(error == NO_HOST_MEMORY && count > 1000 && again.is_ok(), "{error}, {count}, {again:?}");
    });
    assert_one_line(&outcome.stderr, &["out of memory"]);
}

#[test]
fn with_no_memory_at_all_each_kind_of_call_fails_and_leaves_the_device_usable() {
    let outcome = frugal_child().run(|| unsafe {
        let gpu = direct_gpu();
        let (kernel, code) = (Kernel::new(&gpu, INCREMENT, &[0]), compute_shader(INCREMENT));
        let (finished, empty) = (gpu.record(|commands| kernel.dispatch(commands)), gpu.record(|_| {}));
        let module_info = vk::ShaderModuleCreateInfo::builder().code(&code).code_size(4 * code.len());
        let module = gpu.own(gpu.create_shader_module(&module_info, None).unwrap());
        let stage = vk::PipelineShaderStageCreateInfo::builder().stage(vk::ShaderStageFlags::COMPUTE);
        let stage = stage.module(*module).name(b"main\0");
        let pipeline_info =
            vk::ComputePipelineCreateInfo::builder().stage(stage).layout(*kernel.pipeline.layout);
        let (buffers, raw) = ([finished.handle], gpu.commands());
        let as_result =
            |code: vk::Result| if code == vk::Result::SUCCESS { Ok(()) } else { Err(code.into()) };
        let calls: [&dyn Fn() -> VkResult<()>; _] = [
            &|| {
                let create = direct_driver().entry.commands().create_instance;
                as_result(create(&Default::default(), null(), &mut Default::default()))
            },
            &|| {
                let create = gpu.instance().commands().create_device;
                as_result(create(gpu.physical_device(), &Default::default(), null(), &mut Default::default()))
            },
            &|| gpu.create_buffer(&vk::BufferCreateInfo::builder().size(4), None).map(drop),
            &|| gpu.create_image(&image_info(RGBA, 4), None).map(drop),
            &|| gpu.create_descriptor_set_layout(&Default::default(), None).map(drop),
            &|| gpu.create_shader_module(&module_info, None).map(drop),
            &|| {
                let (create, cache) = (raw.create_compute_pipelines, vk::PipelineCache::null());
                as_result(create(gpu.handle(), cache, 1, &*pipeline_info, null(), &mut Default::default()))
            },
            &|| {
                gpu.begin_command_buffer(empty.handle, &Default::default())?;
                (0..100).for_each(|_| empty.dispatch([1; 3]));
                gpu.end_command_buffer(empty.handle)
            },
            &|| {
                let submits = [vk::SubmitInfo::builder().command_buffers(&buffers)];
                gpu.queue_submit(*gpu.queue(), &submits, vk::Fence::null())
            },
        ];
        let results = calls.map(with_no_memory);
        assert_eq!(results, [Err(NO_HOST_MEMORY); _]);
        finished.run().unwrap();
        assert_eq!(kernel.words(), [1]);
        draw_and_check(&gpu);
        calls.len()
    });
    let lines: Vec<_> = outcome.stderr.lines().collect();
    assert_eq!(lines, vec!["tickpipe: the process is out of memory"; outcome.value]);
}

#[test]
fn work_that_was_submitted_before_memory_ended_is_compiled_and_run_on_the_reserve() {
    // Machine code would need a mapping of its own.
    let outcome = frugal_child().env("TICKPIPE_SIMD", "interpreter").env("TICKPIPE_THREADS", "1").run(|| {
        let gpu = direct_gpu();
        let (kernel, gate) = (Kernel::new(&gpu, INCREMENT, &[0]), timeline(&gpu, 0));
        let commands = gpu.record(|commands| kernel.dispatch(commands));
        gpu.run(|_| {});
        submit_between(&commands, *gate, 1, 2);
        let result = with_no_memory(|| {
            signal(&gpu, *gate, 1);
            gpu.wait_idle()
        });
        assert_eq!((result, kernel.words()), (Ok(()), vec![1]));
    });
    assert!(!outcome.stderr.contains("memory"), "{}", outcome.stderr);
}
