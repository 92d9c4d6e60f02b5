//! Sockets, which show whose answers the program may be waiting for, and whether it spins for them.

use std::ffi::{c_int, c_void};

use libc::{msghdr, sockaddr, socklen_t};

use crate::errno::Errno;
use crate::thread::{self, Inside};
use crate::{agenda, host, spin};

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn connect(socket: c_int, address: *const sockaddr, length: socklen_t) -> c_int {
    // SAFETY: the same contract.
    let result = unsafe { host::connect(socket, address, length) };
    if result == 0
        && !thread::is_on_host_time()
        && !thread::is_inside()
        && let Some(server) = local_server(socket)
    {
        agenda::change(|agenda| agenda.add_server(server));
    }
    result
}

/// The other process at the end of a Unix socket.
fn local_server(socket: c_int) -> Option<libc::pid_t> {
    let _keeps_errno = Inside::enter();
    let mut peer = libc::ucred { pid: 0, uid: 0, gid: 0 };
    let mut length = size_of_val(&peer) as socklen_t;
    // SAFETY: at most `length` bytes are written to `peer`.
    unsafe {
        libc::getsockopt(socket, libc::SOL_SOCKET, libc::SO_PEERCRED, (&raw mut peer).cast(), &mut length)
    };
    Some(peer.pid).filter(|pid| *pid > 0 && pid.cast_unsigned() != std::process::id())
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn recv(socket: c_int, bytes: *mut c_void, room: usize, flags: c_int) -> isize {
    // SAFETY: the same contract.
    note_if_vain(unsafe { host::recv(socket, bytes, room, flags) })
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn recvmsg(socket: c_int, message: *mut msghdr, flags: c_int) -> isize {
    // SAFETY: the same contract.
    note_if_vain(unsafe { host::recvmsg(socket, message, flags) })
}

/// A loop around `xcb_poll_for_event` makes no other call.
fn note_if_vain(received: isize) -> isize {
    if Errno::check(received) == Err(Errno(libc::EAGAIN)) && !thread::is_on_host_time() {
        spin::note_vain_call();
    }
    received
}
