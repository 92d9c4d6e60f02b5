//! Runs workgroups whose invocations share memory or wait for each other, as [`Coroutines`].

use tickpipe_jit::{CacheLine, Outcome, Routine};
use tickpipe_shader::builder::Lanes;

use super::routine::Arguments;
use crate::Error;
use crate::binding::Program;
use crate::coroutines::Coroutines;
use crate::memory::SLACK;
use crate::workers::Worker;

/// What a thread keeps from one workgroup to the next.
#[derive(Default)]
pub(super) struct Workgroup {
    coroutines: Coroutines<Arguments>,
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
        let vectors = info.workgroup_size.iter().product::<u32>().div_ceil(lanes.count());
        let first = arguments.workgroup[0];
        for x in first..first.saturating_add(arguments.run_length) {
            // Zeros, so that a shader that reads before it writes does not see which workgroup ran here last.
            self.shared_memory.clear();
            self.shared_memory.resize((info.shared_bytes as usize + SLACK).div_ceil(64), CacheLine([0; 64]));
            arguments.shared_memory = self.shared_memory.as_mut_ptr().cast();
            arguments.workgroup[0] = x;
            let each =
                (0..vectors).map(|index| Arguments { first_invocation: index * lanes.count(), ..arguments });
            // SAFETY: the caller vouches for the routine and bindings, and the shared memory is long enough.
            let outcome = unsafe { self.coroutines.run(routine, program, each, worker) }?;
            if outcome != Outcome::Finished {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Finished)
    }
}
