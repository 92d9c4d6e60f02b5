//! How a thread of the driver joins the simulation, and waits for its turns.

use std::sync::{Arc, PoisonError};
use std::time::Duration;

use super::{Actor, ActorId, Guard, POLL_STEP, Simulation, State, THIS_ACTOR};
use crate::clock::{Signal, Time, Wake, lock};

impl Simulation {
    /// Adds an actor before its thread exists, so that time waits for the thread to start.
    pub(in crate::clock) fn enlist(&self) -> ActorId {
        let mut state = lock(&self.state);
        state.enlisted += 1;
        let id = ActorId(state.enlisted);
        state.actors.push(Actor { id, due: Time::ZERO, signal: 0, turn: Arc::default() });
        self.pass_turn(&mut state);
        id
    }

    pub(in crate::clock) fn dismiss(&self, id: ActorId) {
        let mut state = lock(&self.state);
        state.actors.retain(|actor| actor.id != id);
        state.running.take_if(|running| *running == id);
        self.pass_turn(&mut state);
    }

    /// The body of an actor's thread.
    pub(in crate::clock) fn act(&self, id: ActorId, work: impl FnOnce()) {
        struct Leave<'a>(&'a Simulation, ActorId);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                self.0.dismiss(self.1);
            }
        }
        let _even_after_a_panic = Leave(self, id);
        THIS_ACTOR.set(Some(id));
        self.await_turn(lock(&self.state), id, Duration::MAX);
        work();
    }

    pub(super) fn wait_as_actor<T>(
        &self,
        signal: &Signal,
        deadline: Time,
        mut condition: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        loop {
            let seen = signal.news();
            let value = condition();
            if value.is_some() || self.now() >= deadline {
                return value;
            }
            self.rest(signal, seen, Wake::at(deadline));
        }
    }

    /// Ends an actor's turn, unless there is news, and waits for its next.
    pub(in crate::clock) fn rest(&self, signal: &Signal, seen: u64, wake: Wake) {
        let mut state = lock(&self.state);
        let Some(id) = THIS_ACTOR.get().filter(|_| signal.news() == seen) else { return };
        if let Some(actor) = state.actor(id) {
            (actor.due, actor.signal) = (wake.at, signal.address());
        }
        state.running = None;
        self.pass_turn(&mut state);
        self.await_turn(state, id, wake.after_real);
        // An actor that runs has no deadline.
        if let Some(actor) = lock(&self.state).actor(id) {
            actor.due = Time::NEVER;
        }
    }

    fn await_turn(&self, mut state: Guard, id: ActorId, real_limit: Duration) {
        let Some(turn) = state.actor(id).map(|actor| Arc::clone(&actor.turn)) else { return };
        let not_yet = |state: &mut State| state.running != Some(id);
        if let Some(lockstep) = self.lockstep {
            while not_yet(&mut state) {
                let due = state.actor(id).map(|actor| actor.due).filter(|due| *due > self.now());
                self.wake_due_actor(&mut state);
                if not_yet(&mut state) {
                    state = lockstep.wait(&turn, state, due.unwrap_or(Time::NEVER));
                }
            }
        } else if real_limit < Duration::MAX {
            (state, _) =
                turn.wait_timeout_while(state, real_limit, not_yet).unwrap_or_else(PoisonError::into_inner);
            if not_yet(&mut state) {
                state.actor(id).into_iter().for_each(|actor| actor.due = Time::ZERO);
                self.pass_turn(&mut state);
            }
        }
        drop(turn.wait_while(state, not_yet));
    }

    /// For an actor: moves time as one poll of a polling loop would.
    pub(in crate::clock) fn step_unasked(&self) {
        self.step(&mut lock(&self.state), POLL_STEP);
    }
}
