//! Feedback that is late, patchy or on awkward clocks.

use crate::*;

#[test]
fn late_feedback_comes_that_many_cycles_after_the_image() {
    scenario("refresh = 50\nfeedback_delay = 5").run(|| {
        let mut screen = Screen::open();
        screen.show(screen.aim(0));
        screen.catch_up();
        screen.sleep(100 * MILLISECOND - 1);
        assert!(screen.timing_records().unwrap().is_empty() && screen.google_records().unwrap().is_empty());
        screen.sleep(1);
        assert!(screen.timing_records().unwrap().len() == 1 && screen.google_records().unwrap().len() == 1);
    });
}

#[test]
fn chosen_stages_are_reported_as_zero() {
    scenario("zero_stages = ['dequeued', 'visible']").run(|| {
        let record = Screen::open().run(1).remove(0);
        assert!(
            record.complete
                && record.stages.iter().map(|entry| entry.time == 0).eq([false, true, false, true])
        );
    });
}

#[test]
fn google_records_go_missing_and_ext_records_never_do() {
    scenario("feedback_loss = '25%'").run(|| {
        let mut screen = Screen::open();
        screen.run(200);
        assert!((130..170).contains(&screen.google_records().unwrap().len()));
    });
}

#[test]
fn the_refresh_is_unknown_until_an_image_has_been_shown() {
    scenario("refresh_unknown_at_first = true").run(|| {
        let mut screen = Screen::open();
        assert_eq!(screen.timing_properties().unwrap(), None);
        screen.show(screen.aim(0));
        let known = std::iter::repeat_with(|| screen.timing_properties().unwrap()).flatten().next().unwrap();
        assert_eq!((known.0.refresh_duration, screen.timing_records().unwrap().len()), (screen.period(), 1));
    });
}

#[test]
fn each_stage_has_a_clock_of_its_own_that_drifts() {
    scenario("stage_clocks = true\ndrift = '400 ppm'").run(|| {
        let screen = Screen::open();
        let (local, whole) =
            (screen.domain(Domain::PRESENT_STAGE_LOCAL_EXT), screen.domain(Domain::SWAPCHAIN_LOCAL_EXT));
        let read = || {
            [(local, READY), (local, SCANOUT), (local, VISIBLE), (whole, READY)]
                .map(|(domain, stage)| screen.now(domain, stage).unwrap())
        };
        let before = read();
        assert!(before[..3].windows(2).all(|pair| pair[1].abs_diff(pair[0]) > 3_600_000 * MILLISECOND));
        screen.sleep(10_000 * MILLISECOND);
        let elapsed: Vec<_> = read().iter().zip(before).map(|(after, before)| after - before).collect();
        assert_eq!(elapsed, [10_001, 10_003, 10_004, 10_004].map(|ms| ms * MILLISECOND));
    });
}

#[test]
fn a_time_reported_by_a_drifting_clock_is_a_target_that_names_the_same_vblank() {
    scenario("drift = '-777 ppm'").run(|| {
        let mut screen = Screen::open();
        let domain = screen.domain(Domain::SWAPCHAIN_LOCAL_EXT);
        let mut show = |target| {
            screen.show_and_hear(vk::PresentTimingInfoEXT { time_domain_id: domain.id, ..screen.aim(target) })
        };
        let [first, second] = [show(0), show(0)].map(|record| record.time(SCANOUT).unwrap());
        // Ten cycles of this clock, less its rounding, and not ten of the host's.
        let target = second + 10 * (second - first) - 20;
        assert!(show(target).time(SCANOUT).unwrap() - target < 40);
    });
}

#[test]
fn records_name_the_fallback_when_their_time_domain_has_vanished() {
    let outcome = scenario("[[event]]\nframe = 2\nlose_time_domain = 'swapchain-local'").run(|| {
        let mut screen = Screen::open();
        let (doomed, fallback) =
            (screen.domain(Domain::SWAPCHAIN_LOCAL_EXT), screen.domain(Domain::PRESENT_STAGE_LOCAL_EXT));
        let counter = |screen: &Screen| {
            let (mut list, mut counter) = (vk::SwapchainTimeDomainPropertiesEXT::default(), 0);
            let get = screen.gpu.commands().get_swapchain_time_domain_properties_ext;
            // SAFETY: with null arrays only the count and the counter are written.
            let _ = unsafe { get(screen.gpu.handle(), *screen.handle, &mut list, &mut counter) };
            counter
        };
        let (timing, before) =
            (vk::PresentTimingInfoEXT { time_domain_id: doomed.id, ..screen.aim(0) }, counter(&screen));
        assert_eq!(screen.show_and_hear(timing).domain, doomed);
        let record = screen.show_and_hear(timing);
        assert_eq!(record.domain, fallback);
        assert!(screen.now(fallback, VISIBLE).unwrap() - record.time(VISIBLE).unwrap() <= MILLISECOND);
        assert!(!screen.time_domains().unwrap().contains(&doomed));
        assert_eq!((counter(&screen), screen.now(doomed, VISIBLE)), (before + 1, Ok(0)));
    });
    assert_eq!(outcome.stderr, "");
}
