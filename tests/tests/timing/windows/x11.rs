//! X11 windows, watched by a second client. The server is real, and so is the clock.

use std::ffi::{CString, c_char, c_void};
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicBool, Ordering};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt};

use crate::windows::*;
use crate::*;

fn assert_pattern_appears(window: &Window, watched: XWindow) {
    let mut screen = Screen::in_window(window, SwapchainInfo::default());
    show_pattern(&mut screen, &Present { id: Some(1), ..Default::default() });
    assert_eq!(screen.wait_for(1, u64::MAX), SUCCESS);
    watched.screenshot().assert_matches(0, pattern);
}

#[test]
fn every_pixel_arrives_with_and_without_mit_shm() {
    for arguments in [&[][..], &["-extension", "MIT-SHM"]] {
        let server = Xvfb::start_with(arguments);
        let client = server.connect();
        let window = client.create_window(701, 433);
        assert_pattern_appears(&window.for_vulkan(), window);
    }
}

#[test]
fn every_pixel_arrives_where_no_file_may_be_as_large_as_an_image() {
    Child::new().run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(300, 300);
        let limit = libc::rlimit { rlim_cur: 100_000, rlim_max: 100_000 };
        // SAFETY: the limit is valid, and holds for this child alone.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &limit) }, 0);
        assert_pattern_appears(&window.for_vulkan(), window);
    });
}

#[test]
fn every_pixel_arrives_through_xlib() {
    let server = Xvfb::start();
    let client = server.connect();
    let window = client.create_window(301, 77);
    let name = CString::new(server.display.as_str()).unwrap();
    // SAFETY: the two functions have these signatures, and the display outlives the surface.
    unsafe {
        let xlib = libloading::Library::new("libX11.so.6").unwrap();
        let display = xlib.get::<unsafe extern "C" fn(*const c_char) -> *mut c_void>("XOpenDisplay").unwrap()(
            name.as_ptr(),
        );
        assert_pattern_appears(&Window::Xlib { display, window: window.id.into() }, window);
        xlib.get::<unsafe extern "C" fn(*mut c_void) -> i32>("XCloseDisplay").unwrap()(display);
    }
}

#[test]
fn present_regions_lose_no_pixel_and_the_validation_layer_is_silent() {
    let server = Xvfb::start();
    let client = server.connect();
    let window = client.create_window(40, 30);
    let extensions = [vk::KHR_INCREMENTAL_PRESENT_EXTENSION, vk::GOOGLE_DISPLAY_TIMING_EXTENSION];
    let gpu = open(&options().presenting_to(&window.for_vulkan()).with_extensions(&extensions));
    let surface = gpu.surface(&window.for_vulkan()).unwrap();
    let swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
    let mut screen =
        Screen { swapchain, surface, gpu, info: SwapchainInfo::default(), color: [1.0; 4], last_id: 0 };
    show_pattern(&mut screen, &Present::default());
    let changed = [vk::RectLayerKHR { extent: vk::Extent2D { width: 40, height: 30 }, ..Default::default() }];
    let each = [vk::PresentRegionKHR::builder().rectangles(&changed)];
    let regions = vk::PresentRegionsKHR::builder().regions(&each).build();
    assert_eq!(present_together(&mut [&mut screen], (&raw const regions).cast()).1, vk::Result::SUCCESS);
    screen.google(2);
    window.screenshot().assert_matches(0, |_, _| [255; 4]);
}

#[test]
fn a_watcher_never_sees_a_frame_early_or_torn_or_absent_after_its_visible_time() {
    for arguments in [&[][..], &["-extension", "MIT-SHM"]] {
        let server = Xvfb::start_with(arguments);
        let (client, watcher, done) = (server.connect(), server.connect(), AtomicBool::new(false));
        let window = client.create_window(200, 200);
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        let watched = watcher.window(window.id);
        let (records, looks) = std::thread::scope(|scope| {
            let watching = scope.spawn(|| {
                let mut looks = Vec::new();
                while !done.load(Ordering::SeqCst) {
                    let before = host_time(libc::CLOCK_MONOTONIC);
                    let picture = watched.screenshot();
                    looks.push((before, picture.at(0, 0)[0], host_time(libc::CLOCK_MONOTONIC)));
                    assert_eq!(picture.at(0, 0), picture.at(199, 199), "half a frame");
                }
                looks
            });
            let start = screen.time();
            for frame in 1..=20 {
                screen.color = [frame as f32 / 255.0, 0.0, 0.0, 1.0];
                screen.show(screen.aim(start + frame * 37 * MILLISECOND));
            }
            let records = screen.records(20);
            done.store(true, Ordering::SeqCst);
            (records, watching.join().unwrap())
        });
        assert!(looks.iter().any(|(_, seen, _)| *seen > 0));
        for (before, seen, after) in looks {
            let allowed = records.iter().filter(|record| record.target <= after).count();
            let promised = records.iter().filter(|record| record.time(VISIBLE).unwrap() <= before).count();
            assert!(
                (promised..=allowed).contains(&seen.into()),
                "saw frame {seen}, not {promised}..={allowed}"
            );
        }
    }
}

#[test]
fn a_stopped_server_shows_in_the_records_and_blocks_nothing_else() {
    for arguments in [&[][..], &["-extension", "MIT-SHM"]] {
        Child::new().run(|| {
            let server = Xvfb::start_with(arguments);
            let client = server.connect();
            assert_a_stop_shows_and_blocks_nothing_else(
                &client.create_window(600, 600).for_vulkan(),
                |signal| server.signal(signal),
            );
        });
    }
}

#[test]
fn a_destroyed_window_or_a_killed_server_loses_the_surface() {
    for (kill, reason) in [(false, "window was destroyed"), (true, "connection to the X server is broken")] {
        let outcome = Child::new().run(|| {
            // SAFETY: as in a C program, a write to the dead server would now end the process.
            unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
            let server = Xvfb::start();
            let client = server.connect();
            let window = client.create_window(64, 64);
            let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
            screen.run(2);
            if kill {
                server.signal(libc::SIGKILL)
            } else {
                window.destroy()
            }
            assert_surface_is_lost(screen);
            if !kill {
                assert!(
                    client.connection.poll_for_event().unwrap().is_none(),
                    "an error reached the program"
                );
            }
        });
        assert_warnings(&outcome.stderr, &[reason]);
    }
}

#[test]
fn a_resize_makes_the_swapchain_out_of_date_and_its_successor_fills_the_window() {
    let server = Xvfb::start();
    let client = server.connect();
    let window = client.create_window(64, 64);
    let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
    window.resize(150, 90);
    screen.run(1);
    assert!(screen.acquire().is_ok(), "it is the next present that tells");
    assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
    screen.recreate().unwrap();
    show_pattern(&mut screen, &Present::default());
    screen.google(1);
    assert!(screen.size() == [150, 90] && pattern_is_at(&window.screenshot(), [0, 0], [150, 90]));
}

#[test]
fn a_server_that_dies_between_two_system_calls_raises_no_sigpipe() {
    let first_calls: [fn(&mut Screen); 3] = [
        |screen| assert_eq!(screen.surface.capabilities().err(), Some(vk::ErrorCode::SURFACE_LOST_KHR)),
        |screen| assert_eq!(screen.try_show(Present::default()), SUCCESS),
        |_| {},
    ];
    for first_call in first_calls {
        Child::new().run(|| {
            let server = Xvfb::start();
            let client = server.connect();
            let window = client.create_window(64, 64).for_vulkan();
            let mut screen = Screen::in_window(&window, SwapchainInfo::default());
            // The socket now looks healthy to `poll`, and a write to it fails.
            server.signal(libc::SIGSTOP);
            // SAFETY: the descriptor stays open, and the signal's default is this child's alone.
            unsafe {
                libc::signal(libc::SIGPIPE, libc::SIG_DFL);
                libc::shutdown(client.connection.as_raw_fd(), libc::SHUT_WR);
            }
            first_call(&mut screen);
        });
    }
}

#[test]
fn a_loss_that_a_query_finds_holds_for_the_swapchain_too_and_is_told_once() {
    let outcome = Child::new().run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(64, 64);
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        window.destroy();
        let errors =
            [screen.surface.capabilities().err(), screen.surface.formats().err(), screen.acquire().err()];
        assert_eq!(errors, [Some(vk::ErrorCode::SURFACE_LOST_KHR); 3]);
    });
    assert_warnings(&outcome.stderr, &["a surface is lost"]);
}

#[test]
fn without_mit_shm_a_frame_uses_up_no_resource_id() {
    let server = Xvfb::start_with(&["-extension", "MIT-SHM"]);
    let client = server.connect();
    let mut screen = Screen::in_window(&client.create_window(64, 64).for_vulkan(), SwapchainInfo::default());
    let before = client.connection.generate_id().unwrap();
    screen.run(3);
    assert_eq!(client.connection.generate_id().unwrap(), before + 1);
}

#[test]
fn a_window_of_depth_32_gets_its_alpha() {
    let server = Xvfb::start();
    let client = server.connect();
    let (xcb, root) = (&client.connection, &client.connection.setup().roots[0]);
    let visual = root.allowed_depths.iter().find(|depth| depth.depth == 32).unwrap().visuals[0].visual_id;
    let [id, colormap] = [(); 2].map(|()| xcb.generate_id().unwrap());
    xcb.create_colormap(xproto::ColormapAlloc::NONE, colormap, root.root, visual).unwrap();
    let values = xproto::CreateWindowAux::new().colormap(colormap).border_pixel(0);
    xcb.create_window(32, id, root.root, 0, 0, 8, 8, 0, xproto::WindowClass::INPUT_OUTPUT, visual, &values)
        .unwrap();
    xcb.map_window(id).unwrap().check().unwrap();

    let mut screen = Screen::in_window(&client.window(id).for_vulkan(), SwapchainInfo::default());
    let modes = screen.surface.capabilities().unwrap().supported_composite_alpha;
    assert_eq!(modes, vk::CompositeAlphaFlagsKHR::all() - vk::CompositeAlphaFlagsKHR::OPAQUE);
    screen.color = [0.2, 0.4, 0.0, 0.6];
    for (alpha, expected) in [
        (vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED, [0, 102, 51, 153]),
        (vk::CompositeAlphaFlagsKHR::POST_MULTIPLIED, [0, 61, 31, 153]),
    ] {
        screen.info.alpha = alpha;
        screen.recreate().unwrap();
        screen.run(1);
        let pixel =
            xcb.get_image(xproto::ImageFormat::Z_PIXMAP, id, 7, 7, 1, 1, !0).unwrap().reply().unwrap();
        assert_eq!(pixel.data, expected);
    }
}

#[test]
fn a_window_of_another_depth_is_refused_with_the_remedy() {
    use vulkanalia::vk::KhrSurfaceExtensionInstanceCommands;
    for geometry in ["64x64x8", "64x64x16", "64x64x30"] {
        let outcome = Child::new().run(|| {
            let server = Xvfb::start_with(&["-screen", "0", geometry]);
            let client = server.connect();
            let window = client.create_window(8, 8).for_vulkan();
            let gpu = open(&Options::default().presenting_to(&window));
            let surface = gpu.surface(&window).unwrap();
            // SAFETY: the surface is alive.
            let supported = unsafe {
                gpu.instance().get_physical_device_surface_support_khr(
                    gpu.physical_device(),
                    0,
                    surface.handle,
                )
            };
            assert_eq!(supported, Ok(false));
            assert_eq!(
                surface.swapchain(&SwapchainInfo::default()).err(),
                Some(vk::ErrorCode::SURFACE_LOST_KHR)
            );
        });
        assert_warnings(&outcome.stderr, &["cannot present: an X11 window needs", "a depth of 24 or 32"]);
    }
}
