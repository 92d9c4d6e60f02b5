//! The sockets on which the screen and the viewer hear from drivers.

use std::hash::{BuildHasher, RandomState};
use std::os::fd::AsRawFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::Arc;
use std::{io, thread};

/// For an abstract socket.
pub(crate) fn fresh_name(purpose: &str) -> String {
    format!("tickpipe-{purpose}-{:016x}", RandomState::new().hash_one(std::process::id()))
}

/// Gives each driver that connects a thread of its own.
pub(crate) fn serve_each(
    listener: UnixListener,
    serve: impl Fn(UnixStream) + Send + Sync + 'static,
) -> io::Result<()> {
    let serve = Arc::new(serve);
    let accept = move || {
        for line in listener.incoming().flatten().filter(comes_from_our_user) {
            let serve = Arc::clone(&serve);
            let _ = thread::Builder::new().spawn(move || serve(line));
        }
    };
    thread::Builder::new().spawn(accept).map(drop)
}

/// An abstract socket has no permissions, so anyone can connect to it.
fn comes_from_our_user(line: &UnixStream) -> bool {
    let mut peer = libc::ucred { pid: 0, uid: 0, gid: 0 };
    let mut length = size_of::<libc::ucred>() as libc::socklen_t;
    // SAFETY: at most `length` bytes are written to `peer`.
    unsafe {
        let answer = (&raw mut peer).cast();
        libc::getsockopt(line.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PEERCRED, answer, &mut length) == 0
            && peer.uid == libc::geteuid()
    }
}
