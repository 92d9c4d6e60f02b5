//! Completes the trace of a process that exits without destroying its instance.
//!
//! This is the library's destructor, not an exit handler: nothing is registered with the host, and it
//! runs after the host's own handlers, which may still use Vulkan.

use std::process;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use crossbeam::channel;

use super::Display;
use crate::clock::lock;
use crate::host::{start_thread, wait_on_host_time};
use crate::trace::Ending;

/// How long each step may hold up the exit.
const PATIENCE: Duration = Duration::from_secs(2);

/// The process that `WATCHED` belongs to. A forked child has the list, but none of the threads.
static OWNER: AtomicU32 = AtomicU32::new(0);
static WATCHED: Mutex<Vec<Weak<Display>>> = Mutex::new(Vec::new());

// SAFETY: the section holds pointers to functions of this type.
#[unsafe(link_section = ".fini_array")]
#[used]
static DESTRUCTOR: extern "C" fn() = end_traces;

pub(super) fn watch(display: &Arc<Display>) {
    let mut watched = lock(&WATCHED);
    let inherited = OWNER.swap(process::id(), Ordering::SeqCst) != process::id();
    watched.retain(|display| !inherited && display.strong_count() > 0);
    watched.push(Arc::downgrade(display));
}

extern "C" fn end_traces() {
    if OWNER.load(Ordering::SeqCst) != process::id() {
        return;
    }
    let Ok(watched) = WATCHED.try_lock() else { return };
    for display in watched.iter().filter_map(Weak::upgrade) {
        // What is queued is not shown any more: the program may have closed its window's connection.
        let clock = display.clock.clone();
        with_patience(move || clock.settle());
        with_patience(move || display.end(Ending::Exit));
    }
}

/// A shader may never end, and `exit` may come from a signal handler that interrupted the driver.
fn with_patience(work: impl FnOnce() + Send + 'static) {
    let (done, finished) = channel::bounded::<()>(0);
    let work = move || {
        work();
        drop(done);
    };
    if start_thread("tickpipe-exit", work).is_ok() {
        let _ = wait_on_host_time(|| finished.recv_timeout(PATIENCE));
    }
}
