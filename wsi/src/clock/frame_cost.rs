//! How long rendering takes on the virtual clock.

use std::time::Duration;

use crate::dice::{Dice, Purpose};
use crate::scenario::{Action, FrameCost, Scenario, Trigger};

/// Charges each frame its modelled time, once.
#[derive(Debug)]
pub(super) struct FrameMeter {
    cost: FrameCost,
    /// The queue may be frames behind the program, so the meter follows these by its own count.
    changes: Vec<(Trigger, FrameCost)>,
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
        let mut meter =
            Self { cost: scenario.frame_cost, changes: changes.collect(), dice, frame: 0, charged: false };
        meter.next_frame();
        meter
    }

    /// The time that the current frame still owes.
    pub(super) fn charge(&mut self) -> Duration {
        if std::mem::replace(&mut self.charged, true) {
            return Duration::ZERO;
        }
        let spread = self.cost.most.saturating_sub(self.cost.least);
        self.cost.least + self.dice.up_to(spread, Purpose::FrameCost, self.frame)
    }

    pub(super) fn next_frame(&mut self) {
        self.frame += 1;
        self.charged = false;
        if let Some((_, cost)) = self.changes.iter().rfind(|(trigger, _)| trigger.fires_at_frame(self.frame))
        {
            self.cost = *cost;
        }
    }

    pub(super) fn set_cost(&mut self, cost: FrameCost) {
        self.cost = cost;
    }
}
