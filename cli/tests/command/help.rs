//! Help, the version and completions.

use crate::support::*;

#[test]
fn every_command_has_help_with_an_example_and_a_place_in_the_manual() {
    let help = tickpipe("--help").succeeds();
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(names.contains(&"run"), "{help}");
    let manual = include_str!("../../../docs/commands.md");
    for name in names {
        let help = tickpipe(&format!("{name} --help")).succeeds();
        assert_contains(help.split_once("Example").expect("an example").1, &format!("tickpipe {name}"));
        assert_contains(manual, &format!("tickpipe {name}"));
        let flags = help.lines().map(str::trim).filter(|line| line.starts_with("--"));
        flags.for_each(|line| assert_contains(manual, &format!("`{}", line.split(' ').next().unwrap())));
    }
}

#[test]
fn the_version_is_the_packages() {
    assert_eq!(tickpipe("--version").succeeds(), format!("tickpipe {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn bash_completes_an_option() {
    let script = r#"source <(tickpipe completions bash)
        COMP_WORDS=(tickpipe check --max-m) COMP_CWORD=2; _tickpipe tickpipe --max-m check; echo "${COMPREPLY[@]}""#;
    assert_eq!(shell(script).succeeds(), "--max-missed\n");
}

#[test]
fn every_shell_in_the_manual_has_completions() {
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert_contains(&tickpipe(&format!("completions {shell}")).succeeds(), "max-missed");
    }
}
