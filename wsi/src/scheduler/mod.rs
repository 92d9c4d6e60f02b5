//! The scheduler decides when each image of a surface is shown.
//!
//! It is a pure state machine: requests, the timeline and a time go in, and decisions come out. It
//! keeps four laws, each a property test in `laws`:
//!
//! 1. **Never early.** No image is shown before its target, the nearest-cycle flag aside.
//! 2. **Never late without cause.** A ready image takes the first vblank that its mode and target allow.
//! 3. **Feedback closes.** Aiming n periods after a reported scanout gives exactly n cycles.
//! 4. **True.** Stages never run backwards or lie in the future, and a slow copy shows in the result.

mod excuse;
#[cfg(test)]
mod laws;
mod plan;
mod verdict;

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use crate::clock::Time;
use crate::scenario::{PresentMode, Refresh};
use crate::vblank::{Timeline, Vblank};
pub(crate) use plan::Plan;
pub(crate) use verdict::{Transfer, Verdict};

const TRANSFERS_KEPT: usize = 16;

/// Identifies a present. Later presents have greater numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(pub(crate) u64);

/// When an image's scanout may begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Target {
    /// From VK_GOOGLE_display_timing.
    pub(crate) not_before: Option<Time>,
    /// From VK_EXT_present_timing.
    pub(crate) aim: Option<Aim>,
    /// Whether an aim in the first half of a cycle means that cycle.
    pub(crate) nearest: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    At(Time),
    /// After the previous image's scanout.
    After(Duration),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) serial: Serial,
    /// The number of its swapchain.
    pub(crate) swapchain: u64,
    pub(crate) mode: PresentMode,
    pub(crate) target: Target,
    pub(crate) presented: Time,
    /// When its rendering ended, once it has.
    pub(crate) ready: Option<Time>,
    /// The vblanks that the scenario makes the display skip when this image's turn comes.
    pub(crate) skip: u32,
}

#[derive(Debug)]
pub(crate) enum Decision {
    /// Ask again at this time, or when anything has changed.
    Wait(Time),
    /// This image has lost its place in the mailbox.
    Replace(Serial),
    /// Carry out `plan` and report to [`Scheduler::shown`]. It overtakes the images in `dropped`,
    /// which left the queue at the times given.
    Show { plan: Plan, dropped: Vec<(Serial, Time)> },
}

/// The image that is on the screen.
#[derive(Clone, Copy, Debug)]
struct OnScreen {
    swapchain: u64,
    cycle: Vblank,
    scanout: Time,
    transfer_end: Time,
}

#[derive(Debug, Default)]
pub(crate) struct Scheduler {
    queue: VecDeque<Request>,
    on_screen: Option<OnScreen>,
    /// How long the last few copies to the window took.
    recent_transfers: VecDeque<Duration>,
    /// No image is shown before the end of this stretch, because of a request's `skip`.
    skipped: Range<Time>,
    /// When the head of the queue was last withdrawn: the next one could not go earlier.
    unblocked: Time,
}

impl Scheduler {
    pub(crate) fn push(&mut self, request: Request) {
        self.queue.push_back(request);
    }

    pub(crate) fn mark_ready(&mut self, serial: Serial, now: Time) {
        if let Some(request) = self.queue.iter_mut().find(|request| request.serial == serial) {
            request.ready = Some(now);
        }
    }

    /// Takes a request out of the queue, and tells whether it was still there.
    pub(crate) fn withdraw(&mut self, serial: Serial, now: Time) -> bool {
        let position = self.queue.iter().position(|request| request.serial == serial);
        if position == Some(0) {
            self.unblocked = now;
        }
        position.and_then(|position| self.queue.remove(position)).is_some()
    }

    /// The vblank of the image that is on the screen.
    pub(crate) fn last_cycle(&self) -> Option<Vblank> {
        self.on_screen.map(|image| image.cycle)
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.queue.is_empty()
    }

    pub(crate) fn decide(&mut self, now: Time, timeline: &Timeline) -> Decision {
        self.begin_skip(timeline);
        let plan = self.queue.front().and_then(|head| self.plan(head, timeline));
        if let Some(serial) = self.empty_mailbox(plan.as_ref()) {
            return Decision::Replace(serial);
        }
        match plan {
            None => Decision::Wait(Time::NEVER),
            Some(plan) if now < plan.latch => Decision::Wait(plan.latch),
            Some(plan) => self.latch(plan, now, timeline),
        }
    }

    /// Turns the head's `skip` into a stretch of time, which holds for whatever replaces it too.
    fn begin_skip(&mut self, timeline: &Timeline) {
        let Some(head) = self.queue.front().filter(|head| head.skip > 0) else { return };
        let Some(plan) = self.plan(head, timeline) else { return };
        let refresh = timeline.refresh_at(plan.scanout);
        self.skipped = plan.scanout..plan.scanout + refresh.period() * head.skip;
        if let (Refresh::Fixed(period), Some(_)) = (refresh, plan.vblank) {
            // Between two vblanks, where jitter cannot change the count.
            self.skipped.end = self.skipped.end - period / 2;
        }
        self.queue[0].skip = 0;
    }

    /// A mailbox image gives way to the next one, if that is ready before the first is latched.
    fn empty_mailbox(&mut self, head: Option<&Plan>) -> Option<Serial> {
        let position = (1..self.queue.len()).find(|&newer| {
            let deadline = head.filter(|_| newer == 1).map_or(Time::NEVER, |plan| plan.latch);
            let older = &self.queue[newer - 1];
            older.mode == PresentMode::Mailbox
                && older.ready.is_some()
                && self.queue[newer].ready.is_some_and(|ready| ready <= deadline)
        })? - 1;
        let replaced = self.queue.remove(position)?;
        self.queue[position].skip = self.queue[position].skip.max(replaced.skip);
        Some(replaced.serial)
    }

    /// Takes the head off the queue, or in FIFO_LATEST_READY the whole run of images that are due.
    fn latch(&mut self, mut plan: Plan, now: Time, timeline: &Timeline) -> Decision {
        let mut overtaken = Vec::new();
        self.queue.pop_front();
        while let Some(newer) = self.overtaker(&plan, timeline) {
            overtaken.push(std::mem::replace(&mut plan, newer).request);
            self.queue.pop_front();
        }
        // A thread that woke late still serves the vblank that it was meant for.
        plan.dequeued = plan.vblank.map_or(now, |vblank| now.min(vblank.time));
        // They leave the queue one after another, a nanosecond apart.
        let dropped = overtaken.iter().enumerate().map(|(place, request)| {
            let time = plan.dequeued - Duration::from_nanos((overtaken.len() - place) as u64);
            (request.serial, time.max(request.ready.unwrap_or_default()))
        });
        Decision::Show { dropped: dropped.collect(), plan }
    }

    fn overtaker(&self, plan: &Plan, timeline: &Timeline) -> Option<Plan> {
        let next = self.queue.front()?;
        let both_allow = [plan.request.mode, next.mode] == [PresentMode::FifoLatestReady; 2];
        // A relative target is a promise about how long the image before it stays up.
        if !both_allow || next.skip > 0 || matches!(next.target.aim, Some(Aim::After(_))) {
            return None;
        }
        self.plan(next, timeline)
            .filter(|newer| newer.scanout <= plan.scanout)
            .map(|newer| newer.moved_to(plan))
    }

    /// Learns how the copy went, and gives what to report.
    pub(crate) fn shown(&mut self, plan: &Plan, transfer: Transfer, timeline: &Timeline) -> Verdict {
        let verdict = Verdict::new(plan, transfer, self.on_screen.map(|image| image.cycle), timeline);
        let verdict = self.excuse(plan, verdict, timeline);
        self.on_screen = Some(OnScreen {
            swapchain: plan.request.swapchain,
            cycle: verdict.cycle,
            scanout: verdict.scanout,
            transfer_end: transfer.end,
        });
        self.recent_transfers.push_front(transfer.end - transfer.start);
        self.recent_transfers.truncate(TRANSFERS_KEPT);
        verdict
    }
}
