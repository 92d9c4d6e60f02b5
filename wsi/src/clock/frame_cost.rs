//! How long rendering takes on the virtual clock.

use std::time::Duration;

use crate::dice::{Dice, Purpose};
use crate::scenario::{FrameCost, Scenario};

/// Charges each frame its modelled time, once.
#[derive(Debug)]
pub(super) struct FrameMeter {
    cost: FrameCost,
    dice: Dice,
    frame: u64,
    charged: bool,
}

impl FrameMeter {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self { cost: scenario.frame_cost, dice: Dice { seed: scenario.seed }, frame: 1, charged: false }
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
    }

    pub(super) fn set_cost(&mut self, cost: FrameCost) {
        self.cost = cost;
    }
}
