//! Ends shaders that never would.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender};

/// Time is counted in looks, so a stay in a debugger or a suspended laptop counts as one look at most.
const LOOKS: u32 = 8;
const IDLE: u64 = 0;

/// A thread that raises the abort flag when one job of the renderer outlasts the timeout, in real time.
pub(super) struct Watchdog {
    timeout: Option<Duration>,
    abort: Arc<AtomicBool>,
    /// The number of the running job, or [`IDLE`].
    running: Arc<AtomicU64>,
    jobs: u64,
    /// Dropping the sender ends the thread.
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Watchdog {
    pub(super) fn new(timeout: Option<Duration>, abort: &Arc<AtomicBool>) -> Self {
        Self { timeout, abort: Arc::clone(abort), running: Arc::default(), jobs: 0, thread: None }
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::MAX)
    }

    /// Starts the thread unless it runs. Where the system has none to give, work goes on unwatched.
    pub(super) fn start(&mut self) {
        let Some(timeout) = self.timeout.filter(|_| self.thread.is_none()) else { return };
        let (sender, stop) = crossbeam::channel::bounded(0);
        let (running, abort) = (Arc::clone(&self.running), Arc::clone(&self.abort));
        let builder = thread::Builder::new().name("tickpipe-watch".into());
        let thread = builder.spawn(move || keep_watch(timeout, &running, &abort, &stop));
        self.thread = thread.ok().map(|thread| (sender, thread));
    }

    pub(super) fn watch<T>(&mut self, job: impl FnOnce() -> T) -> T {
        self.jobs += 1;
        self.running.store(self.jobs, Relaxed);
        let result = job();
        self.running.store(IDLE, Relaxed);
        result
    }

    pub(super) fn has_fired(&self) -> bool {
        self.abort.load(Relaxed)
    }
}

fn keep_watch(timeout: Duration, running: &AtomicU64, abort: &AtomicBool, stop: &Receiver<()>) {
    let (mut last_job, mut looks) = (IDLE, 0);
    while stop.recv_timeout(timeout / LOOKS) == Err(RecvTimeoutError::Timeout) {
        let job = running.load(Relaxed);
        looks = if job == last_job && job != IDLE { looks + 1 } else { 0 };
        last_job = job;
        if looks == LOOKS {
            return abort.store(true, Relaxed);
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
