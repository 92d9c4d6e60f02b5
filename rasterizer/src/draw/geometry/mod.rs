//! The first half of drawing: from a draw's elements to triangles in the bins of tiles.
//!
//! Each worker takes a [`Segment`] of a draw through all of it: [`assemble`] and [`distinct`] find the
//! vertices, the routine of [`vertex`] shades them, and [`primitive`] culls, clips and hands triangles
//! to [`bin`].

pub(super) mod assemble;
pub(super) mod bin;
mod clip;
mod distinct;
pub(super) mod fetch;
mod primitive;
pub(super) mod record;
pub(super) mod state;
pub(super) mod varyings;
pub(super) mod vertex;
mod viewport;

use std::ops::Range;

use glam::Vec4;

use self::assemble::Stretch;
use self::bin::{Bins, Window};
use self::distinct::Primitives;
use self::fetch::Numbers;
use self::primitive::{Binner, Shaded};
use self::state::Geometry;
use super::layout::grid::Grid;
use crate::Error;
use crate::workers::Worker;

/// A part of a draw that one worker shades and bins.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    /// The draw's place in its batch.
    pub draw: usize,
    pub view: u32,
    pub instances: Range<u32>,
    pub stretch: Stretch,
}

/// What a worker needs only while it works on one segment.
#[derive(Default)]
pub(super) struct Scratch {
    primitives: Primitives,
    positions: Vec<Vec4>,
    outcodes: Vec<u32>,
}

impl Segment {
    /// `step` is the segment's place in the batch, by which tiles restore the order of all workers' triangles.
    pub(super) fn run(
        &self,
        step: u32,
        Geometry { plan, state, bindings, scissor }: Geometry<'_>,
        grid: &Grid,
        bins: &mut Bins,
        worker: &mut Worker,
        Scratch { primitives, positions, outcodes }: &mut Scratch,
    ) -> Result<(), Error> {
        primitives.assemble(&state.assembly, &self.stretch);
        let room = primitives.vertices.len();
        if positions.len() < room {
            positions.resize(room, Vec4::ZERO);
            outcodes.resize(room, 0);
        }
        let record_words = plan.varyings.record_words();

        for instance in self.instances.clone() {
            let (first, records) = bins.records.allocate(room * record_words)?;
            let arguments = vertex::Arguments {
                bindings,
                mailbox: worker.clerk.mailbox(),
                sources: state.sources.as_ptr(),
                vertices: primitives.vertices.as_ptr(),
                records: records.as_mut_ptr(),
                positions: positions.as_mut_ptr(),
                outcodes: outcodes.as_mut_ptr(),
                count: primitives.vertex_count as u32,
                viewport: state.viewport,
                numbers: Numbers { view: self.view, instance, ..state.numbers },
            };
            // SAFETY: the routine was built for these arguments and this draw's plan, and each array has `room`.
            unsafe { worker.run(&plan.vertex, &arguments, plan.pipeline.label)? };

            let binned_before = bins.triangles();
            if let Some(sample_reach) = plan.sample_reach.filter(|_| !scissor.is_empty()) {
                let shaded = Shaded { first, record_bytes: 4 * record_words as u32, positions, outcodes };
                let window = Window { grid, scissor, layer: self.view, step, sample_reach };
                Binner { plan, state, shaded, window, bins }.add_primitives(&primitives.corners)?;
            }
            if bins.triangles() == binned_before {
                bins.records.release_from(first);
            }
        }
        bins.check()
    }
}
