//! The limits on a trace as a whole, and what makes it fail whatever its frames were like.

use std::cmp::Reverse;
use std::time::Duration;

use super::Trial;
use super::verdict::{Ceiling, Verdict};
use crate::analysis::{HOST_PACED, PATIENCE, fate, gaps, seconds};
use crate::terminal::count;

impl Trial<'_> {
    pub(super) fn trace_verdicts(&self) -> Vec<Verdict> {
        let (recording, limits) = (self.recording, self.limits);
        let mut verdicts = Vec::new();
        if recording.timelines.is_empty() {
            verdicts.push(Verdict::new(false, "the trace has no frames to check"));
        } else {
            verdicts.extend(limits.min_frames.map(|limit| self.frames(limit)));
            verdicts.extend(limits.max_dropped.map(|limit| self.dropped(limit)));
            verdicts.extend(limits.max_gap.map(|limit| self.gap(limit)));
        }
        // A surface that has frames has answered for its own death.
        let has_frames =
            |surface| recording.timelines.binary_search_by_key(&surface, |it| it.surface()).is_ok();
        for surface in recording.silences.iter().map(|it| it.surface).filter(|surface| !has_frames(*surface))
        {
            let death = self.death_of(surface).filter(|_| limits.ask_for_a_live_window());
            verdicts.extend(death.map(|death| Verdict::new(false, format!("surface {surface}: {death}"))));
        }
        if recording.host_paced && limits.ask_about_time() && !self.allowances.allow_host_paced {
            verdicts.push(Verdict::new(false, HOST_PACED));
        }
        verdicts
    }

    /// A gap that the user allows is no death.
    pub(super) fn death_of(&self, surface: u64) -> Option<String> {
        let silences = &self.recording.silences;
        let silence = &silences[silences.binary_search_by_key(&surface, |it| it.surface).ok()?];
        silence.death(PATIENCE.max(self.limits.max_gap.unwrap_or_default()), self.scripted)
    }

    fn frames(&self, limit: u64) -> Verdict {
        let shown = self.recording.timelines.iter().flat_map(|timeline| timeline.shown());
        // One call may present to several surfaces.
        let mut frames: Vec<_> = shown.map(|frame| frame.present.frame).collect();
        frames.sort_unstable();
        frames.dedup();
        let shown = frames.len() as u64;
        Verdict::new(shown >= limit, format!("{} shown (at least {limit})", count(shown, "frame")))
    }

    fn dropped(&self, limit: u64) -> Verdict {
        let recording = self.recording;
        let mut dropped: Vec<_> =
            recording.timelines.iter().flat_map(|it| self.scripted.dropped(it, &recording.events)).collect();
        dropped.sort_by_key(|present| present.frame);
        let found = dropped.len() as u64;
        let finding = format!("{} (at most {limit})", count(found, "dropped frame"));
        Verdict::new(found <= limit, finding).blaming(dropped, |present| {
            let fate = fate(present.outcome);
            format!(
                "frame {} at {:.3} s: {fate}",
                present.frame,
                seconds(recording.elapsed(present.presented))
            )
        })
    }

    fn gap(&self, limit: Duration) -> Verdict {
        let (mut gaps, ceiling) = (gaps(self.recording, self.scripted), Ceiling(limit));
        let Some(longest) = gaps.iter().map(|gap| gap.length).max() else {
            return Verdict::new(false, "too few frames to measure the gaps");
        };
        gaps.retain(|gap| ceiling.is_exceeded_by(gap.length));
        // Where one surface follows another, both may tell of the same gap.
        gaps.sort_by_key(|gap| (gap.frame, gap.surface, Reverse(gap.length)));
        gaps.dedup_by_key(|gap| (gap.frame, gap.surface));
        ceiling.verdict("gaps", longest).blaming(gaps, |gap| {
            format!(
                "frame {} at {:.3} s: nothing new for {}",
                gap.frame,
                gap.time_s,
                ceiling.spell(gap.length)
            )
        })
    }
}
