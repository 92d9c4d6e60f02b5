//! One surface's figures. These structures are the JSON that `report --json` prints.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use tickpipe_wsi::trace::{Cause, Outcome, Present};

use super::{Bin, Pattern, Recording, Shown, Timeline, histogram, milliseconds, seconds};

const WORST_FRAMES: usize = 10;

#[derive(Serialize)]
pub(crate) struct Summary {
    pub(crate) surface: u64,
    pub(crate) swapchains: u64,
    pub(crate) frames: u64,
    pub(crate) shown: u64,
    pub(crate) replaced: u64,
    pub(crate) discarded: u64,
    /// From the first frame shown to the last.
    pub(crate) duration_s: f64,
    pub(crate) rate_hz: Option<f64>,
    pub(crate) cadence: Option<Cadence>,
    pub(crate) missed_vblanks: u64,
    /// Those of the missed vblanks that the scenario had taken away.
    pub(crate) scripted_vblanks: u64,
    pub(crate) late_frames: u64,
    pub(crate) missed_by_cause: BTreeMap<Cause, u64>,
    pub(crate) interval_ms: Option<Spread>,
    pub(crate) judder_ms: Option<Spread>,
    pub(crate) latency_ms: Option<Spread>,
    pub(crate) margin_ms: Option<Spread>,
    pub(crate) behind_ms: Option<Spread>,
    pub(crate) histogram: Vec<Bin<u64>>,
    /// The late frames that missed most vblanks.
    pub(crate) worst_frames: Vec<LateFrame>,
    /// The longest stretches of frames that were never shown.
    pub(crate) worst_drops: Vec<Drops>,
}

#[derive(Serialize)]
pub(crate) struct Cadence {
    pub(crate) pattern: Pattern,
    pub(crate) breaks: u64,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Spread {
    pub(crate) min: f64,
    pub(crate) median: f64,
    pub(crate) p99: f64,
    pub(crate) max: f64,
}

#[derive(Serialize)]
pub(crate) struct LateFrame {
    pub(crate) frame: u64,
    pub(crate) time_s: f64,
    pub(crate) missed: u64,
    pub(crate) cause: Option<Cause>,
    pub(crate) interval_ms: Option<f64>,
    pub(crate) latency_ms: f64,
}

/// Frames in a row that met the same fate, and were never shown.
#[derive(Serialize)]
pub(crate) struct Drops {
    /// The first, and when it was presented.
    pub(crate) frame: u64,
    pub(crate) time_s: f64,
    pub(crate) frames: u64,
    pub(crate) outcome: Outcome,
}

impl Spread {
    /// Percentiles are by nearest rank, so each is a value that occurred.
    fn of(nanoseconds: impl Iterator<Item = u64>) -> Option<Self> {
        let mut values: Vec<_> = nanoseconds.collect();
        let count = Some(values.len()).filter(|&count| count > 0)?;
        let mut percentile = |percent: usize| {
            let rank = (count * percent).div_ceil(100).max(1);
            milliseconds(*values.select_nth_unstable(rank - 1).1)
        };
        Some(Self { min: percentile(0), median: percentile(50), p99: percentile(99), max: percentile(100) })
    }
}

impl Summary {
    pub(crate) fn new(recording: &Recording, timeline: &Timeline) -> Self {
        let shown: Vec<_> = timeline.shown().collect();
        let with_outcome =
            |outcome| timeline.presents.iter().filter(|it| it.outcome == outcome).count() as u64;
        let late: Vec<_> = shown.iter().copied().filter(|frame| frame.present.missed > 0).collect();
        let mut missed_by_cause = BTreeMap::<Cause, u64>::new();
        for (cause, missed) in
            late.iter().filter_map(|frame| Some((frame.present.cause?, frame.present.missed)))
        {
            let total = missed_by_cause.entry(cause).or_default();
            *total = total.saturating_add(missed);
        }
        let span =
            shown.first().zip(shown.last()).map(|(first, last)| last.scanout.saturating_sub(first.scanout));
        let total = |vblanks: fn(&Shown) -> u64| late.iter().map(vblanks).fold(0, u64::saturating_add);
        let bins = histogram([&timeline.intervals()]).into_iter();
        Self {
            surface: timeline.surface(),
            swapchains: timeline.swapchains.len() as u64,
            frames: timeline.presents.len() as u64,
            shown: shown.len() as u64,
            replaced: with_outcome(Outcome::Replaced),
            discarded: with_outcome(Outcome::Discarded),
            duration_s: seconds(span.unwrap_or(0)),
            rate_hz: timeline.rate(),
            cadence: Cadence::of(&shown),
            missed_vblanks: total(|frame| frame.missed),
            scripted_vblanks: total(|frame| frame.present.scripted),
            late_frames: late.len() as u64,
            missed_by_cause,
            interval_ms: Spread::of(shown.iter().filter_map(|frame| frame.interval)),
            judder_ms: Spread::of(shown.iter().filter_map(|frame| frame.judder)),
            latency_ms: Spread::of(shown.iter().map(|frame| frame.latency)),
            margin_ms: Spread::of(shown.iter().filter_map(|frame| frame.present.margin)),
            behind_ms: Spread::of(shown.iter().filter_map(|frame| frame.behind)),
            histogram: bins
                .map(|Bin { min_ms, max_ms, frames: [frames] }| Bin { min_ms, max_ms, frames })
                .collect(),
            worst_frames: worst(recording, late),
            worst_drops: worst_drops(recording, timeline),
        }
    }

    pub(crate) fn dropped(&self) -> u64 {
        self.replaced + self.discarded
    }
}

impl Cadence {
    fn of(shown: &[Shown]) -> Option<Self> {
        let intervals: Vec<_> = shown.iter().filter_map(|frame| frame.vblanks).collect();
        let pattern = Pattern::detect(&intervals)?;
        let breaks = pattern.breaks(intervals.into_iter()).count() as u64;
        Some(Self { pattern, breaks })
    }
}

fn worst(recording: &Recording, mut late: Vec<Shown>) -> Vec<LateFrame> {
    let badness = |frame: &Shown| (Reverse(frame.present.missed), frame.present.frame);
    if late.len() > WORST_FRAMES {
        late.select_nth_unstable_by_key(WORST_FRAMES, badness);
        late.truncate(WORST_FRAMES);
    }
    late.sort_by_key(badness);
    let describe = |frame: &Shown| LateFrame {
        frame: frame.present.frame,
        time_s: seconds(recording.elapsed(frame.scanout)),
        missed: frame.present.missed,
        cause: frame.present.cause,
        interval_ms: frame.interval.map(milliseconds),
        latency_ms: milliseconds(frame.latency),
    };
    late.iter().map(describe).collect()
}

fn worst_drops(recording: &Recording, timeline: &Timeline) -> Vec<Drops> {
    let stretches = timeline.presents.chunk_by(|one, next| one.outcome == next.outcome);
    let mut stretches: Vec<_> = stretches.filter(|stretch| stretch[0].outcome != Outcome::Shown).collect();
    stretches.sort_by_key(|stretch| Reverse(stretch.len()));
    let describe = |stretch: &[Present]| Drops {
        frame: stretch[0].frame,
        time_s: seconds(recording.elapsed(stretch[0].presented)),
        frames: stretch.len() as u64,
        outcome: stretch[0].outcome,
    };
    stretches.into_iter().take(WORST_FRAMES).map(describe).collect()
}
