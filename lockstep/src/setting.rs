//! The one variable that the library reads.

use std::ffi::CStr;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

/// Whether the process was started for the lockstep clock. One that only inherited the library was not.
pub(crate) fn is_enabled() -> bool {
    const UNKNOWN: u8 = 2;
    static ENABLED: AtomicU8 = AtomicU8::new(UNKNOWN);
    if ENABLED.load(Relaxed) == UNKNOWN {
        // SAFETY: the name is a C string, and so is a value.
        let value = unsafe { libc::getenv(c"TICKPIPE_CLOCK".as_ptr()).as_ref().map(|it| CStr::from_ptr(it)) };
        let wanted = value.is_some_and(|value| value.to_bytes().eq_ignore_ascii_case(b"lockstep"));
        ENABLED.store(wanted.into(), Relaxed);
    }
    ENABLED.load(Relaxed) == 1
}
