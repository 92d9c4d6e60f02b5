//! Invocations that wait for each other at barriers.
//!
//! Each vector of them is a coroutine with a frame of its own, and a barrier suspends it. One thread takes them all in
//! turn up to the first barrier, then all to the next, so the memory that they share needs no synchronisation.

use tickpipe_jit::{Frame, Outcome, Routine};

use crate::Error;
use crate::binding::Program;
use crate::workers::Worker;

struct Coroutine<Arguments> {
    frame: Frame,
    arguments: Arguments,
    is_waiting: bool,
}

/// Keeps its frames from one run to the next.
pub(crate) struct Coroutines<Arguments>(Vec<Coroutine<Arguments>>);

impl<Arguments> Default for Coroutines<Arguments> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Arguments> Coroutines<Arguments> {
    /// Runs one coroutine for each of `arguments`, until all have finished or one fails.
    ///
    /// # Safety
    /// The routine must have been built around `program`, and all the arguments must suit it.
    pub(crate) unsafe fn run(
        &mut self,
        routine: &Routine,
        program: &Program,
        arguments: impl ExactSizeIterator<Item = Arguments>,
        worker: &mut Worker,
    ) -> Result<Outcome, Error> {
        let count = arguments.len();
        for (index, arguments) in arguments.enumerate() {
            match self.0.get_mut(index) {
                Some(coroutine) => (coroutine.arguments, coroutine.is_waiting) = (arguments, false),
                None => self.0.push(Coroutine { frame: Frame::default(), arguments, is_waiting: false }),
            }
        }
        let take_turns = if program.uses_tables() { take_turns::<_, true> } else { take_turns::<_, false> };
        // SAFETY: the caller's promise.
        unsafe { take_turns(routine, &mut self.0[..count], worker) }
    }
}

/// A turn may be only a few instructions, so a shader without tables is spared the look into the mailbox.
///
/// # Safety
/// The arguments of each coroutine must suit the routine.
unsafe fn take_turns<Arguments, const USES_TABLES: bool>(
    routine: &Routine,
    coroutines: &mut [Coroutine<Arguments>],
    worker: &mut Worker,
) -> Result<Outcome, Error> {
    let Worker { clerk, abort, .. } = worker;
    let abort = &**abort;
    let mut is_first_round = true;
    loop {
        let mut any_waits = false;
        for Coroutine { frame, arguments, is_waiting } in &mut *coroutines {
            let arguments = (&raw const *arguments).cast();
            let mut outcome = match (is_first_round, *is_waiting) {
                // SAFETY: the caller vouches for the arguments.
                (true, _) => unsafe { routine.run(frame, arguments, abort) },
                // SAFETY: this frame was suspended by this routine, with these arguments.
                (false, true) => unsafe { routine.resume(frame, arguments, abort) },
                (false, false) => continue,
            };
            if USES_TABLES {
                // SAFETY: the routine has just run in this frame, with these arguments.
                outcome = unsafe { clerk.attend(outcome, (routine, frame, arguments), abort) }?;
            }
            *is_waiting = outcome == Outcome::Suspended;
            any_waits |= *is_waiting;
            if !*is_waiting && outcome != Outcome::Finished {
                return Ok(outcome);
            }
        }
        if !any_waits {
            return Ok(Outcome::Finished);
        }
        is_first_round = false;
    }
}
