//! Virtual time, as a discrete-event simulation over real threads.
//!
//! The driver's threads are *actors*. They take turns, one at a time and in a fixed order, so that what
//! they do cannot depend on the host's scheduler. When none can run, the moment has *settled*. Only then
//! does a thread of the program look at its condition, and if that is false it moves time to the next
//! deadline.
//!
//! In lockstep the turns are the same, but nobody here moves time: each thread sleeps until its deadline.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tickpipe_lockstep_interface::EPOCH;

use super::lockstep::Lockstep;
use super::polls::{Question, Topic, VainPolls};
use super::{Signal, Time, Wake, lock};

/// The furthest that one poll of a polling loop moves time.
pub(crate) const POLL_STEP: Duration = Duration::from_millis(10);
/// The same in lockstep, where the program can see how long its polls take.
const LOCKSTEP_POLL_STEP: Duration = Duration::from_micros(500);
/// How far time moves for each reading by a program that spins on the clock.
const SPIN_STEP: Duration = Duration::from_micros(50);
/// The real time that a program's other threads get to end a wait, before it times out.
const GRACE: Duration = Duration::from_millis(50);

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

    /// Adds an actor before its thread exists, so that time waits for the thread to start.
    pub(super) fn enlist(&self) -> ActorId {
        let mut state = lock(&self.state);
        state.enlisted += 1;
        let id = ActorId(state.enlisted);
        state.actors.push(Actor { id, due: Time::ZERO, signal: 0, turn: Arc::default() });
        self.pass_turn(&mut state);
        id
    }

    pub(super) fn dismiss(&self, id: ActorId) {
        let mut state = lock(&self.state);
        state.actors.retain(|actor| actor.id != id);
        state.running.take_if(|running| *running == id);
        self.pass_turn(&mut state);
    }

    /// The body of an actor's thread.
    pub(super) fn act(&self, id: ActorId, work: impl FnOnce()) {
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

    pub(super) fn poll<T>(&self, question: Question, mut condition: impl FnMut() -> Option<T>) -> Option<T> {
        self.settle();
        let value = condition();
        let mut state = lock(&self.state);
        match value {
            Some(_) => state.vain_polls.note_answer(question),
            None => self.count_vain_poll(state, question, POLL_STEP),
        }
        value
    }

    pub(super) fn note_clock_reading(&self) {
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

    /// For an actor: moves time as one poll of a polling loop would.
    pub(super) fn step_unasked(&self) {
        self.step(&mut lock(&self.state), POLL_STEP);
    }

    fn step(&self, state: &mut State, longest: Duration) {
        self.advance(state, state.next_deadline().min(self.now() + longest));
    }

    /// The program presents a frame. Gives the real time for which the driver has worked so far.
    pub(super) fn note_frame(&self) -> Duration {
        let mut state = self.settled_state();
        state.vain_polls.clear();
        self.lockstep.inspect(|lockstep| lockstep.note_frame());
        state.busy
    }

    fn wait_as_actor<T>(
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
    pub(super) fn rest(&self, signal: &Signal, seen: u64, wake: Wake) {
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

    fn wait_as_program<T>(&self, deadline: Time, mut condition: impl FnMut() -> Option<T>) -> Option<T> {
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
