//! X11 windows, watched by a second client. The server is real, and so is the clock.

use std::ffi::{CString, c_char, c_void};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::*;

/// A picture in which every pixel tells where it is.
fn pattern(x: u32, y: u32) -> [u8; 4] {
    [x as u8, y as u8, (x / 256 * 16 + y / 256) as u8, 255]
}

pub(crate) fn show_pattern(screen: &mut Swapchain, present: &Present) {
    let [width, height] = screen.size();
    let pixels = Picture::from_fn(width, height, pattern).pixels;
    let source = screen.gpu().buffer(&Vec::from_iter(pixels.iter().map(|&[r, g, b, a]| [b, g, r, a])));
    let frame = screen.acquire().unwrap();
    let copy = |commands: &Commands, image: &Image| {
        let region = vk::BufferImageCopy {
            image_subresource: vk::ImageSubresourceLayers {
                aspect_mask: vk::ImageAspectFlags::COLOR,
                layer_count: 1,
                ..Default::default()
            },
            image_extent: vk::Extent3D { width, height, depth: 1 },
            ..Default::default()
        };
        // SAFETY: the buffer holds the whole image, and lives until the queue is idle.
        unsafe {
            commands.gpu().cmd_copy_buffer_to_image(
                commands.handle,
                *source.handle,
                image.handle,
                vk::ImageLayout::GENERAL,
                &[region],
            )
        };
    };
    screen.render(frame, copy).unwrap();
    assert_eq!(screen.present(frame, present), SUCCESS);
    screen.gpu().wait_idle().unwrap();
}

pub(crate) fn pattern_is_at(picture: &Picture, [left, top]: [u32; 2], [width, height]: [u32; 2]) -> bool {
    let fits = left + width <= picture.width && top + height <= picture.height;
    fits && (0..height).all(|y| (0..width).all(|x| picture.at(left + x, top + y) == pattern(x, y)))
}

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

/// Stops a server, presents, and checks that the record shows the wait and that nothing else has to.
pub(crate) fn assert_a_stop_shows_and_blocks_nothing_else(window: &Window, signal: impl Fn(libc::c_int)) {
    let info = SwapchainInfo { size: [600, 600], ..Default::default() };
    let mut screen = Screen::in_window(window, info.clone());
    let mut other = Screen::on(&screen.gpu, &Window::Headless, info);
    screen.run(2);
    signal(libc::SIGSTOP);
    screen.sleep(20 * MILLISECOND);
    screen.show(screen.aim(0));
    screen.sleep(200 * MILLISECOND);
    other.run(3);
    assert_eq!(screen.timing_records().unwrap(), []);
    let resumed = screen.time();
    signal(libc::SIGCONT);
    let record = screen.records(1).remove(0);
    assert!(
        record.time(VISIBLE).unwrap() >= resumed && record.time(SCANOUT).unwrap() + screen.period() > resumed
    );

    signal(libc::SIGSTOP);
    screen.show(screen.aim(0));
    screen.sleep(50 * MILLISECOND);
    drop((screen, other));
    signal(libc::SIGCONT);
}

/// Presents until the surface is lost, then checks that it stays so and that no record is left open.
pub(crate) fn assert_surface_is_lost(mut screen: Screen) {
    let mut queued = 0;
    let error = wait_until("presenting fails", || {
        let result = screen.try_show(Present { timing: Some(screen.aim(0)), ..Default::default() });
        queued += usize::from(result.is_ok());
        result.err()
    });
    assert_eq!(error, vk::ErrorCode::SURFACE_LOST_KHR);
    screen.records(queued);
    assert_eq!(screen.wait_for(screen.last_id, u64::MAX), Err(error));
    assert_eq!((screen.surface.capabilities().err(), screen.recreate().err()), (Some(error), Some(error)));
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
                use x11rb::connection::Connection;
                assert!(
                    client.connection.poll_for_event().unwrap().is_none(),
                    "an error reached the program"
                );
            }
        });
        assert!(outcome.stderr.contains(reason), "{}", outcome.stderr);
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
