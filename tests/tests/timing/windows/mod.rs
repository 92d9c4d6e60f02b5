//! What is checked of every window system.

mod pictures;
mod wayland;
mod wayland_protocol;
mod x11;

use crate::*;

/// A picture in which every pixel tells where it is.
pub(crate) fn pattern(x: u32, y: u32) -> [u8; 4] {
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

/// Runs `test` once for each kind of window, with a way to make more of that kind.
pub(crate) fn on_each_window_system(test: impl Fn(&mut dyn FnMut() -> Window)) {
    test(&mut || Window::Headless);
    for arguments in [&[][..], &["-extension", "MIT-SHM"]] {
        let server = Xvfb::start_with(arguments);
        let client = server.connect();
        test(&mut || client.create_window(64, 64).for_vulkan());
    }
    let (compositor, mut windows) = (Weston::start(), Vec::new());
    test(&mut || windows.push_mut(compositor.create_window()).for_vulkan());
}
