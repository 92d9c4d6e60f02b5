//! Waiting on a connection that we share with the program, to a server that may never answer.

use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::{Duration, Instant};

use super::{GiveUp, Lost};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ready {
    ToRead,
    ToWrite,
}

/// Whether the socket became ready, or broke, within `timeout`.
pub(crate) fn poll(socket: BorrowedFd, ready: Ready, timeout: Duration) -> bool {
    let events = match ready {
        Ready::ToRead => libc::POLLIN,
        Ready::ToWrite => libc::POLLOUT,
    };
    let mut request = libc::pollfd { fd: socket.as_raw_fd(), events, revents: 0 };
    let timeout = libc::timespec { tv_sec: timeout.as_secs() as _, tv_nsec: timeout.subsec_nanos().into() };
    // SAFETY: one valid request, a valid timeout and no signal mask.
    unsafe { libc::ppoll(&mut request, 1, &timeout, std::ptr::null()) > 0 }
}

/// Repeats `attempt` until it gives a value. Each attempt may block for the time that it is given.
///
/// One of the program's threads may read our answer off the socket, and then nothing wakes us. So the
/// naps are short at first, to keep the measured time close, and grow while the server is silent.
pub(crate) fn persist<T>(
    give_up: GiveUp,
    mut attempt: impl FnMut(Duration) -> Result<Option<T>, Lost>,
) -> Result<T, Lost> {
    let start = Instant::now();
    loop {
        let nap = (start.elapsed() / 4).clamp(Duration::from_micros(250), Duration::from_millis(10));
        if let Some(value) = attempt(nap)? {
            return Ok(value);
        }
        if give_up() {
            return Err(Lost::because("the window system does not answer"));
        }
    }
}

/// Whether the server is on this machine, where a descriptor can be passed to it.
pub(crate) fn is_local(socket: BorrowedFd) -> bool {
    let mut address = libc::sockaddr { sa_family: 0, sa_data: [0; 14] };
    let mut length = size_of::<libc::sockaddr>() as libc::socklen_t;
    // SAFETY: at most `length` bytes are written to `address`.
    let failed = unsafe { libc::getsockname(socket.as_raw_fd(), &mut address, &mut length) } != 0;
    !failed && i32::from(address.sa_family) == libc::AF_UNIX
}
