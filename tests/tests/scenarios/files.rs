//! Traces and captures.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::*;

pub(crate) fn trace_path() -> PathBuf {
    scratch_directory().join("a trace.jsonl")
}

pub(crate) fn traced(text: &str) -> Child {
    scenario(text).env("TICKPIPE_TRACE", trace_path())
}

/// The whole lines of one kind.
pub(crate) fn lines(path: &Path, kind: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let whole = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    whole.filter_map(|line| serde_json::from_str::<Value>(line).unwrap().get(kind).cloned()).collect()
}

pub(crate) fn fields(line: &Value, names: &[&str]) -> Value {
    names.iter().map(|name| line[name].clone()).collect()
}

#[test]
fn a_trace_tells_what_the_program_was_told() {
    let text = "refresh = 50\nseed = 9\n[[event]]\nframe = 2\nmiss = 1\n";
    let outcome = traced(text).run(|| {
        let mut screen = Screen::open();
        let target = screen.time() + 70 * MILLISECOND;
        [0, 0, target].iter().for_each(|target| screen.show(screen.aim(*target)));
        let stages = |record: &TimingRecord| record.stages.iter().map(|entry| entry.time).collect();
        (target, screen.records(3).iter().map(stages).collect::<Vec<Vec<u64>>>())
    });
    let ((target, told), path) = (outcome.value, trace_path());
    let header = fields(
        &lines(&path, "header")[0],
        &["version", "clock", "refresh", "period", "seed", "scenario_text"],
    );
    assert_eq!(header, json!([3, "virtual", "50 Hz", 20_000_000, 9, text]));
    assert_eq!(
        fields(&lines(&path, "swapchain")[0], &["platform", "width", "images", "mode"]),
        json!(["headless", 64, 4, "fifo"])
    );
    assert_eq!(fields(&lines(&path, "event")[0], &["frame", "action", "value"]), json!([2, "miss", "1"]));
    let presents = lines(&path, "present");
    let column = |names| Value::from_iter(presents.iter().map(|line| fields(line, names)));
    assert_eq!(column(&["ready", "dequeued", "scanout", "visible"]), json!(told));
    assert_eq!(
        column(&["frame", "present_id", "vblank", "target", "outcome", "missed", "cause"]),
        json!([
            [1, 1, 1, null, "shown", 0, null],
            [2, 2, 3, null, "shown", 1, "display-miss"],
            [3, 3, 4, target, "shown", 0, null]
        ])
    );
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_trace_says_why_an_image_was_late_or_not_shown() {
    let events = "refresh = 50\n[[event]]\nframe = 3\nframe_cost = '45 ms'\n[[event]]\nframe = 4\nframe_cost = '1 ms'\n\
                  occlude = '50 ms'\n[[event]]\nframe = 7\nresult = 'out-of-date'";
    traced(events).run(|| {
        let mut screen = Screen::in_mode(vk::PresentModeKHR::MAILBOX);
        for pause in [0, 25, 0, 0] {
            screen.sleep(pause * MILLISECOND);
            screen.show_google(0);
            screen.catch_up();
        }
        (0..3).for_each(|_| _ = screen.try_show(Present::default()));
    });
    let mut presents = lines(&trace_path(), "present");
    presents.sort_by_key(|line| line["frame"].as_u64());
    assert_eq!(
        Value::from_iter(presents.iter().map(|line| fields(line, &["outcome", "missed", "cause"]))),
        json!([
            ["shown", 0, null],
            ["shown", 1, "presented-late"],
            ["shown", 2, "rendered-late"],
            ["shown", 2, "occluded"],
            ["replaced", 0, null],
            ["shown", 0, null],
            ["discarded", 0, null]
        ])
    );
}

#[test]
fn lines_reach_the_file_while_the_program_runs() {
    traced("").run(|| {
        let mut screen = Screen::open();
        screen.run(20);
        wait_until("the trace has every frame", || {
            (lines(&trace_path(), "present").len() == 20).then_some(())
        });
        std::mem::forget(screen);
    });
}

#[test]
fn runs_that_share_a_setting_get_a_file_each() {
    traced("").run(|| _ = Screen::open().run(1));
    let outcome = traced("").run(|| {
        let (mut second, mut third) = (Screen::open(), Screen::open());
        second.run(2);
        third.run(3);
    });
    let frames = |name| lines(&scratch_directory().join(name), "present").len();
    assert_eq!(["a trace.jsonl", "a trace.2.jsonl", "a trace.3.jsonl"].map(frames), [1, 2, 3]);
    assert!(outcome.stderr.contains("a trace.2.jsonl"), "{}", outcome.stderr);
}

#[test]
fn a_full_disk_or_a_missing_folder_costs_one_warning_and_no_frame() {
    for (variable, path) in [
        ("TICKPIPE_TRACE", "/dev/full"),
        ("TICKPIPE_TRACE", "/dev/null/trace"),
        ("TICKPIPE_CAPTURE", "/dev/null/pictures"),
    ] {
        let outcome = scenario("").env(variable, path).run(|| {
            let mut screen = Screen::open();
            assert_eq!(stutters(&screen.run(500), screen.period()), []);
        });
        assert!(outcome.stderr.lines().count() == 1 && outcome.stderr.contains(path), "{}", outcome.stderr);
    }
}

#[test]
fn chosen_frames_are_captured_as_they_were_drawn() {
    let folder = scratch_directory().join("new folder");
    scenario("").env("TICKPIPE_CAPTURE", &folder).env("TICKPIPE_CAPTURE_FRAMES", "1, 4..5, every 7").run(
        || {
            let mut screen =
                Screen::in_window(&Window::Headless, SwapchainInfo { size: [33, 9], ..Default::default() });
            for frame in 1..=15 {
                screen.color = [frame as f32 / 255.0, 0.2, 1.0, 0.0];
                screen.show_google(0);
            }
        },
    );
    assert_eq!(folder.read_dir().unwrap().count(), 5);
    for frame in [1, 4, 5, 7, 14] {
        let picture = Picture::load(&folder.join(format!("frame-{frame:06}.png")));
        assert_eq!((picture.width, picture.height), (33, 9));
        picture.assert_matches(0, |_, _| [frame, 51, 255, 255]);
    }
}

/// Runs stock vkcube until the frame limit ends it, and gives the outcome of each frame.
fn vkcube_outcomes(scenario: &str, frames: u32) -> Vec<Value> {
    let server = Xvfb::start();
    let mut cube = std::process::Command::new("vkcube");
    cube.args(["--width", "64", "--height", "64"])
        .env("DISPLAY", &server.display)
        .env("VK_ICD_FILENAMES", manifest());
    cube.env("TICKPIPE_TRACE", trace_path())
        .env("TICKPIPE_SCENARIO", scenario)
        .env("TICKPIPE_CLOCK", "virtual");
    cube.env("TICKPIPE_FRAMES", frames.to_string()).stderr(std::process::Stdio::null());
    let mut cube = die_with_parent(&mut cube).spawn().expect("vkcube (Debian: vulkan-tools)");
    wait_until("vkcube ends", || cube.try_wait().unwrap());
    assert!(cube.wait().unwrap().success());
    lines(&trace_path(), "present").iter().map(|line| line["outcome"].clone()).collect()
}

#[test]
fn the_frame_limit_ends_a_program_with_its_frames_shown_and_traced() {
    assert_eq!(vkcube_outcomes("", 12), ["shown"; 12]);
    assert_eq!(lines(&trace_path(), "end")[0]["how"], "frame-limit");
}

#[test]
fn a_program_that_waits_for_window_events_lives_through_being_minimised() {
    assert_eq!(vkcube_outcomes("resizing", 130)[125..], ["shown"; 5]);
}

#[test]
fn an_empty_scenario_file_gets_one_warning() {
    for text in [" ", "\u{feff}# refresh = 144\r\n\r\n"] {
        let outcome = scenario(text).run(|| (0..2).for_each(|_| _ = Screen::open().run(1)));
        assert!(
            outcome.stderr.lines().count() == 1 && outcome.stderr.contains("is empty"),
            "{}",
            outcome.stderr
        );
    }
}
