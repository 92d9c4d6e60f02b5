//! The geometry shader, which makes any number of primitives out of one.
//!
//! Its `routine` runs one invocation in each lane. Vertices take their slots as they come, and each invocation keeps a
//! list of its own, from which `strips` finds the primitives in order.

mod routine;
mod strips;

use tickpipe_shader::builder::Lanes;
use vulkanalia_sys::QueryPipelineStatisticFlags as Statistic;

use self::routine::{AmplifierKey, Arguments};
use self::strips::Lists;
use super::Geometry;
use super::Task;
use super::input::distinct::Primitives;
use super::output::outlet::OutletKey;
use super::output::outlet::Stage;
use super::output::shaded::Shaded;
use crate::Error;
use crate::binding::{Program, Variant};
use crate::draw::tally::Count;
use crate::routines::Routines;

const LANES: Lanes = Lanes::Eight;

pub(super) struct Amplifier {
    stage: Stage,
    size: Size,
    last_stream: u32,
}

/// How much a shader may emit. Neither is zero.
#[derive(Clone, Copy)]
struct Size {
    /// For each primitive.
    invocations: u32,
    /// For each invocation.
    vertices: u32,
}

/// What one run of the routine leaves.
#[derive(Default)]
pub(super) struct Emitted {
    lists: Lists,
    shaded: Shaded,
    primitives: Primitives,
}

impl Size {
    fn of(program: &Program) -> Self {
        let modes = program.info().modes;
        let [invocations, vertices] =
            [modes.invocations, modes.output_vertices].map(|it| it.unwrap_or(1).max(1));
        Self { invocations, vertices }
    }
}

impl Amplifier {
    pub(super) fn new(
        program: &Program,
        variant: &Variant,
        outlet: OutletKey,
        drawn_stream: u32,
        routines: &mut Routines,
    ) -> Result<Self, Error> {
        let key = AmplifierKey { program: program.id(), variant: variant.clone(), outlet, drawn_stream };
        let routine = routines.get(&key, || key.build(program))?;
        let stage = Stage { routine, outlet: key.outlet };
        Ok(Self { stage, size: Size::of(program), last_stream: program.info().last_stream })
    }

    /// For one primitive.
    pub(super) fn most_vertices(&self) -> u32 {
        self.size.invocations * self.size.vertices
    }

    pub(super) fn run(
        &self,
        task: &mut Task<'_>,
        view: u32,
        (inputs, vertices): (&Primitives, &Shaded),
        Emitted { lists, shaded, primitives }: &mut Emitted,
    ) -> Result<(), Error> {
        let Geometry { plan, state, bindings } = task.draw;
        let invocations = inputs.count() * self.size.invocations as usize;
        let room = invocations * self.size.vertices as usize;
        let mut slots_taken = 0;
        lists.make_room(invocations, self.size.vertices as usize)?;
        let arguments = Arguments {
            bindings,
            mailbox: task.worker.clerk.mailbox(),
            inputs: vertices.rows_of(inputs),
            outlet: shaded.make_room(room, &self.stage.outlet, &state.viewports, &mut task.bins.records)?,
            slots_taken: &raw mut slots_taken,
            lengths: lists.lengths.as_mut_ptr(),
            entries: lists.entries.as_mut_ptr(),
            invocations: invocations as u32,
            view,
        };
        // SAFETY: the routine was built for these arguments and rows, and emits no more than there is room for.
        unsafe { task.worker.run(&self.stage.routine, &arguments, plan.pipeline.label)? };
        task.bins.records.release_from(shaded.record(slots_taken));

        state.count(Count::Statistic(Statistic::GEOMETRY_SHADER_INVOCATIONS), invocations);
        for stream in 0..=self.last_stream {
            lists.assemble(stream, plan.shape, state.assembly.last_provokes, primitives);
            state.count(Count::Statistic(Statistic::GEOMETRY_SHADER_PRIMITIVES), primitives.count());
            task.finish(view, stream, primitives, shaded)?;
        }
        if plan.drawn_stream > self.last_stream {
            task.bins.records.release_from(shaded.first);
        }
        Ok(())
    }
}
