//! Events that name one surface, and surfaces that offer less than the default one.

use serde_json::json;
use vk::ErrorCode as Error;
use vulkanalia::vk::KhrSwapchainExtensionDeviceCommands;

use crate::files::{fields, lines, trace_path, traced};
use crate::*;

fn of_the_second(keys: &str) -> Child {
    traced(&format!("refresh = 50\n[[event]]\nsurface = 2\n{keys}"))
}

fn two_windows() -> [Screen; 2] {
    let first = Screen::open();
    let second = Screen::on(&first.gpu, &Window::Headless, first.info.clone());
    [first, second]
}

#[test]
fn one_window_is_covered_while_the_other_draws() {
    let outcome = of_the_second("time = '0 s'\nocclude = '1 s'").run(|| {
        let [mut first, mut second] = two_windows();
        let start = first.time();
        second.show(second.aim(0));
        assert_eq!(gaps(&first.run(20)), [20 * MILLISECOND; 19]);
        assert!(second.timing_records().unwrap().is_empty());
        assert_eq!(times_of(&second.records(1), SCANOUT), [start + 1000 * MILLISECOND]);
    });
    assert_eq!(outcome.stderr, "");
    assert_eq!(fields(&lines(&trace_path(), "event")[0], &["action", "surface"]), json!(["occlude", 2]));
}

#[test]
fn one_window_lies_on_a_monitor_of_another_rate_until_an_event_moves_all() {
    of_the_second("time = '0 s'\nrefresh = 125\n[[event]]\nframe = 21\nrefresh = 100").run(|| {
        let mut windows = two_windows();
        let properties = |screen: &Screen| {
            let (properties, counter) = screen.timing_properties().unwrap().unwrap();
            (properties.refresh_duration / MILLISECOND, screen.period() / MILLISECOND, counter)
        };
        assert_eq!(windows.each_ref().map(properties), [(20, 20, 1), (8, 8, 2)]);
        for periods in [[20, 8], [10, 10]] {
            for (window, period) in windows.iter_mut().zip(periods) {
                assert_eq!(gaps(&window.run(10)), [period * MILLISECOND; 9]);
            }
        }
    });
    let presents = lines(&trace_path(), "present");
    assert_eq!(fields(&presents[15], &["surface", "period", "missed"]), json!([2, 8 * MILLISECOND, 0]));
}

#[test]
fn a_miss_delays_the_named_surfaces_next_image_whoever_presents_that_frame() {
    for frame in [9, 10] {
        of_the_second(&format!("frame = {frame}\nmiss = 3")).run(|| {
            let mut windows = two_windows();
            for _ in 0..6 {
                windows.iter_mut().for_each(|window| window.show(window.aim(0)));
            }
            let late = windows.map(|window| stutters(&window.records(6), window.period()));
            assert_eq!(late, [vec![], vec![(5, 4)]]);
        });
    }
}

#[test]
fn a_result_strikes_only_the_named_surface() {
    for (result, error) in
        [("out-of-date", Error::OUT_OF_DATE_KHR), ("surface-lost", Error::SURFACE_LOST_KHR)]
    {
        of_the_second(&format!("frame = 1\nresult = '{result}'")).run(|| {
            let [first, second] = two_windows();
            let third = Screen::on(&first.gpu, &Window::Headless, first.info.clone());
            let results = [first, second, third].map(|mut window| window.try_show(Present::default()));
            assert_eq!(results, [SUCCESS, Err(error), SUCCESS]);
        });
    }
}

#[test]
fn one_window_is_minimised_and_one_loses_a_time_domain() {
    of_the_second("frame = 1\nresize = '0x0'\nfor = '1 s'\nlose_time_domain = 'device'").run(|| {
        let mut windows = two_windows();
        windows[0].run(1);
        let is_empty = |window: &Screen| window.surface.capabilities().unwrap().max_image_extent.width == 0;
        assert_eq!(windows.each_ref().map(is_empty), [false, true]);
        assert_eq!(windows.each_ref().map(|window| window.time_domains().unwrap().len()), [5, 4]);
        assert_eq!(gaps(&windows[0].run(60)), [20 * MILLISECOND; 59]);
        assert_eq!(windows.each_ref().map(is_empty), [false, false]);
    });
}

#[test]
fn a_surface_that_the_program_never_uses_gets_a_warning() {
    let stderr = of_the_second("frame = 1\nmiss = 1").run(|| drop(Screen::open().run(2))).stderr;
    assert!(stderr.lines().count() == 1 && stderr.contains("names surface 2, which never had"), "{stderr}");
}

fn supported_targets(screen: &Screen) -> [bool; 2] {
    let timing = screen.surface.timing_capabilities().unwrap();
    [timing.present_at_absolute_time_supported, timing.present_at_relative_time_supported]
        .map(|it| it == vk::TRUE)
}

#[test]
fn a_kind_of_target_that_the_surface_lacks_is_not_offered_and_is_ignored_with_a_warning() {
    for (kinds, supported, warning) in [
        ("'absolute', 'relative'", [true, true], None),
        ("'absolute'", [true, false], Some("takes no relative targets")),
        ("'relative'", [false, true], Some("takes no absolute targets")),
        ("", [false, false], Some("takes no absolute targets")),
    ] {
        let outcome = scenario(&format!("refresh = 50\npresent_targets = [{kinds}]")).run(|| {
            let mut screen = Screen::open();
            assert_eq!(supported_targets(&screen), supported);
            let mut records = screen.run(1);
            records
                .push(screen.show_and_hear(screen.aim(records[0].time(SCANOUT).unwrap() + 60 * MILLISECOND)));
            records.push(screen.show_and_hear(screen.aim_after(60 * MILLISECOND)));
            assert_eq!(
                cycles_between(&records, screen.period()),
                supported.map(|kind| if kind { 3 } else { 1 })
            );
        });
        assert_eq!(outcome.stderr.lines().count(), warning.iter().count());
        assert!(outcome.stderr.contains(warning.unwrap_or_default()), "{}", outcome.stderr);
    }
}

#[test]
fn a_refresh_that_is_never_known_stays_so_through_a_change() {
    let zero = Some((0, 0, 1));
    for (keys, at_first, later) in [
        ("refresh_unknown = 'zero'", zero, zero),
        ("refresh_unknown = 'zero'\nrefresh_unknown_at_first = true", None, zero),
        ("refresh_unknown = 'not-ready'", None, None),
    ] {
        scenario(&format!("{keys}\n[[event]]\nframe = 3\nrefresh = 50")).run(|| {
            let mut screen = Screen::open();
            let properties = |screen: &Screen| {
                let known = screen.timing_properties().unwrap();
                known.map(|(it, counter)| (it.refresh_duration, it.refresh_interval, counter))
            };
            assert_eq!(properties(&screen), at_first);
            screen.run(5);
            assert_eq!((properties(&screen), screen.period()), (later, 20 * MILLISECOND));
        });
    }
}

fn acquire(screen: &Screen, timeout: u64) -> vk::SuccessCode {
    let fence = screen.gpu.fence();
    // SAFETY: the swapchain and the fence are alive.
    unsafe { screen.gpu.acquire_next_image_khr(*screen.handle, timeout, vk::Semaphore::null(), *fence) }
        .unwrap()
        .1
}

#[test]
fn each_swapchains_first_image_comes_that_long_after_it_is_first_asked_for() {
    use vk::SuccessCode as Code;
    scenario("first_acquire_delay = '5 ms'").run(|| {
        let mut screen = Screen::open();
        for last_timeout in [u64::MAX, 3 * MILLISECOND] {
            screen.sleep(100 * MILLISECOND);
            let start = screen.time();
            let outcomes = [0, 2 * MILLISECOND, last_timeout, 0]
                .map(|timeout| (acquire(&screen, timeout), (screen.time() - start) / MILLISECOND));
            assert_eq!(
                outcomes,
                [(Code::NOT_READY, 0), (Code::TIMEOUT, 2), (Code::SUCCESS, 5), (Code::SUCCESS, 5)]
            );
            screen.recreate().unwrap();
        }
    });
}

#[test]
fn a_program_that_polls_for_its_first_image_gets_it_on_either_clock() {
    for clock in ["virtual", "real"] {
        scenario("first_acquire_delay = '200 ms'").env("TICKPIPE_CLOCK", clock).run(|| {
            let screen = Screen::open();
            let start = screen.time();
            while acquire(&screen, 0) == vk::SuccessCode::NOT_READY {
                std::thread::yield_now();
            }
            assert!(screen.time() - start >= 200 * MILLISECOND);
        });
    }
}
