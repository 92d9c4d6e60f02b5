//! The kinds of display that a scenario can describe.

use crate::*;

fn properties(screen: &Screen) -> (u64, u64) {
    let (properties, _) = screen.timing_properties().unwrap().unwrap();
    (properties.refresh_duration, properties.refresh_interval)
}

/// The gaps between scanouts when each frame is presented this many milliseconds after the last was shown.
fn gaps_after_pauses(screen: &mut Screen, pauses: &[u64]) -> Vec<u64> {
    for pause in [0].iter().chain(pauses) {
        screen.sleep(pause * MILLISECOND);
        screen.show(screen.aim(0));
        screen.catch_up();
    }
    gaps(&screen.records(pauses.len() + 1))
}

#[test]
fn a_fixed_rate_is_reported_and_kept_to_the_nanosecond() {
    for (spelling, period) in [("144", 6_944_444), ("'59.94 Hz'", 16_683_350), ("'60000/1001'", 16_683_333)] {
        scenario(&format!("refresh = {spelling}")).run(|| {
            let mut screen = Screen::open();
            assert_eq!((properties(&screen), screen.period()), ((period, period), period));
            assert_eq!(gaps(&screen.run(10)), [period; 9]);
        });
    }
}

#[test]
fn variable_refresh_waits_for_the_image_within_its_limits() {
    scenario("refresh = '50..100'\nframe_cost = '1.5 ms'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(properties(&screen), (10 * MILLISECOND, u64::MAX));
        // Rendering and the latch add 2 ms. At 20 ms the panel repeats its image, which takes 10 more.
        assert_eq!(
            gaps_after_pauses(&mut screen, &[0, 11, 17, 21, 31]),
            [10, 13, 19, 30, 33].map(|ms| ms * MILLISECOND)
        );
        (0..3).for_each(|_| screen.show(screen.aim_after(12_345_678)));
        assert_eq!(gaps(&screen.records(3)), [12_345_678; 2]);
    });
}

#[test]
fn stepped_refresh_ends_a_cycle_on_a_step() {
    scenario("refresh = '25..100 step 200'\nframe_cost = '1.5 ms'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(properties(&screen), (10 * MILLISECOND, 5 * MILLISECOND));
        assert_eq!(
            gaps_after_pauses(&mut screen, &[0, 9, 13, 14]),
            [10, 15, 15, 20].map(|ms| ms * MILLISECOND)
        );
    });
}

#[test]
fn ext_targets_allow_for_the_panels_latency_and_google_ones_do_not() {
    scenario("panel_latency = '25 ms'").run(|| {
        let mut screen = Screen::open();
        let first = screen.run(1).remove(0);
        assert_eq!(first.time(VISIBLE).unwrap() - first.time(SCANOUT).unwrap(), 25 * MILLISECOND);
        assert!(screen.time() >= first.time(VISIBLE).unwrap(), "a record told of the future");
        let target = first.time(VISIBLE).unwrap() + 5 * screen.period();
        assert_eq!(screen.show_and_hear(screen.aim(target)).time(VISIBLE), Some(target));
        let desired = first.time(SCANOUT).unwrap() + 20 * screen.period();
        screen.show_google(desired);
        assert_eq!(screen.google(3)[2].actual_present_time, desired);
    });
}

#[test]
fn jitter_stays_within_its_limit_and_follows_the_seed() {
    let delays = |seed: u32| {
        let run = scenario(&format!("refresh = 100\njitter = '2 ms'\nseed = {seed}")).run(|| {
            let mut screen = Screen::open();
            let start = screen.time();
            Vec::from_iter(
                times_of(&screen.run(100), SCANOUT).iter().map(|time| (time - start) % screen.period()),
            )
        });
        run.value
    };
    let (first, again, other) = (delays(1), delays(1), delays(2));
    assert!(first == again && first != other);
    assert!(first.iter().all(|delay| *delay < 2 * MILLISECOND));
    assert!((30..70).contains(&first.iter().filter(|delay| **delay < MILLISECOND).count()));
}

#[test]
fn random_misses_come_at_about_their_rate() {
    scenario("miss_chance = '20%'").run(|| {
        let mut screen = Screen::open();
        let vblanks: u64 = cycles_between(&screen.run(801), screen.period()).iter().sum();
        assert!((950..1050).contains(&vblanks), "800 images took {vblanks} vblanks");
    });
}

#[test]
fn image_counts_and_present_modes_can_be_limited() {
    let outcome =
        scenario("min_images = 3\nmax_images = 4\npresent_modes = ['fifo', 'immediate']").run(|| {
            let mut screen = Screen::open();
            let limits = screen.surface.capabilities().unwrap();
            assert_eq!((limits.min_image_count, limits.max_image_count), (3, 4));
            assert_eq!(
                screen.surface.present_modes().unwrap(),
                [vk::PresentModeKHR::FIFO, vk::PresentModeKHR::IMMEDIATE]
            );
            screen.info.mode = vk::PresentModeKHR::MAILBOX;
            assert_eq!(screen.recreate().err(), Some(vk::ErrorCode::INITIALIZATION_FAILED));
        });
    assert!(outcome.stderr.contains("does not support the present mode MAILBOX"), "{}", outcome.stderr);
}

#[test]
fn a_hidden_extension_takes_those_that_need_it_along() {
    scenario("hide_extensions = ['VK_KHR_present_id2', 'VK_KHR_xlib_surface']").run(|| {
        let (hidden, kept) = (vk::KHR_XLIB_SURFACE_EXTENSION.name, vk::KHR_XCB_SURFACE_EXTENSION.name);
        let instance_extensions = driver().instance_extensions().unwrap();
        assert!(!instance_extensions.contains(&hidden) && instance_extensions.contains(&kept));
        let asked = [
            vk::KHR_PRESENT_ID2_EXTENSION,
            vk::EXT_PRESENT_TIMING_EXTENSION,
            vk::KHR_PRESENT_WAIT2_EXTENSION,
            vk::GOOGLE_DISPLAY_TIMING_EXTENSION,
        ];
        let gpu = open(&Options::default().presenting_to(&Window::Headless).with_optional_extensions(&asked));
        assert_eq!(asked.map(|extension| gpu.has(extension)), [false, false, false, true]);

        let (mut timing, mut ids) = (
            vk::PhysicalDevicePresentTimingFeaturesEXT::default(),
            vk::PhysicalDevicePresentIdFeaturesKHR::default(),
        );
        let mut features = vk::PhysicalDeviceFeatures2::builder().push_next(&mut timing).push_next(&mut ids);
        // SAFETY: the chain is valid.
        unsafe { gpu.instance().get_physical_device_features2(gpu.physical_device(), &mut features) };
        assert_eq!((timing.present_timing, ids.present_id), (vk::FALSE, vk::TRUE));
    });
}
