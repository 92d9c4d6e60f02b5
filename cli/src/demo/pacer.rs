//! Decides when each frame should start and appear, from VK_GOOGLE_display_timing's records alone.
//!
//! It has three rules:
//! 1. When several frames in a short while are late, show each frame for one vblank more.
//! 2. When many in a row could have appeared a vblank sooner, show each for one vblank less.
//! 3. At the full rate, while frames are ready with time to spare, start them later.
//!
//! It touches neither Vulkan nor a clock. Times are nanoseconds.

use std::collections::VecDeque;

use tickpipe_client::prelude::vk::{PastPresentationTimingGOOGLE as Record, PresentTimeGOOGLE};

/// Rule 1 fires at this many late frames among the last `LATE_WINDOW`.
pub(super) const LATE_LIMIT: u32 = 4;
pub(super) const LATE_WINDOW: u32 = 30;
/// Rules 2 and 3 want this many frames in a row as evidence.
pub(super) const STREAK: u32 = 20;
/// Rule 3 leaves at least this much of the margin, for frames that take longer than those it has seen.
const SAFETY: u64 = 5_000_000;
/// Frames whose records have not come by the time so many more are planned are forgotten.
const MOST_IN_FLIGHT: usize = 64;

/// One frame's timetable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub(super) id: u32,
    pub(super) start: u64,
    /// When it should appear, which is also the moment of the animation that it should show.
    pub(super) vblank: u64,
    target: u64,
}

impl Plan {
    pub(super) fn request(&self) -> PresentTimeGOOGLE {
        PresentTimeGOOGLE { present_id: self.id, desired_present_time: self.target }
    }
}

/// What became of a frame, and what the pacer made of that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feedback {
    pub(super) id: u32,
    pub(super) shown: u64,
    /// From the frame's start until it was shown.
    pub(super) latency: u64,
    pub(super) late: bool,
    pub(super) decision: Option<Decision>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    SlowDown,
    SpeedUp,
    StartLater,
}

#[derive(Default)]
struct Evidence {
    /// Frames planned before the last decision say nothing about it.
    first_id: u32,
    /// A bit for each recent frame, set if it was late.
    lateness: u32,
    streak: u32,
    /// The most that a frame of the streak took, from its start until it could have been shown.
    longest: u64,
}

pub(super) struct Pacer {
    period: u64,
    vblanks_per_frame: u64,
    /// How long before its vblank a frame starts.
    lead: u64,
    /// The margin that rule 3 leaves. It doubles whenever it has proved too small.
    safety: u64,
    next_id: u32,
    in_flight: VecDeque<Plan>,
    /// The id and time of the newest frame known to have been shown.
    last_shown: Option<(u32, u64)>,
    evidence: Evidence,
}

impl Pacer {
    pub(super) fn new(period: u64) -> Self {
        Self {
            period,
            vblanks_per_frame: 1,
            lead: 2 * period,
            safety: SAFETY,
            next_id: 1,
            in_flight: VecDeque::new(),
            last_shown: None,
            evidence: Evidence::default(),
        }
    }

    pub(super) fn period(&self) -> u64 {
        self.period
    }

    pub(super) fn frame_time(&self) -> u64 {
        self.vblanks_per_frame * self.period
    }

    pub(super) fn lead(&self) -> u64 {
        self.lead
    }

    /// Starts afresh on a display with another refresh rate.
    pub(super) fn change_period(&mut self, period: u64) {
        *self = Self { next_id: self.next_id, ..Self::new(period) };
    }

    /// The old swapchain took the outstanding records with it.
    pub(super) fn change_swapchain(&mut self) {
        self.in_flight.clear();
        self.last_shown = None;
    }

    pub(super) fn plan(&self, now: u64) -> Plan {
        let id = self.next_id;
        let Some((_, shown)) = self.last_shown else {
            // Where the vblanks lie is unknown until the first record, so ask for no time at all.
            return Plan { id, start: now, vblank: now + self.lead, target: 0 };
        };
        let previous = self.in_flight.iter().fold(shown, |previous, plan| self.expected(plan, previous, 1));
        let mut vblank = previous + self.frame_time();
        vblank += now.saturating_sub(vblank).next_multiple_of(self.period);
        // A target means "not before", so aim a little early: a vblank that jitters must not be missed.
        let target = vblank - self.period / 8;
        Plan { id, start: now.max(vblank.saturating_sub(self.lead)), vblank, target }
    }

    /// The frame has been presented.
    pub(super) fn commit(&mut self, plan: Plan) {
        self.next_id += 1;
        self.in_flight.push_back(plan);
        if self.in_flight.len() > MOST_IN_FLIGHT {
            self.in_flight.pop_front();
        }
    }

    /// The vblank to expect for a frame that is `frames` behind one shown at `previous`.
    fn expected(&self, plan: &Plan, previous: u64, frames: u32) -> u64 {
        let next_in_queue = previous + u64::from(frames) * self.period;
        if plan.target == 0 { next_in_queue } else { next_in_queue.max(plan.vblank) }
    }

    pub(super) fn observe(&mut self, record: &Record) -> Option<Feedback> {
        // Records can go missing, but they come in order.
        let position = self.in_flight.iter().position(|plan| plan.id == record.present_id)?;
        let plan = self.in_flight.drain(..=position).next_back()?;
        let shown = record.actual_present_time;
        // A frame that only queued behind a late one is not late itself.
        let due = self.last_shown.map(|(id, previous)| self.expected(&plan, previous, plan.id - id));
        let late = plan.target != 0 && due.is_some_and(|due| shown > due + self.period / 2);
        self.last_shown = Some((plan.id, shown));

        let counts = plan.target != 0 && plan.id >= self.evidence.first_id;
        let decision = if counts { self.decide(&plan, record, late) } else { None };
        if decision.is_some() {
            self.evidence = Evidence { first_id: self.next_id, ..Evidence::default() };
        }
        Some(Feedback { id: plan.id, shown, latency: shown.saturating_sub(plan.start), late, decision })
    }

    fn decide(&mut self, plan: &Plan, record: &Record, late: bool) -> Option<Decision> {
        let took =
            record.earliest_present_time.saturating_sub(record.present_margin).saturating_sub(plan.start);
        let evidence = &mut self.evidence;
        evidence.lateness = (evidence.lateness << 1 | u32::from(late)) & ((1 << LATE_WINDOW) - 1);
        if evidence.lateness.count_ones() >= LATE_LIMIT {
            self.set_vblanks_per_frame(self.vblanks_per_frame + 1);
            return Some(Decision::SlowDown);
        }

        let at_full_rate = self.vblanks_per_frame == 1;
        if late && self.lead < 2 * self.period {
            (self.lead, self.safety) = (2 * self.period, 2 * self.safety);
        }
        let could_be_sooner = record.earliest_present_time < record.actual_present_time
            && took + self.period / 8 < (self.vblanks_per_frame - 1) * self.period;
        if late || !(at_full_rate || could_be_sooner) {
            (evidence.streak, evidence.longest) = (0, 0);
            return None;
        }
        evidence.streak += 1;
        evidence.longest = evidence.longest.max(took);
        if evidence.streak < STREAK {
            return None;
        }

        let needed = evidence.longest + self.safety;
        (evidence.streak, evidence.longest) = (0, 0);
        if !at_full_rate {
            self.set_vblanks_per_frame(self.vblanks_per_frame - 1);
            return Some(Decision::SpeedUp);
        }
        (needed + SAFETY < self.lead).then(|| {
            self.lead = needed;
            Decision::StartLater
        })
    }

    fn set_vblanks_per_frame(&mut self, vblanks: u64) {
        self.vblanks_per_frame = vblanks;
        self.safety = SAFETY;
        // A slowed frame starts as the one before it appears, so that the records show what it could do.
        self.lead = vblanks.max(2) * self.period;
    }
}
