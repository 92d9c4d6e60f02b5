//! Writes a trace in the background. Each line goes to the file as soon as no other is waiting.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use super::failures::Tally;
use super::pulse::{self, Pulse};
use super::{Header, Line, Outcome, VERSION};
use crate::clock::{Clock, Time, nanos};
use crate::host::{Background, Sink, claim_file, warn};
use crate::scenario::{Refresh, Scenario};

const BACKLOG: usize = 2048;

#[derive(Debug)]
pub(crate) struct Writer(Background<Line>);

impl Writer {
    /// Begins the trace, or warns and gives `None`.
    pub(crate) fn open(
        wanted: &Path,
        scenario: &Scenario,
        refresh: Refresh,
        clock: &Clock,
        start: Time,
    ) -> Option<Self> {
        let opened = claim_file(wanted).and_then(|(file, path)| {
            let numbered = path != wanted;
            if numbered {
                warn(format_args!("{wanted:?} is taken, so this trace goes to {path:?}"));
            }
            let writer =
                Background::start(format!("the trace {path:?}"), BACKLOG, TraceFile::new(file, clock)?)?;
            writer.write(Line::Header(header(scenario, refresh, start, numbered)));
            Ok(Self(writer))
        });
        opened.map_err(|error| warn(format_args!("cannot write the trace {wanted:?}: {error}"))).ok()
    }

    pub(crate) fn write(&self, line: Line) {
        self.0.write(line);
    }

    pub(crate) fn flush(&self) {
        self.0.flush();
    }
}

fn header(scenario: &Scenario, refresh: Refresh, start: Time, numbered: bool) -> Header {
    let program = std::env::current_exe().unwrap_or_default();
    Header {
        version: VERSION,
        driver: env!("CARGO_PKG_VERSION").to_owned(),
        program: program.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        pid: std::process::id(),
        clock: scenario.clock,
        refresh: refresh.to_string(),
        period: nanos(refresh.period()),
        seed: scenario.seed,
        start: start.as_nanos(),
        scenario: scenario.name.clone(),
        scenario_text: scenario.source.clone(),
        numbered,
    }
}

struct TraceFile {
    output: BufWriter<File>,
    failures: Tally,
    /// `None` for a pipe or a device, which could not take a sign of life back.
    pulse: Option<Pulse>,
    /// The bytes at the end of the file that hold signs of life.
    signs_of_life: Option<Range<u64>>,
    ended: bool,
}

impl TraceFile {
    fn new(file: File, clock: &Clock) -> io::Result<Self> {
        let pulse = file.metadata()?.is_file().then(|| Pulse::new(clock.clone()));
        let output = BufWriter::new(file);
        Ok(Self { output, failures: Tally::default(), pulse, signs_of_life: None, ended: false })
    }

    fn length(&self) -> io::Result<u64> {
        Ok(self.output.get_ref().metadata()?.len())
    }

    fn put(&mut self, line: &Line) -> io::Result<()> {
        serde_json::to_writer(&mut self.output, line)?;
        self.output.write_all(b"\n")
    }

    fn append(&mut self, line: &Line) -> io::Result<()> {
        if let Some(signs) = self.signs_of_life.take() {
            // As /dev/stdout, the file may have another writer, whose output must stay.
            if self.length()? == signs.end {
                self.output.get_ref().set_len(signs.start)?;
            }
            self.pulse.iter_mut().for_each(Pulse::start_over);
        }
        self.put(line)
    }

    fn settle_failures(&mut self, has_ended: impl Fn(u64) -> bool) -> io::Result<()> {
        let owed = self.failures.settle(has_ended);
        owed.into_iter().try_for_each(|failure| self.append(&Line::Failure(failure)))
    }
}

impl Sink for TraceFile {
    type Item = Line;
    const FLUSH_EVERY: Duration = pulse::INTERVAL;

    fn write(&mut self, line: Line) -> io::Result<()> {
        match line {
            _ if self.ended => return Ok(()),
            Line::Failure(failure) => {
                return self.failures.count(failure).map_or(Ok(()), |due| self.append(&Line::Failure(due)));
            }
            Line::Present(present) if present.outcome == Outcome::Shown => {
                self.pulse.iter_mut().for_each(Pulse::frame_shown);
            }
            Line::Destroyed(destroyed) => {
                self.settle_failures(|swapchain| swapchain == destroyed.swapchain)?
            }
            Line::End(_) => {
                self.settle_failures(|_| true)?;
                (self.ended, self.pulse) = (true, None);
            }
            _ => {}
        }
        self.append(&line)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()?;
        let Some(alive) = self.pulse.as_mut().and_then(Pulse::beat) else { return Ok(()) };
        let length = self.length()?;
        let start =
            self.signs_of_life.take().filter(|signs| signs.end == length).map_or(length, |it| it.start);
        self.put(&Line::Alive(alive))?;
        self.output.flush()?;
        self.signs_of_life = Some(start..self.length()?);
        Ok(())
    }
}
