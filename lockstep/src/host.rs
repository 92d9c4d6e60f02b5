//! The C library's own functions, which ours hide.

use std::ffi::{CStr, c_int, c_long, c_void};
use std::sync::atomic::{AtomicPtr, Ordering};

use libc::{
    clockid_t, epoll_event, fd_set, itimerspec, msghdr, nfds_t, pollfd, pthread_cond_t, pthread_mutex_t,
    pthread_rwlock_t, sem_t, sigset_t, sockaddr, socklen_t, timespec, timeval,
};

use crate::thread::Inside;

/// Defines a function for each, which finds the next of its name on first use. They may unwind, because
/// that is how a thread is cancelled.
macro_rules! next_functions {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        /// # Safety
        /// As for the C function.
        pub(crate) unsafe fn $name($($argument: $type),*) -> $result {
            type Function = unsafe extern "C-unwind" fn($($type),*) -> $result;
            static ADDRESS: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());
            let mut address = ADDRESS.load(Ordering::Relaxed);
            if address.is_null() {
                address = find(concat!(stringify!($name), "\0"));
                ADDRESS.store(address, Ordering::Relaxed);
            }
            // SAFETY: the function has this signature, and the caller keeps its contract.
            unsafe { std::mem::transmute::<*mut c_void, Function>(address)($($argument),*) }
        }
    )*};
}

next_functions! {
    fn clock_gettime(clock: clockid_t, time: *mut timespec) -> c_int;
    fn gettimeofday(time: *mut timeval, zone: *mut c_void) -> c_int;
    fn clock_nanosleep(clock: clockid_t, flags: c_int, time: *const timespec, left: *mut timespec) -> c_int;
    fn sched_yield() -> c_int;
    fn poll(files: *mut pollfd, count: nfds_t, timeout: c_int) -> c_int;
    fn ppoll(files: *mut pollfd, count: nfds_t, timeout: *const timespec, mask: *const sigset_t) -> c_int;
    fn select(count: c_int, read: *mut fd_set, write: *mut fd_set, other: *mut fd_set, timeout: *mut timeval) -> c_int;
    fn pselect(count: c_int, read: *mut fd_set, write: *mut fd_set, other: *mut fd_set, timeout: *const timespec, mask: *const sigset_t) -> c_int;
    fn epoll_pwait(epoll: c_int, events: *mut epoll_event, room: c_int, timeout: c_int, mask: *const sigset_t) -> c_int;
    fn pthread_cond_timedwait(condition: *mut pthread_cond_t, mutex: *mut pthread_mutex_t, time: *const timespec) -> c_int;
    fn pthread_cond_clockwait(condition: *mut pthread_cond_t, mutex: *mut pthread_mutex_t, clock: clockid_t, time: *const timespec) -> c_int;
    fn pthread_mutex_clocklock(mutex: *mut pthread_mutex_t, clock: clockid_t, time: *const timespec) -> c_int;
    fn pthread_rwlock_clockrdlock(lock: *mut pthread_rwlock_t, clock: clockid_t, time: *const timespec) -> c_int;
    fn pthread_rwlock_clockwrlock(lock: *mut pthread_rwlock_t, clock: clockid_t, time: *const timespec) -> c_int;
    fn sem_clockwait(semaphore: *mut sem_t, clock: clockid_t, time: *const timespec) -> c_int;
    fn timerfd_create(clock: clockid_t, flags: c_int) -> c_int;
    fn timerfd_settime(file: c_int, flags: c_int, new: *const itimerspec, old: *mut itimerspec) -> c_int;
    fn timerfd_gettime(file: c_int, setting: *mut itimerspec) -> c_int;
    fn close(file: c_int) -> c_int;
    fn connect(socket: c_int, address: *const sockaddr, length: socklen_t) -> c_int;
    fn recv(socket: c_int, bytes: *mut c_void, room: usize, flags: c_int) -> isize;
    fn recvmsg(socket: c_int, message: *mut msghdr, flags: c_int) -> isize;
    fn syscall(number: c_long, a: c_long, b: c_long, c: c_long, d: c_long, e: c_long, f: c_long) -> c_long;
}

#[cold]
fn find(name: &str) -> *mut c_void {
    let _inside = Inside::enter();
    let name = CStr::from_bytes_until_nul(name.as_bytes()).unwrap_or_default();
    // SAFETY: the names are C strings.
    let address = unsafe {
        // Asked for no version, glibc before 2.36 gives the condition variables of 2002.
        let current = (name == c"pthread_cond_timedwait")
            .then(|| libc::dlvsym(libc::RTLD_NEXT, name.as_ptr(), c"GLIBC_2.3.2".as_ptr()));
        current.filter(|it| !it.is_null()).unwrap_or_else(|| libc::dlsym(libc::RTLD_NEXT, name.as_ptr()))
    };
    if address.is_null() {
        warn(&format!("the lockstep clock needs glibc 2.30 or later; this C library has no {name:?}"));
        std::process::abort();
    }
    address
}

pub(crate) fn warn(text: &str) {
    use std::io::Write;
    let _ = std::io::stderr().write_all(format!("tickpipe: {text}\n").as_bytes());
}

/// Wakes every thread that sleeps on the futex at `address`, which need not be valid memory any more.
pub(crate) fn wake_futex(address: usize) {
    for scope in [libc::FUTEX_PRIVATE_FLAG, 0] {
        let operation = c_long::from(libc::FUTEX_WAKE | scope);
        // SAFETY: the kernel only uses the address as a key.
        unsafe { syscall(libc::SYS_futex, address as c_long, operation, c_int::MAX.into(), 0, 0, 0) };
    }
}

/// A new counter that can be polled, or -1.
pub(crate) fn new_eventfd(flags: c_int) -> c_int {
    // SAFETY: no preconditions.
    unsafe { libc::eventfd(0, flags) }
}
