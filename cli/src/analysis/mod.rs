//! From a trace's lines to what `report`, `compare` and `check` talk about.
//!
//! A `source` gives a [`Recording`] for each trace. That holds one [`Timeline`] of frames for each surface,
//! which a [`Summary`] condenses, and the [`Silence`] that followed each surface's last frame.

mod cadence;
mod finish;
mod gaps;
mod histogram;
mod recording;
mod scripted;
mod silence;
mod source;
mod summary;
mod timeline;

use tickpipe_wsi::trace::{Call, Cause, Event, Outcome, Refusal};

pub(crate) use cadence::Pattern;
pub(crate) use finish::Finish;
pub(crate) use gaps::{Gap, gaps};
pub(crate) use histogram::{Bin, histogram};
pub(crate) use recording::Recording;
pub(crate) use scripted::Scripted;
pub(crate) use silence::{PATIENCE, Silence};
pub(crate) use source::{Selection, Source, is_same_file};
pub(crate) use summary::{Spread, Summary};
pub(crate) use timeline::{Shown, Timeline};

use crate::terminal::count;

/// What is wrong with a trace that is marked `host-paced`, and what to do about it.
pub(crate) const HOST_PACED: &str = "the program kept time by the host's clock, so the virtual clock's times \
                                     are false; record it with --clock lockstep or --clock real";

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

/// What became of a frame, for people.
pub(crate) fn fate(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Shown => "shown",
        Outcome::Replaced => "replaced by a newer frame",
        Outcome::Discarded => "discarded with its swapchain",
    }
}

/// "miss = 3", with the trace's own text in it.
pub(crate) fn describe_event(event: &Event) -> String {
    let surface = event.surface.map(|surface| format!(" on surface {surface}"));
    format!("{} = {}{}", event.action, event.value, surface.unwrap_or_default())
}

/// "3 acquires (out of date)".
pub(crate) fn describe_failures(calls: u64, call: Call, result: Refusal) -> String {
    let call = match call {
        Call::Acquire => "acquire",
        Call::Present => "present",
    };
    let result = match result {
        Refusal::OutOfDate => "out of date",
        Refusal::SurfaceLost => "surface lost",
        Refusal::DeviceLost => "device lost",
        Refusal::QueueFull => "timing queue full",
        Refusal::Misuse => "invalid",
    };
    format!("{} ({result})", count(calls, call))
}
