//! The host's own time, in a process whose C library may be on the lockstep clock.

use std::sync::OnceLock;

use tickpipe_lockstep_interface::Interface;

/// Set by the first instance on the lockstep clock.
pub(crate) static LOCKSTEP_LIBRARY: OnceLock<&Interface> = OnceLock::new();

/// Chooses whose time this thread is on, until it is dropped.
pub(crate) struct TimeChoice {
    library: &'static Interface,
    was_on_host_time: bool,
}

impl TimeChoice {
    pub(crate) fn new(library: &'static Interface, on_host_time: bool) -> Self {
        Self { library, was_on_host_time: (library.use_host_time)(on_host_time) }
    }
}

impl Drop for TimeChoice {
    fn drop(&mut self) {
        (self.library.use_host_time)(self.was_on_host_time);
    }
}

/// Runs `work` with the host's clocks and timeouts. Each thread of the driver runs so.
pub fn on_host_time<T>(work: impl FnOnce() -> T) -> T {
    let _choice = LOCKSTEP_LIBRARY.get().map(|library| TimeChoice::new(library, true));
    work()
}

/// The same for a wait on a thread of the program, which must not be taken for idleness.
pub(crate) fn wait_on_host_time<T>(wait: impl FnOnce() -> T) -> T {
    struct Busy(&'static Interface);
    impl Drop for Busy {
        fn drop(&mut self) {
            (self.0.release)();
        }
    }
    let _busy = LOCKSTEP_LIBRARY.get().copied().inspect(|library| (library.hold)()).map(Busy);
    on_host_time(wait)
}
