//! Compute dispatches.
//!
//! The workgroups are numbered along x, then y, then z, and cut into jobs for the workers. A job calls its
//! `routine` once for each run of workgroups along x, unless they must be run as `cooperative` coroutines.

mod cooperative;
mod routine;

use std::ops::Range;
use std::sync::atomic::Ordering;

use tickpipe_jit::Routine;

use self::cooperative::Workgroup;
use self::routine::{Arguments, Order, Plan};
use crate::binding::{Bindings, Program, Variant};
use crate::workers::Worker;
use crate::{Error, Renderer};

/// Along each axis. An indirect dispatch that asks for more gets this many.
pub const MAX_WORKGROUP_COUNT: u32 = 65535;

/// Scalar operations that take about as long as it does to wake a worker.
const WORTH_A_JOB: u64 = 400_000;
/// A guess at how much longer a shader runs if it has loops.
const LOOP_FACTOR: u64 = 64;
/// Enough that workers end at about the same time when workgroups differ in cost.
const JOBS_PER_WORKER: u64 = 32;

/// One dispatch.
pub struct Dispatch<'a> {
    pub program: &'a Program,
    pub bindings: &'a Bindings,
    /// The first workgroup.
    pub base: [u32; 3],
    pub count: [u32; 3],
    /// Names the pipeline in [`Error::Aborted`].
    pub label: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    program: u64,
    variant: Variant,
    plan: Plan,
}

impl Renderer {
    /// Runs all the workgroups and waits for them.
    pub fn dispatch(&mut self, dispatch: &Dispatch) -> Result<(), Error> {
        let within_limit = |axes: [u32; 3]| axes.map(|axis| axis.min(MAX_WORKGROUP_COUNT));
        let dispatch =
            Dispatch { base: within_limit(dispatch.base), count: within_limit(dispatch.count), ..*dispatch };
        let workgroups: u64 = dispatch.count.map(u64::from).iter().product();
        if workgroups == 0 {
            return Ok(());
        }

        let program = dispatch.program;
        let plan = Plan::new(program.info(), dispatch.count[0]);
        let key = Key { program: program.id(), variant: program.variant(dispatch.bindings), plan };
        let routine = self.routines.get(&key, || routine::build(program, &key.variant, plan))?;

        let share = dispatch.workgroups_per_job(workgroups, self.workers.count(), plan);
        self.workers.for_each(workgroups.div_ceil(share) as usize, |job, worker| {
            let first = job as u64 * share;
            dispatch.run_job(first..workgroups.min(first + share), &routine, plan, worker)
        })
    }
}

impl Dispatch<'_> {
    fn workgroups_per_job(&self, workgroups: u64, workers: usize, plan: Plan) -> u64 {
        let info = self.program.info();
        let invocations: u32 = info.workgroup_size.iter().product();
        let cost = u64::from(invocations)
            * u64::from(info.size.max(1))
            * if info.has_loops { LOOP_FACTOR } else { 1 };
        let share = workgroups.div_ceil(workers as u64 * JOBS_PER_WORKER).max(WORTH_A_JOB.div_ceil(cost));
        // A run of narrow workgroups should fill its vectors.
        let filling =
            if plan.order == Order::Rows { plan.lanes.count().div_ceil(info.workgroup_size[0]) } else { 1 };
        share.next_multiple_of(filling.into())
    }

    fn run_job(
        &self,
        mut workgroups: Range<u64>,
        routine: &Routine,
        plan: Plan,
        worker: &mut Worker,
    ) -> Result<(), Error> {
        let [width, height, _] = self.count.map(u64::from);
        while !workgroups.is_empty() {
            let (row, x) = (workgroups.start / width, workgroups.start % width);
            let place = [x, row % height, row / height];
            let run_length = (width - x).min(workgroups.end - workgroups.start);
            workgroups.start += run_length;
            let arguments = Arguments {
                bindings: self.bindings,
                mailbox: worker.clerk.mailbox(),
                shared_memory: std::ptr::null_mut(),
                workgroup_count: self.count,
                workgroup: std::array::from_fn(|axis| self.base[axis] + place[axis] as u32),
                run_length: run_length as u32,
                first_invocation: 0,
            };
            if plan.order == Order::Cooperative {
                // SAFETY: the routine was built for this program, this plan and the variant of these bindings.
                let outcome = worker.with_scratch(|worker, workgroup: &mut Workgroup| unsafe {
                    workgroup.run(routine, (self.program, plan.lanes), arguments, worker)
                });
                Error::check(outcome?, self.label)?;
            } else {
                // SAFETY: as above.
                unsafe { worker.run(routine, &arguments, self.label) }?;
            }
            // A shader without loops has no checkpoint, but may be dispatched for ever.
            if worker.abort.load(Ordering::Relaxed) {
                return Err(Error::Aborted { label: self.label });
            }
        }
        Ok(())
    }
}
