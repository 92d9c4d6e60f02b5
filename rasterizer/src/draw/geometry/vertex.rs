//! The vertex routine: fetch, the application's shader and the [`outlet`](super::output::outlet), in one loop.

use smallvec::SmallVec;
use tickpipe_shader::builder::{Builder, Lanes};
use tickpipe_shader::ir::Function;

use super::Geometry;
use super::input::distinct::Primitives;
use super::input::fetch::{Fetch, Numbers, Source, VertexInputs};
use super::output::outlet::{Outlet, OutletKey, Slots};
use crate::Error;
use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::fields::{field, part, pointer};
use crate::workers::Worker;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct VertexKey {
    pub program: u64,
    pub variant: Variant,
    pub fetches: SmallVec<[Fetch; 8]>,
    pub outlet: OutletKey,
    pub lanes: Lanes,
}

#[repr(C)]
struct Arguments {
    bindings: *const Bindings,
    mailbox: *mut Mailbox,
    sources: *const Source,
    /// `count` of them, and padding up to a whole group of lanes.
    vertices: *const u32,
    outlet: Outlet,
    count: u32,
    numbers: Numbers,
}

impl VertexKey {
    pub(super) fn build(&self, program: &Program) -> Function {
        let b = Builder::new("vertex", self.lanes);
        let arguments = b.arguments();
        let count = field!(arguments, Arguments, count);
        b.for_range(b.u32(0), count, self.lanes.count(), |first| {
            let slot = first + b.lane_index();
            let inputs = VertexInputs::new(
                &self.fetches,
                pointer!(arguments, Arguments, sources),
                part!(arguments, Arguments, numbers),
                pointer!(arguments, Arguments, vertices).load_lanes(first * 4),
                slot.lt(count),
            );
            let roots = Roots {
                bindings: pointer!(arguments, Arguments, bindings),
                mailbox: pointer!(arguments, Arguments, mailbox),
                shared_memory: None,
            };
            let outputs = program.emit(roots, &self.variant, &inputs);
            self.outlet.store(
                part!(arguments, Arguments, outlet),
                program.info(),
                &outputs,
                Slots::From(first),
            );
        });
        b.finish()
    }
}

/// Shades the vertices of some primitives, for one view and instance.
///
/// # Safety
/// The outlet must have room for all of `primitives.vertices`, in the form that the plan's routine stores them.
pub(super) unsafe fn shade(
    Geometry { plan, state, bindings }: Geometry<'_>,
    primitives: &Primitives,
    (view, instance): (u32, u32),
    outlet: Outlet,
    worker: &mut Worker,
) -> Result<(), Error> {
    let arguments = Arguments {
        bindings,
        mailbox: worker.clerk.mailbox(),
        sources: state.sources.as_ptr(),
        vertices: primitives.vertices.as_ptr(),
        outlet,
        count: primitives.vertex_count as u32,
        numbers: Numbers { view, instance, ..state.numbers },
    };
    // SAFETY: the routine was built for these arguments and this draw's plan, and the caller vouches for the outlet.
    unsafe { worker.run(&plan.vertex.routine, &arguments, plan.pipeline.label) }
}
