//! The limits that each surface is held against by itself.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::Trial;
use super::verdict::{Ceiling, Verdict};
use crate::analysis::{Pattern, Shown, Timeline, explain, milliseconds, seconds};
use crate::terminal::count;

struct Surface<'a> {
    trial: &'a Trial<'a>,
    timeline: &'a Timeline,
    frames: Vec<Shown<'a>>,
}

impl Trial<'_> {
    pub(super) fn surface_verdicts(&self, timeline: &Timeline) -> Result<Vec<Verdict>> {
        let surface = Surface { trial: self, timeline, frames: self.scripted.shown(timeline) };
        let death = self.death_of(timeline.surface());
        if surface.frames.is_empty() {
            return Ok(vec![Verdict::new(false, "no frame was shown").blaming(death, |death| death)]);
        }
        let limits = self.limits;
        let of_the_beat = [
            limits.max_missed.map(|limit| surface.missed(limit)),
            limits.cadence.as_ref().map(|pattern| surface.cadence(pattern)).transpose()?,
            limits.min_rate.map(|limit| surface.rate("at least", limit, f64::ge)),
            limits.max_rate.map(|limit| surface.rate("at most", limit, f64::le)),
        ];
        let of_single_frames = [
            limits.max_latency.map(|limit| surface.peak("latency", limit, |frame| Some(frame.latency))),
            limits.max_judder.map(|limit| surface.peak("judder", limit, |frame| frame.judder)),
            limits.max_behind.map(|limit| surface.behind(limit)),
        ];
        let of_the_beat = of_the_beat.into_iter().flatten().map(|verdict| match &death {
            Some(death) => verdict.overruled_by(death),
            None => verdict,
        });
        Ok(of_the_beat.chain(of_single_frames.into_iter().flatten()).collect())
    }
}

impl Surface<'_> {
    fn late_frames(&self) -> impl Iterator<Item = &Shown<'_>> {
        self.frames.iter().filter(|frame| frame.missed > 0)
    }

    fn missed(&self, limit: u64) -> Verdict {
        let total = |vblanks: fn(&Shown) -> u64| self.frames.iter().map(vblanks).fold(0, u64::saturating_add);
        let (missed, frames) = (total(|frame| frame.missed), count(self.frames.len() as u64, "frame"));
        let excused = match total(|frame| frame.present.missed - frame.missed) {
            0 => String::new(),
            scripted => format!(", and {scripted} scripted"),
        };
        let finding = format!("{} in {frames} (at most {limit}){excused}", count(missed, "missed vblank"));
        Verdict::new(missed <= limit, finding).blaming(self.late_frames(), |frame| self.describe(frame))
    }

    fn cadence(&self, pattern: &Pattern) -> Result<Verdict> {
        ensure!(
            !self.timeline.presents.iter().any(|present| present.variable),
            "--cadence counts vblanks, which needs a fixed refresh rate; for this trace use --max-judder"
        );
        let frames: Vec<_> = self.frames.iter().filter(|frame| frame.vblanks.is_some()).collect();
        if frames.iter().all(|frame| frame.excused) {
            return Ok(too_few_frames("cadence"));
        }
        let mut breaks = Vec::new();
        for stretch in frames.split(|frame| frame.excused) {
            let positions = pattern.breaks(stretch.iter().filter_map(|frame| frame.vblanks));
            breaks.extend(positions.map(|position| stretch[position]));
        }
        let (found, limit) = (breaks.len() as u64, self.trial.allowances.max_breaks.unwrap_or(0));
        let finding = format!("{} of the cadence {pattern} (at most {limit})", count(found, "break"));
        Ok(Verdict::new(found <= limit, finding).blaming(breaks, |frame| self.describe(frame)))
    }

    fn rate(&self, bound: &str, limit: f64, holds: fn(&f64, &f64) -> bool) -> Verdict {
        let Some(rate) = self.trial.scripted.rate(self.timeline, &self.frames) else {
            return too_few_frames("rate");
        };
        // A period is whole nanoseconds, so 60 Hz is 59.999999: compare the rate as it is printed.
        let rate = (rate * 100.0).round() / 100.0;
        Verdict::new(holds(&rate, &limit), format!("{rate:.2} frames a second ({bound} {limit})"))
            .blaming(self.late_frames().filter(|_| rate < limit), |frame| self.describe(frame))
    }

    fn peak(&self, name: &str, limit: Duration, measure: fn(&Shown) -> Option<u64>) -> Verdict {
        let Some(peak) = self.frames.iter().filter_map(measure).max() else { return too_few_frames(name) };
        let ceiling = Ceiling(limit);
        let at_fault =
            self.frames.iter().filter(|frame| measure(frame).is_some_and(|it| ceiling.is_exceeded_by(it)));
        ceiling.verdict(name, peak).blaming(at_fault, |frame| self.describe(frame))
    }

    fn behind(&self, limit: Duration) -> Verdict {
        if self.frames.iter().all(|frame| frame.behind.is_none()) {
            return Verdict::new(false, "no frame had a target to be behind");
        }
        self.peak("behind the target by", limit, |frame| frame.behind)
    }

    fn describe(&self, frame: &Shown) -> String {
        let limits = self.trial.limits;
        let mut facts = Vec::new();
        if let Some(interval) = frame.interval {
            let vblanks = frame.vblanks.map(|vblanks| format!(" ({})", count(vblanks, "vblank")));
            facts.push(format!(
                "{:.2} ms{} after the last",
                milliseconds(interval),
                vblanks.unwrap_or_default()
            ));
        }
        facts.push(format!(
            "latency {}",
            Ceiling(limits.max_latency.unwrap_or(Duration::MAX)).spell(frame.latency)
        ));
        if let Some((behind, limit)) = frame.behind.zip(limits.max_behind) {
            facts.push(format!("{} behind its target", Ceiling(limit).spell(behind)));
        }
        match (frame.missed, frame.present.missed - frame.missed) {
            (0, _) => {}
            (missed, 0) => facts.push(format!("missed {missed}: {}", explain(frame.present.cause))),
            (missed, scripted) => facts.push(format!("missed {missed} besides {scripted} scripted")),
        }
        let time = seconds(self.trial.recording.elapsed(frame.scanout));
        format!("frame {} at {time:.3} s: {}", frame.present.frame, facts.join(", "))
    }
}

fn too_few_frames(measure: &str) -> Verdict {
    Verdict::new(false, format!("too few frames to measure the {measure}"))
}
