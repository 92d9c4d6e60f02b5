//! The first half of drawing: from a draw's elements to triangles in the bins of tiles.
//!
//! Each worker takes a [`Segment`] of a draw through all of it: [`input`] finds the
//! vertices, the routine of [`vertex`] shades them, and [`primitive`] culls, clips and hands triangles
//! to [`bin`].
//!
//! A pipeline may put more between the vertices and the primitives. Each of these has a folder, and hands
//! on [rows](output::rows) of words:
//!
//! ```text
//! vertex ──> [tessellation] ──> [amplifier: the geometry shader] ──> [feedback] ──> primitive
//! ```

mod amplifier;
pub(super) mod bin;
pub(super) mod feedback;
pub(super) mod input;
pub(super) mod output;
pub(super) mod plan;
pub(super) mod point;
mod primitive;
mod route;
pub(super) mod state;
pub(super) mod tessellation;
mod vertex;

use std::ops::Range;

use vulkanalia_sys::QueryPipelineStatisticFlags as Statistic;

use self::amplifier::Emitted;
use self::bin::Bins;
use self::input::assemble::Stretch;
use self::input::distinct::Primitives;
use self::output::shaded::Shaded;
use self::plan::GeometryPlan;
use self::primitive::Binner;
use self::state::GeometryState;
use super::layout::grid::Grid;
use super::tally::Count;
use crate::Error;
use crate::binding::Bindings;
use crate::workers::Worker;

/// A part of a draw that one worker shades and bins.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub view: u32,
    pub instances: Range<u32>,
    pub stretch: Stretch,
}

/// A draw's plan and state together.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    pub plan: &'a GeometryPlan,
    pub state: &'a GeometryState,
    pub bindings: &'a Bindings,
}

/// One step of a batch, in the hands of a worker.
pub(super) struct Task<'a> {
    pub draw: Geometry<'a>,
    /// Its place in the batch, by which tiles restore the order of all workers' triangles.
    pub step: u32,
    pub grid: &'a Grid,
    pub bins: &'a mut Bins,
    pub worker: &'a mut Worker,
}

/// What a worker needs only while it works on one step.
#[derive(Default)]
pub(super) struct Scratch {
    primitives: Primitives,
    shaded: Shaded,
    emitted: Emitted,
    points: tessellation::Points,
}

impl Segment {
    pub(super) fn run(&self, mut task: Task<'_>, scratch: &mut Scratch) -> Result<(), Error> {
        let Scratch { primitives, shaded, emitted, .. } = scratch;
        let Geometry { plan, state, .. } = task.draw;
        self.assemble(task.draw, primitives);
        for instance in self.instances.clone() {
            let room = primitives.vertices.len();
            let outlet =
                shaded.make_room(room, &plan.vertex.outlet, &state.viewports, &mut task.bins.records)?;
            // SAFETY: the outlet has room for the vertices, in the form that the routine stores them.
            unsafe { vertex::shade(task.draw, primitives, (self.view, instance), outlet, task.worker)? };
            task.pass_on(self.view, primitives, shaded, emitted)?;
        }
        task.bins.check()
    }

    fn assemble(&self, Geometry { plan, state, .. }: Geometry<'_>, primitives: &mut Primitives) {
        let assembly = &state.assembly;
        primitives.assemble(assembly, &self.stretch);
        if plan.numbers_primitives {
            let first = self.stretch.primitives_before;
            primitives.ids.extend((0..primitives.count() as u32).map(|index| first.wrapping_add(index)));
        }
        if plan.joins_lines {
            assembly.joins(&self.stretch, &mut primitives.joins);
            primitives.is_cut_short = self.stretch.elements.end < assembly.end;
        }
        if let Some(tally) = &state.tally {
            for (statistic, count) in [
                (Statistic::INPUT_ASSEMBLY_VERTICES, assembly.vertices_in(&self.stretch)),
                (Statistic::INPUT_ASSEMBLY_PRIMITIVES, primitives.count()),
                (Statistic::VERTEX_SHADER_INVOCATIONS, primitives.vertex_count),
            ] {
                tally.add(Count::Statistic(statistic), count as u64 * self.instances.len() as u64);
            }
        }
    }
}

impl Task<'_> {
    /// Takes primitives from the vertex shader or from tessellation to their end.
    fn pass_on(
        &mut self,
        view: u32,
        primitives: &Primitives,
        shaded: &Shaded,
        emitted: &mut Emitted,
    ) -> Result<(), Error> {
        match &self.draw.plan.amplifier {
            Some(amplifier) => amplifier.run(self, view, (primitives, shaded), emitted),
            None => self.finish(view, 0, primitives, shaded),
        }
    }

    /// Takes the last shader's primitives to the feedback buffers and the bins.
    fn finish(
        &mut self,
        view: u32,
        stream: u32,
        primitives: &Primitives,
        shaded: &Shaded,
    ) -> Result<(), Error> {
        let Geometry { plan, state, .. } = self.draw;
        state.count(Count::Generated { stream }, primitives.count());
        if let Some(feedback) = &plan.feedback {
            self.bins.captured.add(self.step, stream, primitives, &shaded.rows, feedback.row_words)?;
        }
        let Some(sample_reach) = plan.sample_reach.filter(|_| stream == plan.drawn_stream) else {
            return Ok(());
        };
        if state.tally.is_some() {
            state.count(Count::Statistic(Statistic::CLIPPING_INVOCATIONS), primitives.count());
            state.count(Count::Statistic(Statistic::CLIPPING_PRIMITIVES), shaded.count_visible(primitives));
        }
        let binned_before = self.bins.triangles();
        Binner::new(self, shaded, view, sample_reach).add_primitives(primitives)?;
        if self.bins.triangles() == binned_before {
            self.bins.records.release_from(shaded.first);
        }
        Ok(())
    }
}
