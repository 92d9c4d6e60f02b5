//! How a thread of the program waits and polls, and so moves time.

use std::sync::PoisonError;
use std::time::Duration;

use super::{Guard, POLL_STEP, Simulation, State};
use crate::clock::polls::{Question, Topic};
use crate::clock::{Time, lock};

/// How far one poll of a polling loop moves time in lockstep, where the program sees how long it takes.
const LOCKSTEP_POLL_STEP: Duration = Duration::from_micros(500);
/// How far time moves for each reading by a program that spins on the clock.
const SPIN_STEP: Duration = Duration::from_micros(50);
/// The real time that a program's other threads get to end a wait, before it times out.
const GRACE: Duration = Duration::from_millis(50);

impl Simulation {
    pub(super) fn wait_as_program<T>(
        &self,
        deadline: Time,
        mut condition: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        loop {
            let seen = self.settled_state().changes;
            let value = condition();
            if value.is_some() || self.now() >= deadline {
                return value;
            }
            let mut state = lock(&self.state);
            let unchanged = |state: &mut State| state.changes == seen;
            if let Some(lockstep) = self.lockstep {
                if unchanged(&mut state) {
                    drop(lockstep.wait(&self.settled, state, deadline));
                }
                continue;
            }
            let next = state.next_deadline();
            if next == Time::NEVER || next <= self.now() {
                // Only another thread of the program can end this wait, or has to leave its own first.
                drop(self.settled.wait_while(state, unchanged));
                continue;
            }
            if state.several_callers && state.actors.iter().all(|actor| actor.due == Time::NEVER) {
                let waited = self.settled.wait_timeout_while(state, GRACE.min(next - self.now()), unchanged);
                state = waited.unwrap_or_else(PoisonError::into_inner).0;
            }
            if state.changes == seen {
                state.vain_polls.clear();
                self.advance(&mut state, next);
            }
        }
    }

    pub(in crate::clock) fn poll<T>(
        &self,
        question: Question,
        mut condition: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        self.settle();
        let value = condition();
        let mut state = lock(&self.state);
        match value {
            Some(_) => state.vain_polls.note_answer(question),
            None => self.count_vain_poll(state, question, POLL_STEP),
        }
        value
    }

    pub(in crate::clock) fn note_clock_reading(&self) {
        self.count_vain_poll(self.settled_state(), Question { subject: 0, topic: Topic::Device }, SPIN_STEP);
    }

    fn count_vain_poll(&self, mut state: Guard, question: Question, longest_step: Duration) {
        let Some(lockstep) = self.lockstep else {
            if state.vain_polls.count(question) && state.running.is_none() {
                self.step(&mut state, longest_step);
            }
            return;
        };
        // A program that sleeps between its polls moves time itself.
        if state.polled_at != self.now() {
            state.vain_polls.clear();
        }
        if state.vain_polls.count(question) {
            let end = self.now() + longest_step.min(LOCKSTEP_POLL_STEP);
            while self.now() < end {
                state = lockstep.wait(&self.settled, state, end);
            }
        }
        state.polled_at = self.now();
    }

    /// The program presents a frame. Gives the real time for which the driver has worked so far.
    pub(in crate::clock) fn note_frame(&self) -> Duration {
        let mut state = self.settled_state();
        state.vain_polls.clear();
        self.lockstep.inspect(|lockstep| lockstep.note_frame());
        state.busy
    }
}
