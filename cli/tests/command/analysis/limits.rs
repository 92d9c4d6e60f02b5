//! Files made to exhaust their reader, under a cap on memory, stack and processor time.

use crate::support::*;
use crate::traces::Trace;

fn capped(script: &str) -> std::process::Command {
    shell(&format!("ulimit -v 300000 -s 256 -t 20; {script}"))
}

#[test]
fn scenarios_are_refused_with_their_place() {
    let long_key = "a.".repeat(70) + "a";
    for (text, words) in [
        (
            format!("\nseed = {}1{}", format!("{{{long_key} = ").repeat(70), "}".repeat(70)),
            "big.toml:2: brackets",
        ),
        (format!("seed = {}", "[}".repeat(400_000)), "big.toml:1: brackets"),
        (format!("seed = [{}]", "{a=1},".repeat(170_000)), "big.toml:1: a scenario may have 65536"),
        (
            (0..40_000).map(|n| format!("[{n}.b.c.d.e.f.g.h]\n")).collect(),
            "big.toml:8193: a scenario may have",
        ),
    ] {
        write("big.toml", text);
        capped("tickpipe scenarios big.toml").refuses(words);
    }
    capped("tickpipe scenarios /dev/zero").refuses("1 MiB at most");
}

#[test]
fn traces_are_refused_with_their_place() {
    let start = Trace::steady(2).text();
    for (text, words) in [
        (
            format!("{{\"header\":{{\"pid\":[{}0]}}}}", "{\"a\":0},".repeat(1_000_000)),
            "line 1: missing field",
        ),
        (format!("{start}{{\"event\":{{\"deep\":{}}}\n", "[".repeat(1_000_000)), "line 4: expected"),
    ] {
        write("big.jsonl", text);
        capped("tickpipe report big.jsonl").refuses(words);
    }
    capped("tickpipe report /dev/zero").refuses("line 1: a line may be 8 MiB");
    capped(r"tickpipe report <(printf '\xff\xfe'; cat /dev/zero)").refuses("line 1: a line may be 8 MiB");
}

#[test]
fn absurd_numbers_in_any_field_or_order_crash_nothing() {
    let mut trace = Trace::with_two_hitches();
    let fields = [
        "acquired",
        "presented",
        "ready",
        "scanout",
        "visible",
        "vblank",
        "missed",
        "period",
        "frame",
        "margin",
        "target",
        "scripted",
        "swapchain",
    ];
    for (place, field) in fields.into_iter().enumerate() {
        trace.presents[50][field] = u64::MAX.into();
        trace.presents[60 + place][field] = u64::MAX.into();
        trace.presents[80 + place][field] = 0.into();
    }
    trace.presents.reverse();
    trace.save();
    assert_contains(
        &capped("tickpipe report trace.jsonl --html page.html --perfetto out.json --csv out.csv --markdown out.md").succeeds(),
        "200 presented",
    );
    let limits = "--max-missed 4 --cadence 1 --max-latency 1s --max-judder 1s --min-rate 90";
    let verdicts = capped(&format!("tickpipe check trace.jsonl {limits}")).exits_with(1).stdout;
    assert_eq!(verdicts.matches("FAILED").count(), 5, "{verdicts}");
    trace.header["version"] = 2.into();
    trace.save();
    let more = "--max-gap 1s --max-behind 1s --max-dropped 0 --ignore-scripted";
    capped(&format!("tickpipe check trace.jsonl {limits} {more}")).exits_with(1);
    capped("tickpipe compare trace.jsonl trace.jsonl --html page.html").succeeds();
}
