//! Which of a frame's missed vblanks the trace puts down to the scenario.

use serde_json::{Value, json};

use crate::files::{fields, lines, trace_path, traced};
use crate::*;

fn event(keys: &str) -> Child {
    traced(&format!("refresh = 50\n[[event]]\n{keys}"))
}

/// Of each late frame: the vblanks that it missed, how many were scripted, and the cause.
fn late_frames() -> Value {
    let late = lines(&trace_path(), "present").into_iter().filter(|line| line["missed"] != 0);
    late.map(|line| fields(&line, &["missed", "scripted", "cause"])).collect()
}

/// Shows a frame, has the next refused, and comes back `pause` after the window has a size again.
fn recover(pause: u64) {
    let mut screen = Screen::open();
    screen.run(1);
    assert!(screen.try_show(Present::default()).is_err());
    while screen.surface.capabilities().unwrap().max_image_extent.width == 0 {
        screen.sleep(MILLISECOND);
    }
    screen.sleep(pause);
    screen.recreate().unwrap();
    screen.run(3);
}

const MINIMISE: &str = "frame = 2\nresize = '0x0'\nfor = '200 ms'";

#[test]
fn a_minimised_window_is_not_the_programs_fault() {
    event(MINIMISE).run(|| recover(50 * MILLISECOND));
    assert_eq!(late_frames(), json!([[12, 12, "minimised"]]));
    let event = &lines(&trace_path(), "event")[0];
    assert_eq!(event["hidden_until"], event["time"].as_u64().unwrap() + 200 * MILLISECOND);
}

#[test]
fn a_program_that_stays_away_long_after_its_window_is_back_is_late_by_itself() {
    event(MINIMISE).run(|| recover(2000 * MILLISECOND));
    assert_eq!(late_frames(), json!([[110, 22, "presented-late"]]));
}

#[test]
fn replacing_a_swapchain_that_the_scenario_took_away_is_scripted() {
    event("frame = 2\nresult = 'out-of-date'").run(|| recover(50 * MILLISECOND));
    assert_eq!(late_frames(), json!([[2, 2, "presented-late"]]));
}

#[test]
fn a_program_may_rest_while_its_window_is_hidden() {
    event("time = '30 ms'\nocclude = '1 s'").run(|| {
        let mut screen = Screen::open();
        screen.run(1);
        screen.sleep(1100 * MILLISECOND);
        screen.run(3);
    });
    assert_eq!(late_frames(), json!([[55, 55, "occluded"]]));
}

#[test]
fn a_scripted_miss_does_not_cover_for_the_program() {
    event("frame = 2\nmiss = 3").run(|| {
        let mut screen = Screen::open();
        screen.run(1);
        screen.sleep(1000 * MILLISECOND);
        screen.run(2);
    });
    assert_eq!(late_frames(), json!([[53, 3, "display-miss"]]));
}

#[test]
fn an_image_that_replaced_those_which_waited_for_the_display_is_not_late_by_itself() {
    event("time = '30 ms'\nocclude = '100 ms'")
        .run(|| _ = Screen::in_mode(vk::PresentModeKHR::MAILBOX).run(200));
    assert_eq!(late_frames(), json!([[5, 5, "occluded"]]));
}

#[test]
fn misses_of_a_faultless_program_are_all_scripted_on_any_display() {
    let displays = ["refresh = 50\njitter = '8 ms'", "refresh = '48..144'", "refresh = '30..120 step 240'"];
    let modes = [vk::PresentModeKHR::FIFO, vk::PresentModeKHR::FIFO_RELAXED, vk::PresentModeKHR::IMMEDIATE];
    let events =
        "[[event]]\nframe = 9\nmiss = 3\n[[event]]\nframe = 30\nocclude = '0.3 s'\nthrottle = '10 Hz'";
    for display in displays {
        for mode in modes {
            let outcome = traced(&format!("{display}\nmiss_chance = '10%'\n{events}")).run(|| {
                let _ = std::fs::remove_file(trace_path());
                Screen::in_mode(mode).run(60);
                late_frames()
            });
            let late = outcome.value.as_array().unwrap();
            assert!(late.len() > 1 && late.iter().all(|it| it[0] == it[1]), "{display} {mode:?}: {late:?}");
        }
    }
}
