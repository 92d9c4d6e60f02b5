//! Reading the clocks.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use libc::{clockid_t, time_t, timespec, timeval};

use crate::clock::Kind;
use crate::{host, spin};

const TIME_UTC: c_int = 1;

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn clock_gettime(clock: clockid_t, time: *mut timespec) -> c_int {
    // SAFETY: `time` is null or a place for the result.
    unsafe {
        match (Kind::of(clock), time.is_null()) {
            (Some(kind), false) => time.write(kind.show(spin::read_clock())),
            _ => return host::clock_gettime(clock, time),
        }
    }
    0
}

fn wall_time() -> timespec {
    let mut time = timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the result.
    unsafe { clock_gettime(libc::CLOCK_REALTIME, &mut time) };
    time
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gettimeofday(time: *mut timeval, zone: *mut c_void) -> c_int {
    // SAFETY: each pointer is null or a place for its result.
    unsafe {
        if !time.is_null() {
            let now = wall_time();
            time.write(timeval { tv_sec: now.tv_sec, tv_usec: now.tv_nsec / 1000 });
        }
        if zone.is_null() { 0 } else { host::gettimeofday(null_mut(), zone) }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn time(copy: *mut time_t) -> time_t {
    let seconds = wall_time().tv_sec;
    if !copy.is_null() {
        // SAFETY: it is a place for the result.
        unsafe { copy.write(seconds) };
    }
    seconds
}

#[unsafe(no_mangle)]
unsafe extern "C" fn timespec_get(time: *mut timespec, base: c_int) -> c_int {
    // C numbers its four clocks as POSIX does, but from 1.
    let known = (TIME_UTC..TIME_UTC + 4).contains(&base);
    // SAFETY: `time` is a place for the result.
    if known && unsafe { clock_gettime(base - TIME_UTC, time) } == 0 { base } else { 0 }
}
