//! VK_GOOGLE_display_timing.

use crate::*;

#[test]
fn the_refresh_duration_is_the_time_from_one_cycle_to_the_next() {
    quietly(|| {
        let mut screen = Screen::open();
        (0..10).for_each(|_| screen.show_google(0));
        let records = screen.google(10);
        let gaps = records.windows(2).map(|pair| pair[1].actual_present_time - pair[0].actual_present_time);
        assert!(gaps.min().unwrap().abs_diff(screen.period()) < MILLISECOND);
    });
}

#[test]
fn fifo_must_honour_desired_times_and_echoes_them_with_the_id() {
    quietly(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        let desired =
            [start + 100 * MILLISECOND, 0, start - 1000 * MILLISECOND, start + 300 * MILLISECOND, 1];
        desired.iter().for_each(|time| screen.show_google(*time));
        for (record, (id, desired)) in screen.google(5).iter().zip((1..).zip(desired)) {
            assert_eq!((record.present_id, record.desired_present_time), (id, desired));
            assert!(record.actual_present_time >= desired.max(start));
            assert!((start..=record.actual_present_time).contains(&record.earliest_present_time));
        }
    });
}

#[test]
fn the_earliest_time_differs_from_the_actual_one_because_of_the_desired_time() {
    quietly(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        screen.show_google(start + 500 * MILLISECOND);
        let record = screen.google(1)[0];
        assert!(record.earliest_present_time + screen.period() < record.actual_present_time);
        assert!(record.present_margin < record.earliest_present_time - start);
    });
}

#[test]
fn a_null_array_counts_and_a_short_one_is_incomplete_and_each_record_comes_once() {
    quietly(|| {
        let mut screen = Screen::open();
        (0..3).for_each(|_| screen.show_google(0));
        screen.catch_up();
        screen.sleep(200 * MILLISECOND);
        let query = |room: Option<u32>| {
            let (mut records, mut count) =
                ([vk::PastPresentationTimingGOOGLE::default(); 2], room.unwrap_or(0));
            let array = room.map_or(std::ptr::null_mut(), |_| records.as_mut_ptr());
            let get = screen.gpu.commands().get_past_presentation_timing_google;
            // SAFETY: the array is null, or at least as long as the count.
            let result = unsafe { get(screen.gpu.handle(), *screen.handle, &mut count, array) };
            (result, count, records.map(|record| record.present_id))
        };
        assert_eq!(query(None), (vk::Result::SUCCESS, 3, [0, 0]));
        assert_eq!(query(Some(2)), (vk::Result::INCOMPLETE, 2, [1, 2]));
        assert_eq!(query(Some(2)), (vk::Result::SUCCESS, 1, [3, 0]));
        assert_eq!(query(None), (vk::Result::SUCCESS, 0, [0, 0]));
    });
}

#[test]
fn in_immediate_mode_the_earliest_time_must_be_the_actual_one() {
    quietly(|| {
        let mut screen = Screen::in_mode(Mode::IMMEDIATE);
        [0, screen.time() + 50 * MILLISECOND, 0].iter().for_each(|time| screen.show_google(*time));
        assert!(
            screen.google(3).iter().all(|record| record.earliest_present_time == record.actual_present_time)
        );
    });
}

#[test]
fn in_mailbox_mode_an_image_that_is_not_shown_has_no_record_or_one_of_zeros() {
    quietly(|| {
        let mut screen = Screen::in_mode(Mode::MAILBOX);
        screen.show_google(screen.time() + 10_000 * MILLISECOND);
        screen.show_google(0);
        screen.catch_up();
        let shown = |record: &vk::PastPresentationTimingGOOGLE| {
            record.actual_present_time + record.earliest_present_time != 0
        };
        let records =
            screen.gather(1, || screen.google_records().unwrap().into_iter().filter(shown).collect());
        assert_eq!(records[0].present_id, 2);
    });
}

#[test]
fn relaxed_and_latest_ready_images_that_are_in_time_behave_as_in_fifo() {
    quietly(|| {
        for mode in [Mode::FIFO_RELAXED, Mode::FIFO_LATEST_READY] {
            let mut screen = Screen::in_mode(mode);
            let start = screen.time();
            (1..=3).for_each(|frame| screen.show_google(start + frame * 100 * MILLISECOND));
            assert!(
                screen
                    .google(3)
                    .iter()
                    .all(|record| record.actual_present_time >= record.desired_present_time)
            );
        }
    });
}

#[test]
fn p_times_may_be_null() {
    quietly(|| {
        let mut screen = Screen::open();
        let times = vk::PresentTimesInfoGOOGLE { swapchain_count: 1, ..Default::default() };
        assert_eq!(present_together(&mut [&mut screen], (&raw const times).cast()).1, vk::Result::SUCCESS);
        screen.show_google(0);
        screen.gather(1, || {
            screen.google_records().unwrap().into_iter().filter(|record| record.present_id == 1).collect()
        });
    });
}

#[test]
fn each_swapchain_of_a_call_has_its_own_time_vuid_01247() {
    quietly(|| {
        let mut late = Screen::open();
        let mut soon = Screen::on(&late.gpu, &Window::Headless, SwapchainInfo::default());
        let desired = late.time() + 500 * MILLISECOND;
        let each = [(70, desired), (80, 0)].map(|(present_id, desired_present_time)| vk::PresentTimeGOOGLE {
            present_id,
            desired_present_time,
        });
        let times = vk::PresentTimesInfoGOOGLE::builder().times(&each).build();
        assert_eq!(
            present_together(&mut [&mut late, &mut soon], (&raw const times).cast()).1,
            vk::Result::SUCCESS
        );
        let (soon, late) = (soon.google(1)[0], late.google(1)[0]);
        assert_eq!((late.present_id, soon.present_id), (70, 80));
        assert!(soon.actual_present_time < desired && late.actual_present_time >= desired);
    });
}
