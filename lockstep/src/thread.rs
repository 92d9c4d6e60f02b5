//! Which calls the library answers itself, thread by thread.

use std::cell::Cell;

use crate::errno::Errno;
use crate::setting;

thread_local! {
    static ON_HOST_TIME: Cell<bool> = const { Cell::new(false) };
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread's call is passed on unchanged, as those of the driver's threads are.
pub(crate) fn is_on_host_time() -> bool {
    ON_HOST_TIME.get() || !setting::is_enabled()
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
