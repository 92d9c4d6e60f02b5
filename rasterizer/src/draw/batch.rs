//! The draws and clears that wait to be carried out, cut into jobs of about equal size.

use std::ops::Range;

use super::geometry::Segment;
use super::geometry::tessellation::Piece;
use super::layout::grid::Rect;
use super::layout::targets::Texel;
use super::prepare::PreparedDraw;
use crate::Error;

/// The cost, in primitives, that makes a job worth handing to a worker.
const JOB_COST: usize = 512;
/// What a step costs beside its primitives.
const STEP_COST: usize = 8;
/// A batch that has this many jobs is carried out, which bounds its memory.
const MAX_JOBS: usize = 512;
/// So is one whose steps hold on to this many bytes of patches.
const MAX_HELD_BYTES: usize = 16 << 20;

pub(super) enum Step {
    /// These two name their draw by its place in the batch.
    Draw(usize, Segment),
    Patches(usize, Piece),
    Clear(PackedClear),
}

pub(super) struct PackedClear {
    pub target: usize,
    pub texel: Texel,
    /// Inside the render area, and not empty.
    pub rect: Rect,
    pub layers: Range<u32>,
}

#[derive(Default)]
pub(super) struct Batch {
    pub draws: Vec<PreparedDraw>,
    /// In the order in which they must reach the pixels.
    pub steps: Vec<Step>,
    /// The first step of each job.
    job_starts: Vec<usize>,
    cost_of_last_job: usize,
    held_bytes: usize,
}

impl Batch {
    pub(super) fn push(&mut self, step: Step, primitives: usize) -> Result<(), Error> {
        self.steps.try_reserve(1)?;
        if self.job_starts.is_empty() || self.cost_of_last_job >= JOB_COST {
            self.job_starts.push(self.steps.len());
            self.cost_of_last_job = 0;
        }
        self.steps.push(step);
        self.cost_of_last_job += STEP_COST + primitives;
        Ok(())
    }

    pub(super) fn hold(&mut self, bytes: usize) {
        self.held_bytes += bytes;
    }

    pub(super) fn draw_of(&self, step: u32) -> Option<&PreparedDraw> {
        match self.steps[step as usize] {
            Step::Draw(draw, _) | Step::Patches(draw, _) => Some(&self.draws[draw]),
            Step::Clear(_) => None,
        }
    }

    pub(super) fn jobs(&self) -> usize {
        self.job_starts.len()
    }

    pub(super) fn steps_of(&self, job: usize) -> Range<usize> {
        self.job_starts[job]..self.job_starts.get(job + 1).copied().unwrap_or(self.steps.len())
    }

    pub(super) fn is_full(&self) -> bool {
        self.jobs() >= MAX_JOBS || self.held_bytes >= MAX_HELD_BYTES
    }

    /// Forgets the steps, and every draw but the newest, which may not have been cut up to its end yet.
    pub(super) fn restart(&mut self) {
        self.draws.drain(..self.draws.len().saturating_sub(1));
        self.steps.clear();
        self.job_starts.clear();
        self.held_bytes = 0;
    }
}
