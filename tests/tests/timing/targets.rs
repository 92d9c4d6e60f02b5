//! Targets are met to the nanosecond, and feedback is as rich as the specification allows.

use vk::PastPresentationTimingFlagsEXT as Allow;

use crate::*;

/// Offsets from a vblank, each with the cycles by which it delays the image.
fn offsets(period: u64) -> [(i64, u64); 5] {
    let half = period as i64 / 2;
    [(0, 0), (-1, 0), (1, 1), (-half, 0), (half, 1)]
}

/// Aims around "a reported time plus n periods" through GOOGLE and through EXT in every domain, and
/// hands each scanout to `judge` with the vblank that it should be.
fn aim_around_vblanks(domains: &[vk::TimeDomainKHR], judge: impl Fn(u64, u64, u64)) {
    let mut screen = Screen::open();
    let period = screen.period();
    screen.show_google(0);
    let mut last = screen.google(1)[0].actual_present_time;
    for (cycles, (offset, delay)) in [2, 3, 5].into_iter().cycle().zip(offsets(period)) {
        screen.show_google((last + cycles * period).strict_add_signed(offset));
        let actual = screen.google(1)[0].actual_present_time;
        judge(actual, last + (cycles + delay) * period, period);
        last = actual;
    }
    for kind in domains {
        let time_domain_id = screen.domain(*kind).id;
        let mut show = |target| {
            screen
                .show_and_hear(vk::PresentTimingInfoEXT { time_domain_id, ..screen.aim(target) })
                .time(SCANOUT)
                .unwrap()
        };
        let mut last = show(0);
        for (cycles, (offset, delay)) in [2, 3, 5].into_iter().cycle().zip(offsets(period)) {
            let scanout = show((last + cycles * period).strict_add_signed(offset));
            judge(scanout, last + (cycles + delay) * period, period);
            last = scanout;
        }
    }
}

#[test]
fn an_image_gets_the_first_vblank_at_or_after_its_target() {
    use vk::TimeDomainKHR as Domain;
    let domains = [
        Domain::PRESENT_STAGE_LOCAL_EXT,
        Domain::SWAPCHAIN_LOCAL_EXT,
        Domain::CLOCK_MONOTONIC,
        Domain::CLOCK_MONOTONIC_RAW,
        Domain::DEVICE,
    ];
    quietly(|| aim_around_vblanks(&domains, |scanout, expected, _| assert_eq!(scanout, expected)));
}

/// A busy machine can make a frame late, but neither early nor off the grid.
#[test]
fn on_the_real_clock_an_image_never_gets_an_earlier_vblank() {
    aim_around_vblanks(&[vk::TimeDomainKHR::SWAPCHAIN_LOCAL_EXT], |scanout, expected, period| {
        assert!(
            scanout >= expected && (scanout - expected).is_multiple_of(period),
            "{scanout} for {expected}"
        );
    });
}

#[test]
fn the_nearest_cycle_begins_less_than_half_a_period_before_the_target() {
    quietly(|| {
        let mut screen = Screen::open();
        let (period, flags) =
            (screen.period(), vk::PresentTimingInfoFlagsEXT::PRESENT_AT_NEAREST_REFRESH_CYCLE);
        let mut records = screen.run(1);
        for offset in [1, period / 2, period / 2 + 1] {
            let target = records[records.len() - 1].time(VISIBLE).unwrap() + 3 * period + offset;
            records.push(screen.show_and_hear(vk::PresentTimingInfoEXT { flags, ..screen.aim(target) }));
        }
        assert_eq!(cycles_between(&records, period), [3, 3, 4]);
    });
}

#[test]
fn relative_targets_give_film_an_exact_three_two_cadence() {
    quietly(|| {
        let mut screen = Screen::open();
        let cadence = [3, 2].repeat(24);
        screen.show(screen.aim(0));
        cadence.iter().for_each(|cycles| screen.show(screen.aim_after(cycles * screen.period())));
        assert_eq!(cycles_between(&screen.records(49), screen.period()), cadence);
    });
}

#[test]
fn the_stages_and_the_margin_follow_the_frame_cost_and_the_latch() {
    scenario("refresh = 50\nframe_cost = '4 ms'").run(|| {
        let mut screen = Screen::open();
        screen.run(1);
        let vblank = screen.google(1)[0].actual_present_time;
        screen.sleep(vblank + 3 * MILLISECOND - screen.time());
        let record = screen.show_and_hear(screen.aim(vblank + 60 * MILLISECOND));
        let microseconds: Vec<_> = record.stages.iter().map(|entry| (entry.time - vblank) / 1000).collect();
        assert_eq!(microseconds, [7_000, 59_500, 60_000, 60_000]);
        let google = screen.google(1)[0];
        assert_eq!(
            (google.earliest_present_time - vblank, google.present_margin),
            (20 * MILLISECOND, 12_500_000)
        );
    });
}

#[test]
fn partial_results_grow_and_out_of_order_results_overtake() {
    quietly(|| {
        let mut screen = Screen::open();
        screen.show(screen.aim(screen.time() + 100 * MILLISECOND));
        screen.show(vk::PresentTimingInfoEXT { present_stage_queries: READY, ..screen.aim(0) });
        screen.sleep(10 * MILLISECOND);
        let summary = |flags| -> Vec<_> {
            let records = screen.timing_records_with(flags).unwrap();
            records.iter().map(|record| (record.id, record.stages.len(), record.complete)).collect()
        };
        assert_eq!(summary(Allow::ALLOW_PARTIAL_RESULTS), [(1, 1, false)]);
        assert_eq!(summary(Allow::ALLOW_OUT_OF_ORDER_RESULTS), [(2, 1, true)]);
        assert_eq!(summary(Allow::all()), [(1, 1, false)]);
        screen.catch_up();
        assert_eq!(summary(Allow::all()), [(1, 4, true)]);
    });
}

#[test]
fn the_local_clocks_lie_hours_from_the_hosts_and_from_each_other() {
    use vk::TimeDomainKHR as Domain;
    let first = Screen::open();
    let second = Screen::on(&first.gpu, &Window::Headless, SwapchainInfo::default());
    let local = |screen: &Screen| {
        [Domain::PRESENT_STAGE_LOCAL_EXT, Domain::SWAPCHAIN_LOCAL_EXT]
            .map(|kind| screen.now(screen.domain(kind), VISIBLE).unwrap())
    };
    let mut readings = [&local(&first)[..], &local(&second), &[first.time()]].concat();
    readings.sort();
    assert!(readings.windows(2).all(|pair| pair[1] - pair[0] > 3_600_000 * MILLISECOND), "{readings:?}");
}

#[test]
fn all_swapchains_of_a_process_share_one_grid() {
    let (mut first, mut second) = (Screen::open(), Screen::open());
    let records = [first.run(1), second.run(1)].concat();
    assert!(cycles_between(&records, first.period())[0] > 0);
}

#[test]
fn the_google_history_keeps_the_newest_256_records() {
    quietly(|| {
        let mut screen = Screen::open();
        (0..300).for_each(|_| screen.show_google(0));
        screen.catch_up();
        assert!(screen.google(256).iter().map(|record| record.present_id).eq(45..=300));
    });
}

#[test]
fn a_google_record_that_lands_between_count_and_fill_waits_for_the_next_count() {
    quietly(|| {
        let mut screen = Screen::open();
        (0..2).for_each(|_| screen.show_google(0));
        screen.wait_for(1, u64::MAX).unwrap();
        let (get, device) = (screen.gpu.commands().get_past_presentation_timing_google, screen.gpu.handle());
        let (mut count, mut record) = (0, vk::PastPresentationTimingGOOGLE::default());
        // SAFETY: the array is null, and then as long as the count.
        unsafe {
            assert_eq!(
                (get(device, *screen.handle, &mut count, std::ptr::null_mut()), count),
                (vk::Result::SUCCESS, 1)
            );
            screen.catch_up();
            assert_eq!(get(device, *screen.handle, &mut count, &mut record), vk::Result::SUCCESS);
        }
        assert_eq!((record.present_id, screen.google(1)[0].present_id), (1, 2));
    });
}
