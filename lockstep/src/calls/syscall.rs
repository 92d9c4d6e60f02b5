//! `syscall`, through which the locks of Rust, GLib and C++20 wait for a futex.

use std::ffi::{c_int, c_long};

use libc::timespec;

use super::readings::clock_gettime;
use crate::clock::{self, Kind, Time, duration};
use crate::errno::Errno;
use crate::{host, wait};

/// In C it takes any number of arguments. They travel as these do, and the surplus is only passed on.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn syscall(
    number: c_long,
    a: c_long,
    b: c_long,
    c: c_long,
    d: c_long,
    e: c_long,
    f: c_long,
) -> c_long {
    // SAFETY: the arguments are as the system call of that number wants them.
    unsafe {
        match number {
            libc::SYS_clock_gettime => clock_gettime(a as libc::clockid_t, b as *mut timespec).into(),
            libc::SYS_futex if let Some(deadline) = futex_deadline(b as c_int, d as *const timespec) => {
                Errno::report(futex_wait(a, b as c_int, c, deadline, f))
            }
            _ => host::syscall(number, a, b, c, d, e, f),
        }
    }
}

/// For an operation that waits, `timeout` is null or valid.
unsafe fn futex_deadline(operation: c_int, timeout: *const timespec) -> Option<Time> {
    let on_wall_clock = operation & libc::FUTEX_CLOCK_REALTIME != 0;
    let kind = || Kind::of(if on_wall_clock { libc::CLOCK_REALTIME } else { libc::CLOCK_MONOTONIC });
    // SAFETY: the caller's promise.
    let timeout = || unsafe { timeout.as_ref() };
    match operation & libc::FUTEX_CMD_MASK {
        libc::FUTEX_WAIT => kind().and(Some(clock::now() + duration(timeout()?).ok()?)),
        libc::FUTEX_WAIT_BITSET => kind()?.when(timeout()?).ok(),
        _ => None,
    }
}

/// The arguments are those of a futex operation that waits.
unsafe fn futex_wait(
    word: c_long,
    operation: c_int,
    expected: c_long,
    deadline: Time,
    bits: c_long,
) -> Result<c_long, Errno> {
    let plain = operation & libc::FUTEX_CMD_MASK == libc::FUTEX_WAIT;
    let bits = if plain { libc::FUTEX_BITSET_MATCH_ANY.into() } else { bits };
    let operation = libc::FUTEX_WAIT_BITSET | operation & libc::FUTEX_PRIVATE_FLAG;
    let result = wait::until(deadline, wait::bell_of(word as *const u32), |limit| {
        let time = limit.as_ptr() as c_long;
        // SAFETY: the caller's promise, and the limit is a valid time.
        let result =
            unsafe { host::syscall(libc::SYS_futex, word, operation.into(), expected, time, 0, bits) };
        match Errno::check(result) {
            Err(Errno::TIMED_OUT) => None,
            Ok(_) if limit.has_rung() => None,
            other => Some(other),
        }
    });
    result.unwrap_or(Err(Errno::TIMED_OUT))
}
