//! Sandboxes: few cores, little memory, and system calls that are refused.

use std::process::Command;
use std::sync::LazyLock;

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter};
use tickpipe_tests::*;

use crate::common::*;

/// Makes a system call fail with `errno` on this thread and those that it starts. With `flags`, only
/// calls whose third argument has one of those bits fail.
fn refuse(call: libc::c_long, flags: Option<i32>, errno: i32) {
    let step = |code: u32, k: u32, jt, jf| sock_filter { code: code as u16, jt, jf, k };
    let load = |offset| step(BPF_LD | BPF_W | BPF_ABS, offset, 0, 0);
    let mut filter = [
        load(0),
        step(BPF_JMP | BPF_JEQ | BPF_K, call as u32, 0, 3),
        load(32),
        step(BPF_JMP | BPF_JSET | BPF_K, flags.unwrap_or(0) as u32, 0, u8::from(flags.is_some())),
        step(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | errno as u32, 0, 0),
        step(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW, 0, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program), 0);
    }
}

/// Runs `body` on a thread of its own, with the driver and the shaders loaded beforehand.
fn sandboxed(body: impl FnOnce() + Send) {
    LazyLock::force(&PLAIN_SHADERS);
    direct_driver();
    std::thread::scope(|scope| _ = scope.spawn(body));
}

#[test]
fn the_thread_count_follows_the_affinity_mask() {
    let outcome = Child::new().env("TICKPIPE_THREADS", "").run(|| unsafe {
        let mut one_core: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu() as usize, &mut one_core);
        assert_eq!(libc::sched_setaffinity(0, size_of_val(&one_core), &one_core), 0);
        crate::settings::driver_info(&direct_gpu())
    });
    assert!(outcome.value.ends_with(", 1 thread)"), "{}", outcome.value);
}

#[test]
fn no_file_is_needed_so_neither_home_nor_dev_shm_nor_a_writable_disk() {
    let outcome = Child::new().run(|| {
        sandboxed(|| {
            refuse(libc::SYS_openat, None, libc::ENOENT);
            refuse(libc::SYS_memfd_create, None, libc::ENOSYS);
            assert!(std::fs::File::open("/").is_err());
            draw_and_check(&direct_gpu());
        });
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_library_links_only_the_c_runtime() {
    let output = Command::new("readelf").arg("-d").arg(library()).output().unwrap();
    let dynamic_section = String::from_utf8(output.stdout).unwrap();
    let needed: Vec<_> = dynamic_section.lines().filter(|line| line.contains("NEEDED")).collect();
    let runtime = ["[libc.", "[libm.", "[libdl.", "[libpthread.", "[librt.", "[libgcc_s.", "[ld-linux"];
    assert!(!needed.is_empty());
    for line in needed {
        assert!(runtime.iter().any(|name| line.contains(name)), "{line}");
    }
}

#[test]
fn without_executable_memory_the_interpreter_draws_and_one_line_says_so() {
    let outcome = Child::new().env("TICKPIPE_SIMD", "").run(|| {
        sandboxed(|| {
            refuse(libc::SYS_mprotect, Some(libc::PROT_EXEC), libc::EACCES);
            refuse(libc::SYS_mmap, Some(libc::PROT_EXEC), libc::EACCES);
            draw_and_check(&direct_gpu());
        });
    });
    assert_one_line(&outcome.stderr, &["interpreter"]);
}

#[test]
fn without_threads_device_creation_fails_cleanly() {
    let outcome = Child::new().run(|| {
        sandboxed(|| {
            refuse(libc::SYS_clone3, None, libc::EAGAIN);
            refuse(libc::SYS_clone, None, libc::EAGAIN);
            let error = Gpu::open(direct_driver(), &Options::default()).err().unwrap();
            assert_eq!(error.downcast_ref(), Some(&vk::ErrorCode::OUT_OF_HOST_MEMORY));
        });
    });
    assert_one_line(&outcome.stderr, &["cannot start a thread"]);
}

#[test]
fn the_heap_cannot_be_overdrawn_and_takes_back_what_is_freed() {
    let outcome = Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let heap =
            gpu.instance().get_physical_device_memory_properties(gpu.physical_device()).memory_heaps[0].size;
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
    Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        draw_and_check(&gpu);
        let commands = gpu.record(|_| {});
        let old_limit = cap_memory(32 << 20);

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
            (2_000_000, &|| commands.draw(0..3, 0..1)),
            (1_000_000, &|| gpu.cmd_fill_buffer(commands.handle, *buffer.handle, 0, 4, 0)),
            (4_000, &|| gpu.cmd_update_buffer(commands.handle, *buffer.handle, 0, &[0; 1 << 16])),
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
