//! The display in a host that has threads, signals and children, and in a bare container.

use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::{Duration, Instant};

use crate::windows::on_each_window_system;
use crate::*;

fn fast_display() -> Child {
    Child::new().env("TICKPIPE_REFRESH", "1000")
}

/// Shows frames on several swapchains in turn, and checks that each is heard of once.
fn show_and_recreate(screen: &mut Screen) {
    for _ in 0..4 {
        let first = screen.last_id + 1;
        assert_eq!(ids(&screen.run(5)), Vec::from_iter(first..first + 5));
        screen.catch_up();
        screen.recreate().unwrap();
    }
}

#[test]
fn many_threads_recreate_and_use_swapchains_of_one_device() {
    struct Sendable(Window);
    // SAFETY: connections of XCB and of Wayland may be used from any thread.
    unsafe impl Sync for Sendable {}

    let outcome = fast_display().run(|| {
        on_each_window_system(|new_window| {
            let first = Screen::in_window(&new_window(), SwapchainInfo::default());
            let (gpu, windows) = (&first.gpu, MODES.map(|mode| (mode, Sendable(new_window()))));
            std::thread::scope(|scope| {
                for (mode, window) in &windows {
                    let info = SwapchainInfo { mode: *mode, ..Default::default() };
                    scope.spawn(move || show_and_recreate(&mut Screen::on(gpu, &window.0, info)));
                }
            });
        });
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn signals_neither_end_nor_break_a_wait_for_the_display() {
    static SIGNALS: AtomicU32 = AtomicU32::new(0);
    extern "C" fn count(_: libc::c_int) {
        SIGNALS.fetch_add(1, Ordering::SeqCst);
    }
    let under_fire = |screen: &mut Screen| {
        // SAFETY: the call has no preconditions.
        let (victim, done) = (unsafe { libc::pthread_self() }, AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                // Bounded, so that a failed assertion ends the test.
                for _ in (0..100_000).take_while(|_| !done.load(Ordering::SeqCst)) {
                    // SAFETY: the victim outlives the scope.
                    unsafe { libc::pthread_kill(victim, libc::SIGUSR1) };
                    std::thread::sleep(Duration::from_micros(200));
                }
            });
            let enough = SIGNALS.load(Ordering::SeqCst) + 50;
            while SIGNALS.load(Ordering::SeqCst) < enough {
                show_and_recreate(screen);
                let start = Instant::now();
                assert_eq!(screen.wait_for(u64::MAX, 10 * MILLISECOND), Ok(vk::SuccessCode::TIMEOUT));
                assert!(start.elapsed() >= Duration::from_millis(10));
            }
            done.store(true, Ordering::SeqCst);
        });
    };
    let outcome = fast_display().run(|| {
        // SAFETY: the handler only counts. Without SA_RESTART, every system call can be interrupted.
        unsafe {
            let action = libc::sigaction { sa_sigaction: count as *const () as usize, ..std::mem::zeroed() };
            libc::sigaction(libc::SIGUSR1, &action, std::ptr::null_mut());
        }
        on_each_window_system(|new_window| {
            under_fire(&mut Screen::in_window(&new_window(), SwapchainInfo::default()))
        });
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_process_can_exit_with_presents_in_flight() {
    /// Lets the queued images reach the window while the process is ending.
    extern "C" fn linger() {
        std::thread::sleep(Duration::from_millis(40));
    }
    let trace = scratch_directory().join("trace.jsonl");
    let outcome = Child::new().env("TICKPIPE_TRACE", trace).run(|| {
        // SAFETY: the handler only sleeps.
        unsafe { libc::atexit(linger) };
        let (server, compositor) = (Xvfb::start(), Weston::start());
        let (client, surface) = (server.connect(), compositor.create_window());
        std::fs::remove_dir_all(compositor.socket.parent().unwrap()).unwrap();
        let windows = [Window::Headless, client.create_window(64, 64).for_vulkan(), surface.for_vulkan()];
        let mut screens = windows.map(|window| Screen::in_window(&window, SwapchainInfo::default()));
        for _ in 0..3 {
            screens.iter_mut().for_each(|screen| screen.show(screen.aim(0)));
        }
        std::mem::forget((screens, client, surface, server, compositor));
    });
    // Each instance has a trace of its own, and says so.
    assert!(outcome.stderr.lines().all(|line| line.contains("is taken")), "{}", outcome.stderr);
}

#[test]
fn a_program_that_is_executed_inherits_no_descriptor() {
    let inherited = || {
        let mut command = Command::new("ls");
        // SAFETY: the hook does nothing, but makes the standard library really fork.
        unsafe { command.arg("/proc/self/fd").pre_exec(|| Ok(())) }.output().unwrap().stdout
    };
    fast_display().env("TICKPIPE_TRACE", scratch_directory().join("trace.jsonl")).run(|| {
        on_each_window_system(|new_window| {
            let (window, before) = (new_window(), inherited());
            let mut screen = Screen::in_window(&window, SwapchainInfo::default());
            screen.show(screen.aim(0));
            assert_eq!(inherited(), before);
            screen.records(1);
        });
    });
}

#[test]
fn images_are_shared_through_neither_dev_shm_nor_system_v() {
    fast_display().run(|| {
        on_each_window_system(|new_window| {
            let window = new_window();
            let mut screen = Screen::in_window(&window, SwapchainInfo::default());
            screen.run(1);
            let mappings = std::fs::read_to_string("/proc/self/maps").unwrap();
            let shared: Vec<_> = mappings.lines().filter(|line| line.contains(" rw-s ")).collect();
            assert_eq!(
                shared.len(),
                if matches!(window, Window::Headless) { 0 } else { screen.images.len() }
            );
            assert!(shared.iter().all(|line| line.contains("/memfd:")), "{shared:?}");
        });
    });
}

#[test]
fn without_the_window_systems_libraries_headless_works_and_each_window_names_its_own() {
    let libraries = ["libxcb.so.1", "libX11-xcb.so.1", "libwayland-client.so.0"];
    for library in libraries {
        std::fs::write(scratch_directory().join(library), "not a library").unwrap();
    }
    let outcome = fast_display().env("LD_LIBRARY_PATH", scratch_directory()).run(|| {
        Screen::open().run(3);
        // Nothing can look behind these without its library.
        let nowhere = NonNull::dangling().as_ptr();
        for window in [
            Window::Xcb { connection: nowhere, window: 1 },
            Window::Xlib { display: nowhere, window: 1 },
            Window::Wayland { display: nowhere, surface: nowhere },
        ] {
            // Newer loaders put off making the driver's surface until it is used.
            let gpu = open(&Options::default().presenting_to(&window));
            assert!(gpu.surface(&window).and_then(|surface| surface.capabilities()).is_err());
        }
    });
    assert_warnings(&outcome.stderr, &libraries);
}

#[test]
fn a_warning_to_a_pipe_without_a_reader_raises_no_sigpipe() {
    scenario("").run(|| {
        let mut screen = Screen::open();
        let (_, writer) = std::io::pipe().unwrap();
        // SAFETY: the signal's default and standard error are this child's alone.
        unsafe {
            libc::signal(libc::SIGPIPE, libc::SIG_DFL);
            libc::dup2(writer.as_raw_fd(), libc::STDERR_FILENO);
        }
        assert_eq!(
            screen.surface.swapchain(&screen.info).err(),
            Some(vk::ErrorCode::NATIVE_WINDOW_IN_USE_KHR)
        );
        screen.run(1);
    });
}
