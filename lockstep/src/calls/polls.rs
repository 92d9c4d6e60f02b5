//! Timed polls. Each becomes a `ppoll` with a counter of ours beside the program's files.

use std::ffi::c_int;
use std::ptr::null;
use std::time::Duration;

use libc::{nfds_t, pollfd, sigset_t, timespec};
use smallvec::SmallVec;

use crate::agenda::Bell;
use crate::clock::{self, Time, duration, to_timespec};
use crate::errno::Errno;
use crate::thread::{self, Inside};
use crate::{host, spin, wait};

pub(super) type Files = SmallVec<[pollfd; 32]>;

/// When a wait of this length ends, or `None` if the call is to be passed on.
pub(super) fn deadline(length: Option<Duration>) -> Option<Time> {
    let length = length.filter(|_| !thread::is_on_host_time())?;
    if length.is_zero() {
        spin::note_vain_call();
        return None;
    }
    Some(clock::now() + length)
}

pub(super) fn milliseconds(timeout: c_int) -> Option<Duration> {
    u64::try_from(timeout).ok().map(Duration::from_millis)
}

/// Closed when dropped. It is -1, which a poll passes over, if the process has no file to spare.
struct Counter(c_int);

impl Drop for Counter {
    fn drop(&mut self) {
        let _keeps_errno = Inside::enter();
        // SAFETY: the file is ours. Unlike `close`, the bare call is no point of cancellation.
        unsafe { host::syscall(libc::SYS_close, self.0.into(), 0, 0, 0, 0, 0) };
    }
}

/// Gives the number of files that are ready. `mask` is null or valid.
pub(super) unsafe fn poll_until(
    files: &mut [pollfd],
    deadline: Time,
    mask: *const sigset_t,
) -> Result<c_int, Errno> {
    let counter = Counter(host::new_eventfd(libc::EFD_CLOEXEC));
    let mut all = Files::from_slice(files);
    all.push(pollfd { fd: counter.0, events: libc::POLLIN, revents: 0 });
    let ready = wait::until(deadline, (counter.0 >= 0).then_some(Bell::Counter(counter.0)), |limit| {
        // SAFETY: the array has that length, the timeout is valid, and the mask is as promised.
        let ready =
            unsafe { host::ppoll(all.as_mut_ptr(), all.len() as nfds_t, &to_timespec(limit.left()), mask) };
        let ready = Errno::check(ready).map(|ready| ready - c_int::from(all[files.len()].revents != 0));
        Some(ready).filter(|ready| *ready != Ok(0))
    });
    files.iter_mut().zip(all).for_each(|(file, polled)| file.revents = polled.revents);
    ready.unwrap_or(Ok(0))
}

/// `files` has `count` elements, and may be null if that is none.
unsafe fn poll_array(files: *mut pollfd, count: nfds_t, deadline: Time, mask: *const sigset_t) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        let files = if count == 0 { &mut [] } else { std::slice::from_raw_parts_mut(files, count as usize) };
        Errno::report(poll_until(files, deadline, mask))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn poll(files: *mut pollfd, count: nfds_t, timeout: c_int) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        match deadline(milliseconds(timeout)) {
            Some(deadline) => poll_array(files, count, deadline, null()),
            None => host::poll(files, count, timeout),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn ppoll(
    files: *mut pollfd,
    count: nfds_t,
    timeout: *const timespec,
    mask: *const sigset_t,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        match deadline(timeout.as_ref().and_then(|timeout| duration(timeout).ok())) {
            Some(deadline) => poll_array(files, count, deadline, mask),
            None => host::ppoll(files, count, timeout, mask),
        }
    }
}

/// What `_FORTIFY_SOURCE` makes of `poll`.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn __poll_chk(
    files: *mut pollfd,
    count: nfds_t,
    timeout: c_int,
    size: usize,
) -> c_int {
    check_room(count, size);
    // SAFETY: the same contract.
    unsafe { poll(files, count, timeout) }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn __ppoll_chk(
    files: *mut pollfd,
    count: nfds_t,
    timeout: *const timespec,
    mask: *const sigset_t,
    size: usize,
) -> c_int {
    check_room(count, size);
    // SAFETY: the same contract.
    unsafe { ppoll(files, count, timeout, mask) }
}

fn check_room(count: nfds_t, size: usize) {
    if size / size_of::<pollfd>() < count as usize {
        std::process::abort();
    }
}
