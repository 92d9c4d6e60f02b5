//! Which traces a command reads: those that it was given, and the rest of their runs.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tickpipe_wsi::trace::numbered_traces;

use super::Recording;
use crate::terminal;

/// The arguments that say which frames to look at.
#[derive(clap::Args)]
pub(crate) struct Selection {
    /// Leave out this many frames at the start, while the program warms up
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// Leave out the traces that the same run wrote beside a named one, such as trace.2.jsonl
    #[arg(long)]
    alone: bool,
}

#[derive(clap::Args)]
pub(crate) struct Source {
    /// Traces, from `tickpipe run --trace` or TICKPIPE_TRACE
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

impl Source {
    pub(crate) fn read(&self) -> Result<Vec<Recording>> {
        self.selection.read(&self.traces)
    }
}

impl Selection {
    /// Gives each trace once, and at least one.
    pub(crate) fn read(&self, named: &[PathBuf]) -> Result<Vec<Recording>> {
        let mut recordings = Vec::new();
        for (run, path) in named.iter().enumerate() {
            if recordings.iter().any(|recording: &Recording| is_same_file(&recording.path, path)) {
                continue;
            }
            self.add(path, run, &mut recordings)?;
            // The release that wrote version 1 left the numbered traces of earlier runs lying about.
            let may_be_stale = recordings.last().is_some_and(|recording| recording.header.version == 1);
            for other in if self.alone { Vec::new() } else { numbered_traces(path) } {
                if !may_be_stale {
                    self.add(&other, run, &mut recordings)?;
                } else if !named.iter().any(|path| is_same_file(path, &other)) {
                    let other = other.display();
                    terminal::warn(format_args!("{other} may be from the same run; name it to have it read"));
                }
            }
        }
        forgive_fresh_starts(&mut recordings);
        Ok(recordings)
    }

    fn add(&self, path: &Path, run: usize, recordings: &mut Vec<Recording>) -> Result<()> {
        // A shell's `*` names trace.2.jsonl before trace.jsonl, which brings it along again.
        let known = recordings.iter().position(|recording| is_same_file(&recording.path, path));
        let recording = match known {
            Some(place) => recordings.remove(place),
            None => Recording::read(path, self.skip).with_context(|| path.display().to_string())?,
        };
        recordings.push(recording.in_run(run));
        Ok(())
    }
}

/// A program may answer a lost device with a new instance, which has a trace of its own.
fn forgive_fresh_starts(recordings: &mut [Recording]) {
    for place in 1..recordings.len() {
        let (earlier, later) = recordings.split_at_mut(place);
        let next = &later[0].header;
        let same_process =
            |recording: &&mut Recording| recording.run == later[0].run && recording.header.pid == next.pid;
        if let Some(recording) = earlier.iter_mut().rfind(same_process) {
            recording.silences.iter_mut().for_each(|silence| silence.abandoned = false);
        }
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}
