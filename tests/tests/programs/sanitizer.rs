//! A host program under ThreadSanitizer, which must find the program's own races and no others.

use std::process::Command;

use tickpipe_tests::*;

#[test]
fn thread_sanitizer_reports_only_the_hosts_own_race() {
    let program = scratch_directory().join("sanitized");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sanitized.c");
    let mut compiler = Command::new("gcc");
    compiler.args(["-g", "-Wall", "-Werror", "-fsanitize=thread", source, "-lvulkan", "-o"]).arg(&program);
    assert!(compiler.status().expect("gcc (Debian: gcc)").success());

    let run = |clock: &str, arguments: &[&str]| {
        // Older sanitizers cannot start among the widely spread addresses of newer kernels.
        let mut command = program_on(manifest(), "setarch");
        command.arg("--addr-no-randomize").arg(&program).args(arguments);
        command.env("TICKPIPE_THREADS", "3").env("TICKPIPE_CLOCK", clock);
        command.env("TICKPIPE_TRACE", scratch_directory().join(format!("{clock}-{}.jsonl", arguments.len())));
        let output = die_with_parent(&mut command).output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
    };
    for clock in ["real", "virtual"] {
        assert_eq!(run(clock, &[]), (true, String::new()));
    }
    let (_, report) = run("real", &["race"]);
    assert_eq!(report.matches("WARNING: ThreadSanitizer").count(), 1, "{report}");
    assert!(report.contains("global 'unguarded'"), "{report}");
}
