//! From a trace's lines to what `report` and `check` talk about.
//!
//! A [`Recording`] holds one [`Timeline`] of frames for each surface; a [`Summary`] condenses one.

mod cadence;
mod summary;
mod timeline;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};
use tickpipe_wsi::trace::{Cause, Event, Header, Line, Reader};

use crate::progress::Watched;
use crate::terminal;
pub(crate) use cadence::Pattern;
pub(crate) use summary::{Spread, Summary};
pub(crate) use timeline::{Shown, Timeline};

pub(crate) struct Recording {
    pub(crate) header: Header,
    /// In the order of their surfaces' numbers. Each has at least one frame.
    pub(crate) timelines: Vec<Timeline>,
    pub(crate) events: Vec<Event>,
    /// Whether the trace broke off in mid-line.
    pub(crate) truncated: bool,
}

/// The arguments that say which frames to look at.
#[derive(clap::Args)]
pub(crate) struct Source {
    /// A trace, from `tickpipe run --trace` or TICKPIPE_TRACE
    pub(crate) trace: std::path::PathBuf,
    /// Leave out this many frames at the start, while the program warms up
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
}

impl Source {
    pub(crate) fn read(&self) -> Result<Recording> {
        Recording::read(&self.trace, self.skip).with_context(|| self.trace.display().to_string())
    }
}

impl Recording {
    fn read(path: &Path, skip: u64) -> Result<Self> {
        let mut reader = Reader::new(Watched::new(File::open(path)?))?;
        let mut timelines = BTreeMap::<u64, Timeline>::new();
        let mut events = Vec::new();
        for line in reader.by_ref() {
            match line? {
                Line::Swapchain(swapchain) => {
                    timelines.entry(swapchain.surface).or_default().swapchains.push(swapchain)
                }
                Line::Present(present) if present.frame > skip => {
                    timelines.entry(present.surface).or_default().presents.push(present);
                }
                Line::Event(event) => events.push(event),
                _ => {}
            }
        }
        let (header, cut_off_at) = (reader.header().clone(), reader.cut_off_at());
        // The progress line has to go before anything else is said.
        drop(reader);
        if let Some(line) = cut_off_at {
            terminal::warn(format_args!(
                "{}: the trace breaks off in line {line}; read up to there",
                path.display()
            ));
        }

        let mut timelines: Vec<_> =
            timelines.into_values().filter(|timeline| !timeline.presents.is_empty()).collect();
        timelines.iter_mut().for_each(Timeline::sort);
        Ok(Self { header, timelines, events, truncated: cut_off_at.is_some() })
    }

    /// Nanoseconds from the start of the run to `time`.
    pub(crate) fn elapsed(&self, time: u64) -> u64 {
        time.saturating_sub(self.header.start)
    }
}

pub(crate) fn milliseconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1e6
}

pub(crate) fn seconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1e9
}

/// Why a frame was late, for people.
pub(crate) fn explain(cause: Option<Cause>) -> &'static str {
    match cause {
        Some(Cause::PresentedLate) => "the program presented it late",
        Some(Cause::RenderedLate) => "its rendering ended late",
        Some(Cause::DisplayMiss) => "the display skipped vblanks",
        Some(Cause::Occluded) => "the window was hidden",
        Some(Cause::WindowSystem) => "the window system was slow",
        Some(Cause::DriverLate) => "the host woke the driver late",
        Some(Cause::Minimised) => "the window was minimised",
        None => "the trace gives no cause",
    }
}
