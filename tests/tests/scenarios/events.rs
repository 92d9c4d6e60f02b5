//! What a scenario's events do in mid-run.

use vk::ErrorCode as Error;

use crate::*;

fn event(keys: &str) -> Child {
    scenario(&format!("refresh = 50\n[[event]]\n{keys}"))
}

fn results(screen: &mut Screen, frames: usize) -> Vec<VkResult<vk::SuccessCode>> {
    (0..frames).map(|_| screen.try_show(Present::default())).collect()
}

#[test]
fn a_miss_at_a_frame_delays_that_frame() {
    event("frame = 10\nevery = 15\nmiss = 3").run(|| {
        let mut screen = Screen::open();
        assert_eq!(stutters(&screen.run(30), screen.period()), [(10, 4), (25, 4)]);
    });
}

#[test]
fn a_miss_at_a_time_skips_the_vblanks_after_it() {
    event("time = '0.205 s'\nevery = '0.3 s'\nmiss = 2").run(|| {
        let mut screen = Screen::open();
        assert_eq!(stutters(&screen.run(30), screen.period()), [(11, 3), (24, 3)]);
    });
}

#[test]
fn a_miss_holds_in_mailbox_and_immediate_mode_too() {
    event("frame = 50\nmiss = 3").run(|| {
        for (mode, longest) in [(vk::PresentModeKHR::MAILBOX, 80), (vk::PresentModeKHR::IMMEDIATE, 61)] {
            assert_eq!(gaps(&Screen::in_mode(mode).run(200)).into_iter().max(), Some(longest * MILLISECOND));
        }
    });
}

#[test]
fn a_suboptimal_swapchain_still_shows_its_images() {
    event("frame = 2\nresult = 'suboptimal'").run(|| {
        let (mut screen, suboptimal) = (Screen::open(), Ok(vk::SuccessCode::SUBOPTIMAL_KHR));
        assert_eq!(results(&mut screen, 3), [SUCCESS, suboptimal, suboptimal]);
        screen.google(3);
        assert!(screen.acquire().unwrap().suboptimal);
        screen.recreate().unwrap();
        assert_eq!(results(&mut screen, 1), [SUCCESS]);
    });
}

#[test]
fn out_of_date_lasts_until_the_swapchain_is_recreated() {
    event("frame = 3\nresult = 'out-of-date'").run(|| {
        let (mut screen, stale) = (Screen::open(), Err(Error::OUT_OF_DATE_KHR));
        assert_eq!(results(&mut screen, 4), [SUCCESS, SUCCESS, stale, stale]);
        assert_eq!((screen.wait_for(2, u64::MAX), screen.wait_for(3, u64::MAX)), (SUCCESS, stale));
        screen.recreate().unwrap();
        assert_eq!(screen.run(2).len(), 2);
    });
}

#[test]
fn a_lost_surface_stays_lost_and_a_new_one_works() {
    event("frame = 2\nresult = 'surface-lost'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(results(&mut screen, 2), [SUCCESS, Err(Error::SURFACE_LOST_KHR)]);
        assert_eq!(screen.recreate().err(), Some(Error::SURFACE_LOST_KHR));
        assert_eq!(Screen::on(&screen.gpu, &Window::Headless, SwapchainInfo::default()).run(2).len(), 2);
    });
}

#[test]
fn a_lost_device_fails_every_wait_and_can_be_destroyed() {
    event("frame = 2\nresult = 'device-lost'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(results(&mut screen, 2), [SUCCESS, Err(Error::DEVICE_LOST)]);
        assert_eq!(screen.gpu.wait_idle(), Err(Error::DEVICE_LOST));
        assert_eq!(screen.wait_for(2, u64::MAX), Err(Error::DEVICE_LOST));
    });
}

#[test]
fn an_event_ends_a_wait_that_is_under_way() {
    event("time = '0 s'\nocclude = '10 s'\n[[event]]\ntime = '1 s'\nresult = 'out-of-date'").run(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        assert_eq!(results(&mut screen, 5)[3..], [SUCCESS, Err(Error::OUT_OF_DATE_KHR)]);
        assert_eq!(screen.time() - start, 1000 * MILLISECOND);
    });
}

#[test]
fn a_change_of_rate_raises_the_counter_and_takes_effect_at_a_vblank() {
    event("time = '110 ms'\nrefresh = 125").run(|| {
        let mut screen = Screen::open();
        let (_, counter_before) = screen.timing_properties().unwrap().unwrap();
        assert_eq!(gaps(&screen.run(9)), [20, 20, 20, 20, 20, 8, 8, 8].map(|ms| ms * MILLISECOND));
        let (properties, counter) = screen.timing_properties().unwrap().unwrap();
        assert_eq!((properties.refresh_duration, screen.period()), (8 * MILLISECOND, 8 * MILLISECOND));
        assert_eq!(counter, counter_before + 1);
    });
}

#[test]
fn a_change_of_frame_cost_begins_with_its_frame() {
    event("frame = 3\nframe_cost = '30 ms'\n[[event]]\nframe = 5\nframe_cost = '2 ms'").run(|| {
        let ready = times_of(&Screen::in_mode(vk::PresentModeKHR::IMMEDIATE).run(6), READY);
        assert!(
            ready.windows(2).map(|pair| (pair[1] - pair[0]) / MILLISECOND).eq([1, 30, 30, 2, 2]),
            "{ready:?}"
        );
    });
}

#[test]
fn an_occluded_window_takes_no_image_and_acquires_time_out() {
    event("time = '110 ms'\nocclude = '2 s'").run(|| {
        let mut screen = Screen::open();
        (0..9).for_each(|_| screen.show(screen.aim(0)));
        assert!(screen.acquire_within(1000 * MILLISECOND).unwrap().is_none());
        assert_eq!(stutters(&screen.records(9), screen.period()), [(6, 101)]);
    });
}

#[test]
fn a_throttled_window_takes_one_image_a_second() {
    event("time = '110 ms'\nocclude = '2.5 s'\nthrottle = '1 Hz'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(stutters(&screen.run(12), screen.period()), [(6, 50), (7, 50), (8, 26)]);
    });
}

/// Goes through a resize to 80x50 at frame 2, and a minimised half second at frame 4.
fn live_through_resizes(window: &Window) {
    let mut screen = Screen::in_window(window, SwapchainInfo::default());
    assert_eq!(results(&mut screen, 2), [SUCCESS, Err(Error::OUT_OF_DATE_KHR)]);
    screen.recreate().unwrap();
    assert_eq!(screen.size(), [80, 50]);
    assert_eq!(results(&mut screen, 2), [SUCCESS, Err(Error::OUT_OF_DATE_KHR)]);
    let minimised = screen.time();
    // No sleep: the polling alone must move time on.
    while screen.surface.capabilities().unwrap().max_image_extent.width == 0 {}
    assert!((500..=510).contains(&((screen.time() - minimised) / MILLISECOND)));
    screen.recreate().unwrap();
    assert_eq!((screen.size(), screen.run(3).len()), ([80, 50], 3));
}

const RESIZES: &str = "frame = 2\nresize = '80x50'\n[[event]]\nframe = 4\nresize = '0x0'\nfor = '500 ms'";

#[test]
fn a_resize_sets_the_only_size_of_a_headless_surface() {
    event(RESIZES).run(|| live_through_resizes(&Window::Headless));
}

#[test]
fn a_resize_changes_the_real_x11_window() {
    event(RESIZES).run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(64, 64);
        live_through_resizes(&window.for_vulkan());
        let picture = window.screenshot();
        assert_eq!((picture.width, picture.height, picture.at(79, 49)), (80, 50, [255; 4]));
    });
}

#[test]
fn an_event_at_the_very_start_strikes_the_first_swapchain() {
    event("time = '0 s'\nresult = 'out-of-date'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(results(&mut screen, 1), [Err(Error::OUT_OF_DATE_KHR)]);
        screen.recreate().unwrap();
        assert_eq!(results(&mut screen, 1), [SUCCESS]);
    });
}
