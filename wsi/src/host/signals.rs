//! Keeping the host's signals from our threads, and ours from the host.

use std::ptr;

use libc::{c_int, sigset_t};

/// A fault must still reach the host's crash handler.
const FAULTS: [c_int; 5] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS];

/// Blocks asynchronous signals while `spawn` runs. The threads that it starts inherit the mask, as do
/// theirs in turn, so the host's handlers run only on the host's threads.
pub fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    let mut signals = empty_set();
    // SAFETY: the set is valid.
    unsafe {
        libc::sigfillset(&mut signals);
        for fault in FAULTS {
            libc::sigdelset(&mut signals, fault);
        }
    }
    let _blocked = Blocked::new(&signals);
    spawn()
}

/// Runs `write` on a thread of the program. If the other end of its socket or pipe has gone, the write
/// fails, where it would otherwise end the process.
pub(crate) fn without_sigpipe<T>(write: impl FnOnce() -> T) -> T {
    let (mut sigpipe, mut pending) = (empty_set(), empty_set());
    // SAFETY: both sets are valid.
    let host_has_one = unsafe {
        libc::sigaddset(&mut sigpipe, libc::SIGPIPE);
        libc::sigpending(&mut pending);
        libc::sigismember(&pending, libc::SIGPIPE) == 1
    };
    let _blocked = Blocked::new(&sigpipe);
    let written = write();
    if !host_has_one {
        // SAFETY: a valid set and timeout; the details of the signal are not asked for.
        unsafe { libc::sigtimedwait(&sigpipe, ptr::null_mut(), &libc::timespec { tv_sec: 0, tv_nsec: 0 }) };
    }
    written
}

fn empty_set() -> sigset_t {
    // SAFETY: a set is plain bits, and on Linux the empty one has none.
    unsafe { std::mem::zeroed() }
}

/// Puts the thread's mask back when dropped.
struct Blocked {
    previous: sigset_t,
}

impl Blocked {
    fn new(signals: &sigset_t) -> Self {
        let mut previous = empty_set();
        // SAFETY: both sets are valid.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, signals, &mut previous) };
        Self { previous }
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the set is valid.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous, ptr::null_mut()) };
    }
}
