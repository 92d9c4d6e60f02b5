//! The second half of drawing: one worker takes one tile through every step that reached it, in order.
//!
//! A tile draws into planes of its own, which fit the cache, and touches the images only at its start and end.

pub(super) mod contents;
mod reach;
mod rows;

use std::sync::Mutex;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;
use vulkanalia_sys as vk;

use self::contents::{AllContents, Contents, OpenTile};
use self::reach::Reach;
use super::batch::{Batch, Step};
use super::geometry::bin::{Bins, Origin, Triangle};
use super::layout::grid::Place;
use super::layout::plane::Plane;
use super::layout::targets::{Target, TargetSet};
use super::pass::OpenPass;
use super::pixel::Arguments;
use super::pixel::coverage::ScissorMasks;
use super::pixel::list::List;
use super::pixel::setup::Setups;
use super::plan::PixelPlan;
use super::prepare::PreparedDraw;
use super::tally::Count;
use crate::Error;
use crate::lock::lock;
use crate::workers::Worker;

/// Past this many triangles in a tile, finding its [`Reach`] takes longer than it is likely to save.
const FEW_TRIANGLES: usize = 48;

/// What becomes of the tiles once they have drawn a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Afterwards {
    /// More batches follow: each tile keeps its planes.
    Wait,
    /// Everything goes to the images, and the pass goes on.
    Flush,
    /// The pass ends: stores and resolves.
    End,
}

/// What a batch asks of one tile.
#[derive(PartialEq, Eq)]
pub(super) enum Need {
    Nothing,
    /// Only that its clear values are written to the images.
    Fill(AllContents),
    /// Work in planes of its own.
    Planes,
}

/// A tile between batches.
#[derive(Default)]
pub(super) struct Tile {
    contents: AllContents,
    planes: Vec<Plane>,
}

/// Planes that no tile has at present.
#[derive(Default)]
pub(super) struct SparePlanes(Mutex<Vec<Vec<Plane>>>);

/// What a worker needs for any tile.
pub(super) struct Scratch {
    /// The planes of its last tile, which are warm in its cache.
    planes: Vec<Plane>,
    setups: Box<Setups>,
    list: Box<List>,
    scissor_masks: Box<ScissorMasks>,
}

impl Default for Scratch {
    fn default() -> Self {
        use bytemuck::zeroed_box;
        Self { planes: Vec::new(), setups: zeroed_box(), list: zeroed_box(), scissor_masks: zeroed_box() }
    }
}

/// One batch, binned, as every tile sees it.
pub(super) struct Work<'a> {
    pub pass: &'a OpenPass,
    pub batch: &'a Batch,
    pub bins: &'a [&'a Bins],
    pub spare: &'a SparePlanes,
    pub afterwards: Afterwards,
}

/// The triangles that one step left in one tile.
struct Run<'a> {
    origin: Origin,
    triangles: &'a [Triangle],
    bins: &'a Bins,
}

impl Tile {
    pub(super) fn begin(&mut self, contents: &AllContents) {
        self.contents.clone_from(contents);
    }

    pub(super) fn mark_stored(&mut self) {
        self.contents.fill(Contents::InImage);
    }
}

impl Work<'_> {
    pub(super) fn need(&self, index: usize, tile: &Tile) -> Need {
        let waits = self.afterwards == Afterwards::Wait;
        let is_plain = |(target, contents): (&Target, &Contents)| match contents {
            Contents::Cleared(_) => true,
            Contents::InImage => target.attachment.resolve.is_none(),
            Contents::Loaded | Contents::Changed => false,
        };
        if self.bins.iter().any(|bins| bins.reaches(index)) {
            Need::Planes
        } else if waits || !self.pass.has_layer((index / self.pass.grid.tiles_per_layer()) as u32) {
            Need::Nothing
        } else if !tile.planes.is_empty() || !self.pass.targets.list.iter().zip(&tile.contents).all(is_plain)
        {
            Need::Planes
        } else if tile.contents.iter().all(|&contents| contents == Contents::InImage) {
            Need::Nothing
        } else {
            Need::Fill(tile.contents.clone())
        }
    }

    /// `place` is wider than the tile if it stands for neighbours that need the same fill.
    pub(super) fn run(
        &self,
        place: Place,
        tile: &mut Tile,
        worker: &mut Worker,
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        let runs = self.bins.iter().flat_map(|&bins| {
            bins.runs(place.index).map(move |(origin, triangles)| Run { origin, triangles, bins })
        });
        let mut runs: SmallVec<[Run<'_>; 32]> = runs.collect();
        runs.sort_by_key(|run| run.origin.step);

        self.lend_planes(tile, scratch)?;
        let (partial, reach) = self
            .partial_targets(place, &tile.contents, &runs)
            .unwrap_or((TargetSet::default(), Reach::WHOLE));
        let mut open =
            OpenTile { place, contents: &mut tile.contents, planes: &mut tile.planes, partial, reach };
        for run in &runs {
            match &self.batch.steps[run.origin.step as usize] {
                &(Step::Draw(draw, _) | Step::Patches(draw, _)) => {
                    self.draw(&self.batch.draws[draw], run, &mut open, worker, scratch)?
                }
                Step::Clear(clear) => {
                    let rect = clear.rect.relative_to(open.place.origin).intersect(open.place.area);
                    open.clear(&self.pass.targets.list[clear.target], rect, clear.texel);
                }
            }
        }
        if self.afterwards != Afterwards::Wait {
            self.write_back(&mut open, worker)?;
            tile.mark_stored();
            let colder = std::mem::replace(&mut scratch.planes, std::mem::take(&mut tile.planes));
            if !colder.is_empty() {
                lock(&self.spare.0).push(colder);
            }
        }
        Ok(())
    }

    /// The targets that these runs will load, change a little of and store, and which part that is.
    fn partial_targets(
        &self,
        place: Place,
        contents: &AllContents,
        runs: &[Run<'_>],
    ) -> Option<(TargetSet, Reach)> {
        let is_partial = |target: &Target| {
            contents[target.index] == Contents::InImage && target.attachment.resolve.is_none()
        };
        let targets = &self.pass.targets.list;
        let triangles = || runs.iter().map(|run| run.triangles.len()).sum::<usize>();
        if self.afterwards == Afterwards::Wait
            || !targets.iter().any(is_partial)
            || triangles() > FEW_TRIANGLES
        {
            return None;
        }
        let (mut partial, mut reach) = (TargetSet::default(), Reach::NOTHING);
        targets.iter().for_each(|target| partial.insert_if(is_partial(target), target));
        for run in runs {
            // A clear has no draw, and takes the whole tile.
            let draw = self.batch.draw_of(run.origin.step)?;
            let scissor = draw.geometry.viewports[run.origin.viewport as usize].scissor;
            for triangle in run.triangles {
                reach.add(
                    draw.plan
                        .geometry
                        .bounds(triangle, run.bins)
                        .intersect(scissor)
                        .relative_to(place.origin),
                );
            }
        }
        Some((partial, reach))
    }

    fn lend_planes(&self, tile: &mut Tile, scratch: &mut Scratch) -> Result<(), Error> {
        let needed = self.pass.targets.planes;
        if tile.planes.is_empty() {
            tile.planes = std::mem::take(&mut scratch.planes);
        }
        if tile.planes.is_empty() {
            tile.planes = lock(&self.spare.0).pop().unwrap_or_default();
        }
        if tile.planes.len() < needed {
            tile.planes = bytemuck::try_zeroed_vec(needed).map_err(|()| Error::OutOfMemory)?;
        }
        Ok(())
    }

    fn draw(
        &self,
        draw: &PreparedDraw,
        run: &Run<'_>,
        tile: &mut OpenTile<'_>,
        worker: &mut Worker,
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        let Some(plan) = &draw.plan.pixels else { return Ok(()) };
        let viewport = run.origin.viewport as usize;
        let scissor = draw.geometry.viewports[viewport]
            .scissor
            .relative_to(tile.place.origin)
            .intersect(tile.place.area);
        scratch.scissor_masks.set(scissor);
        self.each_of(plan.read).for_each(|target| tile.load(target));

        for group in run.triangles.chunks(plan.group) {
            let [x, y] = tile.place.origin;
            let mut call = |routine, tile: &mut OpenTile<'_>, scratch: &mut Scratch| {
                let arguments = Arguments {
                    triangles: group.as_ptr(),
                    records: run.bins.records.as_ptr(),
                    constants: &draw.constants[viewport],
                    bindings: &draw.bindings,
                    mailbox: worker.clerk.mailbox(),
                    scissor_masks: &*scratch.scissor_masks,
                    planes: tile.planes.as_mut_ptr().cast(),
                    setups: &mut *scratch.setups,
                    list: &mut *scratch.list,
                    count: group.len() as u32,
                    view: if self.pass.view_mask == 0 { 0 } else { tile.place.layer },
                    x,
                    y,
                    scissor,
                };
                // SAFETY: the routines were built for these arguments, this draw's records and this pass's
                // planes, and they run in the order in which each fills in what the next reads.
                unsafe { worker.run(routine, &arguments, draw.plan.geometry.pipeline.label) }
            };
            call(&plan.setup, tile, scratch)?;
            call(&plan.coverage, tile, scratch)?;
            if let Some((tally, each_sample)) = draw.geometry.tally.as_ref().zip(plan.shades_each_sample) {
                let count = if each_sample { List::covered_samples } else { List::covered_pixels };
                let invocations =
                    Count::Statistic(vk::QueryPipelineStatisticFlags::FRAGMENT_SHADER_INVOCATIONS);
                tally.add(invocations, count(&scratch.list, plan.entries));
            }
            if let Some(shade) = plan.shade.as_ref().filter(|_| !scratch.list.is_empty()) {
                self.load_colors(plan, tile, &scratch.list);
                call(shade, tile, scratch)?;
            }
            if let Some(map) = &self.pass.load_map {
                map.add(tile.place.index, scratch.list.covered_samples(plan.entries));
            }
            if let Some(counter) = &draw.samples_passed {
                counter.fetch_add(scratch.list.covered_samples(plan.entries), Ordering::Relaxed);
            }
        }
        self.each_of(plan.written_by_tests).for_each(|target| tile.mark_changed(target));
        Ok(())
    }

    /// Loads what the shading routine is about to draw into, unless it will replace all of it.
    fn load_colors(&self, plan: &PixelPlan, tile: &mut OpenTile<'_>, list: &List) {
        for target in self.each_of(plan.colors) {
            let is_ready = tile.contents[target.index] == Contents::Changed;
            if !(is_ready || plan.overwritten.contains(target) && list.fills_tile(plan.entries)) {
                tile.load(target);
            }
            tile.mark_changed(target);
        }
    }

    fn each_of(&self, set: TargetSet) -> impl Iterator<Item = &Target> {
        self.pass.targets.list.iter().filter(move |target| set.contains(target))
    }

    fn write_back(&self, tile: &mut OpenTile<'_>, worker: &mut Worker) -> Result<(), Error> {
        for (target, average) in self.pass.targets.list.iter().zip(&self.pass.averages) {
            if target.attachment.store || self.afterwards == Afterwards::Flush {
                tile.store(target);
            }
            if let Some(resolve) =
                target.attachment.resolve.as_ref().filter(|_| self.afterwards == Afterwards::End)
            {
                if !matches!(tile.contents[target.index], Contents::Cleared(_)) {
                    tile.load(target);
                    if let Some(average) = average {
                        // SAFETY: the routine was built for this target's planes.
                        unsafe { worker.run(average, tile.planes.as_mut_ptr(), 0)? };
                    }
                }
                tile.copy_out(target, 0, &resolve.view);
            }
        }
        Ok(())
    }
}
