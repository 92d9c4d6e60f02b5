//! Wayland windows, on weston.

use crate::windows::*;
use crate::*;

#[test]
fn every_pixel_arrives() {
    let compositor = Weston::start();
    let window = compositor.create_window();
    let size = [301, 77];
    let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo { size, ..Default::default() });
    screen.run(2);
    show_pattern(&mut screen, &Present::default());
    // The shell fades in, and puts the window where it likes.
    wait_until("the compositor shows the picture", || {
        let output = compositor.screenshot();
        (0..output.height)
            .any(|y| (0..output.width).any(|x| pattern_is_at(&output, [x, y], size)))
            .then_some(())
    });
}

#[test]
fn two_images_are_enough_in_every_mode_and_fifo_keeps_our_beat() {
    scenario("refresh = 144").run(|| {
        let compositor = Weston::start();
        let window = compositor.create_window();
        for mode in MODES {
            let mut screen = Screen::in_window(
                &window.for_vulkan(),
                SwapchainInfo { mode, image_count: 2, ..Default::default() },
            );
            let records = screen.run(30);
            if mode == Mode::FIFO {
                assert_eq!(cycles_between(&records, screen.period()), [1; 29]);
            }
        }
    });
}

#[test]
fn a_stopped_compositor_shows_in_the_records_and_blocks_nothing_else() {
    Child::new().run(|| {
        let compositor = Weston::start();
        assert_a_stop_shows_and_blocks_nothing_else(&compositor.create_window().for_vulkan(), |signal| {
            compositor.signal(signal)
        });
    });
}

#[test]
fn a_killed_compositor_loses_the_surface() {
    let outcome = Child::new().run(|| {
        // SAFETY: as in a C program, a write to the dead compositor would now end the process.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
        let compositor = Weston::start();
        let window = compositor.create_window();
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        screen.run(2);
        compositor.signal(libc::SIGKILL);
        assert_surface_is_lost(screen);
    });
    assert_warnings(&outcome.stderr, &["the Wayland compositor is broken"]);
}

#[test]
fn images_that_cannot_be_shared_are_out_of_memory_and_smaller_ones_work() {
    let outcome = Child::new().run(|| {
        let compositor = Weston::start();
        let window = compositor.create_window();
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        let limit = libc::rlimit { rlim_cur: 100_000, rlim_max: 100_000 };
        // SAFETY: the limit is valid, and holds for this child alone.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &limit) }, 0);
        let large = SwapchainInfo { size: [300, 300], ..Default::default() };
        assert_eq!(
            screen.surface.swapchain_replacing(&large, Some(&screen)).err(),
            Some(vk::ErrorCode::OUT_OF_HOST_MEMORY)
        );
        screen.swapchain = screen.surface.swapchain(&screen.info).unwrap();
        screen.show_google(0);
        screen.google(1);
    });
    assert_warnings(&outcome.stderr, &["cannot allocate a swapchain"]);
}
