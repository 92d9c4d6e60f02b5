//! Sleeping and yielding.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;
use std::time::Duration;

use libc::{clockid_t, sem_t, timespec};

use crate::agenda::Bell;
use crate::clock::{self, Kind, Time, duration, to_timespec};
use crate::errno::Errno;
use crate::{host, spin, thread, wait};

/// Waits for a semaphore that nobody posts. Signals and cancellation end that as they end a sleep.
fn sleep_until(deadline: Time) -> Result<(), Errno> {
    // SAFETY: a semaphore is plain data, and this one outlives its only waiter.
    unsafe {
        let mut semaphore: sem_t = std::mem::zeroed();
        let semaphore = &raw mut semaphore;
        libc::sem_init(semaphore, 0, 0);
        let bell = Bell::Futex { address: semaphore.addr(), size: size_of::<u64>() };
        let failure = wait::until(deadline, Some(bell), |limit| {
            let result = Errno::check(host::sem_clockwait(semaphore, libc::CLOCK_MONOTONIC, limit.as_ptr()));
            result.err().filter(|errno| *errno != Errno::TIMED_OUT)
        });
        failure.map_or(Ok(()), Err)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn clock_nanosleep(
    clock: clockid_t,
    flags: c_int,
    time: *const timespec,
    left: *mut timespec,
) -> c_int {
    // SAFETY: each pointer is null or valid. The two may be the same, so the first is copied.
    unsafe {
        let (Some(kind), Some(time)) = (Kind::of(clock), time.as_ref().copied()) else {
            return host::clock_nanosleep(clock, flags, time, left);
        };
        let errno = Errno::last();
        let relative = flags & libc::TIMER_ABSTIME == 0;
        let deadline = if relative { duration(&time).map(|it| clock::now() + it) } else { kind.when(&time) };
        let slept = deadline.and_then(|deadline| {
            sleep_until(deadline).inspect_err(|_| {
                if relative && !left.is_null() {
                    left.write(to_timespec(deadline - clock::now()));
                }
            })
        });
        errno.set();
        slept.err().map_or(0, |errno| errno.0)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn nanosleep(length: *const timespec, left: *mut timespec) -> c_int {
    // SAFETY: the same contract.
    match unsafe { clock_nanosleep(libc::CLOCK_MONOTONIC, 0, length, left) } {
        0 => 0,
        errno => Errno::report(Err(Errno(errno))),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn thrd_sleep(length: *const timespec, left: *mut timespec) -> c_int {
    // SAFETY: the same contract.
    match unsafe { clock_nanosleep(libc::CLOCK_MONOTONIC, 0, length, left) } {
        0 => 0,
        libc::EINTR => -1,
        _ => -2,
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn usleep(micros: libc::useconds_t) -> c_int {
    // SAFETY: the length is valid, and what is left is not asked for.
    unsafe { nanosleep(&to_timespec(Duration::from_micros(micros.into())), null_mut()) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn sleep(seconds: c_uint) -> c_uint {
    let mut left = to_timespec(Duration::ZERO);
    // SAFETY: both are valid.
    unsafe { nanosleep(&to_timespec(Duration::from_secs(seconds.into())), &mut left) };
    left.tv_sec as c_uint
}

#[unsafe(no_mangle)]
extern "C" fn sched_yield() -> c_int {
    if !thread::is_on_host_time() {
        spin::note_vain_call();
    }
    // SAFETY: no preconditions.
    unsafe { host::sched_yield() }
}
