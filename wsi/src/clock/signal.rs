//! Waiting for a condition, on either clock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::polls::{Question, Topic};
use super::{Clock, Time, lock};

/// Tells waiters to look at their condition again.
///
/// The state that a condition reads lives elsewhere, behind its own lock or in atomics: change it, then
/// call [`notify`](Self::notify). No lock may be held across a wait or a poll.
#[derive(Debug)]
pub struct Signal {
    clock: Clock,
    topic: Topic,
    /// Counts notifications, so that one which falls between a look and the sleep is not lost.
    pub(super) generation: AtomicU64,
    sleepers: Mutex<usize>,
    changed: Condvar,
}

/// When a thread of the driver wants to run again, news or not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wake {
    pub(crate) at: Time,
    /// Or after this much real time, since the virtual clock may stand still for ever.
    pub(crate) after_real: Duration,
}

impl Wake {
    pub(crate) const NEVER: Self = Self { at: Time::NEVER, after_real: Duration::MAX };

    pub(crate) fn at(time: Time) -> Self {
        Self { at: time, ..Self::NEVER }
    }

    pub(crate) fn after_real(length: Duration) -> Self {
        Self { after_real: length, ..Self::NEVER }
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self { at: self.at.min(other.at), after_real: self.after_real.min(other.after_real) }
    }
}

impl Signal {
    pub fn new(clock: &Clock) -> Self {
        Self {
            clock: clock.clone(),
            topic: Topic::Device,
            generation: AtomicU64::new(0),
            sleepers: Mutex::new(0),
            changed: Condvar::new(),
        }
    }

    /// One for news of a surface and its swapchains.
    pub(crate) fn of_display(clock: &Clock) -> Self {
        Self { topic: Topic::Display, ..Self::new(clock) }
    }

    pub fn notify(&self) {
        self.generation.fetch_add(1, Ordering::SeqCst);
        if let Some(simulation) = self.clock.simulation() {
            simulation.notify(self);
        } else if *lock(&self.sleepers) > 0 {
            self.changed.notify_all();
        }
    }

    /// Waits with a Vulkan timeout in nanoseconds: 0 polls and `u64::MAX` has no limit.
    pub fn wait_for<T>(&self, timeout: u64, condition: impl FnMut() -> Option<T>) -> Option<T> {
        match timeout {
            0 => self.poll(condition),
            _ => self.wait_until(self.clock.now() + Duration::from_nanos(timeout), condition),
        }
    }

    /// Waits until `condition` gives a value, or gives `None` at the deadline.
    pub fn wait_until<T>(&self, deadline: Time, mut condition: impl FnMut() -> Option<T>) -> Option<T> {
        if let Some(simulation) = self.clock.simulation() {
            return simulation.wait(self, deadline, condition);
        }
        loop {
            let seen = self.generation.load(Ordering::SeqCst);
            if let Some(value) = condition() {
                return Some(value);
            }
            let left = deadline - Time::host();
            if left.is_zero() {
                return None;
            }
            self.sleep(seen, left);
        }
    }

    /// Looks once on the program's behalf. Repeated polls that find nothing move virtual time on.
    pub fn poll<T>(&self, mut condition: impl FnMut() -> Option<T>) -> Option<T> {
        match self.clock.simulation() {
            Some(simulation) => {
                simulation.poll(Question { subject: self.address(), topic: self.topic }, condition)
            }
            None => condition(),
        }
    }

    /// For a waiter whose deadline depends on the state: take this, look, then `wait_for_news`.
    pub(crate) fn news(&self) -> u64 {
        self.generation.load(Ordering::SeqCst)
    }

    /// For a thread of the driver.
    pub(crate) fn wait_for_news(&self, seen: u64, wake: Wake) {
        match self.clock.simulation() {
            Some(simulation) => simulation.rest(self, seen, wake),
            None => _ = self.wait_until(wake.at, || (self.news() != seen).then_some(())),
        }
    }

    /// Like `wait_until`, but spins through the last stretch, where a timer would wake too late.
    pub(crate) fn wait_exactly_until(&self, deadline: Time, give_up: impl Fn() -> bool) {
        const SPIN: Duration = Duration::from_micros(150);
        let wake = if self.clock.is_virtual() { deadline } else { deadline - SPIN };
        if self.wait_until(wake, || give_up().then_some(())).is_none() {
            while self.clock.now() < deadline {
                std::hint::spin_loop();
            }
        }
    }

    pub(super) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn sleep(&self, seen: u64, longest: Duration) {
        let mut sleepers = lock(&self.sleepers);
        if self.generation.load(Ordering::SeqCst) == seen {
            *sleepers += 1;
            (sleepers, _) =
                self.changed.wait_timeout(sleepers, longest).unwrap_or_else(PoisonError::into_inner);
            *sleepers -= 1;
        }
    }
}
