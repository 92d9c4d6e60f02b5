//! The thread that moves the clock.
//!
//! It ends one wait at a time and lets the process come to rest in between, so the order of events does
//! not depend on the host's scheduler.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::activity::Watcher;
use crate::agenda::{self, Agenda, Bell, CHANGED, HORIZON};
use crate::clock::{self, Time};
use crate::spin::LEAVE;
use crate::{host, thread};

/// A deadline further ahead than this is a program's way to say never.
const FOREVER: Duration = Duration::from_secs(25 * 3600);
/// Before a jump longer than this, the outside world gets a hundredth of it to answer, within limits.
const LONG_JUMP: Duration = Duration::from_millis(100);
const LONGEST_GRACE: Duration = Duration::from_millis(50);
/// The real time after which the clock takes the host's pace, if the process waits for nothing that we
/// know of, or if it never rests.
const IDLE_PATIENCE: Duration = Duration::from_millis(250);
const BUSY_PATIENCE: Duration = Duration::from_secs(20);
/// Few ways to fall asleep tell us, so a busy process is looked at again: soon at first, then seldom.
const SHORTEST_NAP: Duration = Duration::from_micros(10);
const LONGEST_NAP: Duration = Duration::from_millis(2);

type Guard = MutexGuard<'static, Agenda>;

/// Starts the thread unless it runs, and tells whether it does now.
pub(crate) fn start() -> bool {
    agenda::change(|agenda| {
        let builder = std::thread::Builder::new().name("tickpipe-clock".to_owned());
        let spawn = || builder.spawn(|| Timekeeper::new().run()).is_ok();
        agenda.has_timekeeper = agenda.has_timekeeper || without_signals(spawn);
        agenda.has_timekeeper
    })
}

/// A new thread inherits the mask, so the program's handlers never run on ours.
fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    // SAFETY: the sets are plain data, and the thread's mask is put back.
    unsafe {
        let (mut all, mut previous) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut previous);
        let result = spawn();
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
        result
    }
}

struct Timekeeper {
    watcher: Watcher,
    last_look: Instant,
    last_change: Instant,
    /// The real time for which the process has been idle since the last alarm, and busy since it was idle.
    idle_for: Duration,
    busy_for: Duration,
    has_warned: bool,
}

impl Timekeeper {
    fn new() -> Self {
        thread::use_host_time(true);
        // SAFETY: it concerns this thread alone, whose naps Linux would otherwise prolong by 50 us.
        unsafe { libc::prctl(libc::PR_SET_TIMERSLACK, 1_usize) };
        Self {
            watcher: Watcher::new(),
            last_look: Instant::now(),
            last_change: Instant::now(),
            idle_for: Duration::ZERO,
            busy_for: Duration::ZERO,
            has_warned: false,
        }
    }

    fn run(mut self) {
        let mut agenda = agenda::lock();
        while !clock::is_attached() {
            agenda = serve_timers(agenda);
        }
        loop {
            if agenda.holds > 0 {
                let released = CHANGED.wait_while(agenda, |agenda| agenda.holds > 0);
                agenda = released.unwrap_or_else(PoisonError::into_inner);
                (self.last_look, self.last_change) = (Instant::now(), Instant::now());
            }
            let (seen, servers) = (agenda.changes, agenda.servers);
            drop(agenda);
            let idle = self.watcher.is_idle(&servers);
            agenda = agenda::lock();
            // A longer gap means that the whole process was stopped.
            let passed = std::mem::replace(&mut self.last_look, Instant::now()).elapsed().min(LONGEST_GRACE);
            if idle && agenda.changes == seen {
                self.on_idle(&mut agenda, passed);
            } else {
                self.on_busy(&mut agenda, passed);
            }
            if agenda.changes == seen {
                agenda = nap(agenda, (self.last_change.elapsed() / 8).clamp(SHORTEST_NAP, LONGEST_NAP));
            }
            if agenda.changes != seen {
                self.last_change = Instant::now();
            }
        }
    }

    fn on_idle(&mut self, agenda: &mut Agenda, passed: Duration) {
        self.busy_for = Duration::ZERO;
        self.idle_for += passed;
        let now = clock::now();
        let next = agenda.earliest().filter(|(_, deadline)| *deadline - now < FOREVER);
        let deadline = next.map_or(Time::NEVER, |(_, deadline)| deadline);
        let jump = deadline - now;
        match next {
            _ if agenda.spinners > 0 && !jump.is_zero() => {
                HORIZON.store(deadline.0, SeqCst);
                LEAVE.notify_all();
            }
            Some(_) if jump > LONG_JUMP && self.idle_for < (jump / 100).min(LONGEST_GRACE) => return,
            Some((place, _)) => agenda.ring(place),
            None if self.idle_for > IDLE_PATIENCE => return clock::advance_to(now + passed),
            None => return,
        }
        (self.idle_for, self.last_change) = (Duration::ZERO, Instant::now());
    }

    fn on_busy(&mut self, agenda: &mut Agenda, passed: Duration) {
        // While a spinning thread has leave, it moves the clock.
        let stands_still = agenda.holds == 0 && HORIZON.load(SeqCst) <= clock::now().0;
        if stands_still {
            self.busy_for += passed;
        }
        if !stands_still || self.busy_for < BUSY_PATIENCE {
            return;
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            host::warn(&format!(
                "the program's threads have not all been idle for {BUSY_PATIENCE:?}, so the lockstep clock \
                 runs at the host's pace until they are"
            ));
        }
        clock::advance_to(clock::now() + passed);
        while let Some((place, _)) = agenda.earliest().filter(|(_, deadline)| *deadline <= clock::now()) {
            agenda.ring(place);
        }
        LEAVE.notify_all();
    }
}

/// Until the driver is attached, a timer takes its real time, as waits do.
fn serve_timers(mut agenda: Guard) -> Guard {
    let timers = agenda.alarms().filter(|(_, alarm)| matches!(alarm.bell, Bell::Timer { .. }));
    let armed = timers.filter(|(_, alarm)| alarm.deadline != Time::NEVER);
    match armed.map(|(place, _)| (place.limit().left(), place)).min_by_key(|(left, _)| *left) {
        Some((Duration::ZERO, place)) => {
            agenda.ring(place);
            agenda
        }
        next => nap(agenda, next.map_or(FOREVER, |(left, _)| left)),
    }
}

fn nap(agenda: Guard, length: Duration) -> Guard {
    CHANGED.wait_timeout(agenda, length).unwrap_or_else(PoisonError::into_inner).0
}
