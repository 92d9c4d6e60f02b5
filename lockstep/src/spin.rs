//! Threads that wait without sleeping, and so never look idle.
//!
//! A thread that reads the same time over and over is spinning on the clock. It is held until all others
//! are idle, and then each of its readings moves the clock a little, as far as the next deadline.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Condvar, PoisonError};
use std::time::Duration;

use crate::agenda::{self, HORIZON};
use crate::clock::{self, Time};
use crate::thread::{self, Inside};

/// A thread may read the same time this often before it counts as spinning.
const FREE_READINGS: u32 = 1000;
/// Steps start at what a real reading takes, and grow with the spin, which they overshoot by this share.
const FIRST_STEP: u64 = 50;
const GROWTH: u64 = 4096;
const LONGEST_STEP: u64 = 20_000;
/// A thread that yields or polls this often at one moment waits for a sleeper. Thread pools yield
/// hundreds of times for other reasons.
const FREE_CALLS: u32 = 20_000;
const CALLS_STEP: Duration = Duration::from_millis(1);

/// The real time for which a thread waits for leave. It may hold a lock that a busy thread needs, as one
/// inside libxcb does, so it is then let go for another round of free readings or calls.
const READER_PATIENCE: Duration = Duration::from_millis(200);
const CALLER_PATIENCE: Duration = Duration::from_millis(10);

/// Wakes the threads that wait for leave to spin.
pub(crate) static LEAVE: Condvar = Condvar::new();

/// What a thread has done since something else moved the clock.
#[derive(Clone, Copy)]
struct Spin {
    seen: Time,
    readings: u32,
    vain_calls: u32,
    /// The nanoseconds by which it has moved the clock itself.
    moved: u64,
}

impl Spin {
    const fn new(seen: Time) -> Self {
        Self { seen, readings: 0, vain_calls: 0, moved: 0 }
    }

    fn current() -> Self {
        let (spin, now) = (SPIN.get(), clock::now());
        if spin.seen == now { spin } else { Self::new(now) }
    }

    /// Moves the clock if the timekeeper has given leave, and otherwise waits for that.
    fn step(&mut self, nanos: u64, patience: Duration) {
        let next = Time(self.seen.0.saturating_add(nanos).min(HORIZON.load(SeqCst)));
        if next <= self.seen {
            if !await_leave(self.seen, patience) {
                (self.readings, self.vain_calls) = (0, 0);
            }
            return;
        }
        clock::advance_to(next);
        self.moved += next.0 - self.seen.0;
        self.seen = next;
    }
}

thread_local! {
    static SPIN: Cell<Spin> = const { Cell::new(Spin::new(Time(0))) };
}

/// The time, as told to the program.
pub(crate) fn read_clock() -> Time {
    if thread::is_inside() {
        return clock::now();
    }
    if !clock::is_attached() {
        return clock::read_unattached();
    }
    let mut spin = Spin::current();
    if spin.readings < FREE_READINGS {
        spin.readings += 1;
    } else {
        spin.step((FIRST_STEP + spin.moved / GROWTH).min(LONGEST_STEP), READER_PATIENCE);
    }
    SPIN.set(spin);
    clock::now()
}

/// The thread has yielded, or looked at something without waiting for it.
pub(crate) fn note_vain_call() {
    if thread::is_inside() || !clock::is_attached() {
        return;
    }
    let mut spin = Spin::current();
    if spin.vain_calls < FREE_CALLS {
        spin.vain_calls += 1;
    } else {
        spin.step(CALLS_STEP.as_nanos() as u64, CALLER_PATIENCE);
    }
    SPIN.set(spin);
}

/// The thread has done something that a spinning one would not.
pub(crate) fn forget() {
    SPIN.set(Spin::new(Time(0)));
}

/// Tells whether the wait was ended by the timekeeper.
fn await_leave(seen: Time, patience: Duration) -> bool {
    let _inside = Inside::enter();
    let mut agenda = agenda::lock();
    agenda.spinners += 1;
    agenda.note_change();
    let refused = |_: &mut _| clock::now() == seen && HORIZON.load(SeqCst) <= seen.0;
    // The patience is real time.
    let was_on_host_time = thread::use_host_time(true);
    let (mut agenda, wait) =
        LEAVE.wait_timeout_while(agenda, patience, refused).unwrap_or_else(PoisonError::into_inner);
    thread::use_host_time(was_on_host_time);
    agenda.spinners -= 1;
    !wait.timed_out()
}
