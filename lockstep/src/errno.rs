//! The C library's way of failing.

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
