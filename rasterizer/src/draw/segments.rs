//! Cutting a draw into steps that workers can take one by one.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Draw;
use super::batch::Step;
use super::geometry::Segment;
use super::geometry::input::assemble::{Assembly, Stretch};
use super::geometry::tessellation::Tessellation;
use super::plan::Plan;
use super::tile::Afterwards;
use crate::{Error, Renderer};

/// What the size of a step depends on.
#[derive(Clone, Copy)]
struct Sizing {
    workers: usize,
    tiles: usize,
    /// The most primitives that reach the bins for each that a step has.
    amplification: u32,
}

impl Renderer {
    /// Cuts the newest draw into segments: several instances if it is short, parts of one if it is long.
    pub(super) fn add_segments(&mut self, draw: &Draw<'_>, view: u32, tiles: usize) -> Result<(), Error> {
        let Some(prepared) = self.drawing.batch.draws.last() else { return Ok(()) };
        let (assembly, plan) = (prepared.geometry.assembly, &prepared.plan.geometry);
        let (is_numbered, is_serial) = (plan.numbers_primitives, plan.joins_lines && assembly.has_strips());
        // A vertex is shaded once in each segment that uses it, and a shader that writes memory can count that.
        let writes_memory =
            draw.pipeline.later_shaders().chain([&*draw.pipeline.vertex]).any(|it| it.info().writes_memory);
        let workers = if writes_memory { 1 } else { self.workers.count() };
        let sizing = Sizing { workers, tiles, amplification: plan.amplification() };
        if plan.tessellation.is_some() {
            let plan = Arc::clone(&prepared.plan);
            return self.add_patches(draw, view, (assembly, &plan), sizing);
        }

        let per_primitive = assembly.elements_per_primitive();
        let primitives = (draw.elements.len() as u32).div_ceil(per_primitive);
        let size = sizing.step_size(u64::from(primitives) * draw.instances.len() as u64);
        for segment in segments(draw, view, assembly, size, is_numbered) {
            let Range { start, end } = segment.stretch.elements;
            let cost =
                segment.instances.len() * ((end - start) / per_primitive * sizing.amplification) as usize;
            self.add_step(Step::Draw(self.drawing.batch.draws.len() - 1, segment), cost)?;
            if is_serial && (start, end) != (draw.elements.start, draw.elements.end) {
                self.drawing.execute(&mut self.workers, Afterwards::Wait)?;
            }
        }
        Ok(())
    }

    /// Runs the control shader on a few segments at a time, and cuts up the patches that it gives.
    fn add_patches(
        &mut self,
        draw: &Draw<'_>,
        view: u32,
        (assembly, plan): (Assembly, &Plan),
        sizing: Sizing,
    ) -> Result<(), Error> {
        let Some(tessellation) = &plan.geometry.tessellation else { return Ok(()) };
        let size = Tessellation::patches_at_once(tessellation);
        let mut segments = segments(draw, view, assembly, size, plan.geometry.numbers_primitives);
        loop {
            let wave = segments.by_ref().take(4 * self.workers.count());
            let wave: Vec<_> = wave.map(|segment| (segment, OnceLock::new())).collect();
            let Some(prepared) = self.drawing.batch.draws.last().filter(|_| !wave.is_empty()) else {
                return Ok(());
            };
            self.workers.for_each(wave.len(), |index, worker| {
                let (segment, result) = &wave[index];
                tessellation
                    .control(segment, prepared.geometry(), worker)
                    .map(|patches| _ = result.set(patches))
            })?;
            for patches in wave.into_iter().filter_map(|(_, result)| result.into_inner()) {
                self.drawing.batch.hold(patches.bytes());
                let size = sizing.step_size(tessellation.most_primitives(&patches));
                for piece in tessellation.cut(patches, size) {
                    let cost = (piece.primitives * sizing.amplification) as usize;
                    self.add_step(Step::Patches(self.drawing.batch.draws.len() - 1, piece), cost)?;
                }
            }
        }
    }
}

impl Sizing {
    /// The primitives in a step. Few enough that every worker gets some, and that even triangles which each
    /// cover all tiles cannot overfill the bins by much; but many, so that each tile gets long runs.
    fn step_size(self, primitives: u64) -> u32 {
        let amplification = u64::from(self.amplification);
        let most = ((4 << 20) / self.tiles.max(1) as u64).clamp(64, 8192);
        let size = (primitives.saturating_mul(amplification) / (4 * self.workers as u64)).max(512).min(most);
        // A geometry shader seldom emits all that it may, and needs some primitives to fill its lanes.
        (size / amplification).max((2 * most / amplification).clamp(1, 32)) as u32
    }
}

/// Segments of about `size` primitives.
fn segments(
    draw: &Draw<'_>,
    view: u32,
    assembly: Assembly,
    size: u32,
    is_numbered: bool,
) -> impl Iterator<Item = Segment> + use<> {
    let (elements, per_primitive) = (draw.elements.clone(), assembly.elements_per_primitive());
    let primitives = (elements.len() as u32).div_ceil(per_primitive);
    let instances_at_once = (size / primitives.saturating_add(4)).max(1);
    chunks(draw.instances.clone(), instances_at_once).flat_map(move |instances| {
        let (mut origin, mut primitives_before) = (elements.start, 0_u32);
        chunks(elements.clone(), size * per_primitive).map(move |elements| {
            let stretch = Stretch { elements, origin, primitives_before };
            if stretch.elements.end < assembly.end {
                origin = assembly.origin_after(&stretch);
                if is_numbered {
                    primitives_before += assembly.primitives_in(&stretch);
                }
            }
            Segment { view, instances: instances.clone(), stretch }
        })
    })
}

fn chunks(range: Range<u32>, size: u32) -> impl Iterator<Item = Range<u32>> {
    let end = range.end;
    range.step_by(size as usize).map(move |start| start..end.min(start.saturating_add(size)))
}
