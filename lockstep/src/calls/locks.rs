//! Timed waits for condition variables, semaphores and locks.

use std::ffi::c_int;

use libc::{CLOCK_MONOTONIC, CLOCK_REALTIME, ETIMEDOUT};
use libc::{clockid_t, pthread_cond_t, pthread_mutex_t, pthread_rwlock_t, sem_t, timespec};

use crate::clock::{self, Kind};
use crate::errno::Errno;
use crate::{host, thread, wait};

/// A time of fewer seconds than this, which was in 2001, is not meant for the wall clock.
const WALL_CLOCK_SECONDS: libc::time_t = 1_000_000_000;

/// Runs `wait` on `object` until `time`, which is null or valid. Results are error numbers.
unsafe fn wait_on<T>(
    object: *mut T,
    clock: clockid_t,
    time: *const timespec,
    wait: impl Fn(clockid_t, *const timespec) -> c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    let Some(Ok(deadline)) = Kind::of(clock).zip(unsafe { time.as_ref() }).map(|(kind, it)| kind.when(it))
    else {
        return wait(clock, time);
    };
    let result = wait::until(deadline, wait::bell_of(object), |limit| {
        Some(wait(CLOCK_MONOTONIC, limit.as_ptr())).filter(|result| *result != ETIMEDOUT)
    });
    result.unwrap_or(ETIMEDOUT)
}

/// Defines the two timed ways to take a lock: on a clock of the caller's choice, and on the wall clock.
macro_rules! timed_locks {
    ($($on_clock:ident, $on_wall_clock:ident: $type:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $on_clock(lock: *mut $type, clock: clockid_t, time: *const timespec) -> c_int {
            // SAFETY: the same contract.
            unsafe { wait_on(lock, clock, time, |clock, time| host::$on_clock(lock, clock, time)) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $on_wall_clock(lock: *mut $type, time: *const timespec) -> c_int {
            // SAFETY: the same contract.
            unsafe { $on_clock(lock, CLOCK_REALTIME, time) }
        }
    )*};
}

timed_locks! {
    pthread_mutex_clocklock, pthread_mutex_timedlock: pthread_mutex_t;
    pthread_rwlock_clockrdlock, pthread_rwlock_timedrdlock: pthread_rwlock_t;
    pthread_rwlock_clockwrlock, pthread_rwlock_timedwrlock: pthread_rwlock_t;
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn sem_clockwait(
    semaphore: *mut sem_t,
    clock: clockid_t,
    time: *const timespec,
) -> c_int {
    // SAFETY: the same contract.
    let errno = unsafe {
        wait_on(semaphore, clock, time, |clock, time| {
            Errno::check(host::sem_clockwait(semaphore, clock, time)).unwrap_or_else(|errno| errno.0)
        })
    };
    Errno::report(if errno == 0 { Ok(0) } else { Err(Errno(errno)) })
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn sem_timedwait(semaphore: *mut sem_t, time: *const timespec) -> c_int {
    // SAFETY: the same contract.
    unsafe { sem_clockwait(semaphore, CLOCK_REALTIME, time) }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_clockwait(
    condition: *mut pthread_cond_t,
    mutex: *mut pthread_mutex_t,
    clock: clockid_t,
    time: *const timespec,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        let Some(Ok(deadline)) = Kind::of(clock).zip(time.as_ref()).map(|(kind, time)| kind.when(time))
        else {
            return host::pthread_cond_clockwait(condition, mutex, clock, time);
        };
        // A second attempt could miss a notification, so an early end is passed on as a spurious wake-up.
        let result = wait::once(deadline, wait::bell_of(condition), |limit| {
            let result = host::pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, limit.as_ptr());
            Some(result).filter(|result| *result != ETIMEDOUT)
        });
        result.unwrap_or(if clock::now() >= deadline { ETIMEDOUT } else { 0 })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_timedwait(
    condition: *mut pthread_cond_t,
    mutex: *mut pthread_mutex_t,
    time: *const timespec,
) -> c_int {
    // SAFETY: the same contract.
    unsafe {
        if thread::is_on_host_time() {
            return host::pthread_cond_timedwait(condition, mutex, time);
        }
        // Which clock the variable was made for is glibc's secret, but the time gives it away.
        let clock = if (*time).tv_sec < WALL_CLOCK_SECONDS { CLOCK_MONOTONIC } else { CLOCK_REALTIME };
        pthread_cond_clockwait(condition, mutex, clock, time)
    }
}

/// C11's objects are POSIX's under other names, with other results.
fn c11_result(errno: c_int) -> c_int {
    const ERROR: c_int = 2;
    const TIMED_OUT: c_int = 4;
    match errno {
        0 => 0,
        ETIMEDOUT => TIMED_OUT,
        _ => ERROR,
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn cnd_timedwait(
    condition: *mut pthread_cond_t,
    mutex: *mut pthread_mutex_t,
    time: *const timespec,
) -> c_int {
    // SAFETY: the same contract.
    c11_result(unsafe { pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, time) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mtx_timedlock(mutex: *mut pthread_mutex_t, time: *const timespec) -> c_int {
    // SAFETY: the same contract.
    c11_result(unsafe { pthread_mutex_timedlock(mutex, time) })
}
