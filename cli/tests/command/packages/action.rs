//! The GitHub action.

use std::collections::BTreeSet;

use tickpipe_tests::scratch_directory;

use super::repository;
use super::runner::{ACTION, run_action};
use crate::support::*;

/// After the action, a later step must have the command, and its Vulkan programs the driver.
#[track_caller]
pub(super) fn assert_sets_up(inputs: &[(&str, &str)]) {
    run_action(inputs).unwrap();
    let mut later_step = shell("command -v tickpipe; vulkaninfo --summary");
    later_step.env("PATH", format!("{}:/usr/bin:/bin", read("job/path").trim_end()));
    later_step.envs(read("job/env").lines().map(|line| line.split_once('=').unwrap()));
    let printed = later_step.exits_with(0).stdout;
    assert_contains(&printed, "job/temp/tickpipe/bin/tickpipe");
    assert_contains(&printed, "Tickpipe");
}

#[test]
fn it_builds_once_and_without_the_jobs_flags() {
    assert_sets_up(&[("system-packages", "libvulkan1,\r\n  xvfb\n")]);
    assert_sets_up(&[]);
    assert_eq!(read("cargo.log"), "install \n");
}

#[test]
fn a_change_to_any_crate_of_the_command_changes_the_caches_key() {
    let script = r#"mkdir copy; tar -C "$0" --exclude target --exclude .git -c . | tar -x -C copy
        key() { GITHUB_OUTPUT=/dev/stdout RUNNER_TEMP=. copy/scripts/action name-build | grep key=; }
        key
        for crate in "$@"; do echo >>"copy/${crate#"$0"}/Cargo.toml"; key; done"#;
    let mut tree = std::process::Command::new(env!("CARGO"));
    tree.args("tree --locked --offline --package tickpipe --edges normal --prefix none".split(' '));
    let tree = tree.exits_with(0).stdout;
    let folders = tree.split(['(', ')']).filter(|part| part.starts_with('/'));
    let folders = BTreeSet::from_iter(folders);
    assert!(folders.len() > 5, "{tree}");
    let keys = shell(script).arg(repository()).args(&folders).succeeds();
    assert_eq!(BTreeSet::from_iter(keys.lines()).len(), folders.len() + 1, "{keys}");
}

#[test]
fn inputs_stay_text_and_a_bad_one_is_named_in_one_line() {
    assert!(ACTION.lines().all(|line| !line.contains("run:") || !line.contains("${{")));
    let other_processors = r#"mkdir -p p/bin; printf '\177ELF\0' >p/bin/tickpipe; tar -czf other.tar.gz p"#;
    shell(&format!("touch a.whl b.whl c.zip; {other_processors}")).succeeds();
    for (input, value, words) in [
        ("package", "$(touch ran)`touch ran`", "matches 0"),
        ("package", "a\n::error::b", "matches 0"),
        ("package", "*.whl", "matches 2"),
        ("package", "a.whl", "cannot unpack 'a.whl'"),
        ("package", "c.zip", ".tar.gz, .deb or .whl"),
        ("package", "other.tar.gz", "does not run here"),
        ("system-packages", "xvfb;touch ran", "'xvfb;touch' is not a package's name"),
        ("system-packages", "--simulate", "not a package's name"),
    ] {
        let stderr = run_action(&[(input, value)]).unwrap_err();
        assert_contains(&stderr, words);
        assert_eq!((stderr.lines().count(), read("job/env").as_str()), (1, ""), "{stderr}");
    }
    assert!(!scratch_directory().join("ran").exists());
}
