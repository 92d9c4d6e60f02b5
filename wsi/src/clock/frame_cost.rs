//! How long rendering takes on the virtual clock.

use std::time::Duration;

use super::{Time, nanos};
use crate::dice::{Dice, Purpose};
use crate::scenario::{Action, FrameCost, Scenario, Trigger};

/// Charges each frame its modelled time, once.
#[derive(Debug)]
pub(super) struct FrameMeter {
    cost: FrameCost,
    /// The queue has a frame count and a time of its own, so the meter follows these itself.
    changes: Vec<(Trigger, FrameCost)>,
    /// When the script began.
    start: Option<Time>,
    /// How far into the script the timed changes have been followed.
    followed: Option<Duration>,
    dice: Dice,
    frame: u64,
    charged: bool,
}

impl FrameMeter {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let changes = scenario.events.iter().filter_map(|event| match event.action {
            Action::FrameCost(cost) => Some((event.trigger, cost)),
            _ => None,
        });
        let dice = Dice { seed: scenario.seed };
        let (cost, changes) = (scenario.frame_cost, changes.collect());
        let mut meter = Self { cost, changes, start: None, followed: None, dice, frame: 0, charged: false };
        meter.next_frame(Time::ZERO);
        meter
    }

    /// Sets the time from which timed changes count. Only the first call does.
    pub(super) fn start(&mut self, now: Time) {
        self.start.get_or_insert(now);
    }

    /// The time that the current frame still owes.
    pub(super) fn charge(&mut self, now: Time) -> Duration {
        if std::mem::replace(&mut self.charged, true) {
            return Duration::ZERO;
        }
        self.follow_time(now);
        let spread = self.cost.most.saturating_sub(self.cost.least);
        self.cost.least + self.dice.up_to(spread, Purpose::FrameCost, self.frame)
    }

    pub(super) fn next_frame(&mut self, now: Time) {
        self.follow_time(now);
        self.frame += 1;
        self.charged = false;
        if let Some((_, cost)) = self.changes.iter().rfind(|(trigger, _)| trigger.fires_at_frame(self.frame))
        {
            self.cost = *cost;
        }
    }

    fn follow_time(&mut self, now: Time) {
        let Some(start) = self.start else { return };
        let age = now - start;
        let past = self.changes.iter().filter_map(|(trigger, cost)| Some((last_time(*trigger, age)?, *cost)));
        if let Some((_, cost)) =
            past.max_by_key(|(time, _)| *time).filter(|(time, _)| Some(*time) > self.followed)
        {
            self.cost = cost;
        }
        self.followed = self.followed.max(Some(age));
    }
}

/// The last time up to `age` at which a timed trigger fires.
fn last_time(trigger: Trigger, age: Duration) -> Option<Duration> {
    let Trigger::Time { first, every } = trigger else { return None };
    let since_first = age.checked_sub(first)?;
    Some(every.map_or(first, |every| age - Duration::from_nanos(nanos(since_first) % nanos(every))))
}
