//! The commands in the manual's pages on CI, run as they are printed.

use crate::support::*;

/// The fenced blocks of a page that are in `language`.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn the_worked_example_prints_what_the_page_shows() {
    let sessions = blocks(include_str!("../../../docs/pacing-in-ci.md"), "console");
    assert!(sessions.len() >= 3);
    for step in sessions.iter().flat_map(|session| session.split("$ ").skip(1)) {
        let (line, shown) = step.split_once('\n').unwrap();
        let printed = shell(line).exits_with(i32::from(shown.contains("FAILED"))).stdout;
        match shown.split_once("...") {
            Some((beginning, _)) => assert!(printed.starts_with(beginning.trim_end()), "{line}\n{printed}"),
            None => assert_eq!(printed, shown, "{line}"),
        }
    }
}

#[test]
fn the_ci_snippets_pass_a_smooth_program() {
    let snippets = blocks(include_str!("../../../docs/ci-snippets.md"), "yaml");
    assert_eq!(snippets.len(), 2);
    for snippet in snippets {
        shell("rm -f pacing.*").succeeds();
        let steps =
            snippet.lines().map(|line| line.trim().trim_start_matches("- ").trim_start_matches("run: "));
        let commands: Vec<_> =
            steps.filter(|step| ["tickpipe ", "eval "].iter().any(|start| step.starts_with(start))).collect();
        let printed = shell(&commands.join("\n")).env("GITHUB_STEP_SUMMARY", "summary.md").exits_with(0);
        assert_contains(&printed.stdout, "ok      0 missed vblanks");
        assert_contains(&read("pacing.html"), "<canvas");
    }
    assert_contains(&read("summary.md"), "- ok: 290 frames shown");
}
