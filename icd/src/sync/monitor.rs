//! The one place where threads wait for a device.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use crossbeam::channel::RecvTimeoutError;
use tickpipe_wsi::clock::{Clock, Signal, Time, WorkClock, nanos, on_host_time};
use tickpipe_wsi::sanitizer::{self, Unwatched};
use tickpipe_wsi::{lock, without_signals};

use super::progress::Progress;
use super::spinning::Streak;
use crate::error::{Result, warn};
use crate::{host_memory, vk};

pub(crate) const FOREVER: u64 = u64::MAX;

/// How long a wait that no submitted work can end stays silent. Another thread may yet end it.
const PATIENCE: Duration = Duration::from_secs(3);

pub(crate) struct Monitor {
    /// Real or virtual: timeouts follow it.
    pub(crate) clock: Clock,
    /// The queue's own time, which on a virtual clock runs ahead.
    pub(crate) work: WorkClock,
    pub(crate) signal: Signal,
    pub(crate) progress: Progress,
    lost: AtomicBool,
    /// Ends running shaders.
    abort: Arc<AtomicBool>,
    /// These end the waits that sleep elsewhere: those of swapchains.
    alarms: Mutex<Vec<Weak<dyn Fn() + Send + Sync>>>,
}

impl Monitor {
    pub(crate) fn new(clock: &Clock) -> Self {
        Self {
            clock: clock.clone(),
            work: WorkClock::new(clock),
            signal: Signal::new(clock),
            progress: Progress::default(),
            lost: AtomicBool::new(false),
            abort: Arc::default(),
            alarms: Mutex::default(),
        }
    }

    /// Wakes the waiters, after a change to anything that they may be waiting for.
    pub(crate) fn notify(&self) {
        self.signal.notify();
    }

    /// Stops running shaders, and ends every wait, now and later, with `ERROR_DEVICE_LOST`.
    pub(crate) fn lose_device(&self) {
        self.lost.store(true, Ordering::SeqCst);
        self.abort.store(true, Ordering::SeqCst);
        self.notify();
        lock(&self.alarms).iter().filter_map(Weak::upgrade).for_each(|alarm| alarm());
    }

    /// Has `alarm` called when the device is lost, if it still exists then.
    pub(crate) fn on_loss(&self, alarm: Weak<dyn Fn() + Send + Sync>) {
        let mut alarms = lock(&self.alarms);
        alarms.retain(|alarm| alarm.strong_count() > 0);
        alarms.push(alarm);
    }

    pub(crate) fn abort_flag(&self) -> &Arc<AtomicBool> {
        &self.abort
    }

    pub(crate) fn check_device(&self) -> Result<()> {
        if self.lost.load(Ordering::SeqCst) { Err(vk::Result::ERROR_DEVICE_LOST.into()) } else { Ok(()) }
    }

    /// Fails with `NOT_READY` unless `ready` holds. On the virtual clock, polling in vain lets time pass.
    /// On the real one, a thread that spins here while the queue has work is made to nap.
    pub(crate) fn poll(&self, ready: impl Fn() -> bool) -> Result<()> {
        thread_local!(static STREAK: Cell<Streak> = const { Cell::new(Streak::NONE) });
        let mut outcome = self.signal.poll(|| self.outcome(&ready));
        if outcome.is_some() || self.progress.is_idle() || self.clock.is_virtual() {
            STREAK.set(Streak::NONE);
        } else {
            let now = Time::host();
            STREAK.set(STREAK.get().extend(now, |nap| {
                outcome = self.signal.wait_until(now + nap, || self.outcome(&ready));
                Time::host()
            }));
        }
        outcome.unwrap_or(Err(vk::Result::NOT_READY.into()))
    }

    /// Waits until `ready` holds, or fails with `TIMEOUT` or `ERROR_DEVICE_LOST`.
    ///
    /// `obstacle` describes what is missing if no submitted work can end the wait. It is printed if
    /// the wait drags on.
    pub(crate) fn wait(
        &self,
        timeout_ns: u64,
        ready: impl Fn() -> bool,
        obstacle: impl Fn() -> Option<String> + Sync,
    ) -> Result<()> {
        let wait = || self.signal.wait_for(timeout_ns, || self.outcome(&ready));
        warn_if_stuck(timeout_ns, wait, obstacle).unwrap_or(Err(vk::Result::TIMEOUT.into()))
    }

    /// A wait of the queue's thread for the host, which may itself be waiting for earlier work.
    pub(crate) fn wait_for_host(
        &self,
        ready: impl Fn() -> bool,
        obstacle: impl Fn() -> Option<String> + Sync,
    ) -> Result<()> {
        let outcome = self.work.catch_up(&self.signal, || self.outcome(&ready));
        outcome.unwrap_or_else(|| self.wait(FOREVER, &ready, obstacle))
    }

    fn outcome(&self, ready: impl Fn() -> bool) -> Option<Result<()>> {
        // Read in this order, work that was cut short by a loss is never reported as done.
        let ready = ready();
        if ready {
            sanitizer::acquire();
        }
        let health = self.check_device();
        (ready || health.is_err()).then_some(health)
    }
}

/// Runs a wait with this timeout, and prints its `obstacle`, if it has one, should it drag on.
///
/// Patience is counted on another thread, because it must run out even while virtual time stands still.
pub(crate) fn warn_if_stuck<T>(
    timeout_ns: u64,
    wait: impl FnOnce() -> T,
    obstacle: impl Fn() -> Option<String> + Sync,
) -> T {
    if timeout_ns <= nanos(PATIENCE) || obstacle().is_none() {
        return wait();
    }
    thread::scope(|scope| {
        let (_dropped_after_the_wait, ended) = crossbeam::channel::bounded::<()>(0);
        let obstacle = &obstacle;
        let warn_in_time = move || {
            let _unwatched = Unwatched::enter();
            if on_host_time(|| ended.recv_timeout(PATIENCE)) == Err(RecvTimeoutError::Timeout)
                && let Some(obstacle) = obstacle()
            {
                warn(obstacle);
            }
        };
        // Without the thread, only the warning is lost.
        if host_memory::check().is_ok() {
            let _ = without_signals(|| thread::Builder::new().spawn_scoped(scope, warn_in_time));
        }
        wait()
    })
}
