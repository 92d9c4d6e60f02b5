//! Runs a workgroup whose invocations share memory or wait for each other.
//!
//! Each vector of invocations is a coroutine with a frame of its own, and a barrier suspends it. One thread takes them
//! all in turn up to the first barrier, then all to the next, so shared memory needs no synchronisation.

use tickpipe_jit::{CacheLine, Frame, Outcome, Routine};
use tickpipe_shader::builder::Lanes;

use super::routine::Arguments;
use crate::Error;
use crate::binding::Program;
use crate::memory::SLACK;
use crate::workers::Worker;

struct Coroutine {
    frame: Frame,
    arguments: Arguments,
    is_waiting: bool,
}

/// What a thread keeps from one workgroup to the next.
#[derive(Default)]
pub(super) struct Workgroup {
    coroutines: Vec<Coroutine>,
    shared_memory: Vec<CacheLine>,
}

impl Workgroup {
    /// Runs the run of workgroups that `arguments` names, one after the other.
    ///
    /// # Safety
    /// The routine must be a cooperative one for this shader and these lanes, and the bindings valid for it.
    pub(super) unsafe fn run(
        &mut self,
        routine: &Routine,
        (program, lanes): (&Program, Lanes),
        mut arguments: Arguments,
        worker: &mut Worker,
    ) -> Result<Outcome, Error> {
        let info = program.info();
        let take_turns = if program.uses_tables() { take_turns::<true> } else { take_turns::<false> };
        let vectors = info.workgroup_size.iter().product::<u32>().div_ceil(lanes.count()) as usize;
        if self.coroutines.len() < vectors {
            self.coroutines.resize_with(vectors, || Coroutine {
                frame: Frame::default(),
                arguments,
                is_waiting: false,
            });
        }
        let coroutines = &mut self.coroutines[..vectors];
        let first = arguments.workgroup[0];
        for x in first..first.saturating_add(arguments.run_length) {
            // Zeros, so that a shader that reads before it writes does not see which workgroup ran here last.
            self.shared_memory.clear();
            self.shared_memory.resize((info.shared_bytes as usize + SLACK).div_ceil(64), CacheLine([0; 64]));
            arguments.shared_memory = self.shared_memory.as_mut_ptr().cast();
            arguments.workgroup[0] = x;
            for (index, coroutine) in (0..).zip(&mut *coroutines) {
                coroutine.arguments = Arguments { first_invocation: index * lanes.count(), ..arguments };
                coroutine.is_waiting = false;
            }
            // SAFETY: the caller vouches for the routine and bindings, and the shared memory is long enough.
            let outcome = unsafe { take_turns(routine, coroutines, worker) }?;
            if outcome != Outcome::Finished {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Finished)
    }
}

/// A turn may be only a few instructions, so a shader without tables is spared the look into the mailbox.
///
/// # Safety
/// The arguments of each coroutine must suit the routine.
unsafe fn take_turns<const USES_TABLES: bool>(
    routine: &Routine,
    coroutines: &mut [Coroutine],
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
