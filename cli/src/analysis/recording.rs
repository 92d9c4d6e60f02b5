//! One trace, read whole.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tickpipe_wsi::trace::{Event, Failure, Header, Line, Reader};

use super::{Finish, Silence, Timeline};
use crate::progress::Watched;
use crate::terminal;

pub(crate) struct Recording {
    pub(crate) path: PathBuf,
    /// The same for the traces of one run.
    pub(crate) run: usize,
    pub(crate) header: Header,
    /// In the order of their surfaces' numbers. Each has at least one frame.
    pub(crate) timelines: Vec<Timeline>,
    /// For every surface, even one whose frames were all skipped. Version 1 tells of none.
    pub(crate) silences: Vec<Silence>,
    pub(crate) events: Vec<Event>,
    /// Of every surface.
    pub(crate) failures: Vec<Failure>,
    /// Whether there was any, before `--skip`.
    has_presents: bool,
    pub(crate) finish: Finish,
    pub(crate) host_paced: bool,
    /// Whether the trace broke off in mid-line.
    pub(crate) truncated: bool,
}

impl Recording {
    pub(super) fn read(path: &Path, skip: u64) -> Result<Self> {
        let mut reader = Reader::new(Watched::new(File::open(path)?))?;
        let mut surfaces = BTreeMap::<u64, Timeline>::new();
        let header = reader.header().clone();
        let (mut events, mut host_paced, mut latest, mut alive, mut end) =
            (Vec::new(), false, header.start, None, None);
        for line in reader.by_ref() {
            let line = line?;
            latest = latest.max(time_of(&line));
            match line {
                Line::Swapchain(it) => surfaces.entry(it.surface).or_default().swapchains.push(it),
                Line::Present(it) => surfaces.entry(it.surface).or_default().presents.push(it),
                Line::Failure(it) => surfaces.entry(it.surface).or_default().failures.push(it),
                Line::Destroyed(it) => surfaces.entry(it.surface).or_default().destroyed.push(it),
                Line::Event(event) => events.push(event),
                Line::HostPaced {} => host_paced = true,
                Line::Alive(sign) => alive = Some(sign),
                Line::End(last) => end = Some(last),
                Line::Header(_) | Line::HdrMetadata(_) => {}
            }
        }
        let cut_off_at = reader.cut_off_at();
        // The progress line has to go before anything else is said.
        drop(reader);
        if let Some(line) = cut_off_at {
            let path = path.display();
            terminal::warn(format_args!("{path}: the trace breaks off in line {line}; read up to there"));
        }

        let finish = match end {
            Some(end) => Finish::Ended(end),
            None if header.version > 1 => Finish::Killed { time: latest, alive },
            None => Finish::Unknown,
        };
        surfaces.values_mut().for_each(|timeline| timeline.complete(header.version));
        let silences = Silence::of_each(&surfaces, &events, finish);
        let failures = surfaces.values().flat_map(|timeline| timeline.failures.iter().copied()).collect();
        let has_presents = surfaces.values().any(|timeline| !timeline.presents.is_empty());
        surfaces.values_mut().for_each(|timeline| timeline.presents.retain(|present| present.frame > skip));
        let timelines = surfaces.into_values().filter(|timeline| !timeline.presents.is_empty()).collect();
        let (path, truncated) = (path.to_owned(), cut_off_at.is_some());
        Ok(Self {
            path,
            run: 0,
            header,
            timelines,
            silences,
            events,
            failures,
            has_presents,
            finish,
            host_paced,
            truncated,
        })
    }

    pub(super) fn in_run(self, run: usize) -> Self {
        Self { run, ..self }
    }

    /// Whether the program only made a swapchain, met no trouble and left.
    pub(crate) fn has_only_probed(&self) -> bool {
        !self.has_presents && self.failures.is_empty() && matches!(self.finish, Finish::Ended(_))
    }

    /// Nanoseconds from the start of the run to `time`.
    pub(crate) fn elapsed(&self, time: u64) -> u64 {
        time.saturating_sub(self.header.start)
    }
}

fn time_of(line: &Line) -> u64 {
    match line {
        Line::Swapchain(swapchain) => swapchain.time,
        Line::HdrMetadata(metadata) => metadata.time,
        Line::Present(present) => present.scanout.unwrap_or(present.presented),
        Line::Failure(failure) => failure.time,
        Line::Destroyed(destroyed) => destroyed.time,
        Line::Event(event) => event.time,
        Line::Alive(alive) => alive.time,
        Line::End(end) => end.time,
        Line::Header(_) | Line::HostPaced {} => 0,
    }
}
