//! What became of an image that was shown: the plan, corrected by what was measured.

use std::time::Duration;

use super::plan::{Plan, latch_lead};
use crate::clock::{Time, nanos};
use crate::scenario::Refresh;
use crate::trace::Cause;
use crate::vblank::{Timeline, Vblank};

/// The measured copy of an image to the window, which plays the part of scanout.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub(crate) start: Time,
    /// When the window system acknowledged it.
    pub(crate) end: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub(crate) transfer: Transfer,
    /// The cycle in which the copy ended.
    pub(crate) cycle: Vblank,
    /// That cycle's vblank; for an image that tears, the start of the copy.
    pub(crate) scanout: Time,
    pub(crate) earliest: Time,
    pub(crate) margin: Duration,
    pub(crate) missed: u64,
    pub(crate) cause: Option<Cause>,
    /// How many of the missed vblanks the scenario had taken away.
    pub(crate) scripted: u64,
}

impl Verdict {
    pub(super) fn new(
        plan: &Plan,
        transfer: Transfer,
        previous: Option<Vblank>,
        timeline: &Timeline,
    ) -> Self {
        let cycle = timeline.cycle_of(plan.vblank.or(previous), transfer.end);
        let refresh = timeline.refresh_at(cycle.time);
        let (scanout, missed) = match (plan.vblank, refresh) {
            (None, _) => (transfer.start, nanos(transfer.end - plan.due) / nanos(refresh.period())),
            (Some(_), Refresh::Fixed(_)) => {
                (cycle.time, cycle.index.saturating_sub(timeline.cycle_of(None, plan.due).index))
            }
            (Some(_), _) => (cycle.time, nanos(cycle.time - plan.due).div_ceil(nanos(refresh.period()))),
        };
        let ready = plan.request.ready.unwrap_or_default();
        Self {
            transfer,
            cycle,
            scanout,
            // Only a target makes the two differ: a slow copy would have been slow earlier too.
            earliest: if plan.earliest < plan.scanout { plan.earliest } else { scanout },
            margin: plan.earliest - latch_lead(refresh) - ready,
            missed,
            cause: (missed > 0).then(|| blame(plan, transfer, cycle, refresh)),
            scripted: 0,
        }
    }
}

fn blame(plan: &Plan, transfer: Transfer, cycle: Vblank, refresh: Refresh) -> Cause {
    let overran = match plan.vblank {
        Some(vblank) => cycle != vblank,
        None => transfer.end - plan.scanout >= refresh.period() || plan.scanout == plan.due,
    };
    match plan.obstacle {
        Some(cause) => cause,
        None if overran && transfer.start - plan.start > transfer.end - transfer.start => Cause::DriverLate,
        None if overran => Cause::WindowSystem,
        None if plan.request.presented + latch_lead(refresh) > plan.due => Cause::PresentedLate,
        None => Cause::RenderedLate,
    }
}
