//! The scenario's share in an image's lateness: the missed vblanks that no program could have had.

use std::time::Duration;

use super::{Plan, Scheduler, Verdict};
use crate::clock::Time;
use crate::scenario::{PresentMode, Refresh};
use crate::trace::Cause;
use crate::vblank::Timeline;

/// How long a program may take to notice that its window is back or needs a new swapchain, and to draw again.
const RECOVERY: Duration = Duration::from_millis(250);
/// An image that let this many open vblanks pass has no excuse, and they are not counted to the end.
const BEYOND_EXCUSE: u64 = 10_000;

impl Scheduler {
    /// Goes through the vblanks that the image missed, and counts those that were open to it.
    pub(super) fn excuse(&self, plan: &Plan, verdict: Verdict, timeline: &Timeline) -> Verdict {
        let on_grid = |time| plan.vblank.is_some() && matches!(timeline.refresh_at(time), Refresh::Fixed(_));
        let next_vblank = |time| timeline.next_vblank(self.on_screen.map(|image| image.cycle), time).time;
        let end = if plan.vblank.is_some() { verdict.scanout } else { verdict.transfer.end };
        let (mut time, mut open) = (plan.due, 0);
        let (mut hindered, mut reason) = (false, None);
        while time < end && open < verdict.missed.min(BEYOND_EXCUSE) {
            let period = timeline.refresh_at(time).period();
            time = match self.hindrance(plan, time, timeline) {
                Some((until, cause)) => {
                    (hindered, reason) = (true, reason.max(cause));
                    if plan.vblank.is_some() { next_vblank(until.min(end)) } else { until }
                }
                None if plan.vblank.is_some() || time + period <= end => {
                    open += 1;
                    if on_grid(time) { next_vblank(time + Duration::from_nanos(1)) } else { time + period }
                }
                None => end,
            };
        }
        let scripted = if hindered && open < BEYOND_EXCUSE { verdict.missed - open } else { 0 };
        let is_the_cause = match reason {
            Some(Cause::Minimised | Cause::Occluded) => plan.obstacle.is_none() && scripted >= open,
            // The images that waited for the display were replaced, and this one only looks late.
            _ => plan.obstacle.is_none() && open == 0 && plan.request.mode == PresentMode::Mailbox,
        };
        let cause = reason.filter(|_| is_the_cause && scripted > 0).or(verdict.cause);
        Verdict { scripted, cause, ..verdict }
    }

    /// If the scenario kept the image from the screen at `time`: until when, and by which cause. A new
    /// swapchain alone has none, since it is still the program that comes late with it.
    fn hindrance(&self, plan: &Plan, time: Time, timeline: &Timeline) -> Option<(Time, Option<Cause>)> {
        if self.skipped.contains(&time) {
            return Some((self.skipped.end, Some(Cause::DisplayMiss)));
        }
        if let Some((until, cause)) = timeline.obstacle(time, self.on_screen.map(|image| image.scanout)) {
            // A program that is told of a hidden window may rest, and has no image waiting at the end.
            let has_rested = cause != Cause::DisplayMiss && plan.obstacle.is_none();
            return Some((if has_rested { until + RECOVERY } else { until }, Some(cause)));
        }
        self.on_screen.filter(|image| image.swapchain != plan.request.swapchain)?;
        let interruption =
            timeline.interruptions().find(|it| (it.from..it.until + RECOVERY).contains(&time))?;
        let minimised = interruption.until > interruption.from;
        Some((interruption.until + RECOVERY, minimised.then_some(Cause::Minimised)))
    }
}
