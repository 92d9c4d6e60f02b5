//! Cutting patches into steps of bounded size, and taking one of those to the bins.

use std::ops::Range;
use std::sync::Arc;

use vulkanalia_sys::QueryPipelineStatisticFlags as Statistic;

use super::control::Patches;
use super::evaluation::{Arguments, Run};
use super::pattern::Pattern;
use super::{LANES, Tessellation};
use crate::Error;
use crate::draw::geometry::Geometry;
use crate::draw::geometry::input::distinct::Primitives;
use crate::draw::geometry::{Scratch, Task};
use crate::draw::tally::Count;

/// Some whole patches, or some of the primitives of one.
pub(in crate::draw) struct Piece {
    patches: Arc<Patches>,
    range: Range<usize>,
    part: Option<Range<usize>>,
    /// At least as many as it has.
    pub primitives: u32,
}

/// The points that the evaluation shader is about to run on.
#[derive(Default)]
pub(in crate::draw::geometry) struct Points {
    pattern: Pattern,
    places: Vec<[f32; 2]>,
    runs: Vec<Run>,
}

impl Tessellation {
    pub(in crate::draw) fn most_primitives(&self, patches: &Patches) -> u64 {
        patches.list.iter().map(|patch| u64::from(self.tessellator.most_primitives(&patch.levels))).sum()
    }

    /// Pieces of at most `size` primitives, in order.
    pub(in crate::draw) fn cut(&self, patches: Patches, size: u32) -> impl Iterator<Item = Piece> + use<> {
        let (patches, tessellator) = (Arc::new(patches), self.tessellator);
        let (mut next, mut done) = (0, 0);
        std::iter::from_fn(move || {
            let mut sizes =
                patches.list[next..].iter().map(|patch| tessellator.most_primitives(&patch.levels));
            let (start, mut primitives, mut part) = (next, sizes.next()?, None);
            if primitives > size {
                part = Some(done as usize..(done + size) as usize);
                (next, done) = if done + size < primitives { (next, done + size) } else { (next + 1, 0) };
                primitives = size;
                return Some(Piece {
                    patches: Arc::clone(&patches),
                    range: start..start + 1,
                    part,
                    primitives,
                });
            }
            next += 1;
            while let Some(more) = sizes.next().filter(|more| primitives + more <= size) {
                (next, primitives) = (next + 1, primitives + more);
            }
            Some(Piece { patches: Arc::clone(&patches), range: start..next, part, primitives })
        })
    }
}

impl Piece {
    pub(in crate::draw) fn run(&self, mut task: Task<'_>, scratch: &mut Scratch) -> Result<(), Error> {
        let Scratch { primitives, shaded, emitted, points } = scratch;
        let Geometry { plan, state, bindings } = task.draw;
        let Some(tessellation) = &plan.tessellation else { return Ok(()) };
        self.tessellate(tessellation, plan.numbers_primitives, points, primitives);
        let (stage, count) = (&tessellation.evaluation, points.places.len());
        state.count(Count::Statistic(Statistic::TESSELLATION_EVALUATION_SHADER_INVOCATIONS), count);

        let room = count + LANES.count() as usize;
        points.places.resize(room, [0.0; 2]);
        let arguments = Arguments {
            bindings,
            mailbox: task.worker.clerk.mailbox(),
            patches: self.patches.words.as_ptr(),
            runs: points.runs.as_ptr(),
            points: points.places.as_ptr(),
            outlet: shaded.make_room(room, &stage.outlet, &state.viewports, &mut task.bins.records)?,
            run_count: points.runs.len() as u32,
            view: self.patches.view,
        };
        // SAFETY: the routine was built for these arguments and this control shader, and each array has `room`.
        unsafe { task.worker.run(&stage.routine, &arguments, plan.pipeline.label)? };
        task.pass_on(self.patches.view, primitives, shaded, emitted)?;
        task.bins.check()
    }

    fn tessellate(
        &self,
        Tessellation { tessellator, .. }: &Tessellation,
        needs_ids: bool,
        Points { pattern, places, runs }: &mut Points,
        primitives: &mut Primitives,
    ) {
        let corners_each = tessellator.shape.corners();
        primitives.restart(corners_each);
        places.clear();
        runs.clear();
        for patch in &self.patches.list[self.range.clone()] {
            pattern.make(tessellator, &patch.levels);
            let start = places.len() as u32;
            if let Some(part) = &self.part {
                let [from, to] =
                    [part.start, part.end].map(|at| (at * corners_each).min(pattern.corners.len()));
                primitives.corners.extend(&pattern.corners[from..to]);
                primitives.number_vertices();
                let used = &primitives.vertices[..primitives.vertex_count];
                places.extend(used.iter().map(|&point| pattern.points[point as usize]));
            } else {
                primitives.corners.extend(pattern.corners.iter().map(|point| start + point));
                places.extend(&pattern.points);
            }
            if needs_ids {
                primitives.ids.resize(primitives.count(), patch.id);
            }
            runs.push(Run { first_word: patch.first_word, id: patch.id, start, end: places.len() as u32 });
        }
    }
}
