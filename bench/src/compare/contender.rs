//! A driver in a comparison, and how a child process runs a workload on it.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::Arguments;
use crate::one::read_report;
use crate::output::Output;
use crate::session::Measurement;
use crate::workloads::Workload;

/// How long a child may run beyond the time that it was asked to measure.
const PATIENCE: Duration = Duration::from_secs(600);

pub(super) struct Contender {
    pub(super) name: String,
    manifest: PathBuf,
    wrapper: Vec<String>,
    variables: Vec<(String, String)>,
}

impl Contender {
    pub(super) fn all(arguments: &Arguments) -> Result<Vec<Self>> {
        let mut contenders = Vec::<Self>::new();
        for text in &arguments.driver {
            let (name, manifest) = split(text, "--driver NAME=MANIFEST")?;
            ensure!(!name.contains('/'), "a driver's name cannot contain a slash: {name:?}");
            ensure!(contenders.iter().all(|other| other.name != name), "two drivers are called {name:?}");
            let manifest = PathBuf::from(manifest);
            ensure!(manifest.is_file(), "there is no driver manifest at {}", manifest.display());
            contenders.push(Self { name: name.into(), manifest, wrapper: Vec::new(), variables: Vec::new() });
        }
        for text in &arguments.wrapper {
            let (name, command) = split(text, "--wrapper NAME=COMMAND")?;
            let words =
                shlex::split(command).with_context(|| format!("a quote is not closed in {command:?}"))?;
            find(&mut contenders, name)?.wrapper = words;
        }
        for text in &arguments.env {
            const FORM: &str = "--env NAME=VARIABLE=VALUE";
            let (name, assignment) = split(text, FORM)?;
            let (variable, value) = split(assignment, FORM)?;
            find(&mut contenders, name)?.variables.push((variable.into(), value.into()));
        }
        Ok(contenders)
    }

    pub(super) fn measure(
        &self,
        workload: &Workload,
        seconds: f64,
        scale: f64,
    ) -> Result<(Measurement, Output)> {
        let report = tempfile::NamedTempFile::new()?;
        let this_program = std::env::current_exe()?;
        let mut command = match self.wrapper.split_first() {
            Some((program, arguments)) => {
                let mut command = Command::new(program);
                command.args(arguments).arg(this_program);
                command
            }
            None => Command::new(this_program),
        };
        command.arg("one").arg(&self.manifest).arg(workload.name);
        command.args(["--seconds", &seconds.to_string(), "--scale", &scale.to_string()]);
        command.arg("--report").arg(report.path()).envs(self.variables.iter().cloned()).stdin(Stdio::null());
        run_to_end(&mut command, Duration::try_from_secs_f64(seconds)?.saturating_add(PATIENCE))?;
        read_report(report.path())
    }
}

fn split<'a>(text: &'a str, form: &str) -> Result<(&'a str, &'a str)> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    let (name, value) = parts.with_context(|| format!("expected {form}, but found {text:?}"))?;
    Ok((name.trim(), value.trim()))
}

fn find<'a>(contenders: &'a mut [Contender], name: &str) -> Result<&'a mut Contender> {
    let found = contenders.iter_mut().find(|contender| contender.name == name);
    found.with_context(|| format!("no --driver is called {name:?}"))
}

fn run_to_end(command: &mut Command, time_limit: Duration) -> Result<()> {
    let mut child = command.spawn().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let start = Instant::now();
    while start.elapsed() < time_limit {
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{status}");
            return Ok(());
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    child.kill()?;
    child.wait()?;
    bail!("still running after {} s", time_limit.as_secs())
}
