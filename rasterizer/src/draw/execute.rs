//! Carrying out a batch: geometry on all workers, then tiles on all workers.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use smallvec::SmallVec;

use super::Drawing;
use super::batch::Step;
use super::geometry::bin::Bins;
use super::geometry::{Task, feedback};
use super::layout::grid::TILE_SIZE;
use super::pass::OpenPass;
use super::prepare::PreparedDraw;
use super::shading::Order;
use super::tile::{Afterwards, Need, Tile, Work};
use crate::Error;
use crate::lock::{lock, own};
use crate::workers::{Worker, Workers};

/// Once the bins hold this much, the tiles empty them before more geometry is done. That bounds memory
/// whatever the size of a draw, and keeps vertices in the last-level cache.
const BIN_BYTES: usize = 12 << 20;

impl Drawing {
    pub(super) fn execute(&mut self, workers: &mut Workers, afterwards: Afterwards) -> Result<(), Error> {
        self.bins.resize_with(workers.count(), Mutex::default);
        let result = self.alternate(workers, afterwards);
        self.batch.restart();
        result
    }

    fn alternate(&mut self, workers: &mut Workers, afterwards: Afterwards) -> Result<(), Error> {
        let mut next_job = 0;
        while let Some(pass) = &self.pass {
            next_job = self.bin(pass, workers, next_job)?;
            self.write_feedback();
            if next_job == self.batch.jobs() {
                return self.draw_tiles(workers, afterwards);
            }
            self.draw_tiles(workers, Afterwards::Wait)?;
        }
        Ok(())
    }

    /// Fills the orders for routines, bins jobs from `first` on until the bins are full, and gives the first job that is left.
    fn bin(&self, pass: &OpenPass, workers: &mut Workers, first: usize) -> Result<usize, Error> {
        for bins in &self.bins {
            lock(bins).reset(pass.grid.tiles())?;
        }
        let (jobs, next, filled) = (self.batch.jobs(), AtomicUsize::new(first), AtomicUsize::new(0));
        let orders = lock(&self.orders).len();
        workers.for_each(workers.count().min(jobs - first + orders), |_, worker| {
            std::iter::from_fn(|| lock(&self.orders).pop()).try_for_each(Order::fill)?;
            let bins = &mut *lock(&self.bins[worker.index]);
            while filled.load(Ordering::Relaxed) < BIN_BYTES {
                let job = next.fetch_add(1, Ordering::Relaxed);
                if job >= jobs {
                    break;
                }
                let before = bins.bytes();
                self.bin_job(job, pass, bins, worker)?;
                filled.fetch_add(bins.bytes() - before, Ordering::Relaxed);
            }
            Ok(())
        })?;
        Ok(next.into_inner().min(jobs))
    }

    fn bin_job(
        &self,
        job: usize,
        pass: &OpenPass,
        bins: &mut Bins,
        worker: &mut Worker,
    ) -> Result<(), Error> {
        worker.with_scratch(|worker, scratch| {
            self.batch.steps_of(job).try_for_each(|index| {
                let (step, grid) = (index as u32, &pass.grid);
                let geometry = |draw: usize| self.batch.draws[draw].geometry();
                match &self.batch.steps[index] {
                    Step::Draw(draw, segment) => {
                        segment.run(Task { draw: geometry(*draw), step, grid, bins, worker }, scratch)
                    }
                    Step::Patches(draw, piece) => {
                        piece.run(Task { draw: geometry(*draw), step, grid, bins, worker }, scratch)
                    }
                    Step::Clear(clear) => bins.add_rect(grid, clear.rect, clear.layers.clone(), step),
                }
            })
        })
    }

    fn write_feedback(&self) {
        let Some(buffers) = &self.feedback else { return };
        let bins: SmallVec<[_; 8]> = self.bins.iter().map(lock).collect();
        let draw_of = |step: u32| self.batch.draw_of(step).map(PreparedDraw::geometry);
        feedback::write(&mut lock(buffers), bins.iter().map(|bins| &bins.captured), draw_of);
    }

    fn draw_tiles(&mut self, workers: &mut Workers, afterwards: Afterwards) -> Result<(), Error> {
        let Some(pass) = &self.pass else { return Ok(()) };
        let bins: SmallVec<[&Bins; 8]> = self.bins.iter_mut().map(|bins| &*own(bins)).collect();
        let work = Work { pass, batch: &self.batch, bins: &bins, spare: &self.spare_planes, afterwards };
        let jobs = tile_jobs(&work, &mut self.tiles);
        workers.for_each_with_scratch(jobs.len(), |job, worker, scratch| {
            let Range { start, end } = jobs[job];
            let mut place = pass.grid.place(start);
            place.area.right = pass.grid.place(end - 1).area.right + (end - 1 - start) as i32 * TILE_SIZE;
            work.run(place, &mut lock(&self.tiles[start]), worker, scratch)
        })
    }
}

/// The tiles that have anything to do. Neighbours that only need the same fill make one job, which the
/// first does for all: memory takes long rows at twice the speed of short ones.
fn tile_jobs(work: &Work<'_>, tiles: &mut [Mutex<Tile>]) -> Vec<Range<usize>> {
    let grid = &work.pass.grid;
    let mut jobs: Vec<Range<usize>> = Vec::new();
    let mut fill_on_the_left = None;
    for (index, tile) in tiles[..grid.tiles()].iter_mut().map(own).enumerate() {
        let on_the_left = fill_on_the_left.take();
        match (work.need(index, tile), jobs.last_mut()) {
            (Need::Nothing, _) => {}
            (Need::Fill(fill), Some(job))
                if on_the_left.as_ref() == Some(&fill) && !grid.starts_row(index) =>
            {
                job.end += 1;
                tile.mark_stored();
                fill_on_the_left = on_the_left;
            }
            (need, _) => {
                jobs.push(index..index + 1);
                fill_on_the_left = if let Need::Fill(fill) = need { Some(fill) } else { None };
            }
        }
    }
    jobs
}
