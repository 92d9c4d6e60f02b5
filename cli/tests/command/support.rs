//! Running commands in a test's own directory and a bare environment.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tickpipe_tests::{die_with_parent, scratch_directory};

pub(crate) const TICKPIPE: &str = env!("CARGO_BIN_EXE_tickpipe");

/// `program` with no window system or settings, and with `tickpipe` on its path.
pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let path =
        format!("{}:{}", Path::new(TICKPIPE).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut command = Command::new(program);
    command.env_clear().env("PATH", path).env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command.env("HOME", scratch_directory()).current_dir(scratch_directory());
    // Mesa's implicit layer, where it is installed, complains without this.
    command.env("XDG_RUNTIME_DIR", scratch_directory());
    die_with_parent(&mut command);
    command
}

/// The command with these arguments, split at spaces.
pub(crate) fn tickpipe(arguments: &str) -> Command {
    let mut command = command(TICKPIPE);
    command.args(arguments.split_whitespace());
    command
}

pub(crate) fn shell(script: &str) -> Command {
    let mut command = command("bash");
    command.args(["-euo", "pipefail", "-c", script]);
    command
}

/// One of the programs in `cli/examples`.
pub(crate) fn example(name: &str) -> PathBuf {
    let path = Path::new(TICKPIPE).with_file_name("examples").join(name);
    assert!(path.exists(), "the example {name} is not built: run `cargo build --examples`");
    path
}

pub(crate) struct Printed {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

pub(crate) trait Expectations {
    /// Runs the command, which must exit with `status`.
    fn exits_with(&mut self, status: i32) -> Printed;

    /// Its stdout, after it has succeeded in silence.
    #[track_caller]
    fn succeeds(&mut self) -> String {
        let printed = self.exits_with(0);
        assert_eq!(printed.stderr, "");
        printed.stdout
    }

    /// It must refuse its input with one line that holds `words`.
    #[track_caller]
    fn refuses(&mut self, words: &str) {
        let Printed { stdout, stderr } = self.exits_with(2);
        assert_eq!((stdout.as_str(), stderr.lines().count()), ("", 1), "{stderr}");
        assert_contains(&stderr, words);
    }
}

impl Expectations for Command {
    #[track_caller]
    fn exits_with(&mut self, status: i32) -> Printed {
        let output =
            self.output().unwrap_or_else(|error| panic!("cannot run {:?}: {error}", self.get_program()));
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
        let arguments: Vec<_> = self.get_args().collect();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{arguments:?}: {}\n{stdout}\n{stderr}",
            output.status
        );
        Printed { stdout, stderr }
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "expected {words:?} in:\n{text}");
}

/// `tickpipe report --json` with these arguments.
#[track_caller]
pub(crate) fn report_of(arguments: &str) -> Value {
    serde_json::from_str(&tickpipe(&format!("report --json {arguments}")).succeeds()).unwrap()
}

pub(crate) fn write(name: &str, contents: impl AsRef<[u8]>) {
    fs::write(scratch_directory().join(name), contents).unwrap();
}

pub(crate) fn read(name: &str) -> String {
    fs::read_to_string(scratch_directory().join(name)).unwrap()
}
