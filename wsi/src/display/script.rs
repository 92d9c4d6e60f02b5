//! Which of a scenario's events come when.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::clock::Time;
use crate::scenario::{Event, Scenario, Trigger};

#[derive(Debug)]
pub(super) struct Script {
    events: Vec<Event>,
    frames: u64,
    started: bool,
    /// The next time of each timed event, with its place in `events`.
    timers: BinaryHeap<Reverse<(Time, usize)>>,
}

impl Script {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self { events: scenario.events.clone(), frames: 0, started: false, timers: BinaryHeap::new() }
    }

    /// Sets the time from which timed events count. Only the first call does.
    pub(super) fn start(&mut self, now: Time) {
        if std::mem::replace(&mut self.started, true) {
            return;
        }
        for (place, event) in self.events.iter().enumerate() {
            if let Trigger::Time { first, .. } = event.trigger {
                self.timers.push(Reverse((now + first, place)));
            }
        }
    }

    pub(super) fn frames(&self) -> u64 {
        self.frames
    }

    pub(super) fn next_frame(&mut self) -> Vec<Event> {
        self.frames += 1;
        let due = self.events.iter().filter(|event| event.trigger.fires_at_frame(self.frames));
        due.copied().collect()
    }

    pub(super) fn next_time(&self) -> Time {
        self.timers.peek().map_or(Time::NEVER, |Reverse((time, _))| *time)
    }

    /// The next timed event whose time has come, with that time.
    pub(super) fn take_due(&mut self, now: Time) -> Option<(Time, Event)> {
        if self.next_time() > now {
            return None;
        }
        let Reverse((time, place)) = self.timers.pop()?;
        if let Trigger::Time { every: Some(every), .. } = self.events[place].trigger {
            self.timers.push(Reverse((time + every, place)));
        }
        Some((time, self.events[place]))
    }
}
