//! What followed a surface's last frame. Measures from frame to frame are blind to a window that died.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tickpipe_wsi::clock::nanos;
use tickpipe_wsi::trace::{Alive, End, Ending, Event, Refusal};

use super::{Finish, Scripted, Timeline, seconds};

/// How long a window may show nothing while its program winds down.
pub(crate) const PATIENCE: Duration = Duration::from_secs(1);
/// A slow program gets as long as this many of its frames take.
const FRAMES_OF_PATIENCE: u64 = 4;
/// A program that was stopped from outside may have been recovering, unless it had tried this often.
const ATTEMPTS: u64 = 16;

pub(crate) struct Silence {
    pub(crate) surface: u64,
    /// The last frame that was shown.
    pub(crate) frame: Option<u64>,
    /// That frame's scanout, or else the creation of the first swapchain.
    pub(crate) since: u64,
    /// Until the window was closed or replaced, or the run ended.
    pub(crate) length: u64,
    /// Whether its swapchain failed, and none that worked took its place.
    pub(super) abandoned: bool,
    /// The part of `length` for which the scenario hid the window.
    hidden: u64,
    hidden_at_the_end: bool,
    /// The mean interval between its frames.
    pace: u64,
    /// The last sign of life, if the process was killed while the window was open.
    alive: Option<Alive>,
}

impl Silence {
    pub(super) fn of_each(surfaces: &BTreeMap<u64, Timeline>, events: &[Event], finish: Finish) -> Vec<Self> {
        let Some(end) = finish.time() else { return Vec::new() };
        let named_surfaces: BTreeSet<_> = events.iter().map(|event| event.surface).chain([None]).collect();
        let run = Run {
            finish,
            end,
            last_frame: surfaces.values().filter_map(|it| Some(it.shown().last()?.scanout)).max(),
            openings: surfaces
                .values()
                .filter_map(|it| it.swapchains.first())
                .map(|it| (it.swapchain, it.time))
                .collect(),
            hidden: named_surfaces
                .into_iter()
                .map(|surface| (surface, hidden_spans(events, surface)))
                .collect(),
        };
        surfaces.iter().filter_map(|(&surface, timeline)| run.silence(surface, timeline)).collect()
    }

    /// The time without a frame. On the virtual clock a hang takes none, and shows by the host's alone.
    pub(crate) fn gap(&self, scripted: Scripted) -> u64 {
        let hang = self.hang(PATIENCE, scripted).unwrap_or(0);
        self.counted_length(scripted).max(hang)
    }

    /// If the window stayed dead for the rest of the run, says how.
    pub(crate) fn death(&self, patience: Duration, scripted: Scripted) -> Option<String> {
        // A window that is never drawn in is no fault by itself.
        let overdue = self.frame.is_some() && exceeds(self.counted_length(scripted), patience, self.pace);
        let mut signs = Vec::new();
        if overdue {
            signs.push(format!("it showed nothing for the last {:.2} s", seconds(self.length)));
        } else if let Some(hang) = self.hang(patience, scripted) {
            signs.push(format!(
                "it had shown nothing for {:.1} s of the host's time when it was killed",
                seconds(hang)
            ));
        }
        if self.abandoned && !self.is_excused(scripted) {
            signs.push("its swapchain failed and was not replaced by one that worked".to_owned());
        }
        let when =
            self.frame.map_or("before its first frame".to_owned(), |frame| format!("after frame {frame}"));
        (!signs.is_empty()).then(|| format!("the window died {when}: {}", signs.join("; ")))
    }

    fn is_excused(&self, scripted: Scripted) -> bool {
        scripted == Scripted::Ignored && self.hidden_at_the_end
    }

    fn counted_length(&self, scripted: Scripted) -> u64 {
        self.length.saturating_sub(if scripted == Scripted::Ignored { self.hidden } else { 0 })
    }

    fn hang(&self, patience: Duration, scripted: Scripted) -> Option<u64> {
        let alive = self.alive.filter(|_| !self.is_excused(scripted))?;
        // On the real clock, the time for which the window was hidden is part of it.
        let idle = alive.idle.saturating_sub(self.length - self.counted_length(scripted));
        exceeds(idle, patience, alive.pace).then_some(idle)
    }
}

fn exceeds(silence: u64, patience: Duration, pace: u64) -> bool {
    silence > nanos(patience).max(pace.saturating_mul(FRAMES_OF_PATIENCE))
}

/// What a surface's silence depends on besides its own lines.
struct Run {
    finish: Finish,
    end: u64,
    /// The last scanout on any surface.
    last_frame: Option<u64>,
    /// When each surface got its first swapchain, by that swapchain's number.
    openings: BTreeMap<u64, u64>,
    /// The hidden spans of each surface that an event names, and under `None` those of the rest.
    hidden: BTreeMap<Option<u64>, Vec<(u64, u64)>>,
}

impl Run {
    fn silence(&self, surface: u64, timeline: &Timeline) -> Option<Silence> {
        let last = timeline.shown().last();
        let since = last.map(|frame| frame.scanout).or(timeline.swapchains.first().map(|it| it.time))?;
        let swapchain = timeline.swapchains.last().map_or(0, |it| it.swapchain);
        let faults = timeline.failures.iter().filter(|it| it.swapchain == swapchain && is_fatal(it.result));
        let failed_at = faults.clone().map(|failure| failure.time).min();
        let mut later_surfaces = self.openings.range(swapchain.saturating_add(1)..).map(|(_, time)| *time);
        let replaced_at = failed_at.and_then(|failed_at| later_surfaces.find(|time| *time >= failed_at));

        let remade =
            timeline.swapchains.iter().filter(|it| it.swapchain > last.map_or(0, |it| it.present.swapchain));
        let attempts = faults.fold(remade.count() as u64, |sum, failure| sum.saturating_add(failure.count));
        let gave_up = failed_at.is_some() && !self.was_stopped();
        // A program that only remakes its swapchain, and then ends by itself, is left to the other measures.
        let tried_in_vain = attempts > ATTEMPTS && self.was_stopped();
        let abandoned = replaced_at.is_none() && (gave_up || tried_in_vain);

        // Closing its last window does not end a program's silence if it then had to be killed.
        let hung_last =
            matches!(self.finish, Finish::Killed { .. }) && self.last_frame.is_none_or(|it| it <= since);
        let destroyed = timeline.destroyed.iter().find(|it| it.swapchain == swapchain);
        let closed_at = destroyed.filter(|_| failed_at.is_none()).map(|it| it.time).or(replaced_at);
        let closed_at = closed_at.filter(|_| !hung_last);
        let until = closed_at.unwrap_or(self.end);
        let hidden = self.hidden.get(&Some(surface)).unwrap_or(&self.hidden[&None]);
        let overlaps = hidden.iter().map(|(from, to)| until.min(*to).saturating_sub(since.max(*from)));
        Some(Silence {
            surface,
            frame: last.map(|frame| frame.present.frame),
            since,
            length: until.saturating_sub(since),
            abandoned,
            hidden: overlaps.fold(0, u64::saturating_add),
            hidden_at_the_end: hidden.iter().any(|(from, to)| (*from..*to).contains(&until)),
            pace: timeline.rate().map_or(0, |rate| (1e9 / rate) as u64),
            alive: match self.finish {
                Finish::Killed { alive, .. } => alive.filter(|_| closed_at.is_none()),
                _ => None,
            },
        })
    }

    /// Whether the run was ended from outside the program.
    fn was_stopped(&self) -> bool {
        matches!(self.finish, Finish::Killed { .. } | Finish::Ended(End { how: Ending::FrameLimit, .. }))
    }
}

/// Whether the swapchain is of no more use after this result.
fn is_fatal(result: Refusal) -> bool {
    matches!(result, Refusal::OutOfDate | Refusal::SurfaceLost | Refusal::DeviceLost)
}

/// When the scenario had the window hidden or minimised, in order and without overlaps.
fn hidden_spans(events: &[Event], surface: Option<u64>) -> Vec<(u64, u64)> {
    let (mut spans, mut next_resize) = (Vec::new(), u64::MAX);
    for event in events.iter().rev().filter(|event| event.surface.is_none() || event.surface == surface) {
        let cut_short_at =
            if event.action == "resize" { std::mem::replace(&mut next_resize, event.time) } else { u64::MAX };
        spans.extend(event.hidden_until.map(|until| (event.time, until.min(cut_short_at))));
    }
    spans.sort_unstable();
    spans.dedup_by(|next, span| {
        let overlaps = next.0 <= span.1;
        if overlaps {
            span.1 = span.1.max(next.1);
        }
        overlaps
    });
    spans
}
