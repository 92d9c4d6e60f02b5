//! `tickpipe report`: a trace as text, JSON, a page or a Perfetto trace.

mod html;
mod perfetto;
mod text;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use tickpipe_wsi::scenario::ClockKind;

use crate::analysis::{Recording, Source, Summary, seconds};
use crate::progress::Watched;
use crate::terminal;

/// Say how smoothly a trace's frames were shown, and why not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickpipe report cube.jsonl --html cube.html")]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Print JSON in place of text
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page with a timeline and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write a file for the Perfetto viewer
    #[arg(long, value_name = "FILE")]
    perfetto: Option<PathBuf>,
}

/// What every form of the report says, and the JSON's top level.
#[derive(Serialize)]
struct Report<'a> {
    program: &'a str,
    scenario: &'a str,
    refresh: &'a str,
    clock: ClockKind,
    truncated: bool,
    surfaces: Vec<Summary>,
    events: Vec<Event<'a>>,
}

#[derive(Serialize)]
struct Event<'a> {
    time_s: f64,
    frame: u64,
    action: &'a str,
    value: &'a str,
}

impl<'a> Report<'a> {
    fn new(recording: &'a Recording) -> Self {
        let header = &recording.header;
        let events = recording.events.iter().map(|event| Event {
            time_s: seconds(recording.elapsed(event.time)),
            frame: event.frame,
            action: &event.action,
            value: &event.value,
        });
        Self {
            program: &header.program,
            scenario: &header.scenario,
            refresh: &header.refresh,
            clock: header.clock,
            truncated: recording.truncated,
            surfaces: recording.timelines.iter().map(|timeline| Summary::new(recording, timeline)).collect(),
            events: events.collect(),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let recording = arguments.source.read()?;
    let report = Report::new(&recording);
    let trace = &arguments.source.trace;
    if let Some(path) = &arguments.html {
        write_file(path, trace, |file| html::write(file, &recording, &report))?;
    }
    if let Some(path) = &arguments.perfetto {
        write_file(path, trace, |file| perfetto::write(file, &recording))?;
    }
    let lines =
        if arguments.json { vec![serde_json::to_string_pretty(&report)?] } else { text::lines(&report) };
    terminal::print_lines(&lines)?;
    Ok(ExitCode::SUCCESS)
}

type Output = BufWriter<Watched<File>>;

fn write_file(path: &Path, trace: &Path, write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    ensure!(identity(path) != identity(trace), "{} is the trace itself; name another file", path.display());
    let written = File::create(path).map(Watched::new).map(BufWriter::new).and_then(|mut file| {
        write(&mut file)?;
        file.flush()
    });
    written.with_context(|| format!("cannot write {}", path.display()))
}
