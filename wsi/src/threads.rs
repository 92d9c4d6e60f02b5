//! Starting threads in someone else's process.

use std::mem::MaybeUninit;

/// Blocks asynchronous signals while `spawn` runs. The threads that it starts inherit the mask, as do
/// theirs in turn, so the host's handlers run only on the host's threads.
pub fn without_signals<T>(spawn: impl FnOnce() -> T) -> T {
    let mut blocked = MaybeUninit::uninit();
    let mut previous = MaybeUninit::uninit();
    // SAFETY: each set is filled before it is read, and the caller's mask is put back below.
    unsafe {
        libc::sigfillset(blocked.as_mut_ptr());
        // A fault must still reach the host's crash handler.
        for fault in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS] {
            libc::sigdelset(blocked.as_mut_ptr(), fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), previous.as_mut_ptr());
    }
    let spawned = spawn();
    // SAFETY: the call above has filled `previous`.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, previous.as_ptr(), std::ptr::null_mut()) };
    spawned
}
