//! Ends shaders that never would.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender};
use tickpipe_wsi::{WarnOnce, start_thread};

use crate::host_memory;

/// Time is counted in looks, so a stay in a debugger or a suspended laptop counts as one look at most.
const LOOKS: u32 = 8;
const IDLE: u64 = 0;

/// A thread that raises the abort flag when one command outlasts the timeout, in real time.
pub(super) struct Watchdog {
    timeout: Option<Duration>,
    abort: Arc<AtomicBool>,
    running: Arc<Running>,
    command: u64,
    /// Dropping the sender ends the thread.
    thread: Option<(Sender<()>, JoinHandle<()>)>,
    unwatched: WarnOnce,
}

#[derive(Default)]
struct Running {
    /// The number of the command that the renderer is working on, or [`IDLE`].
    command: AtomicU64,
    allowances: AtomicU32,
}

impl Watchdog {
    pub(super) fn new(timeout: Option<Duration>, abort: &Arc<AtomicBool>) -> Self {
        Self {
            timeout,
            abort: Arc::clone(abort),
            running: Arc::default(),
            command: IDLE + 1,
            thread: None,
            unwatched: WarnOnce::default(),
        }
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::MAX)
    }

    /// Starts the thread unless it runs. Where the system has none to give, work goes on unwatched.
    pub(super) fn start(&mut self) {
        let Some(timeout) = self.timeout.filter(|_| self.thread.is_none()) else { return };
        let (sender, stop) = crossbeam::channel::bounded(0);
        let (running, abort) = (Arc::clone(&self.running), Arc::clone(&self.abort));
        let room = host_memory::check().map_err(|_| io::ErrorKind::OutOfMemory.into());
        let thread = room.and_then(|()| {
            start_thread("tickpipe-watch", move || keep_watch(timeout, &running, &abort, &stop))
        });
        match thread {
            Ok(thread) => self.thread = Some((sender, thread)),
            Err(error) => self.unwatched.warn(format_args!(
                "cannot start a thread: {error}; until one starts, TICKPIPE_SHADER_TIMEOUT is not enforced"
            )),
        }
    }

    /// Gives the next command its own allowance, which all of its jobs share. It gets one for each pass that it may draw.
    pub(super) fn next_command(&mut self, allowances: u32) {
        self.command += 1;
        self.running.allowances.store(allowances, Relaxed);
    }

    pub(super) fn watch<T>(&self, job: impl FnOnce() -> T) -> T {
        self.running.command.store(self.command, Relaxed);
        let result = job();
        self.running.command.store(IDLE, Relaxed);
        result
    }

    pub(super) fn has_fired(&self) -> bool {
        self.abort.load(Relaxed)
    }
}

fn keep_watch(timeout: Duration, running: &Running, abort: &AtomicBool, stop: &Receiver<()>) {
    let (mut last_command, mut looks) = (IDLE, 0);
    while stop.recv_timeout(timeout / LOOKS) == Err(RecvTimeoutError::Timeout) {
        match running.command.load(Relaxed) {
            IDLE => {}
            command if command == last_command => looks += 1,
            command => (last_command, looks) = (command, 0),
        }
        if looks / LOOKS >= running.allowances.load(Relaxed).max(1) {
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
