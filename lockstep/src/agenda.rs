//! The deadlines that the process waits for, and how to end each wait.
//!
//! A waiting thread is inside one of the C library's own timed waits, with a [`Limit`] far ahead. To end
//! the wait, the limit is moved into the past and the thread is woken. glibc then looks at the limit
//! again, and reports a timeout. No signal is needed, and nothing here allocates, so allocators and
//! signal handlers may wait too.

use std::cell::Cell;
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use libc::{pid_t, timespec};

use crate::clock::{self, Time};
use crate::host;
use crate::thread::Inside;

/// Waits beyond this many at once take their real time.
const CAPACITY: usize = 1024;
const SERVERS: usize = 16;

static AGENDA: Mutex<Agenda> = Mutex::new(Agenda::EMPTY);
static LIMITS: [Limit; CAPACITY] = [const { Limit::past() }; CAPACITY];
/// Wakes the timekeeper.
pub(crate) static CHANGED: Condvar = Condvar::new();
/// How far a spinning thread may move the clock. Any change of the agenda takes the leave back.
pub(crate) static HORIZON: AtomicU64 = AtomicU64::new(0);

pub(crate) struct Agenda {
    alarms: [Option<Alarm>; CAPACITY],
    /// No place beyond this has been used.
    used: usize,
    pub(crate) changes: u64,
    /// Calls of the driver's `hold` that are not yet released.
    pub(crate) holds: u32,
    /// Threads that wait for leave to spin.
    pub(crate) spinners: u32,
    /// The processes that this one has connected to; 0 for none.
    pub(crate) servers: [pid_t; SERVERS],
    pub(crate) has_timekeeper: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alarm {
    /// `NEVER` once it has rung.
    pub(crate) deadline: Time,
    pub(crate) bell: Bell,
    /// Of equal deadlines, that of the oldest thread comes first.
    pub(crate) thread: pid_t,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bell {
    /// The thread sleeps on one of the 32-bit words of this object.
    Futex { address: usize, size: usize },
    /// The thread polls this counter beside the program's files.
    Counter(c_int),
    /// The program takes this counter for a `timerfd`.
    Timer { file: c_int, interval: Duration, kind: clock::Kind },
}

/// An alarm's place in the agenda.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place(usize);

/// A `timespec` on the host's `CLOCK_MONOTONIC`, which another thread may change.
#[repr(C)]
pub(crate) struct Limit {
    seconds: AtomicI64,
    nanos: AtomicI64,
}

const _: () = assert!(size_of::<Limit>() == size_of::<timespec>());

pub(crate) fn lock() -> MutexGuard<'static, Agenda> {
    static FORK_HANDLERS: Once = Once::new();
    // SAFETY: the handlers are functions of a library that is never unloaded.
    FORK_HANDLERS.call_once(|| unsafe {
        libc::pthread_atfork(Some(before_fork), Some(after_fork), Some(in_child));
    });
    AGENDA.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Looks at the agenda from a thread of the program.
pub(crate) fn read<T>(look: impl FnOnce(&Agenda) -> T) -> T {
    let _inside = Inside::enter();
    look(&lock())
}

/// Changes the agenda from a thread of the program or the driver.
pub(crate) fn change<T>(change: impl FnOnce(&mut Agenda) -> T) -> T {
    let _inside = Inside::enter();
    let mut agenda = lock();
    let result = change(&mut agenda);
    agenda.note_change();
    result
}

impl Agenda {
    const EMPTY: Self = Self {
        alarms: [None; CAPACITY],
        used: 0,
        changes: 0,
        holds: 0,
        spinners: 0,
        servers: [0; SERVERS],
        has_timekeeper: false,
    };

    pub(crate) fn note_change(&mut self) {
        self.changes += 1;
        HORIZON.store(0, SeqCst);
        if self.has_timekeeper && self.holds == 0 {
            CHANGED.notify_one();
        }
    }

    pub(crate) fn add(&mut self, alarm: Alarm) -> Option<Place> {
        let index = self.alarms.iter().position(Option::is_none)?;
        self.alarms[index] = Some(alarm);
        self.used = self.used.max(index + 1);
        Some(Place(index))
    }

    pub(crate) fn replace(&mut self, place: Place, alarm: Option<Alarm>) -> Option<Alarm> {
        std::mem::replace(&mut self.alarms[place.0], alarm)
    }

    pub(crate) fn alarms(&self) -> impl Iterator<Item = (Place, Alarm)> {
        let places = self.alarms[..self.used].iter().enumerate();
        places.filter_map(|(index, alarm)| Some((Place(index), (*alarm)?)))
    }

    pub(crate) fn earliest(&self) -> Option<(Place, Time)> {
        let pending = self.alarms().filter(|(_, alarm)| alarm.deadline != Time::NEVER);
        let earliest = pending.min_by_key(|(_, alarm)| (alarm.deadline, alarm.thread));
        earliest.map(|(place, alarm)| (place, alarm.deadline))
    }

    /// Moves the clock to an alarm's deadline, and ends its wait.
    pub(crate) fn ring(&mut self, place: Place) {
        let Some(alarm) = &mut self.alarms[place.0] else { return };
        clock::advance_to(alarm.deadline);
        HORIZON.store(0, SeqCst);
        place.limit().seconds.store(0, SeqCst);
        let deadline = std::mem::replace(&mut alarm.deadline, Time::NEVER);
        match alarm.bell {
            Bell::Futex { address, size } => (address..address + size).step_by(4).for_each(host::wake_futex),
            Bell::Counter(file) => count(file, 1),
            // The file may have been closed in a way that we do not see, and its number used again.
            Bell::Timer { file, .. } if !is_counter(file) => self.alarms[place.0] = None,
            Bell::Timer { file, interval, .. } if interval.is_zero() => count(file, 1),
            Bell::Timer { file, interval, .. } => {
                let expiries = 1 + ((clock::now() - deadline).as_nanos() / interval.as_nanos()) as u32;
                count(file, expiries.into());
                alarm.deadline = deadline + interval.saturating_mul(expiries);
                place.limit().set_after(alarm.deadline - clock::now());
            }
        }
    }

    pub(crate) fn add_server(&mut self, process: pid_t) {
        if !self.servers.contains(&process) {
            self.servers.rotate_right(1);
            self.servers[0] = process;
        }
    }
}

fn count(file: c_int, number: u64) {
    // SAFETY: the call takes a plain number.
    unsafe { libc::eventfd_write(file, number) };
}

fn is_counter(file: c_int) -> bool {
    std::fs::read_link(format!("/proc/self/fd/{file}"))
        .is_ok_and(|it| it.as_os_str() == "anon_inode:[eventfd]")
}

impl Place {
    pub(crate) fn limit(self) -> &'static Limit {
        &LIMITS[self.0]
    }
}

impl Limit {
    pub(crate) const fn past() -> Self {
        Self { seconds: AtomicI64::new(0), nanos: AtomicI64::new(0) }
    }

    pub(crate) fn set_after(&self, length: Duration) {
        let time = clock::Kind::Monotonic.show(clock::host_now() + length);
        self.seconds.store(time.tv_sec, SeqCst);
        self.nanos.store(time.tv_nsec, SeqCst);
    }

    /// The real time until it has passed.
    pub(crate) fn left(&self) -> Duration {
        let time = timespec { tv_sec: self.seconds.load(SeqCst), tv_nsec: self.nanos.load(SeqCst) };
        clock::Kind::Monotonic.when(&time).map_or(Duration::ZERO, |it| it - clock::host_now())
    }

    pub(crate) fn has_rung(&self) -> bool {
        self.seconds.load(SeqCst) == 0
    }

    pub(crate) fn as_ptr(&self) -> *const timespec {
        std::ptr::from_ref(self).cast()
    }
}

/// The lock is held across a `fork`, so that the child finds the agenda whole.
type HeldLock = ManuallyDrop<(MutexGuard<'static, Agenda>, Inside)>;

thread_local! {
    static FORKING: Cell<Option<HeldLock>> = const { Cell::new(None) };
}

extern "C" fn before_fork() {
    if !crate::thread::is_inside() {
        let inside = Inside::enter();
        FORKING.set(Some(ManuallyDrop::new((lock(), inside))));
    }
}

extern "C" fn after_fork() {
    drop(FORKING.take().map(ManuallyDrop::into_inner));
}

extern "C" fn in_child() {
    clock::detach();
    if let Some((mut agenda, _inside)) = FORKING.take().map(ManuallyDrop::into_inner) {
        *agenda = Agenda::EMPTY;
    }
}
