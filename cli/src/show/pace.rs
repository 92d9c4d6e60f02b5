//! Holding a virtual clock back: to the host's pace, so that it can be watched, or for as long as it is paused.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// No refresh cycle is longer, so more than this between two vblanks is a stretch that was skipped.
const LONGEST_CYCLE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Pace {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    paused: bool,
    /// The vblanks that may pass during the pause.
    steps: u32,
    /// The last vblank to pass: on the display's clock and on the host's.
    last: Option<(u64, Instant)>,
}

impl Pace {
    pub(super) fn is_paused(&self) -> bool {
        self.state().paused
    }

    pub(super) fn set_paused(&self, paused: bool) {
        let mut state = self.state();
        (state.paused, state.steps) = (paused, 0);
        self.changed.notify_all();
    }

    /// Pauses, or if it is paused already, lets one vblank pass.
    pub(super) fn step(&self) {
        let mut state = self.state();
        state.steps += u32::from(std::mem::replace(&mut state.paused, true));
        self.changed.notify_all();
    }

    /// Returns when the display may go on from this vblank.
    pub(super) fn hold(&self, vblank: u64) {
        let last = self.state().last;
        let cycle = |before: u64| Duration::from_nanos(vblank.saturating_sub(before)).min(LONGEST_CYCLE);
        let due = last.map(|(before, passed)| passed + cycle(before)).filter(|due| *due > Instant::now());
        let due = due.unwrap_or_else(Instant::now);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));

        let waited = self.changed.wait_while(self.state(), |state| state.paused && state.steps == 0);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        state.steps = state.steps.saturating_sub(1);
        state.last = Some((vblank, due));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
