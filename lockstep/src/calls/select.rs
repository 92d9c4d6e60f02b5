//! Timed `select`s, by way of a poll.

use std::ffi::{c_int, c_short};
use std::ptr::null;
use std::time::Duration;

use libc::{fd_set, pollfd, sigset_t, timespec, timeval};
use smallvec::SmallVec;

use super::polls::{Files, deadline, poll_until};
use crate::clock::{self, Time, duration, to_timespec};
use crate::errno::Errno;
use crate::host;

/// For each of `select`'s three sets: what to poll for, and what counts as ready.
const SET_EVENTS: [(c_short, c_short); 3] = [
    (libc::POLLIN, libc::POLLIN | libc::POLLHUP | libc::POLLERR),
    (libc::POLLOUT, libc::POLLOUT | libc::POLLERR),
    (libc::POLLPRI, libc::POLLPRI),
];

/// A file in one of the sets.
struct Member {
    word: *mut u64,
    bit: u64,
    ready_on: c_short,
}

/// Each set is null or has `count` bits, which may be more than an `fd_set` holds.
unsafe fn select_until(
    count: c_int,
    sets: [*mut fd_set; 3],
    deadline: Time,
    mask: *const sigset_t,
) -> Result<c_int, Errno> {
    let count = usize::try_from(count).map_err(|_| Errno::INVALID)?;
    let (mut files, mut members) = (Files::new(), SmallVec::<[Member; 32]>::new());
    for (set, (events, ready_on)) in sets.into_iter().zip(SET_EVENTS).filter(|(set, _)| !set.is_null()) {
        for file in 0..count {
            let (word, bit) = (set.cast::<u64>().wrapping_add(file / 64), 1 << (file % 64));
            // SAFETY: the caller's promise.
            if unsafe { *word } & bit != 0 {
                files.push(pollfd { fd: file as c_int, events, revents: 0 });
                members.push(Member { word, bit, ready_on });
            }
        }
    }
    let is_ready = |(file, member): &(&pollfd, &Member)| file.revents & member.ready_on != 0;
    loop {
        // SAFETY: the caller's promise.
        let polled = unsafe { poll_until(&mut files, deadline, mask) }?;
        if files.iter().any(|file| file.revents & libc::POLLNVAL != 0) {
            return Err(Errno(libc::EBADF));
        }
        let ready = files.iter().zip(&members).filter(is_ready).count();
        if ready > 0 || polled == 0 {
            for (_, member) in files.iter().zip(&members).filter(|pair| !is_ready(pair)) {
                // SAFETY: the word was read above.
                unsafe { *member.word &= !member.bit };
            }
            return Ok(ready as c_int);
        }
        // A hang-up ends every poll, but not every `select`.
        files.iter_mut().filter(|file| file.revents != 0).for_each(|file| file.fd = -1);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn select(
    count: c_int,
    read: *mut fd_set,
    write: *mut fd_set,
    other: *mut fd_set,
    timeout: *mut timeval,
) -> c_int {
    let length = |it: &timeval| {
        let seconds = Duration::from_secs(it.tv_sec.try_into().ok()?);
        Some(seconds.saturating_add(Duration::from_micros(it.tv_usec.try_into().ok()?)))
    };
    // SAFETY: the same contract.
    unsafe {
        let Some(deadline) = deadline(timeout.as_ref().and_then(length)) else {
            return host::select(count, read, write, other, timeout);
        };
        let ready = select_until(count, [read, write, other], deadline, null());
        let left = to_timespec(deadline - clock::now());
        timeout.write(timeval { tv_sec: left.tv_sec, tv_usec: left.tv_nsec / 1000 });
        Errno::report(ready)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pselect(
    count: c_int,
    read: *mut fd_set,
    write: *mut fd_set,
    other: *mut fd_set,
    timeout: *const timespec,
    mask: *const sigset_t,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        match deadline(timeout.as_ref().and_then(|timeout| duration(timeout).ok())) {
            Some(deadline) => Errno::report(select_until(count, [read, write, other], deadline, mask)),
            None => host::pselect(count, read, write, other, timeout, mask),
        }
    }
}
