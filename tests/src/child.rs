//! Runs part of a test in a process of its own, which has its own environment and standard error.
//!
//! The child is the test program started again on the same test. It therefore repeats whatever the
//! test did before [`Child::run`], runs the closure and exits. Children earlier in the test are not
//! run again: their outcomes are read back from the test's scratch directory.

use std::cell::Cell;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::process::CHILD_NUMBER;
use crate::{die_with_parent, files, scratch_directory};

thread_local! {
    static CHILDREN_SO_FAR: Cell<usize> = const { Cell::new(0) };
}

pub struct Child {
    variables: Vec<(OsString, OsString)>,
    time_limit: Duration,
}

/// What the closure returned, and what the process wrote to standard error.
#[derive(Debug)]
pub struct Outcome<T> {
    pub value: T,
    pub stderr: String,
}

impl Default for Child {
    fn default() -> Self {
        Self { variables: Vec::new(), time_limit: Duration::from_secs(120) }
    }
}

impl Child {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.variables.push((name.into(), value.as_ref().into()));
        self
    }

    /// How long the child may take before the test fails as hung.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Runs `body` in the child. The test fails if it panics, crashes or hangs.
    #[track_caller]
    pub fn run<T: Serialize + DeserializeOwned>(self, body: impl FnOnce() -> T) -> Outcome<T> {
        let number = CHILDREN_SO_FAR.replace(CHILDREN_SO_FAR.get() + 1);
        let file = |extension| scratch_directory().join(format!("child-{number}.{extension}"));
        let (value_path, stderr_path): (PathBuf, PathBuf) = (file("json"), file("stderr"));
        match std::env::var(CHILD_NUMBER) {
            Ok(own) if own == number.to_string() => {
                fs::write(&value_path, serde_json::to_vec(&body()).unwrap()).unwrap();
                std::process::exit(0);
            }
            Ok(_) => {}
            Err(_) => self.start_and_wait(number, &stderr_path),
        }
        let value = fs::read(&value_path).expect("the child ended before its closure did");
        Outcome { value: serde_json::from_slice(&value).unwrap(), stderr: read_text(&stderr_path) }
    }

    #[track_caller]
    fn start_and_wait(self, number: usize, stderr_path: &Path) {
        let mut command = this_program();
        command
            .args([&files::test_name(), "--exact", "--nocapture", "--include-ignored"])
            .env(CHILD_NUMBER, number.to_string())
            .envs(self.variables)
            .stdout(Stdio::null())
            .stderr(File::create(stderr_path).unwrap());
        let mut process = die_with_parent(&mut command).spawn().unwrap();
        let deadline = Instant::now() + self.time_limit;
        while process.try_wait().unwrap().is_none() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        let hung = process.try_wait().unwrap().is_none();
        process.kill().unwrap();
        let status = process.wait().unwrap();
        assert!(!hung, "the child hung for {:?}:\n{}", self.time_limit, read_text(stderr_path));
        assert!(status.success(), "the child failed ({status}):\n{}", read_text(stderr_path));
    }
}

/// `TEST_EMULATOR` names what runs the tests, if they are built for another processor.
fn this_program() -> Command {
    let program = std::env::current_exe().unwrap();
    let Some(emulator) = std::env::var_os("TEST_EMULATOR") else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.arg(program);
    command
}

fn read_text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}
