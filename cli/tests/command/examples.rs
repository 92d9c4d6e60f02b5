//! The example programs. Each classic bug passes on the default display and is caught by a preset;
//! mended, it passes both.

use std::process::Command;

use crate::support::*;

fn run(name: &str, options: &str, flags: &[&str]) -> Command {
    let mut command = tickpipe(&format!("run --clock virtual --trace trace.jsonl {options} --"));
    command.arg(example(name)).args(flags);
    command
}

#[track_caller]
fn assert_dies_only_with(name: &str, preset: &str, last_words: &str) {
    let scenario = format!("--scenario {preset}");
    run(name, "", &[]).succeeds();
    assert_contains(&run(name, &scenario, &[]).exits_with(1).stderr, last_words);
    run(name, "", &["--mended"]).succeeds();
    run(name, &scenario, &["--mended"]).succeeds();
}

#[test]
fn treating_suboptimal_as_fatal_is_caught() {
    assert_dies_only_with("suboptimal_is_fatal", "resizing", "SUBOPTIMAL");
}

#[test]
fn waiting_without_limit_while_hidden_is_caught() {
    assert_dies_only_with("waits_while_hidden", "occluded", "disconnected");
}

#[test]
fn mixing_time_domains_is_caught() {
    assert_dies_only_with("mixes_time_domains", "drifting-clocks", "impossible latency");
}

#[test]
fn assuming_60_hz_is_caught() {
    let (mended, fast): (&[&str], _) = (&["--mended"], "--scenario fast-144");
    for (options, flags, status) in [("", &[][..], 0), (fast, &[], 1), ("", mended, 0), (fast, mended, 0)] {
        run("assumes_60_hz", options, flags).succeeds();
        tickpipe("check trace.jsonl --skip 10 --max-judder 1ms").exits_with(status);
    }
}

#[test]
fn the_display_timing_example_shows_every_second_vblank() {
    let table = run("display_timing", "--refresh 100", &[])
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .succeeds();
    assert_eq!(table.lines().count(), 11, "{table}");
    assert_contains(&table, "   10   195.000    200.000    190.000");
    tickpipe("check trace.jsonl --cadence 2").succeeds();
}

#[test]
fn the_present_timing_example_plays_film_as_3_to_2() {
    assert_eq!(run("present_timing", "", &[]).succeeds().lines().count(), 13);
    tickpipe("check trace.jsonl --cadence 3:2").succeeds();
}

#[test]
fn the_present_timing_example_needs_relative_targets_but_no_known_refresh() {
    run("present_timing", "--scenario sparse-timing", &[]).succeeds();
    write("absolute.toml", "present_targets = ['absolute']");
    let printed = run("present_timing", "--scenario absolute.toml", &[]).exits_with(1);
    assert_contains(&printed.stderr, "Error: the surface takes no relative targets");
}
