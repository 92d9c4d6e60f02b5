//! `tickpipe check`: each limit passes at its value and fails just beyond it.

use super::check;
use crate::support::*;
use crate::traces::Trace;

#[test]
fn each_limit_is_exact() {
    Trace::with_two_hitches().save();
    for (holds, fails) in [
        ("--max-missed 4", "--max-missed 3"),
        ("--min-rate 98.04", "--min-rate 98.05"),
        ("--max-rate 98,04fps", "--max-rate 98Hz"),
        ("--max-latency 26ms", "--max-latency 25.999ms"),
        ("--max-judder 30ms", "--max-judder 29999us"),
        ("--cadence 1 --max-breaks 2", "--cadence 1 --max-breaks 1"),
        ("--min-frames 201", "--min-frames 202"),
        ("--max-gap 40ms", "--max-gap 39999999ns"),
        ("--max-missed 1 --ignore-scripted", "--max-missed 0 --ignore-scripted"),
        ("--max-missed 0 --skip 151", "--max-missed 0 --skip 150"),
    ] {
        assert!(check(holds, 0).starts_with("ok"));
        assert!(check(fails, 1).starts_with("FAILED"));
    }
}

#[test]
fn a_failure_lists_the_frames_at_fault() {
    Trace::with_two_hitches().save();
    let text = check("--max-missed 0 --max-latency 1s", 1);
    assert_contains(&text, "frame 51 at 0.610 s: 20.00 ms (2 vblanks) after the last");
    assert_contains(&text, "missed 3: the display skipped vblanks");
    assert_eq!(text.matches("  frame ").count(), 2);
}

#[test]
fn a_cadence_may_start_anywhere_but_must_keep_its_order() {
    Trace::with_intervals([2, 3, 2, 3, 2, 3]).save();
    check("--cadence 3:2", 0);
    check("--cadence 2", 1);
    Trace::with_intervals([2, 3, 2, 2, 3, 2]).save();
    assert_contains(&check("--cadence 3:2", 1), "frame 5 ");
}

#[test]
fn a_trace_with_nothing_to_measure_never_passes() {
    let mut trace = Trace::steady(1);
    trace.save();
    for limit in ["--min-rate 0", "--max-rate 1000", "--cadence 1", "--max-judder 1s", "--max-gap 1s"] {
        assert_contains(&check(limit, 1), "too few frames");
    }
    assert_contains(&check("--max-behind 1s", 1), "no frame had a target");
    assert_contains(&check("--max-missed 0 --skip 1", 1), "no frames");
    trace.presents[0]["outcome"] = "discarded".into();
    trace.save();
    assert_contains(&check("--max-missed 0", 1), "no frame was shown");
    trace.presents.clear();
    trace.save();
    assert_contains(&check("--max-missed 0", 1), "no frames");
}

#[test]
fn a_figure_has_the_decimals_that_show_its_side_of_the_limit() {
    let mut trace = Trace::steady(2);
    trace.presents[0]["visible"] = (trace.presents[0]["acquired"].as_u64().unwrap() + 49_996_001).into();
    trace.save();
    assert_contains(&check("--max-latency 50ms", 0), "up to 50.00 ms (at most 50 ms)");
    assert_contains(&check("--max-latency 49.999ms", 0), "up to 49.996 ms (at most 49.999 ms)");
    trace.presents[0]["visible"] = (trace.presents[0]["acquired"].as_u64().unwrap() + 50_000_001).into();
    trace.save();
    assert_eq!(check("--max-latency 50ms", 1).matches(" 50.000001 ms").count(), 2);
}

#[test]
fn times_that_are_known_to_be_false_pass_no_limit() {
    write("trace.jsonl", Trace::steady(10).text() + "{\"host-paced\":{}}\n");
    for limit in ["--max-missed 0", "--max-judder 1s", "--max-dropped 0"] {
        assert_contains(&check(limit, 1), "FAILED  the program kept time by the host's clock");
        check(&format!("{limit} --allow-host-paced"), 0);
    }
    check("--min-frames 10", 0);
    assert_eq!(report_of("trace.jsonl")["host_paced"], true);
    assert_contains(&tickpipe("report trace.jsonl").succeeds(), "\nWarning: the program kept time");
}

#[test]
fn every_trace_that_is_named_must_hold() {
    Trace::steady(10).save();
    write("trace.2.jsonl", Trace::with_two_hitches().text());
    assert_contains(&check("trace.2.jsonl --max-missed 0", 1), "trace.2.jsonl\nFAILED");
    // Beside a trace of version 1 it may be stale.
    let printed = tickpipe("check trace.jsonl --max-missed 0").exits_with(0);
    assert_contains(&printed.stderr, "trace.2.jsonl may be from the same run");
}

#[test]
fn the_stored_traces_of_version_2_keep_their_verdicts() {
    write("trace.jsonl", include_str!("../../../../wsi/tests/fixtures/trace-v2.jsonl"));
    assert_contains(&check("--max-missed 0 --ignore-scripted --allow-host-paced", 0), "and 8 scripted");
    write("trace.jsonl", include_str!("../../../../wsi/tests/fixtures/trace-v2-killed.jsonl"));
    assert_contains(&check("--max-missed 0", 1), "had shown nothing for 2.1 s");
}

#[test]
fn bad_input_exits_with_2() {
    tickpipe("check absent.jsonl --max-missed 0").refuses("absent.jsonl");
    let mut trace = Trace::steady(5);
    trace.presents[2]["variable"] = true.into();
    trace.save();
    tickpipe("check trace.jsonl --cadence 1").refuses("use --max-judder");
    for limits in
        ["", "--max-missed many", "--min-rate NaN", "--max-latency soon", "--cadence 3:", "--max-breaks 1"]
    {
        check(limits, 2);
    }
}
