//! Timed waits for an epoll instance, by way of a poll.

use std::ffi::{c_int, c_long};
use std::ptr::null;

use libc::{epoll_event, pollfd, sigset_t, timespec};

use super::polls::{deadline, milliseconds, poll_until};
use crate::clock::{Time, duration};
use crate::errno::Errno;
use crate::host;

/// An epoll instance can be read when it has events. The arguments are as for `epoll_pwait`.
unsafe fn epoll_until(
    epoll: c_int,
    events: *mut epoll_event,
    room: c_int,
    deadline: Time,
    mask: *const sigset_t,
) -> Result<c_int, Errno> {
    let mut file = [pollfd { fd: epoll, events: libc::POLLIN, revents: 0 }];
    // SAFETY: the caller's promise.
    unsafe {
        loop {
            let ready = Errno::check(host::epoll_pwait(epoll, events, room, 0, null()))?;
            if ready > 0 || poll_until(&mut file, deadline, mask)? == 0 {
                return Ok(ready);
            }
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn epoll_pwait(
    epoll: c_int,
    events: *mut epoll_event,
    room: c_int,
    timeout: c_int,
    mask: *const sigset_t,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        match deadline(milliseconds(timeout)) {
            Some(deadline) => Errno::report(epoll_until(epoll, events, room, deadline, mask)),
            None => host::epoll_pwait(epoll, events, room, timeout, mask),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn epoll_wait(
    epoll: c_int,
    events: *mut epoll_event,
    room: c_int,
    timeout: c_int,
) -> c_int {
    // SAFETY: the same contract.
    unsafe { epoll_pwait(epoll, events, room, timeout, null()) }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn epoll_pwait2(
    epoll: c_int,
    events: *mut epoll_event,
    room: c_int,
    timeout: *const timespec,
    mask: *const sigset_t,
) -> c_int {
    const KERNEL_MASK_BYTES: c_long = 8;
    // SAFETY: the same contract. Older C libraries lack the function, so the kernel is called directly.
    unsafe {
        if let Some(deadline) = deadline(timeout.as_ref().and_then(|timeout| duration(timeout).ok())) {
            return Errno::report(epoll_until(epoll, events, room, deadline, mask));
        }
        let (events, timeout, mask) = (events as c_long, timeout as c_long, mask as c_long);
        host::syscall(
            libc::SYS_epoll_pwait2,
            epoll.into(),
            events,
            room.into(),
            timeout,
            mask,
            KERNEL_MASK_BYTES,
        ) as c_int
    }
}
