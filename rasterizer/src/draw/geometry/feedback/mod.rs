//! Transform feedback: the last shader's vertices, written to buffers primitive by primitive.
//!
//! Where a primitive goes depends on how many came before it, which no worker knows. So each keeps what it has
//! [`Captured`] beside its bins, and when all have stopped, one thread puts that into the [`FeedbackBuffers`] in order.

mod captured;
mod plan;

use smallvec::SmallVec;

pub(in crate::draw) use self::captured::Captured;
pub(super) use self::plan::FeedbackPlan;
use super::Geometry;
use crate::draw::tally::Count;
use crate::memory::Memory;
use crate::state::MAX_FEEDBACK_BUFFERS;

/// One buffer that vertices are written to.
#[derive(Clone, Copy, Debug, Default)]
pub struct FeedbackBuffer {
    /// `None` if none is bound, and then what would go there is dropped.
    pub memory: Option<Memory>,
    /// Where the next vertex goes, in bytes.
    pub offset: u32,
}

pub type FeedbackBuffers = [FeedbackBuffer; MAX_FEEDBACK_BUFFERS as usize];

/// Writes what all the workers have captured. `draw_of` gives the draw behind a step.
pub(in crate::draw) fn write<'a>(
    buffers: &mut FeedbackBuffers,
    captured: impl Iterator<Item = &'a Captured>,
    draw_of: impl Fn(u32) -> Option<Geometry<'a>>,
) {
    let mut runs: SmallVec<[_; 16]> = captured.flat_map(Captured::runs).collect();
    runs.sort_by_key(|(run, _)| run.step);
    for (run, rows) in runs {
        let Some(Geometry { plan, state, .. }) = draw_of(run.step) else { continue };
        let Some(feedback) = &plan.feedback else { continue };
        let written = feedback.write(buffers, run, rows);
        state.count(Count::Needed { stream: run.stream }, run.primitives);
        state.count(Count::Written { stream: run.stream }, written);
    }
}
