//! Each present mode has its own behaviour. The display runs at 50 Hz, and a frame takes 6 ms.

use crate::*;

/// Presents a frame after each of `pauses` (in ms), in its mode. Gives each scanout in ms, or `None`.
fn scanouts(frames: &'static [(Mode, u64)]) -> Vec<Option<u64>> {
    let run = scenario("refresh = 50\nframe_cost = '6 ms'").run(|| {
        let info = SwapchainInfo {
            mode: frames[0].0,
            image_count: 8,
            switchable_modes: MODES.to_vec(),
            ..Default::default()
        };
        let mut screen = Screen::in_window(&Window::Headless, info);
        let start = screen.time();
        for &(mode, pause) in frames {
            screen.sleep(pause * MILLISECOND);
            screen
                .try_show(Present { mode: Some(mode), timing: Some(screen.aim(0)), ..Default::default() })
                .unwrap();
        }
        let records = screen.records(frames.len());
        for record in records.iter().filter(|record| record.time(SCANOUT).is_none()) {
            assert!(record.time(READY).is_some() && record.time(VISIBLE).is_none());
            let waited_in_fifo = frames[record.id as usize - 1].0 == Mode::FIFO_LATEST_READY;
            assert_eq!(record.time(DEQUEUED).is_some(), waited_in_fifo);
        }
        records.iter().map(|record| Some((record.time(SCANOUT)? - start) / MILLISECOND)).collect()
    });
    run.value
}

/// Four frames that are ready at 6, 12, 18 and 24 ms, and a late one at 106.
macro_rules! burst_then_late {
    ($mode:expr) => {
        scanouts(&[($mode, 0), ($mode, 0), ($mode, 0), ($mode, 0), ($mode, 100)])
    };
}

#[test]
fn fifo_shows_every_image_at_a_vblank_of_its_own() {
    assert_eq!(burst_then_late!(Mode::FIFO), [20, 40, 60, 80, 120].map(Some));
}

#[test]
fn fifo_relaxed_shows_a_late_image_at_once() {
    assert_eq!(burst_then_late!(Mode::FIFO_RELAXED), [20, 40, 60, 80, 106].map(Some));
}

#[test]
fn fifo_latest_ready_shows_the_newest_image_that_is_ready() {
    assert_eq!(burst_then_late!(Mode::FIFO_LATEST_READY), [None, None, Some(20), Some(40), Some(120)]);
}

#[test]
fn mailbox_replaces_the_waiting_image() {
    assert_eq!(burst_then_late!(Mode::MAILBOX), [None, None, Some(20), Some(40), Some(120)]);
}

#[test]
fn immediate_shows_each_image_when_it_is_ready() {
    assert_eq!(burst_then_late!(Mode::IMMEDIATE), [6, 12, 18, 24, 106].map(Some));
}

#[test]
fn a_switch_from_fifo_drains_the_queue_and_one_from_mailbox_replaces_the_waiting_image() {
    assert_eq!(scanouts(&[(Mode::FIFO, 0), (Mode::FIFO, 0), (Mode::IMMEDIATE, 0)]), [20, 40, 40].map(Some));
    assert_eq!(
        scanouts(&[(Mode::FIFO, 0), (Mode::MAILBOX, 0), (Mode::MAILBOX, 0)]),
        [Some(20), None, Some(40)]
    );
    assert_eq!(scanouts(&[(Mode::MAILBOX, 0), (Mode::FIFO, 0), (Mode::FIFO, 0)]), [None, Some(20), Some(40)]);
}

#[test]
fn mailbox_frees_a_replaced_image_at_once_and_latest_ready_only_at_the_vblank() {
    scenario("refresh = 10").run(|| {
        for (mode, frames_in_a_cycle) in [(Mode::MAILBOX, 50), (Mode::FIFO_LATEST_READY, 4)] {
            let mut screen = Screen::in_mode(mode);
            let start = screen.time();
            let early = (0..50).filter(|_| {
                screen.show_google(0);
                screen.time() < start + 90 * MILLISECOND
            });
            assert_eq!(early.count(), frames_in_a_cycle, "{mode:?}");
        }
    });
}

#[test]
fn fifo_latest_ready_drops_no_image_for_one_whose_target_has_not_come() {
    quietly(|| {
        let mut screen = Screen::in_mode(Mode::FIFO_LATEST_READY);
        let (start, period) = (screen.time(), screen.period());
        [2, 2, 5].iter().for_each(|cycles| screen.show(screen.aim(start + cycles * period)));
        let scanouts: Vec<_> = screen.records(3).iter().map(|record| record.time(SCANOUT)).collect();
        assert_eq!(scanouts, [None, Some(start + 2 * period), Some(start + 5 * period)]);
    });
}
