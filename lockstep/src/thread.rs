//! Which calls the library answers itself, thread by thread.

use std::cell::Cell;

use crate::clock;

thread_local! {
    static ON_HOST_TIME: Cell<bool> = const { Cell::new(false) };
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread's call is passed on unchanged, as those of the driver's threads are.
pub(crate) fn is_on_host_time() -> bool {
    ON_HOST_TIME.get() || !clock::is_enabled()
}

pub(crate) fn use_host_time(wanted: bool) -> bool {
    ON_HOST_TIME.replace(wanted)
}

/// Whether the call comes from a signal handler or an allocator that has interrupted this library. It
/// must then take no lock.
pub(crate) fn is_inside() -> bool {
    INSIDE.get()
}

/// Marks the thread as inside the library, and keeps the program's `errno`, until it is dropped.
pub(crate) struct Inside {
    was_inside: bool,
    errno: Errno,
}

impl Inside {
    pub(crate) fn enter() -> Self {
        Self { was_inside: INSIDE.replace(true), errno: Errno::last() }
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        self.errno.set();
        INSIDE.set(self.was_inside);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Errno(pub(crate) libc::c_int);

impl Errno {
    pub(crate) const INVALID: Self = Self(libc::EINVAL);
    pub(crate) const TIMED_OUT: Self = Self(libc::ETIMEDOUT);

    pub(crate) fn last() -> Self {
        // SAFETY: the location is this thread's.
        Self(unsafe { *libc::__errno_location() })
    }

    pub(crate) fn set(self) {
        // SAFETY: the location is this thread's.
        unsafe { *libc::__errno_location() = self.0 };
    }

    /// Reads the result of a function that fails with -1.
    pub(crate) fn check<T: PartialEq + From<i8>>(result: T) -> Result<T, Self> {
        if result == T::from(-1) { Err(Self::last()) } else { Ok(result) }
    }

    /// The opposite of `check`.
    pub(crate) fn report<T: From<i8>>(result: Result<T, Self>) -> T {
        result.unwrap_or_else(|errno| {
            errno.set();
            T::from(-1)
        })
    }
}
