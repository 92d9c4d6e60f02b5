//! The time that a queue's work takes.
//!
//! On a virtual clock the queue draws at once and keeps a time of its own, ahead of the clock's by the
//! cost of what it has drawn. Only the news that work is done waits for the clock. So a picture exists,
//! and can reach its window, even if the program never lets time move again.

use std::collections::VecDeque;
use std::sync::Mutex;

use super::{Clock, Signal, Time, lock};

type Effect = Box<dyn FnOnce() + Send>;

/// One queue's. All its methods are for the queue's thread.
pub struct WorkClock {
    clock: Clock,
    ahead: Mutex<Ahead>,
}

#[derive(Default)]
struct Ahead {
    busy_until: Time,
    /// In the order of their times.
    effects: VecDeque<(Time, Effect)>,
}

impl WorkClock {
    pub fn new(clock: &Clock) -> Self {
        Self { clock: clock.clone(), ahead: Mutex::default() }
    }

    /// When the commands that have run so far are done, which is the value of a timestamp query.
    pub fn now(&self) -> Time {
        self.clock.now().max(lock(&self.ahead).busy_until)
    }

    /// Call after every command that draws, dispatches, clears or copies. On a virtual clock the first
    /// such command of a frame takes the scenario's `frame_cost`.
    pub fn model_work(&self) {
        let Some(clock) = &self.clock.0 else { return };
        let start = self.now();
        let end = start + lock(&clock.meter).charge(start);
        if end > start {
            lock(&self.ahead).busy_until = end;
            // Time stops there, for those who wait for a query or an event.
            self.when_done(|| {});
        }
    }

    /// Call at each present. A frame without work takes its time here.
    pub fn end_frame(&self) {
        self.model_work();
        if let Some(clock) = &self.clock.0 {
            lock(&clock.meter).next_frame(self.now());
        }
    }

    /// Runs `effect` when the commands so far are done. On the real clock that is now.
    pub fn when_done(&self, effect: impl FnOnce() + Send + 'static) {
        let mut ahead = lock(&self.ahead);
        let time = ahead.busy_until;
        if ahead.effects.is_empty() && (!self.clock.is_virtual() || time <= self.clock.now()) {
            drop(ahead);
            return effect();
        }
        ahead.effects.push_back((time, Box::new(effect)));
    }

    /// Runs effects as they fall due, until `condition` gives a value or none is left. The queue's thread
    /// calls this before any wait of its own.
    pub fn catch_up<T>(&self, signal: &Signal, mut condition: impl FnMut() -> Option<T>) -> Option<T> {
        loop {
            self.run_effects_until(self.clock.now());
            let next = lock(&self.ahead).effects.front()?.0;
            if let Some(value) = signal.wait_until(next, &mut condition) {
                return Some(value);
            }
        }
    }

    /// The queue ends: what it still owes happens now.
    pub fn finish(&self) {
        self.run_effects_until(Time::NEVER);
    }

    fn run_effects_until(&self, time: Time) {
        let take_due = || lock(&self.ahead).effects.pop_front_if(|(due, _)| *due <= time);
        while let Some((_, effect)) = take_due() {
            effect();
        }
    }
}
