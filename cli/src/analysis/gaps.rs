//! Gaps: the stretches in which a window, or the program between two windows, showed nothing new.

use serde::Serialize;

use super::{Recording, Scripted, milliseconds, seconds};

/// In the JSON too.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Gap {
    /// The frame that was on the screen, and its scanout.
    pub(crate) frame: u64,
    pub(crate) surface: u64,
    pub(crate) time_s: f64,
    pub(crate) length_ms: f64,
    #[serde(skip)]
    pub(crate) length: u64,
}

/// Every gap of the run, in the order of time.
pub(crate) fn gaps(recording: &Recording, scripted: Scripted) -> Vec<Gap> {
    let gap = |frame: u64, surface: u64, since: u64, length: u64| Gap {
        frame,
        surface,
        time_s: seconds(recording.elapsed(since)),
        length_ms: milliseconds(length),
        length,
    };
    let (mut gaps, mut scanouts) = (Vec::new(), Vec::new());
    for timeline in &recording.timelines {
        let (frames, surface) = (scripted.shown(timeline), timeline.surface());
        for (frame, next) in frames.iter().zip(frames.iter().skip(1)) {
            gaps.push(gap(frame.present.frame, surface, frame.scanout, next.interval.unwrap_or(0)));
        }
        scanouts
            .extend(frames.iter().map(|it| (it.scanout, it.interval.is_none(), it.present.frame, surface)));
    }
    // A new surface's first frame follows whichever other surface showed the last.
    scanouts.sort_unstable();
    for (&(since, _, frame, surface), &(until, is_first, ..)) in scanouts.iter().zip(scanouts.iter().skip(1))
    {
        gaps.extend(is_first.then(|| gap(frame, surface, since, until - since)));
    }
    let silences = recording.silences.iter();
    gaps.extend(silences.filter_map(|it| Some(gap(it.frame?, it.surface, it.since, it.gap(scripted)))));
    gaps.sort_by(|one, other| one.time_s.total_cmp(&other.time_s));
    gaps
}
