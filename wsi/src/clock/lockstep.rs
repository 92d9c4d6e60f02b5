//! The driver's side of the lockstep clock.
//!
//! There the C library's time is the display's: a preloaded library keeps it, for the program and for
//! us. So a wait on the display's clock is an ordinary timed wait, and it is real time that has to be
//! asked for.

use std::sync::{Condvar, MutexGuard, PoisonError};

use tickpipe_lockstep_interface::{ENTRY, Entry, Interface};

use super::Time;
use crate::host::{LOCKSTEP_LIBRARY, TimeChoice};

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum LockstepError {
    #[error(
        "the lockstep clock needs its library preloaded, and this process has none: start the program with \
         `tickpipe run --clock lockstep`, and see that it is not setuid and that nothing clears LD_PRELOAD \
         or TICKPIPE_CLOCK on the way"
    )]
    NotPreloaded,
    #[error("the lockstep clock needs /proc and a thread of its own, and this process cannot have both")]
    CannotWatch,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lockstep(&'static Interface);

impl Lockstep {
    pub(super) fn attach() -> Result<Self, LockstepError> {
        // SAFETY: the name is a C string, and a symbol of that name is an `Entry`.
        let entry: Option<Entry> =
            unsafe { std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, ENTRY.as_ptr())) };
        let library = entry.and_then(|entry| entry()).ok_or(LockstepError::NotPreloaded)?;
        (library.attach)()
            .then(|| Self(LOCKSTEP_LIBRARY.get_or_init(|| library)))
            .ok_or(LockstepError::CannotWatch)
    }

    pub(super) fn now(self) -> Time {
        Time::from_nanos((self.0.now)())
    }

    /// Keeps time from moving while the driver works, even if it waits for the window system.
    pub(super) fn set_busy(self, busy: bool) {
        if busy { (self.0.hold)() } else { (self.0.release)() }
    }

    pub(super) fn note_frame(self) {
        (self.0.note_frame)();
    }

    /// Waits once for `changed`, until `deadline` on the display's clock.
    pub(super) fn wait<'a, T>(
        self,
        changed: &Condvar,
        guard: MutexGuard<'a, T>,
        deadline: Time,
    ) -> MutexGuard<'a, T> {
        if deadline == Time::NEVER {
            return changed.wait(guard).unwrap_or_else(PoisonError::into_inner);
        }
        let _on_the_display = TimeChoice::new(self.0, false);
        // Readings on the way into this wait are ours, and no sign of a program that spins.
        self.note_frame();
        changed.wait_timeout(guard, deadline - self.now()).unwrap_or_else(PoisonError::into_inner).0
    }
}
