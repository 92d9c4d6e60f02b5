//! Virtual time, as a discrete-event simulation over real threads.
//!
//! The driver's threads are its `actors`. They take turns, one at a time and in a fixed order, so that what
//! they do cannot depend on the host's scheduler. When none can run, the moment has *settled*. Only then
//! does a thread of the `program` look at its condition, and if that is false it moves time to the next
//! deadline.
//!
//! In lockstep the turns are the same, but nobody here moves time: each thread sleeps until its deadline.

mod actors;
mod program;

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tickpipe_lockstep_interface::EPOCH;

use super::lockstep::Lockstep;
use super::polls::VainPolls;
use super::{Signal, Time, lock};

/// The furthest that one poll of a polling loop moves time.
pub(crate) const POLL_STEP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ActorId(u64);

thread_local! {
    static THIS_ACTOR: Cell<Option<ActorId>> = const { Cell::new(None) };
}

#[derive(Debug)]
struct Actor {
    id: ActorId,
    /// When it wants its next turn; `Time::ZERO` for at once.
    due: Time,
    /// The address of the signal that it waits on.
    signal: usize,
    turn: Arc<Condvar>,
}

#[derive(Debug, Default)]
struct State {
    /// In the order of their start, which is the order of their turns.
    actors: Vec<Actor>,
    enlisted: u64,
    running: Option<ActorId>,
    /// Counts all that could change a condition: notifications, turns and steps of time.
    changes: u64,
    /// Of the program's waiting threads. Time never jumps past one.
    deadlines: Vec<Time>,
    vain_polls: VainPolls,
    /// When the last of them returned.
    polled_at: Time,
    /// The real time for which actors have run, and when the one that runs now began.
    busy: Duration,
    busy_since: Option<Time>,
    first_caller: Option<libc::pthread_t>,
    several_callers: bool,
}

#[derive(Debug)]
pub(super) struct Simulation {
    now: AtomicU64,
    /// If it is there, it keeps the time instead.
    pub(super) lockstep: Option<Lockstep>,
    state: Mutex<State>,
    settled: Condvar,
}

type Guard<'a> = MutexGuard<'a, State>;

impl Simulation {
    pub(super) fn new(lockstep: Option<Lockstep>) -> Self {
        Self { now: AtomicU64::new(EPOCH), lockstep, state: Mutex::default(), settled: Condvar::new() }
    }

    pub(super) fn now(&self) -> Time {
        self.lockstep.map_or_else(|| Time::from_nanos(self.now.load(Ordering::SeqCst)), Lockstep::now)
    }

    pub(super) fn notify(&self, signal: &Signal) {
        let mut state = lock(&self.state);
        for actor in state.actors.iter_mut().filter(|actor| actor.signal == signal.address()) {
            actor.due = Time::ZERO;
        }
        if THIS_ACTOR.get().is_none() {
            state.vain_polls.note_work();
            state.note_caller();
        }
        self.pass_turn(&mut state);
    }

    pub(super) fn settle(&self) {
        drop(self.settled_state());
    }

    pub(super) fn wait<T>(
        &self,
        signal: &Signal,
        deadline: Time,
        condition: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        if THIS_ACTOR.get().is_some() {
            return self.wait_as_actor(signal, deadline, condition);
        }
        lock(&self.state).deadlines.push(deadline);
        let value = self.wait_as_program(deadline, condition);
        let mut state = lock(&self.state);
        if let Some(index) = state.deadlines.iter().position(|other| *other == deadline) {
            state.deadlines.swap_remove(index);
        }
        self.pass_turn(&mut state);
        value
    }

    fn step(&self, state: &mut State, longest: Duration) {
        self.advance(state, state.next_deadline().min(self.now() + longest));
    }

    fn settled_state(&self) -> Guard<'_> {
        let mut state = lock(&self.state);
        if THIS_ACTOR.get().is_some() {
            return state;
        }
        state.note_caller();
        self.wake_due_actor(&mut state);
        self.settled
            .wait_while(state, |state| state.running.is_some())
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// In lockstep, time may have moved without a turn being passed.
    fn wake_due_actor(&self, state: &mut State) {
        if state.running.is_none() && state.actors.iter().any(|actor| actor.due <= self.now()) {
            self.pass_turn(state);
        }
    }

    fn advance(&self, state: &mut State, to: Time) {
        self.now.fetch_max(to.as_nanos(), Ordering::SeqCst);
        self.pass_turn(state);
    }

    /// Notes a change and, unless an actor is running, wakes the next that is due or else the program.
    fn pass_turn(&self, state: &mut State) {
        state.changes += 1;
        if state.running.is_some() {
            return;
        }
        match state.actors.iter().find(|actor| actor.due <= self.now()) {
            Some(actor) => {
                actor.turn.notify_one();
                state.running = Some(actor.id);
            }
            None => self.settled.notify_all(),
        }
        self.track_busy_time(state);
    }

    fn track_busy_time(&self, state: &mut State) {
        let busy = state.running.is_some();
        if busy == state.busy_since.is_some() {
            return;
        }
        let now = Time::host();
        state.busy += state.busy_since.map_or(Duration::ZERO, |since| now - since);
        state.busy_since = busy.then_some(now);
        self.lockstep.inspect(|lockstep| lockstep.set_busy(busy));
    }
}

impl State {
    fn actor(&mut self, id: ActorId) -> Option<&mut Actor> {
        self.actors.iter_mut().find(|actor| actor.id == id)
    }

    fn next_deadline(&self) -> Time {
        let actors = self.actors.iter().map(|actor| actor.due);
        actors.chain(self.deadlines.iter().copied()).min().unwrap_or(Time::NEVER)
    }

    fn note_caller(&mut self) {
        // SAFETY: no preconditions. Unlike `thread::current`, it works in a host's exit handlers.
        let caller = unsafe { libc::pthread_self() };
        self.several_callers |= *self.first_caller.get_or_insert(caller) != caller;
    }
}
