//! VK_EXT_present_timing: target times.

use crate::*;

/// The modes in which a target is allowed.
const FIFO_MODES: [Mode; 3] = [Mode::FIFO, Mode::FIFO_RELAXED, Mode::FIFO_LATEST_READY];

#[test]
fn an_image_is_not_visible_before_its_absolute_target_vuid_12235_12236() {
    quietly(|| {
        for mode in FIFO_MODES {
            let mut screen = Screen::in_mode(mode);
            for ahead in [3, 25, 60, 110] {
                let target = screen.time() + ahead * MILLISECOND;
                assert!(screen.show_and_hear(screen.aim(target)).time(VISIBLE) >= Some(target), "{mode:?}");
            }
        }
    });
}

#[test]
fn a_relative_target_counts_from_the_previous_visible_time_vuid_12237() {
    quietly(|| {
        for mode in FIFO_MODES {
            let mut screen = Screen::in_mode(mode);
            (0..5).for_each(|_| screen.show(screen.aim_after(40 * MILLISECOND)));
            let visible = times_of(&screen.records(5), VISIBLE);
            assert!(
                visible.len() > 1 && visible.windows(2).all(|pair| pair[1] - pair[0] >= 40 * MILLISECOND)
            );
        }
    });
}

#[test]
fn a_relative_target_is_ignored_on_a_swapchain_that_has_never_presented() {
    quietly(|| {
        let mut screen = Screen::open();
        screen.run(1);
        screen.recreate().unwrap();
        let before = screen.time();
        let record = screen.show_and_hear(screen.aim_after(10_000 * MILLISECOND));
        assert!(record.time(VISIBLE).unwrap() - before < 5_000 * MILLISECOND);
    });
}

#[test]
fn the_nearest_cycle_flag_allows_no_more_than_half_a_cycle_early() {
    quietly(|| {
        let mut screen = Screen::open();
        let mut last = screen.run(1)[0].time(VISIBLE).unwrap();
        for tenths in [42, 48, 50, 56] {
            let target = last + screen.period() * tenths / 10;
            let flags = vk::PresentTimingInfoFlagsEXT::PRESENT_AT_NEAREST_REFRESH_CYCLE;
            last = screen
                .show_and_hear(vk::PresentTimingInfoEXT { flags, ..screen.aim(target) })
                .time(VISIBLE)
                .unwrap();
            assert!(last + screen.period() / 2 >= target);
        }
    });
}

#[test]
fn a_target_needs_no_stage_query() {
    quietly(|| {
        let mut screen = Screen::open();
        let target = screen.time() + 100 * MILLISECOND;
        screen.show(vk::PresentTimingInfoEXT { present_stage_queries: Stage::empty(), ..screen.aim(target) });
        assert!(screen.run(1)[0].time(VISIBLE) > Some(target));
    });
}

#[test]
fn a_stage_local_target_is_on_the_clock_of_the_named_stage_vuid_12238() {
    scenario("stage_clocks = true").run(|| {
        let mut screen = Screen::open();
        let domain = screen.domain(vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT);
        for stage in [READY, DEQUEUED, SCANOUT, VISIBLE] {
            let visible_before = screen.now(domain, VISIBLE).unwrap();
            let target = screen.now(domain, stage).unwrap() + 100 * MILLISECOND;
            let timing = vk::PresentTimingInfoEXT {
                time_domain_id: domain.id,
                target_time_domain_present_stage: stage,
                ..screen.aim(target)
            };
            let waited = screen.show_and_hear(timing).time(VISIBLE).unwrap() - visible_before;
            assert!((100 * MILLISECOND..5_000 * MILLISECOND).contains(&waited), "{stage:?}: {waited}");
        }
    });
}

#[test]
fn the_target_stage_is_ignored_in_other_domains() {
    quietly(|| {
        let mut screen = Screen::open();
        for stage in [Stage::empty(), READY, ALL_STAGES] {
            let target = screen.time() + 50 * MILLISECOND;
            let timing =
                vk::PresentTimingInfoEXT { target_time_domain_present_stage: stage, ..screen.aim(target) };
            assert!(screen.show_and_hear(timing).time(VISIBLE) >= Some(target));
        }
    });
}

#[test]
fn each_swapchain_of_a_call_has_its_own_target_vuid_12233_12234() {
    quietly(|| {
        let mut late = Screen::open();
        let mut soon = Screen::on(&late.gpu, &Window::Headless, SwapchainInfo::default());
        let target = late.time() + 500 * MILLISECOND;
        let infos = [late.aim(target), soon.aim(0)];
        let timings = vk::PresentTimingsInfoEXT::builder().timing_infos(&infos).build();
        assert_eq!(
            present_together(&mut [&mut late, &mut soon], (&raw const timings).cast()).1,
            vk::Result::SUCCESS
        );
        assert!(soon.records(1)[0].time(VISIBLE).unwrap() < target);
        assert!(late.records(1)[0].time(VISIBLE).unwrap() >= target);
    });
}
