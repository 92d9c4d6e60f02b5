//! Runs that look smooth from frame to frame, recorded by the driver. `check` must not pass them.

use std::fs;

use serde_json::json;
use tickpipe_tests::{
    Child, MILLISECOND, Present, Screen, SwapchainInfo, Window, scenario, scratch_directory, vk, wait_until,
};

use super::check;
use crate::support::*;

const OF_THE_BEAT: [&str; 4] = ["--max-missed 0", "--cadence 1", "--min-rate 49", "--max-rate 51"];
const OUT_OF_DATE: &str = "[[event]]\nframe = 30\nresult = 'out-of-date'";

/// On the virtual clock at 50 Hz, into `trace.jsonl`.
fn recorded(script: &str) -> Child {
    scenario(&format!("refresh = 50\n{script}"))
        .env("TICKPIPE_TRACE", scratch_directory().join("trace.jsonl"))
}

/// Presents frames as a program does that looks at no result, with a pause after each.
fn heedless(screen: &mut Screen, frames: usize, pause: u64) {
    for _ in 0..frames {
        let _ = screen.try_show(Present::default());
        let _ = screen.gpu.sleep(pause * MILLISECOND);
    }
}

#[test]
fn a_window_that_stays_dead_fails_every_limit_on_the_beat() {
    recorded(OUT_OF_DATE).run(|| heedless(&mut Screen::open(), 500, 20));
    for limit in OF_THE_BEAT {
        assert_contains(&check(limit, 1), "died after frame 29: it showed nothing for the last 9.42 s");
        check(&format!("{limit} --ignore-scripted"), 1);
    }
    assert_contains(&check("--max-missed 0 --skip 40", 1), "no frames");
    let report = report_of("trace.jsonl");
    let failures = json!([
        { "call": "acquire", "result": "out-of-date", "count": 470 },
        { "call": "present", "result": "out-of-date", "count": 1 },
    ]);
    assert_eq!((&report["failures"], &report["dead_windows"][0]["frame"]), (&failures, &json!(29)));
    assert_eq!(report["end"], json!({ "how": "instance-destroyed", "time_s": 10.0 }));
    assert_contains(&tickpipe("report trace.jsonl").succeeds(), "Warning: on surface 1 the window died");
}

#[test]
fn a_program_that_gives_up_fails_though_no_time_passes() {
    recorded(OUT_OF_DATE).run(|| heedless(&mut Screen::open(), 30, 0));
    assert_contains(&check("--max-missed 0", 1), "its swapchain failed and was not replaced");
}

#[test]
fn a_program_that_recovers_passes_even_on_a_new_surface_or_instance() {
    let script = ["30\nresult = 'out-of-date'", "60\nresult = 'surface-lost'", "90\nresult = 'device-lost'"];
    let script = script.map(|event| format!("[[event]]\nframe = {event}\n")).concat();
    recorded(&script).run(|| {
        let mut first = Screen::open();
        heedless(&mut first, 30, 0);
        first.recreate().unwrap();
        heedless(&mut first, 30, 0);
        heedless(&mut Screen::on(&first.gpu, &Window::Headless, SwapchainInfo::default()), 30, 0);
        drop(first);
        heedless(&mut Screen::open(), 20, 0);
    });
    let text = check("--max-missed 0 --cadence 1 --max-gap 100ms", 0);
    assert_eq!(text.matches("0 missed vblanks").count(), 3, "{text}");
}

#[test]
fn a_freeze_at_the_end_fails_unless_such_a_gap_is_allowed() {
    recorded("").run(|| {
        let mut screen = Screen::open();
        heedless(&mut screen, 20, 20);
        screen.sleep(5000 * MILLISECOND);
    });
    check("--max-missed 0", 1);
    assert_contains(&check("--max-gap 4999ms", 1), "frame 20 at 0.400 s: nothing new for 5000.00 ms");
    check("--max-missed 0 --max-gap 5s", 0);
}

#[test]
fn a_window_that_is_closed_is_not_dead_but_the_gap_to_the_next_counts() {
    recorded("").run(|| {
        let mut screen = Screen::open();
        heedless(&mut screen, 20, 20);
        let gpu = screen.gpu.clone();
        drop(screen);
        gpu.sleep(5000 * MILLISECOND).unwrap();
        heedless(&mut Screen::on(&gpu, &Window::Headless, SwapchainInfo::default()), 20, 20);
        gpu.sleep(9000 * MILLISECOND).unwrap();
    });
    check("--max-missed 0 --cadence 1 --max-gap 5020ms --min-frames 40", 0);
    assert_contains(&check("--max-gap 1s", 1), "gaps up to 5020.00 ms");
    assert_eq!(report_of("trace.jsonl")["longest_gap"]["frame"], 20);
}

#[test]
fn one_dead_window_fails_while_another_draws() {
    recorded("").run(|| {
        let mut first = Screen::open();
        let mut second = Screen::on(&first.gpu, &Window::Headless, SwapchainInfo::default());
        heedless(&mut second, 5, 0);
        heedless(&mut first, 100, 0);
    });
    assert_contains(&check("--max-missed 0", 1), "died after frame 5");
    assert_contains(&check("--max-missed 0 --skip 5", 1), "surface 2: the window died");
}

#[test]
fn a_hang_on_the_virtual_clock_fails_once_the_process_is_killed() {
    recorded("").run(|| {
        let mut screen = Screen::open();
        screen.run(300);
        // The file as it is at any moment is what a kill would leave.
        let text = wait_until("the program has hung for a while", || {
            let text = read("trace.jsonl");
            let last: serde_json::Value = serde_json::from_str(text.lines().last()?).ok()?;
            (last["alive"]["idle"].as_u64()? > 1100 * MILLISECOND).then_some(text)
        });
        write("killed.jsonl", text);
    });
    check("--max-missed 0", 0);
    fs::rename(scratch_directory().join("killed.jsonl"), scratch_directory().join("trace.jsonl")).unwrap();
    for limit in OF_THE_BEAT {
        assert_contains(&check(limit, 1), "of the host's time when it was killed");
    }
    check("--max-gap 1s", 1);
}

#[test]
fn a_healthy_program_that_is_killed_passes() {
    let mut demo =
        tickpipe("demo --headless --size 64x64 --clock virtual --refresh 2000 --trace trace.jsonl");
    let mut demo = demo.stdout(std::process::Stdio::null()).spawn().unwrap();
    let frames =
        || fs::read_to_string(scratch_directory().join("trace.jsonl")).ok().map(|it| it.lines().count());
    wait_until("it has shown some frames", || frames().filter(|frames| *frames > 20));
    demo.kill().unwrap();
    demo.wait().unwrap();
    check("--min-rate 30 --min-frames 10", 0);
    assert_contains(&tickpipe("report trace.jsonl").exits_with(0).stdout, "the process was killed");
}

#[test]
fn falling_behind_the_targets_is_measured() {
    recorded("").run(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        (1..=100).for_each(|frame| screen.show_google(start + frame * 10 * MILLISECOND));
    });
    check("--max-missed 0 --max-behind 1s", 0);
    assert_contains(&check("--max-behind 999ms", 1), "1000.00 ms behind its target");
    assert_eq!(report_of("trace.jsonl")["surfaces"][0]["behind_ms"]["max"], 1000.0);
}

#[test]
fn dropped_frames_are_counted_and_listed() {
    recorded("").run(|| heedless(&mut Screen::in_mode(vk::PresentModeKHR::MAILBOX), 20, 10));
    check("--max-missed 0 --max-dropped 10", 0);
    assert_contains(&check("--max-dropped 9", 1), "frame 3 at 0.020 s: replaced by a newer frame");
}

#[test]
fn what_the_scenario_did_can_be_excused_in_every_measure() {
    let script = "[[event]]\nframe = 20\nmiss = 3\n[[event]]\nframe = 40\nocclude = '2 s'\n\
                  [[event]]\nframe = 60\nresize = '0x0'\nfor = '3 s'";
    recorded(script).run(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        for frame in 1..=300 {
            let time = vk::PresentTimeGOOGLE {
                present_id: 0,
                desired_present_time: start + frame * 40 * MILLISECOND,
            };
            if screen.try_show(Present { google: Some(time), ..Default::default() }).is_err() {
                screen.sleep(3000 * MILLISECOND);
                screen.recreate().unwrap();
            }
        }
    });
    let limits = [
        "--max-missed 0",
        "--cadence 2",
        "--max-judder 1ms",
        "--max-gap 80ms",
        "--max-latency 200ms",
        "--max-behind 40ms",
        "--max-dropped 0",
    ];
    for limit in limits {
        check(limit, 1);
        check(&format!("{limit} --ignore-scripted"), 0);
    }
    check("--min-rate 25 --max-rate 25 --ignore-scripted", 0);
    assert_contains(&tickpipe("report trace.jsonl").succeeds(), "the window was minimised");
}

#[test]
fn the_programs_own_misses_are_never_excused() {
    recorded("[[event]]\nframe = 11\nmiss = 3").run(|| {
        let mut screen = Screen::open();
        heedless(&mut screen, 10, 20);
        screen.sleep(100 * MILLISECOND);
        screen.run(10);
    });
    assert_contains(&check("--max-missed 4 --ignore-scripted", 1), "missed 5 besides 3 scripted");
    check("--cadence 1 --ignore-scripted", 1);
}

#[test]
fn a_window_that_the_scenario_never_gives_back_is_excused_on_request() {
    recorded("[[event]]\nframe = 10\nresize = '0x0'").run(|| heedless(&mut Screen::open(), 200, 20));
    check("--max-missed 0", 1);
    check("--max-missed 0 --max-gap 20ms --ignore-scripted", 0);
}

#[test]
fn a_hidden_window_is_no_excuse_for_another() {
    recorded("[[event]]\nframe = 11\nsurface = 2\nocclude = '1 h'").run(|| {
        let mut first = Screen::open();
        let mut second = Screen::on(&first.gpu, &Window::Headless, SwapchainInfo::default());
        heedless(&mut second, 5, 20);
        heedless(&mut first, 6, 20);
        first.sleep(5000 * MILLISECOND);
    });
    let text = check("--max-missed 0 --ignore-scripted", 1);
    assert!(text.starts_with("Surface 1\nFAILED") && text.contains("Surface 2\nok"), "{text}");
    assert_contains(&tickpipe("report trace.jsonl").succeeds(), "occlude = 3600s on surface 2");
}

#[test]
fn a_second_trace_of_the_run_is_never_passed_over() {
    recorded("").run(|| {
        drop(Screen::open());
        heedless(&mut Screen::open(), 20, 20);
        heedless(&mut Screen::open(), 20, 60);
    });
    let text = check("--max-missed 0", 1);
    assert_contains(
        &text,
        "trace.2.jsonl\nok      0 missed vblanks in 20 frames (at most 0)\ntrace.3.jsonl\nFAILED",
    );
    assert_eq!(
        shell("tickpipe check trace.* --max-missed 0").exits_with(1).stdout.matches("FAILED").count(),
        1
    );
    check("--min-frames 20", 0);
    assert_contains(&check("--min-frames 20 --alone", 1), "no frames");
    let report = report_of("trace.jsonl");
    assert_eq!(
        [&report["others"][1]["trace"], &report["others"][1]["surfaces"][0]["missed_vblanks"]],
        [&json!("trace.3.jsonl"), &json!(38)]
    );
}
