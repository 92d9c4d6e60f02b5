//! The functions that take the place of the C library's, under the same names and contracts.
//!
//! Each passes the call on if it has no time limit, or if its thread is on the host's time.

mod epoll;
mod locks;
mod polls;
mod readings;
mod select;
mod sleeps;
mod sockets;
mod syscall;
mod timers;
