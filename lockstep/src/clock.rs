//! The program's clocks: one count of nanoseconds, which never falls, and an offset for each kind.

use std::ops::{Add, Sub};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use libc::{clockid_t, timespec};
use tickpipe_lockstep_interface::{EPOCH, RAW_OFFSET};

use crate::errno::Errno;
use crate::{host, thread};

const SECOND: u64 = 1_000_000_000;
/// Before the driver is attached, a reading takes the first thread a nanosecond, because programs assume
/// that their start takes some time. After this many it takes any thread about what a real one does, so
/// that a spin on the clock ends.
const CHEAP_READINGS: u64 = 500_000;
const LATER_READING: u64 = 100;
/// The driver finds the clock at a multiple of this, however many readings there were.
const ATTACH_GRID: u64 = 1_000_000;
/// A process that has not loaded the driver by now is taken to have no use for it.
const START_UP: Duration = Duration::from_secs(10);

static NOW: AtomicU64 = AtomicU64::new(EPOCH);
static ATTACHED: AtomicBool = AtomicBool::new(false);
static READINGS: AtomicU64 = AtomicU64::new(0);
static FIRST_READER: AtomicU64 = AtomicU64::new(0);
static WALL_OFFSET: AtomicU64 = AtomicU64::new(0);
/// When the process began, on the host's clock and on ours.
static HOST_START: AtomicU64 = AtomicU64::new(0);
static START: AtomicU64 = AtomicU64::new(EPOCH);

/// Nanoseconds of `CLOCK_MONOTONIC`. Arithmetic saturates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(pub(crate) u64);

pub(crate) fn now() -> Time {
    Time(NOW.load(SeqCst))
}

pub(crate) fn advance_to(time: Time) {
    NOW.fetch_max(time.0, SeqCst);
}

pub(crate) fn is_attached() -> bool {
    ATTACHED.load(SeqCst)
}

pub(crate) fn attach() {
    if !is_attached() {
        advance_to(Time((read_unattached().0 + 1).next_multiple_of(ATTACH_GRID)));
        ATTACHED.store(true, SeqCst);
    }
}

/// In the child of a `fork`, which has no timekeeper.
pub(crate) fn detach() {
    ATTACHED.store(false, SeqCst);
    START.store(now().0, SeqCst);
    HOST_START.store(host_now().0, SeqCst);
}

/// Before the driver is attached, little but finished waits move the clock, so that a program begins at
/// the same time on every run. Any other process soon gets the host's pace.
pub(crate) fn read_unattached() -> Time {
    let host = host_now();
    let age = host - Time(once(&HOST_START, || host.0));
    if age > START_UP {
        advance_to(Time(START.load(SeqCst)) + age);
    }
    // SAFETY: no preconditions.
    let reader = unsafe { libc::pthread_self() };
    let is_first = once(&FIRST_READER, || reader) == reader;
    let cost = if READINGS.fetch_add(1, Relaxed) < CHEAP_READINGS { is_first.into() } else { LATER_READING };
    Time(NOW.fetch_add(cost, SeqCst) + cost)
}

pub(crate) fn host_now() -> Time {
    read_host(libc::CLOCK_MONOTONIC)
}

fn read_host(clock: clockid_t) -> Time {
    let mut time = timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the result.
    unsafe { host::clock_gettime(clock, &mut time) };
    Time(0) + duration(&time).unwrap_or_default()
}

/// The value of `cell`, which is 0 until the first call. Unlike `OnceLock` it bears being re-entered.
fn once(cell: &AtomicU64, first: impl FnOnce() -> u64) -> u64 {
    if cell.load(Relaxed) == 0 {
        let _ = cell.compare_exchange(0, first(), SeqCst, SeqCst);
    }
    cell.load(Relaxed)
}

/// The clocks that follow the display. Those of processor time stay the host's.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Monotonic,
    Raw,
    Wall,
}

impl Kind {
    /// `None` if this thread's call about the clock is to be passed on.
    pub(crate) fn of(clock: clockid_t) -> Option<Self> {
        match clock {
            _ if thread::is_on_host_time() => None,
            libc::CLOCK_MONOTONIC | libc::CLOCK_MONOTONIC_COARSE | libc::CLOCK_BOOTTIME => {
                Some(Self::Monotonic)
            }
            libc::CLOCK_MONOTONIC_RAW => Some(Self::Raw),
            libc::CLOCK_REALTIME | libc::CLOCK_REALTIME_COARSE | libc::CLOCK_TAI => Some(Self::Wall),
            _ => None,
        }
    }

    fn offset(self) -> u64 {
        match self {
            Self::Monotonic => 0,
            Self::Raw => RAW_OFFSET,
            Self::Wall if thread::is_inside() => WALL_OFFSET.load(Relaxed),
            // Whole seconds, so that the two clocks tick together in the same way on every run.
            Self::Wall => once(&WALL_OFFSET, || {
                (read_host(libc::CLOCK_REALTIME).0 / SECOND).saturating_sub(now().0 / SECOND) * SECOND
            }),
        }
    }

    pub(crate) fn show(self, time: Time) -> timespec {
        to_timespec(Duration::from_nanos(time.0.saturating_add(self.offset())))
    }

    /// The moment at which this clock shows `reading`.
    pub(crate) fn when(self, reading: &timespec) -> Result<Time, Errno> {
        let seconds = reading.tv_sec.max(0);
        let reading = Time(0) + duration(&timespec { tv_sec: seconds, ..*reading })?;
        Ok(Time(reading.0.saturating_sub(self.offset())))
    }
}

pub(crate) fn duration(length: &timespec) -> Result<Duration, Errno> {
    match (u64::try_from(length.tv_sec), u32::try_from(length.tv_nsec)) {
        (Ok(seconds), Ok(nanos)) if u64::from(nanos) < SECOND => Ok(Duration::new(seconds, nanos)),
        _ => Err(Errno::INVALID),
    }
}

pub(crate) fn to_timespec(length: Duration) -> timespec {
    timespec { tv_sec: length.as_secs() as libc::time_t, tv_nsec: length.subsec_nanos().into() }
}

impl Time {
    pub(crate) const NEVER: Self = Self(u64::MAX);
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, length: Duration) -> Self {
        Self(self.0.saturating_add(u64::try_from(length.as_nanos()).unwrap_or(u64::MAX)))
    }
}

impl Sub for Time {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}
