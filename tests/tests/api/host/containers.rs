//! Sandboxes: few cores, cgroups, and system calls that are refused.

use std::io::{Read, Write};
use std::process::Command;
use std::sync::LazyLock;

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter};
use tickpipe_tests::*;

use crate::common::*;

/// Makes a system call fail with `errno` on this thread and those that it starts. With `flags`, only
/// calls whose third argument has one of those bits fail.
fn refuse(call: libc::c_long, flags: Option<i32>, errno: i32) {
    filter(call, flags, errno, 0);
}

/// Like [`refuse`]; `threads` has the flags of `seccomp` that say which threads are affected.
fn filter(call: libc::c_long, flags: Option<i32>, errno: i32, threads: libc::c_ulong) {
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
        assert_eq!(libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, threads, &program), 0);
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
        super::settings::driver_info(&direct_gpu())
    });
    assert!(outcome.value.ends_with(", 1 thread)"), "{}", outcome.value);
}

/// What `probe` says in a process whose whole file system is `files`: a mock of the kernel's cgroup tree.
fn seen_among(files: &[(&str, &str)], probe: fn(&Gpu) -> String) -> String {
    let outcome = Child::new().env("TICKPIPE_THREADS", "").run(|| unsafe {
        let root = tempfile::tempdir_in(scratch_directory()).unwrap();
        for (path, contents) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        direct_driver();
        let (mut reader, mut writer) = std::io::pipe().unwrap();
        // Only a process with one thread may enter the user namespace in which anyone can change root.
        if libc::fork() == 0 {
            if std::os::unix::fs::chroot(&root).is_err() {
                libc::unshare(libc::CLONE_NEWUSER);
                std::os::unix::fs::chroot(&root).expect("this test needs root, or user namespaces");
            }
            writer.write_all(probe(&direct_gpu()).as_bytes()).unwrap();
            libc::_exit(0);
        }
        drop(writer);
        let mut answer = String::new();
        reader.read_to_string(&mut answer).unwrap();
        answer
    });
    assert_eq!(outcome.stderr, "");
    outcome.value
}

#[test]
fn the_thread_count_follows_the_cgroups_quota() {
    let threads = |files: &[_]| -> i32 {
        let info = seen_among(files, super::settings::driver_info);
        info.rsplit(' ').nth(1).unwrap().parse().unwrap()
    };
    let second_version = |parent, own| {
        threads(&[
            ("proc/self/cgroup", "0::/ci/job\n"),
            ("sys/fs/cgroup/ci/job/cgroup.controllers", "cpu\n"),
            ("sys/fs/cgroup/ci/cpu.max", parent),
            ("sys/fs/cgroup/ci/job/cpu.max", own),
        ])
    };
    let first_version = |quota| {
        threads(&[
            ("proc/self/cgroup", "1:cpu,cpuacct:/job\n"),
            ("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n"),
            ("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", quota),
        ])
    };
    let cores = unsafe {
        let mut mask: libc::cpu_set_t = std::mem::zeroed();
        assert_eq!(libc::sched_getaffinity(0, size_of_val(&mask), &mut mask), 0);
        libc::CPU_COUNT(&mask).min(256)
    };
    let unlimited = "max 100000\n";
    assert_eq!([second_version(unlimited, unlimited), first_version("-1\n")], [cores; 2]);
    assert_eq!(second_version(unlimited, "200000 100000\n"), cores.min(2));
    assert_eq!(second_version(unlimited, "100000 100000\n"), 1);
    assert_eq!([second_version("25000 100000\n", unlimited), first_version("100000\n")], [1, 1]);
}

#[test]
fn the_heap_follows_the_lowest_memory_limit_of_the_cgroup_and_those_above_it() {
    let heap = |files: &[_]| seen_among(files, |gpu| heap_size(gpu).to_string());
    assert_eq!(heap(&[("sys/fs/cgroup/memory.max", "300000000\n")]), "300000000");
    let nested = [
        ("proc/self/cgroup", "0::/ci/job/step\n"),
        ("sys/fs/cgroup/ci/memory.max", "200000000\n"),
        ("sys/fs/cgroup/ci/job/memory.max", "250000000\n"),
        ("sys/fs/cgroup/ci/job/step/memory.max", "max\n"),
    ];
    assert_eq!(heap(&nested), "200000000");
    let first_version = [
        ("proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n0::/\n"),
        ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "100000000\n"),
    ];
    assert_eq!(heap(&first_version), "100000000");
}

#[test]
fn no_file_is_needed_so_no_home_dev_shm_writable_disk_or_window_library() {
    let outcome = Child::new().run(|| {
        sandboxed(|| {
            refuse(libc::SYS_openat, None, libc::ENOENT);
            refuse(libc::SYS_memfd_create, None, libc::ENOSYS);
            assert!(std::fs::File::open("/").is_err());
            super::guest::present_some_frames(direct_driver());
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
fn a_device_that_gets_no_further_thread_draws_alone_and_says_that_it_has_no_watchdog() {
    let outcome = Child::new().env("TICKPIPE_THREADS", "4").run(|| {
        LazyLock::force(&PLAIN_SHADERS);
        let gpu = direct_gpu();
        for call in [libc::SYS_clone3, libc::SYS_clone] {
            filter(call, None, libc::EAGAIN, libc::SECCOMP_FILTER_FLAG_TSYNC);
        }
        (0..2).for_each(|_| draw_and_check(&gpu));
    });
    assert_one_line(&outcome.stderr, &["cannot start a thread", "TICKPIPE_SHADER_TIMEOUT"]);
}
