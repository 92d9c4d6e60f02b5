//! When one image will be shown, given the image before it.

use std::time::Duration;

use super::{Aim, Request, Scheduler};
use crate::clock::Time;
use crate::scenario::{PresentMode, Refresh};
use crate::trace::Cause;
use crate::vblank::{Timeline, Vblank};

/// By how much a relative target may be undercut, measured from the end of one copy to the next.
const RELATIVE_TOLERANCE: Duration = Duration::from_micros(1900);

/// How long before a vblank an image must be ready to be shown at it.
pub(super) fn latch_lead(refresh: Refresh) -> Duration {
    Duration::from_micros(500).min(refresh.period() / 4)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) request: Request,
    /// When to take it off the queue.
    pub(super) latch: Time,
    /// When it was.
    pub(crate) dequeued: Time,
    /// `None` for an image that tears.
    pub(super) vblank: Option<Vblank>,
    pub(super) scanout: Time,
    /// When to begin the copy: at `scanout`, or a little later.
    pub(crate) start: Time,
    /// The scanout time that its target came to.
    pub(crate) target: Option<Time>,
    /// The scanout that it could have had without its target.
    pub(super) earliest: Time,
    /// The scanout that it would have had if nothing had been late.
    pub(super) due: Time,
    /// What the display did to delay it, if anything.
    pub(super) obstacle: Option<Cause>,
}

impl Plan {
    /// This image in the place of another, at that one's vblank.
    pub(super) fn moved_to(self, other: &Plan) -> Self {
        Self {
            latch: other.latch,
            vblank: other.vblank,
            scanout: other.scanout,
            start: other.scanout,
            ..self
        }
    }
}

impl Scheduler {
    /// `None` while the image is not ready, or if its target will never come.
    pub(super) fn plan(&self, request: &Request, timeline: &Timeline) -> Option<Plan> {
        let ready = request.ready?.max(self.unblocked);
        let (target, bound) = self.resolve_target(request, timeline);
        if bound == Time::NEVER {
            return None;
        }
        let previous = self.on_screen.map(|image| image.cycle);
        let refresh = timeline.refresh_at(ready);
        let in_time = ready + latch_lead(refresh);
        // An image is due at once, unless it follows a target or the beat of a fixed display.
        let keeps_a_beat = previous.is_some() && (target.is_some() || matches!(refresh, Refresh::Fixed(_)));
        let due = timeline.next_vblank(previous, if keeps_a_beat { bound } else { bound.max(in_time) }).time;

        let late_on_fixed = matches!(refresh, Refresh::Fixed(_)) && in_time > due;
        let mut plan = match request.mode {
            PresentMode::Immediate => self.plan_tear(request, ready.max(bound), timeline),
            PresentMode::FifoRelaxed if late_on_fixed => {
                Plan { due, ..self.plan_tear(request, ready.max(due), timeline) }
            }
            _ => Plan { due, ..self.plan_vblank(request, in_time, bound, timeline) },
        };
        plan.target = target;
        plan.start = plan.start.max(self.relative_hold(&plan, refresh.period()));
        Some(plan)
    }

    /// The target as a scanout time, and the earliest scanout that satisfies it.
    fn resolve_target(&self, request: &Request, timeline: &Timeline) -> (Option<Time>, Time) {
        let aim = match request.target.aim {
            Some(Aim::At(time)) => Some(time),
            Some(Aim::After(gap)) => self.on_screen.map(|image| image.scanout + gap),
            None => None,
        };
        let relaxed_aim = aim.map(|aim| match timeline.refresh_at(aim).step() {
            Some(step) if request.target.nearest => aim - (step - Duration::from_nanos(1)) / 2,
            _ => aim,
        });
        let not_before = request.target.not_before;
        (aim.max(not_before), relaxed_aim.max(not_before).unwrap_or(Time::ZERO))
    }

    fn plan_vblank(&self, request: &Request, in_time: Time, bound: Time, timeline: &Timeline) -> Plan {
        let (earliest, _) = self.open_vblank(in_time, timeline);
        let (vblank, obstacle) = self.open_vblank(in_time.max(bound), timeline);
        Plan {
            request: *request,
            latch: vblank.time - latch_lead(timeline.refresh_at(vblank.time)),
            dequeued: Time::ZERO,
            vblank: Some(vblank),
            scanout: vblank.time,
            start: vblank.time,
            target: None,
            earliest: earliest.time,
            due: vblank.time,
            obstacle,
        }
    }

    fn plan_tear(&self, request: &Request, from: Time, timeline: &Timeline) -> Plan {
        let due = self.on_screen.map_or(from, |image| from.max(image.transfer_end));
        let (mut time, mut obstacle) = (due, None);
        while let Some((retry, cause)) = self.obstacle(time, timeline) {
            (time, obstacle) = (retry, obstacle.or(Some(cause)));
        }
        Plan {
            request: *request,
            latch: time,
            dequeued: Time::ZERO,
            vblank: None,
            scanout: time,
            start: time,
            target: None,
            earliest: time,
            due,
            obstacle,
        }
    }

    /// The first vblank from `time` on that takes an image, and why it is not the very first.
    fn open_vblank(&self, time: Time, timeline: &Timeline) -> (Vblank, Option<Cause>) {
        let previous = self.on_screen.map(|image| image.cycle);
        let (mut vblank, mut obstacle) = (timeline.next_vblank(previous, time), None);
        while let Some((retry, cause)) = self.obstacle(vblank.time, timeline) {
            (vblank, obstacle) = (timeline.next_vblank(previous, retry), obstacle.or(Some(cause)));
        }
        (vblank, obstacle)
    }

    fn obstacle(&self, time: Time, timeline: &Timeline) -> Option<(Time, Cause)> {
        if time < self.skipped.end {
            return Some((self.skipped.end, Cause::DisplayMiss));
        }
        timeline.obstacle(time, self.on_screen.map(|image| image.scanout)).filter(|_| time != Time::NEVER)
    }

    /// A relative target counts cycles, so after an unusually slow copy the previous image would be
    /// visible too briefly. The next copy then starts later within its cycle.
    fn relative_hold(&self, plan: &Plan, period: Duration) -> Time {
        let target = plan.request.target;
        let (Some(Aim::After(gap)), false, Some(image)) = (target.aim, target.nearest, self.on_screen) else {
            return Time::ZERO;
        };
        let hold = image.transfer_end + gap - RELATIVE_TOLERANCE;
        // Where slow copies are the rule, the holds would add up until a cycle is lost. So a lasting
        // slowness is counted on, and while a recent one lasts, room is left for the copy.
        let slowness = |count: usize| {
            let quickest = self.recent_transfers.iter().take(count).min().copied();
            quickest.filter(|quickest| *quickest > RELATIVE_TOLERANCE && self.recent_transfers.len() >= 3)
        };
        let latest = slowness(4).map_or(Time::NEVER, |transfer| plan.scanout + period - transfer * 2);
        (hold - slowness(usize::MAX).unwrap_or_default()).min(latest)
    }
}
