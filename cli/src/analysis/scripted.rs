//! A surface's frames with the scenario's share taken out of each measure.
//!
//! A scripted stall does more than miss vblanks. The frames that waited through it have a long latency,
//! a mailbox drops some, and a program with targets is behind them until it has caught up.

use tickpipe_wsi::trace::{Event, Outcome, Present};

use super::{Shown, Timeline};

/// Whether what the scenario did is held against the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scripted {
    Counted,
    Ignored,
}

impl Scripted {
    pub(crate) fn shown(self, timeline: &Timeline) -> Vec<Shown<'_>> {
        let mut frames: Vec<_> = timeline.shown().collect();
        if self == Self::Ignored {
            excuse(&mut frames);
        }
        frames
    }

    /// Frames shown per second, of those that `shown` gave.
    pub(crate) fn rate(self, timeline: &Timeline, frames: &[Shown]) -> Option<f64> {
        if self == Self::Counted {
            return timeline.rate();
        }
        let intervals = frames.iter().filter(|frame| !frame.excused).filter_map(|frame| frame.interval);
        let (count, time) = intervals.fold((0.0, 0.0), |(count, time), it| (count + 1.0, time + it as f64));
        (time > 0.0).then(|| count / (time / 1e9))
    }

    /// The frames that were never shown, in order.
    pub(crate) fn dropped<'a>(self, timeline: &'a Timeline, events: &[Event]) -> Vec<&'a Present> {
        let mut its_events =
            events.iter().filter(|event| event.surface.is_none_or(|it| it == timeline.surface()));
        let first_fault =
            its_events.find(|event| ["result", "resize", "mode", "plugged"].contains(&event.action.as_str()));
        let (mut dropped, mut stall_began) = (Vec::new(), u64::MAX);
        for present in timeline.presents.iter().rev() {
            let scripted = match present.outcome {
                Outcome::Shown => {
                    // A frame that is presented in the cycle before a stall meets it too.
                    let stalled = stall(present).saturating_add(present.period);
                    let scanout = present.scanout.filter(|_| present.scripted > 0);
                    stall_began = scanout.map_or(u64::MAX, |scanout| scanout.saturating_sub(stalled));
                    continue;
                }
                Outcome::Replaced => present.ready.unwrap_or(present.presented) >= stall_began,
                // One that was refused never became ready.
                Outcome::Discarded => {
                    present.ready.is_none()
                        && first_fault.is_some_and(|event| event.time <= present.presented)
                }
            };
            if self == Self::Counted || !scripted {
                dropped.push(present);
            }
        }
        dropped.reverse();
        dropped
    }
}

/// How long the scenario kept the frame from the screen.
fn stall(present: &Present) -> u64 {
    present.scripted.saturating_mul(present.period)
}

fn excuse(frames: &mut [Shown]) {
    // For each stall: when it ended, and how long all of them had lasted by then.
    let mut stalls: Vec<(u64, u64)> = Vec::new();
    // How much of the program's lag behind its targets is due to stalls.
    let mut debt: u64 = 0;
    let mut previous_interval: Option<u64> = None;
    for frame in frames {
        let (present, stalled) = (frame.present, stall(frame.present));
        if stalled > 0 {
            stalls.push((frame.scanout, stalled_until(&stalls, u64::MAX).saturating_add(stalled)));
        }
        let waited =
            stalled_until(&stalls, u64::MAX).saturating_sub(stalled_until(&stalls, present.acquired));
        let owed = debt.saturating_add(stalled);
        debt = owed.min(frame.behind.unwrap_or(0));
        let catches_up = stalled == 0 && debt < owed;

        frame.missed -= present.scripted;
        frame.excused = catches_up || present.scripted > 0 && frame.missed == 0;
        frame.latency = frame.latency.saturating_sub(waited);
        frame.behind = frame.behind.map(|behind| behind - debt);
        frame.interval = frame.interval.map(|interval| interval.saturating_sub(stalled));
        frame.vblanks = frame.vblanks.map(|vblanks| vblanks.saturating_sub(present.scripted));
        let interval = frame.interval.filter(|_| !frame.excused);
        frame.judder = interval.zip(previous_interval).map(|(now, before)| now.abs_diff(before));
        previous_interval = interval;
    }
}

/// How long the stalls that had ended by `time` lasted.
fn stalled_until(stalls: &[(u64, u64)], time: u64) -> u64 {
    stalls[..stalls.partition_point(|(end, _)| *end <= time)].last().map_or(0, |(_, total)| *total)
}
