//! Writes a trace in the background. Each line goes to the file as soon as no other is waiting.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::{Header, Line, VERSION};
use crate::clock::{Time, nanos};
use crate::host::{Background, Sink, claim_file, warn};
use crate::scenario::Scenario;

const BACKLOG: usize = 2048;

#[derive(Debug)]
pub(crate) struct Writer(Background<Line>);

impl Writer {
    /// Begins the trace, or warns and gives `None`.
    pub(crate) fn open(wanted: &Path, scenario: &Scenario, start: Time) -> Option<Self> {
        let opened = claim_file(wanted).and_then(|(file, path)| {
            if path != wanted {
                warn(format_args!("{wanted:?} is taken, so this trace goes to {path:?}"));
            }
            Background::start(format!("the trace {path:?}"), BACKLOG, BufWriter::new(file))
        });
        let writer =
            opened.map_err(|error| warn(format_args!("cannot write the trace {wanted:?}: {error}"))).ok()?;
        writer.write(Line::Header(header(scenario, start)));
        Some(Self(writer))
    }

    pub(crate) fn write(&self, line: Line) {
        self.0.write(line);
    }

    pub(crate) fn flush(&self) {
        self.0.flush();
    }
}

fn header(scenario: &Scenario, start: Time) -> Header {
    let program = std::env::current_exe().unwrap_or_default();
    Header {
        version: VERSION,
        driver: env!("CARGO_PKG_VERSION").to_owned(),
        program: program.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        pid: std::process::id(),
        clock: scenario.clock,
        refresh: scenario.refresh.to_string(),
        period: nanos(scenario.refresh.period()),
        seed: scenario.seed,
        start: start.as_nanos(),
        scenario: scenario.name.clone(),
        scenario_text: scenario.source.clone(),
    }
}

impl Sink for BufWriter<File> {
    type Item = Line;

    fn write(&mut self, line: Line) -> io::Result<()> {
        serde_json::to_writer(&mut *self, &line)?;
        self.write_all(b"\n")
    }

    fn flush(&mut self) -> io::Result<()> {
        Write::flush(self)
    }
}
