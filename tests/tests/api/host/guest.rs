//! The driver lives in someone else's process, and must leave it as it found it.

use std::ffi::CString;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use tickpipe_tests::*;

use crate::common::*;

/// Loads the library, draws with a new device, destroys all and unloads.
fn cycle() {
    while_loaded(|gpu| draw_and_check(&gpu));
}

fn while_loaded(work: impl FnOnce(Gpu)) {
    let path = CString::new(library().to_str().unwrap()).unwrap();
    unsafe {
        let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW);
        let symbol = libc::dlsym(library, c"vk_icdGetInstanceProcAddr".as_ptr());
        let get_instance_proc_addr =
            std::mem::transmute::<*mut libc::c_void, vk::PFN_vkGetInstanceProcAddr>(symbol);
        let driver = Driver {
            entry: vulkanalia::Entry::from_commands(&vk::StaticCommands { get_instance_proc_addr }),
        };
        work(Gpu::open(&driver, &Options::default()).unwrap());
        assert_eq!(libc::dlclose(library), 0);
    }
}

fn count_entries(directory: &str) -> usize {
    std::fs::read_dir(directory).unwrap().count()
}

#[test]
fn a_thousand_cycles_leak_no_thread_descriptor_or_memory() {
    // With one arena and no per-thread cache, the allocator's own figures are exact.
    let tunables = "glibc.malloc.arena_max=1:glibc.malloc.tcache_count=0";
    let outcome =
        Child::new().env("GLIBC_TUNABLES", tunables).time_limit(Duration::from_secs(600)).run(|| {
            LazyLock::force(&PLAIN_SHADERS);
            let heap = || unsafe { libc::mallinfo2() }.uordblks;
            let mappings = || std::fs::read_to_string("/proc/self/maps").unwrap().lines().count();
            let (threads, descriptors) = (count_entries("/proc/self/task"), count_entries("/proc/self/fd"));
            (0..50).for_each(|_| cycle());
            let (warm_heap, warm_mappings) = (heap(), mappings());
            (0..950).for_each(|_| cycle());
            wait_until("the threads are gone", || {
                (count_entries("/proc/self/task") == threads).then_some(())
            });
            assert_eq!(count_entries("/proc/self/fd"), descriptors);
            assert!(heap() < warm_heap + 950 * 16, "the heap grew from {warm_heap} to {}", heap());
            assert!(
                mappings() < warm_mappings + 16,
                "the mappings grew from {warm_mappings} to {}",
                mappings()
            );
        });
    assert_eq!(outcome.stderr, "");
}

pub(crate) fn present_some_frames(driver: &Driver) {
    let gpu = Gpu::open(driver, &Options::default().presenting_to(&Window::Headless)).unwrap();
    let surface = gpu.surface(&Window::Headless).unwrap();
    let mut swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
    for _ in 0..4 {
        swapchain.show_color(floats(RED), &Present::default()).unwrap();
    }
    draw_and_check(&gpu);
}

#[test]
fn many_threads_use_a_shared_device_and_their_own_devices_and_swapchains() {
    let outcome = Child::new().run(|| {
        let shared = direct_gpu();
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| (0..5).for_each(|_| draw_and_check(&shared)));
                scope.spawn(|| present_some_frames(direct_driver()));
            }
        });
    });
    assert_eq!(outcome.stderr, "");
}

/// Starts a shader that runs until its buffer is changed, and waits until it is under way.
fn start_spinning(gpu: &Gpu) -> (Kernel, Commands) {
    // Big enough that freeing the memory unmaps it.
    let kernel = Kernel::new(gpu, SPIN, &[0; 1 << 16]);
    let commands = gpu.record(|commands| kernel.dispatch(commands));
    commands.submit(&[], &[], vk::Fence::null()).unwrap();
    wait_until("the shader runs", || (kernel.words()[1] > 0).then_some(()));
    (kernel, commands)
}

#[test]
fn the_process_can_exit_with_work_in_flight_and_a_device_never_destroyed() {
    let outcome = Child::new().run(|| std::mem::forget(start_spinning(&open(&Options::default()))));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_library_can_be_unloaded_under_a_device_that_was_never_destroyed() {
    let outcome = Child::new().run(|| {
        let mut left_behind = None;
        while_loaded(|gpu| left_behind = Some(start_spinning(&gpu)));
        let (kernel, _) = left_behind.as_ref().unwrap();
        let turns = kernel.words()[1];
        wait_until("the shader has run on", || (kernel.words()[1] != turns).then_some(()));
        std::mem::forget(left_behind);
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn destroying_everything_under_a_running_shader_crashes_nothing() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        drop(start_spinning(&gpu));
        std::thread::sleep(Duration::from_millis(50));
        unsafe { gpu.destroy_device(None) };
        std::mem::forget(gpu);
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn vulkan_can_be_called_from_an_exit_handler() {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    extern "C" fn at_exit() {
        draw_and_check(GPU.get().unwrap());
        present_some_frames(direct_driver());
        eprint!("drawn");
    }
    let outcome = Child::new().run(|| {
        unsafe { libc::atexit(at_exit) };
        draw_and_check(GPU.get_or_init(direct_gpu));
        present_some_frames(direct_driver());
    });
    assert_eq!(outcome.stderr, "drawn");
}

#[test]
fn a_host_can_fork_and_exec_while_the_device_is_busy() {
    use std::os::unix::process::CommandExt;
    let descriptors_after_exec = || {
        let mut command = Command::new("ls");
        // A hook makes the standard library really fork.
        unsafe { command.arg("/proc/self/fd").pre_exec(|| Ok(())) }.output().unwrap().stdout
    };
    Child::new().run(|| {
        let before = descriptors_after_exec();
        let gpu = direct_gpu();
        let (kernel, _commands) = start_spinning(&gpu);
        assert_eq!(descriptors_after_exec(), before);
        kernel.buffer.write(0, &[1_u32]);
        draw_and_check(&gpu);
    });
}

#[test]
fn a_small_stack_is_enough_even_for_a_deeply_nested_shader() {
    let nested = format!("{}counter++;{}", "if (counter < 9) {".repeat(200), "}".repeat(200));
    let nested = compute_shader(&INCREMENT.replace("atomicAdd(counter, 1);", &nested));
    // Rust reads this variable for threads whose size is not given, so it would shrink the driver's too.
    Child::new().env("RUST_MIN_STACK", "131072").run(|| {
        let work = move || {
            let gpu = direct_gpu();
            draw_and_check(&gpu);
            let counter = gpu.buffer(&[0_u32]);
            dispatch(&gpu, &nested, &[Binding::Storage(&counter)], [1, 1, 1]);
            assert_eq!(counter.read::<u32>(), [1]);
        };
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
    });
}

#[test]
fn signals_do_not_end_a_wait_and_never_land_on_the_drivers_threads() {
    static SIGNALS: AtomicU32 = AtomicU32::new(0);
    extern "C" fn count(_: i32) {
        SIGNALS.fetch_add(1, Ordering::SeqCst);
    }
    Child::new().env("TICKPIPE_THREADS", "2").run(|| unsafe {
        let action = libc::sigaction { sa_sigaction: count as *const () as usize, ..std::mem::zeroed() };
        libc::sigaction(libc::SIGUSR1, &action, std::ptr::null_mut());
        let gpu = direct_gpu();
        draw_and_check(&gpu);
        let (timeline, waiter) = (timeline(&gpu, 0), libc::pthread_self());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while SIGNALS.load(Ordering::SeqCst) < 50 {
                    libc::pthread_kill(waiter, libc::SIGUSR1);
                    std::thread::sleep(Duration::from_millis(1));
                }
                signal(&gpu, *timeline, 1);
            });
            let start = Instant::now();
            assert_eq!(wait_for_value(&gpu, *timeline, 2, 20_000_000), Ok(vk::SuccessCode::TIMEOUT));
            assert!(start.elapsed() >= Duration::from_millis(20));
            assert_eq!(wait_for_value(&gpu, *timeline, 1, u64::MAX), Ok(vk::SuccessCode::SUCCESS));
        });
        let presenter =
            Gpu::open(direct_driver(), &Options::default().presenting_to(&Window::Headless)).unwrap();
        let surface = presenter.surface(&Window::Headless).unwrap();
        let mut swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
        (0..5).for_each(|_| _ = swapchain.show_color(floats(RED), &Present::default()).unwrap());
        let masks = signal_masks_of_driver_threads();
        assert!(
            masks.len() >= 4 && masks.iter().all(|mask| mask >> (libc::SIGUSR1 - 1) & 1 == 1),
            "{masks:x?}"
        );
    });
}

fn signal_masks_of_driver_threads() -> Vec<u64> {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap();
    let statuses = tasks.filter_map(|task| std::fs::read_to_string(task.unwrap().path().join("status")).ok());
    let mask = |status: String| {
        let blocked = status.lines().find_map(|line| line.strip_prefix("SigBlk:\t")).unwrap();
        u64::from_str_radix(blocked, 16).unwrap()
    };
    statuses.filter(|status| status.starts_with("Name:\ttickpipe")).map(mask).collect()
}

#[cfg(target_arch = "x86_64")]
#[test]
fn a_host_that_traps_invalid_arithmetic_keeps_its_mode_and_its_life() {
    const TRAP_INVALID_AND_DIVISION: u32 = 0x1d00;
    let source = "layout(constant_id = 0) const float zero = 0.0;
                  layout(binding = 0) buffer Result { float result; };
                  void main() { result = 1.0 / zero; }";
    Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let mut mode = TRAP_INVALID_AND_DIVISION;
        std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const mode);
        let kernel = Kernel::new(&gpu, source, &[0]);
        gpu.sampler_from(&vk::SamplerCreateInfo { mip_lod_bias: f32::NAN, ..Default::default() });
        gpu.run(|commands| kernel.dispatch(commands));
        std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mode);
        assert_eq!((mode & !0x3f, kernel.words()[0]), (TRAP_INVALID_AND_DIVISION, f32::INFINITY.to_bits()));
    });
}

#[test]
fn a_client_draws_computes_and_presents() {
    present_some_frames(direct_driver());
    let gpu = direct_gpu();
    let kernel = Kernel::new(&gpu, INCREMENT, &[0]);
    gpu.run(|commands| kernel.dispatch(commands));
    assert_eq!(kernel.words(), [1]);
}

#[test]
fn that_client_is_clean_under_valgrind() {
    let output = Command::new("valgrind")
        .args(["--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", "host::guest::a_client_draws_computes_and_presents"])
        .output()
        .expect("valgrind (Debian: valgrind)");
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && stdout.contains("1 passed"), "{stdout}{stderr}");
}
