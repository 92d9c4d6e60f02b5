//! `tickpipe run`, `env` and `scenarios`.

use std::os::unix::process::ExitStatusExt;

use tickpipe_tests::{scratch_directory, wait_until};

use crate::support::*;

#[test]
fn the_programs_status_and_output_come_back() {
    let printed = tickpipe("run -- sh -c").arg("echo out; echo err >&2; exit 7").exits_with(7);
    assert_eq!((printed.stdout.as_str(), printed.stderr.as_str()), ("out\n", "err\n"));
    assert_contains(&tickpipe("run -- no-such-program").exits_with(127).stderr, "cannot run no-such-program");
    write("text", "");
    tickpipe("run -- ./text").exits_with(126);
}

#[test]
fn wgpu_is_told_to_accept_the_driver_unless_the_user_says_otherwise() {
    let switch = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";
    assert_eq!(tickpipe("run -- printenv").arg(switch).succeeds(), "1\n");
    assert_eq!(tickpipe("run -- printenv").arg(switch).env(switch, "0").succeeds(), "0\n");
}

#[test]
fn a_conformance_version_is_reported_only_on_request() {
    for (line, version) in [
        ("tickpipe run -- vulkaninfo --summary", "0.0.0.0"),
        (r#"eval "$(tickpipe env)"; vulkaninfo --summary"#, "0.0.0.0"),
        ("tickpipe run --conformance-version 1.3.2 -- vulkaninfo --summary", "1.3.2.0"),
    ] {
        let printed = shell(line).exits_with(0);
        assert_contains(&printed.stdout, &format!("conformanceVersion = {version}"));
        assert!(!printed.stderr.contains("tickpipe:"), "{}", printed.stderr);
    }
}

#[test]
fn signals_reach_the_program() {
    let mut process = tickpipe("run -- sh -c").arg("touch started; exec sleep 60").spawn().unwrap();
    wait_until("the program starts", || scratch_directory().join("started").exists().then_some(()));
    shell(&format!("kill -TERM {}", process.id())).succeeds();
    assert_eq!(process.wait().unwrap().signal(), Some(libc::SIGTERM));
}

#[test]
fn options_reach_a_program_that_changes_directory() {
    write("my display.toml", "refresh = 50\nclock = 'virtual'\n");
    tickpipe("run --trace new/trace.jsonl --capture pictures --capture-frames 2 --frames 20 --scenario")
        .args(["my display.toml", "--", "sh", "-c", "cd / && exec \"$0\""])
        .arg(example("suboptimal_is_fatal"))
        .succeeds();
    let summary = &report_of("new/trace.jsonl")["surfaces"][0];
    assert_eq!((summary["shown"].as_u64(), summary["rate_hz"].as_f64()), (Some(20), Some(50.0)));
    assert_eq!(scratch_directory().join("pictures").read_dir().unwrap().count(), 1);
}

#[test]
fn an_earlier_trace_cannot_pass_for_this_runs() {
    crate::traces::Trace::steady(10).save();
    tickpipe("run --trace trace.jsonl -- true").succeeds();
    tickpipe("check trace.jsonl --max-missed 0").exits_with(2);
}

#[test]
fn an_earlier_runs_numbered_traces_go_and_other_files_stay() {
    let mut trace = crate::traces::Trace::steady(10);
    ["t.2.jsonl", "t.4.jsonl", "t.144.jsonl", "t.02.jsonl"].iter().for_each(|name| write(name, trace.text()));
    write("t.3.jsonl", "precious");
    trace.header["numbered"] = true.into();
    write("t.9.jsonl", trace.text());
    let left = shell("tickpipe run --trace t.jsonl -- true; echo t.*").succeeds();
    assert_eq!(left, "t.02.jsonl t.144.jsonl t.3.jsonl\n");
}

#[test]
fn a_file_that_is_no_trace_is_left_alone() {
    let others_header = r#"{"header":{"version":1,"title":"precious"}}"#;
    for contents in ["precious\n", others_header, &"one long line".repeat(1 << 20)] {
        write("notes.txt", contents);
        tickpipe("run --trace notes.txt -- true").refuses("not a trace");
        assert!(read("notes.txt") == contents);
    }
    tickpipe("run --trace . -- true").refuses("directory");
}

#[test]
fn a_link_to_an_earlier_trace_stays_a_link() {
    crate::traces::Trace::steady(10).save();
    shell("ln -s trace.jsonl link; tickpipe run --trace link -- true; test -L link").succeeds();
    assert_eq!(read("trace.jsonl"), "");
}

#[test]
fn a_scenario_in_a_pipe_is_refused_rather_than_lost_on_the_way() {
    shell("tickpipe run --scenario <(echo 'refresh = 50') -- true").refuses("is a pipe");
    assert_eq!(shell("tickpipe scenarios <(echo 'refresh = 50')").succeeds(), "refresh = 50\n");
}

#[test]
fn bad_values_are_refused_before_the_program_starts() {
    write("typo.toml", "seed = 1\nrefesh = 60\n");
    for (options, words) in [
        ("--refresh fast", "--refresh: \"fast\""),
        ("--clock sundial", "--clock:"),
        ("--conformance-version new", "--conformance-version: \"new\""),
        ("--frames 0", "--frames:"),
        ("--capture here --capture-frames some", "--capture-frames:"),
        ("--scenario hostle", "hostile"),
        ("--scenario typo.toml", "typo.toml:2"),
    ] {
        tickpipe(&format!("run {options} -- echo started")).refuses(words);
    }
    tickpipe("run -- true").env("TICKPIPE_REFRESH", "fast").refuses("TICKPIPE_REFRESH");
    tickpipe("run --refresh 60 -- true").env("TICKPIPE_REFRESH", "fast").succeeds();
}

#[test]
fn a_shell_that_has_read_env_finds_the_driver() {
    assert_contains(
        &shell(r#"eval "$(tickpipe env)"; vulkaninfo --summary"#).exits_with(0).stdout,
        "Tickpipe",
    );
}

#[test]
fn names_stay_text_in_what_env_prints() {
    let name = "it's $(touch oops) \\ `x`.jsonl";
    let script = r#"eval "$(tickpipe env --trace "$NAME")"; printf %s "${TICKPIPE_TRACE##*/}""#;
    assert_eq!(shell(script).env("NAME", name).succeeds(), name);
    assert_contains(
        &tickpipe("env --format fish --trace").arg("/a'b\\").succeeds(),
        r"set -gx TICKPIPE_TRACE '/a\'b\\'",
    );
    assert_contains(
        &tickpipe("env --format github --trace").arg("/a b").succeeds(),
        "\nTICKPIPE_TRACE=/a b\n",
    );
    tickpipe("env --format github --trace").arg("a\nPATH=b").refuses("one line");
}

#[test]
fn every_listed_preset_prints_as_a_file_that_can_be_used() {
    let list = tickpipe("scenarios").succeeds();
    assert_contains(&list, "tv-59.94");
    for name in list.lines().map(|line| line.split_once(' ').unwrap().0) {
        let text = tickpipe(&format!("scenarios {name}")).succeeds();
        assert_contains(&text, " = ");
        write("copy.toml", text);
        tickpipe("run --scenario copy.toml -- true").succeeds();
    }
    tickpipe("scenarios tv-60").refuses("tv-59.94");
}
