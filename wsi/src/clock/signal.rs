//! Waiting for a condition, on either clock.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::{Clock, Time, lock};

/// Tells waiters to look at their condition again.
///
/// The state that a condition reads lives elsewhere, behind its own lock or in atomics: change it, then
/// call [`notify`](Self::notify). No lock may be held across a wait or a poll.
#[derive(Debug)]
pub struct Signal {
    clock: Clock,
    /// Counts notifications, so that one which falls between a look and the sleep is not lost.
    pub(super) generation: AtomicU64,
    sleepers: Mutex<usize>,
    changed: Condvar,
}

impl Signal {
    pub fn new(clock: &Clock) -> Self {
        Self {
            clock: clock.clone(),
            generation: AtomicU64::new(0),
            sleepers: Mutex::new(0),
            changed: Condvar::new(),
        }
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
            Some(simulation) => simulation.poll(condition),
            None => condition(),
        }
    }

    /// For a waiter whose deadline depends on the state: take this, look, then `wait_for_news`.
    pub(crate) fn news(&self) -> u64 {
        self.generation.load(Ordering::SeqCst)
    }

    pub(crate) fn wait_for_news(&self, seen: u64, deadline: Time) {
        self.wait_until(deadline, || (self.news() != seen).then_some(()));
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
