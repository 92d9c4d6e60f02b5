//! `tickpipe report`, on traces whose figures are known.

use serde_json::{Value, json};

use crate::support::*;
use crate::traces::{MS, Trace};

fn summary_of(trace: &Trace) -> Value {
    trace.save();
    report_of("trace.jsonl")["surfaces"][0].take()
}

#[test]
fn the_json_has_every_figure() {
    Trace::with_two_hitches().save();
    let spread = |min, median, p99, max| json!({ "min": min, "median": median, "p99": p99, "max": max });
    let bin = |ms, frames| json!({ "min_ms": ms, "max_ms": ms, "frames": frames });
    let surface = json!({
        "surface": 1, "swapchains": 0, "frames": 201, "shown": 201, "replaced": 0, "discarded": 0,
        "duration_s": 2.04, "rate_hz": 200.0 / 2.04, "cadence": { "pattern": [1], "breaks": 2 },
        "missed_vblanks": 4, "late_frames": 2, "missed_by_cause": { "presented-late": 1, "display-miss": 3 },
        "interval_ms": spread(10.0, 10.0, 10.0, 40.0), "judder_ms": spread(0.0, 0.0, 30.0, 30.0),
        "latency_ms": spread(26.0, 26.0, 26.0, 26.0), "margin_ms": spread(7.0, 7.0, 7.0, 7.0),
        "scripted_vblanks": 3, "behind_ms": null, "worst_drops": [],
        "histogram": [bin(10.0, 198), bin(20.0, 1), bin(40.0, 1)],
        "worst_frames": [
            { "frame": 151, "time_s": 1.64, "missed": 3, "cause": "display-miss", "interval_ms": 40.0, "latency_ms": 26.0 },
            { "frame": 51, "time_s": 0.61, "missed": 1, "cause": "presented-late", "interval_ms": 20.0, "latency_ms": 26.0 },
        ],
    });
    let expected = json!({
        "program": "game", "scenario": "default", "refresh": "100 Hz", "clock": "virtual", "truncated": false,
        "surfaces": [surface], "events": [{ "time_s": 1.6, "frame": 151, "action": "miss", "value": "3" }],
        "longest_gap": { "frame": 150, "surface": 1, "time_s": 1.6, "length_ms": 40.0 },
        "host_paced": false, "failures": [], "dead_windows": [], "end": null,
    });
    assert_eq!(report_of("trace.jsonl"), serde_json::from_str::<Value>(&expected.to_string()).unwrap());
}

#[test]
fn the_text_names_the_worst_frames_and_their_causes() {
    Trace::with_two_hitches().save();
    let text = tickpipe("report trace.jsonl").succeeds();
    assert_contains(&text, "98.04 frames a second, over 2.04 s");
    assert_contains(&text, "4 vblanks, by 2 late frames");
    assert_contains(&text, "151      1.640 s       3  the display skipped vblanks");
    assert_contains(&text, "miss = 3");
}

#[test]
fn cadences_are_found_wherever_they_start() {
    for (steps, pattern) in [(&[2][..], &[2][..]), (&[2, 3], &[3, 2]), (&[2, 2, 3, 2, 3], &[3, 2, 3, 2, 2])] {
        let mut intervals: Vec<u64> = steps.iter().copied().cycle().take(300).collect();
        assert_eq!(
            summary_of(&Trace::with_intervals(intervals.clone()))["cadence"],
            json!({ "pattern": pattern, "breaks": 0 })
        );
        intervals[100] = 7;
        assert_eq!(
            summary_of(&Trace::with_intervals(intervals))["cadence"],
            json!({ "pattern": pattern, "breaks": 1 })
        );
    }
}

#[test]
fn variable_refresh_has_no_cadence() {
    let mut trace = Trace::steady(10);
    trace.presents.iter_mut().for_each(|present| present["variable"] = true.into());
    assert_eq!(summary_of(&trace)["cadence"], Value::Null);
}

#[test]
fn frames_are_put_in_order_and_unshown_ones_left_out_of_the_rate() {
    let mut trace = Trace::steady(11);
    trace.presents[4]["outcome"] = "replaced".into();
    trace.presents[5]["outcome"] = "discarded".into();
    trace.presents.swap(0, 8);
    let summary = summary_of(&trace);
    assert_eq!([&summary["shown"], &summary["replaced"], &summary["discarded"]], [9, 1, 1]);
    assert_eq!([&summary["rate_hz"], &summary["interval_ms"]["max"]], [80.0, 30.0]);
}

#[test]
fn the_longest_stretches_of_dropped_frames_come_first() {
    let mut trace = Trace::steady(30);
    trace.presents[4]["outcome"] = "discarded".into();
    trace.presents[10..13].iter_mut().for_each(|present| present["outcome"] = "replaced".into());
    let stretches = json!([
        { "frame": 11, "time_s": 0.18, "frames": 3, "outcome": "replaced" },
        { "frame": 5, "time_s": 0.12, "frames": 1, "outcome": "discarded" },
    ]);
    assert_eq!(summary_of(&trace)["worst_drops"], stretches);
    assert_contains(
        &tickpipe("report trace.jsonl").succeeds(),
        "11      0.180 s       3  replaced by a newer frame",
    );
}

#[test]
fn the_histogram_keeps_to_a_dozen_bins_and_loses_no_frame() {
    let summary = summary_of(&Trace::with_intervals((1..=300).chain([100_000])));
    let bins = summary["histogram"].as_array().unwrap();
    assert!((6..=12).contains(&bins.len()), "{bins:?}");
    assert_eq!(bins.iter().map(|bin| bin["frames"].as_u64().unwrap()).sum::<u64>(), 301);
    assert_eq!(bins.last(), Some(&json!({ "min_ms": 1e6, "max_ms": 1e6, "frames": 1 })));
}

#[test]
fn each_surface_is_reported_by_itself() {
    let mut trace = Trace::steady(20);
    trace.presents.iter_mut().step_by(2).for_each(|present| present["surface"] = 2.into());
    trace.save();
    let report = report_of("trace.jsonl");
    assert_eq!([&report["surfaces"][0]["rate_hz"], &report["surfaces"][1]["rate_hz"]], [50.0, 50.0]);
}

#[test]
fn a_trace_cut_off_in_mid_line_is_read_up_to_there() {
    let text = Trace::steady(10).text();
    write("trace.jsonl", &text[..text.len() - 40]);
    let printed = tickpipe("report --json trace.jsonl").exits_with(0);
    let report: Value = serde_json::from_str(&printed.stdout).unwrap();
    assert_eq!((&report["surfaces"][0]["frames"], &report["truncated"]), (&json!(9), &json!(true)));
    assert_contains(&printed.stderr, "breaks off in line 11");
}

#[test]
fn a_trace_saved_by_a_windows_tool_gives_the_same_report() {
    let trace = Trace::with_two_hitches();
    trace.save();
    let saved = format!("\u{feff}{}", trace.text().replace('\n', "\r\n"));
    write("utf8.jsonl", &saved);
    write("utf16.jsonl", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(
        [report_of("utf8.jsonl"), report_of("utf16.jsonl")],
        [(); 2].map(|()| report_of("trace.jsonl"))
    );
}

#[test]
fn files_that_are_not_traces_are_refused_by_name() {
    tickpipe("report absent.jsonl").refuses("absent.jsonl: No such file");
    write("scenario.toml", "refresh = 60\n");
    tickpipe("report scenario.toml").refuses("not a Tickpipe trace");
    let mut trace = Trace::steady(3);
    write("damaged.jsonl", trace.text().replace("\"frame\":2", "\"frame\":two"));
    tickpipe("report damaged.jsonl").refuses("damaged.jsonl: line 3");
    trace.header["version"] = 99.into();
    trace.save();
    tickpipe("report trace.jsonl").refuses("version 99");
}

#[test]
fn the_trace_is_never_overwritten_by_its_report() {
    Trace::steady(3).save();
    tickpipe("report trace.jsonl --html ./trace.jsonl").refuses("is the trace itself");
    tickpipe("report trace.jsonl --html /dev/full").refuses("cannot write /dev/full");
}

#[test]
fn names_cannot_steer_the_terminal_and_colour_is_only_for_one() {
    let mut trace = Trace::steady(3);
    trace.header["program"] = "evil\u{1b}[2J\nname".into();
    trace.save();
    let text = tickpipe("report trace.jsonl").succeeds();
    assert!(text.starts_with("evil?[2J?name") && !text.contains('\u{1b}'), "{text}");
    let on_a_terminal = |variables| {
        shell(&format!("{variables} script -qec 'tickpipe report trace.jsonl' /dev/null")).succeeds()
    };
    assert!(on_a_terminal("TERM=xterm").contains("\u{1b}[1m"));
    assert!(!on_a_terminal("TERM=xterm NO_COLOR=1").contains('\u{1b}'));
}

#[test]
fn long_work_shows_progress_on_a_terminal_only() {
    Trace::steady(3000).save();
    // Each pipe stalls after more than it can buffer, so the command is under way by then.
    let script = "tickpipe report <(head -n 1500 trace.jsonl; sleep 0.3; tail -n +1501 trace.jsonl) \
                  --perfetto >(head -c 1 > /dev/null; sleep 0.3; cat > /dev/null)";
    write("slow.sh", script);
    let shown = shell("script -qec 'bash slow.sh' /dev/null").succeeds();
    for words in ["\rReading: 0 MB", "\rWriting: 0 MB", "MB\r\u{1b}[Kgame at 100 Hz"] {
        assert_contains(&shown, words);
    }
    assert!(shell(script).succeeds().starts_with("game"));
}

#[test]
fn the_perfetto_file_has_each_frames_steps() {
    let mut trace = Trace::with_two_hitches();
    trace.presents[0]["ready"] = (trace.presents[0]["presented"].as_u64().unwrap() + MS).into();
    trace.save();
    tickpipe("report trace.jsonl --perfetto out.json").succeeds();
    let file: Value = serde_json::from_str(&read("out.json")).unwrap();
    let slices_of = |frame: u64| -> Vec<Value> {
        let events = file["traceEvents"].as_array().unwrap().iter();
        let slices = events.filter(|event| event["ph"] == "X" && event["args"]["frame"] == frame);
        slices.map(|slice| json!([slice["name"], slice["ts"], slice["dur"]])).collect()
    };
    let steps = json!([
        ["Frame", 100e3, 10e3],
        ["Program", 75e3, 5e3],
        ["Rendering", 80e3, 1e3],
        ["Waiting", 81e3, 19e3]
    ]);
    assert_eq!(json!(slices_of(1)), steps);
    assert_eq!(slices_of(151)[0], json!(["Late frame", 1640e3, 10e3]));
}
