//! The second half of drawing: one worker takes one tile through every step that reached it, in order.
//!
//! A tile draws into planes of its own, which fit the cache, and touches the images only at its start and end.

pub(super) mod contents;
mod hidden;
mod painter;
mod reach;
mod rows;

use std::sync::Mutex;

use smallvec::SmallVec;

use self::contents::{AllContents, Contents, OpenTile};
use self::painter::{Painter, Palette};
use self::reach::Reach;
use super::batch::{Batch, Step};
use super::geometry::bin::{Bins, Origin, Triangle};
use super::layout::grid::Place;
use super::layout::plane::Plane;
use super::layout::targets::{Target, TargetSet};
use super::pass::OpenPass;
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
#[derive(Default)]
pub(super) struct Scratch {
    /// The planes of its last tile, which are warm in its cache.
    planes: Vec<Plane>,
    palette: Palette,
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
        if self.contents != *contents {
            self.contents.clone_from(contents);
        }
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
        } else if waits || !self.pass.has_tile(index) {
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
        let mut runs = SmallVec::<[Run<'_>; 8]>::new();
        for &bins in self.bins.iter().filter(|bins| bins.reaches(place.index)) {
            runs.extend(bins.runs(place.index).map(|(origin, triangles)| Run { origin, triangles, bins }));
        }
        runs.sort_by_key(|run| run.origin.step);
        runs.iter().for_each(|run| self.warm_up(run));

        self.lend_planes(tile, scratch)?;
        let (partial, reach) = self
            .partial_targets(place, &tile.contents, &runs)
            .unwrap_or((TargetSet::default(), Reach::WHOLE));
        let open = OpenTile { place, contents: &mut tile.contents, planes: &mut tile.planes, partial, reach };
        let mut painter = Painter::new(open, self.pass, worker, &mut scratch.palette);
        for &Run { origin, triangles, bins } in &runs {
            match &self.batch.steps[origin.step as usize] {
                &(Step::Draw(draw, _) | Step::Patches(draw, _)) => {
                    painter.draw(&self.batch.draws[draw], origin.viewport as usize, triangles, bins)?
                }
                Step::Clear(clear) => {
                    painter.finish()?;
                    let rect = clear.rect.relative_to(place.origin).intersect(place.area);
                    painter.tile.clear(&self.pass.targets.list[clear.target], rect, clear.texel);
                }
            }
        }
        painter.finish()?;
        let (mut open, worker) = painter.into_parts();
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

    /// Short runs would each wait for memory in turn, three times over. Touched in one loop, they all wait together.
    fn warm_up(&self, run: &Run<'_>) {
        if let (Some(draw), Some(first)) = (self.batch.draw_of(run.origin.step), run.triangles.first()) {
            let scissor = draw.geometry.viewports[0].scissor;
            std::hint::black_box((
                scissor,
                draw.plan.geometry.bounds(first, run.bins),
                draw.samples_passed.is_some(),
            ));
        }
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
