//! The program's `wl_surface` is its own: the driver touches it only during `vkQueuePresentKHR`.

use crate::*;

/// Marks the stretches of the log in which requests on the surface are allowed.
const BEGIN: &str = "-- the surface may change";
const END: &str = "-- the surface must not change";

fn allowed<T>(change: impl FnOnce() -> T) -> T {
    eprintln!("{BEGIN}");
    let result = change();
    eprintln!("{END}");
    result
}

/// Runs `test` in each mode on both clocks, and reads libwayland's log of what was sent when.
#[track_caller]
fn in_every_mode(test: impl Fn(&mut Client)) {
    for clock in ["real", "virtual"] {
        let child = scenario("refresh = 240").env("TICKPIPE_CLOCK", clock).env("WAYLAND_DEBUG", "client");
        let outcome = child.run(|| {
            let compositor = Weston::start();
            MODES.into_iter().fold(0, |frames, mode| {
                let mut client = Client::new(&compositor, mode);
                test(&mut client);
                client.screen.catch_up();
                client.window.round_trip();
                frames + client.screen.last_id as usize
            })
        });
        let (mut may_change, mut images) = (true, 0);
        for line in outcome.stderr.lines() {
            may_change = line.contains(BEGIN) || may_change && !line.contains(END);
            let is_sent = line.contains("-> wl_surface");
            let is_the_drivers = [".attach(", ".damage", ".commit("].iter().any(|name| line.contains(name));
            assert!(may_change || !(is_sent && is_the_drivers), "on the {clock} clock: {line}");
            images += usize::from(is_sent && line.contains(".attach(wl_buffer"));
        }
        assert_eq!(images, outcome.value, "one commit for each present");
    }
}

struct Client {
    screen: Screen,
    window: WaylandWindow,
}

impl Client {
    fn new(compositor: &Weston, mode: Mode) -> Self {
        let window = allowed(|| compositor.create_window());
        let info = SwapchainInfo { mode, image_count: 4, size: [63, 63], ..Default::default() };
        let mut client = Self { screen: Screen::in_window(&window.for_vulkan(), info), window };
        client.draw(6);
        client
    }

    /// As fast as they are taken, so that some are still queued afterwards.
    fn draw(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.draw_one(self.screen.aim(0)));
    }

    fn draw_one(&mut self, timing: vk::PresentTimingInfoEXT) {
        let screen = &mut self.screen;
        let frame = screen.acquire().unwrap();
        screen.render(frame, |commands, image| commands.clear(image, [1.0; 4])).unwrap();
        screen.last_id += 1;
        let present = Present { id: Some(screen.last_id), timing: Some(timing), ..Default::default() };
        assert_eq!(allowed(|| screen.present(frame, &present)), SUCCESS);
    }

    fn draw_at_size(&mut self, size: [u32; 2]) {
        self.screen.info.size = size;
        let _retired = self.screen.recreate().unwrap();
        self.draw(4);
    }
}

#[test]
fn a_window_is_maximised_made_full_screen_and_restored() {
    in_every_mode(|client| {
        let size = client.window.ask(|toplevel| toplevel.set_maximized());
        client.draw_at_size(size.unwrap());
        let size = client.window.ask(|toplevel| toplevel.set_fullscreen(None));
        client.draw_at_size(size.unwrap());
        let size = client.window.ask(|toplevel| {
            toplevel.unset_fullscreen();
            toplevel.unset_maximized();
        });
        client.draw_at_size(size.unwrap_or([63, 63]));
    });
}

#[test]
fn a_window_is_resized_step_by_step_and_changes_its_scale() {
    in_every_mode(|client| {
        for side in [71, 83, 97] {
            client.window.set_geometry([side; 2]);
            client.draw_at_size([side; 2]);
        }
        // The images so far have an odd size, which this scale forbids.
        client.window.surface.set_buffer_scale(2);
        client.draw_at_size([194; 2]);
    });
}

#[test]
fn a_window_is_hidden_and_shown_again() {
    in_every_mode(|client| {
        allowed(|| client.window.hide());
        client.screen.catch_up();
        allowed(|| client.window.show());
        client.draw(6);
    });
}

#[test]
fn a_frame_callback_comes_while_the_program_waits_for_nothing_else() {
    in_every_mode(|client| {
        for _ in 0..3 {
            client.window.request_frame_callback();
            client.draw(1);
            client.window.await_frame_callback();
        }
    });
}

#[test]
fn a_frame_callback_comes_although_the_present_was_out_of_date() {
    for action in ["result = 'out-of-date'", "resize = '80x60'"] {
        scenario(&format!("[[event]]\nframe = 4\n{action}")).run(|| {
            let compositor = Weston::start();
            let mut window = compositor.create_window();
            let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
            for expected in [SUCCESS, SUCCESS, SUCCESS, Err(vk::ErrorCode::OUT_OF_DATE_KHR)] {
                let frame = screen.acquire().unwrap();
                screen.render(frame, |commands, image| commands.clear(image, [1.0; 4])).unwrap();
                window.request_frame_callback();
                assert_eq!(screen.present(frame, &Present::default()), expected);
                window.await_frame_callback();
            }
        });
    }
}

#[test]
fn an_image_with_a_target_is_not_committed_before_it() {
    in_every_mode(|client| {
        let target = client.screen.time() + 30 * MILLISECOND;
        client.draw_one(client.screen.aim(target));
        assert!(client.screen.time() >= target);
        client.screen.catch_up();
        client.draw_one(client.screen.aim_after(30 * MILLISECOND));
        assert!(client.screen.time() >= target + 30 * MILLISECOND);
    });
}

#[test]
fn one_thread_keeps_two_windows_at_the_full_rate() {
    quietly(|| {
        let compositor = Weston::start();
        let windows = [compositor.create_window(), compositor.create_window()];
        let mut first = Screen::in_window(&windows[0].for_vulkan(), SwapchainInfo::default());
        let mut second = Screen::on(&first.gpu, &windows[1].for_vulkan(), SwapchainInfo::default());
        for _ in 0..20 {
            first.show(first.aim(0));
            second.show(second.aim(0));
        }
        for screen in [first, second] {
            assert_eq!(cycles_between(&screen.records(20), screen.period()), [1; 19]);
        }
    });
}

#[test]
fn a_mailbox_does_not_wait_for_the_vblank() {
    quietly(|| {
        let compositor = Weston::start();
        let window = compositor.create_window();
        let info = SwapchainInfo { mode: Mode::MAILBOX, image_count: 4, ..Default::default() };
        let mut screen = Screen::in_window(&window.for_vulkan(), info);
        let shown = times_of(&screen.run(60), SCANOUT).len();
        assert!((3..=5).contains(&shown), "{shown} of 60 frames of 1 ms were shown");
    });
}

#[test]
fn a_present_behind_a_target_that_never_comes_returns() {
    let outcome = scenario("").run(|| {
        let compositor = Weston::start();
        let window = compositor.create_window();
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        screen.show(screen.aim(u64::MAX / 2));
        screen.show(screen.aim(0));
        assert_eq!(screen.acquire().err(), Some(vk::ErrorCode::OUT_OF_DATE_KHR));
    });
    assert_warnings(&outcome.stderr, &["a present target lies"]);
}

#[test]
fn a_minimised_window_keeps_its_size_and_swapchain_and_only_takes_no_images() {
    let text = "[[event]]\nframe = 5\nresize = '0x0'\nfor = '300 ms'";
    for clock in ["real", "virtual"] {
        scenario(text).env("TICKPIPE_CLOCK", clock).run(|| {
            let compositor = Weston::start();
            let window = compositor.create_window();
            let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
            for _ in 0..10 {
                screen.show(screen.aim(0));
                assert!(screen.surface.capabilities().unwrap().max_image_extent.width > 0);
            }
            let cycles = cycles_between(&screen.records(10), screen.period());
            assert!(cycles.iter().any(|cycles| *cycles >= 15), "{cycles:?}");
        });
    }
}
