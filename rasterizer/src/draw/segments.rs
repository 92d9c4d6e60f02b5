//! Cutting a draw into segments that workers can take one by one.

use std::ops::Range;

use super::Draw;
use super::batch::Step;
use super::geometry::Segment;
use super::geometry::assemble::Stretch;
use crate::{Error, Renderer};

impl Renderer {
    /// Cuts the newest draw into segments: several instances if it is short, parts of one if it is long.
    pub(super) fn add_segments(&mut self, draw: &Draw<'_>, view: u32, tiles: usize) -> Result<(), Error> {
        let Some(assembly) = self.drawing.batch.draws.last().map(|draw| draw.geometry.assembly) else {
            return Ok(());
        };
        let per_primitive = assembly.elements_per_primitive();
        let primitives = (draw.elements.len() as u32).div_ceil(per_primitive);
        // A vertex is shaded once in each segment that uses it, and a shader that writes memory can count that.
        let workers = if draw.pipeline.vertex.info().writes_memory { 1 } else { self.workers.count() };
        let size = segment_size(u64::from(primitives) * draw.instances.len() as u64, workers, tiles);
        let instances_at_once = (size / primitives.saturating_add(4)).max(1);

        for instances in chunks(draw.instances.clone(), instances_at_once) {
            let mut origin = draw.elements.start;
            for elements in chunks(draw.elements.clone(), size * per_primitive) {
                let cost = instances.len() * elements.len() / per_primitive as usize;
                let stretch = Stretch { elements, origin };
                if stretch.elements.end < draw.elements.end {
                    origin = assembly.origin_after(&stretch);
                }
                let draw = self.drawing.batch.draws.len() - 1;
                self.add_step(
                    Step::Draw(Segment { draw, view, instances: instances.clone(), stretch }),
                    cost,
                )?;
            }
        }
        Ok(())
    }
}

/// The primitives in a segment. Few enough that every worker gets some, and that even triangles which each
/// cover all tiles cannot overfill the bins by much; but many, so that each tile gets long runs.
fn segment_size(primitives: u64, workers: usize, tiles: usize) -> u32 {
    let most = ((4 << 20) / tiles.max(1) as u64).clamp(64, 8192);
    (primitives / (4 * workers as u64)).max(512).min(most) as u32
}

fn chunks(range: Range<u32>, size: u32) -> impl Iterator<Item = Range<u32>> {
    let end = range.end;
    range.step_by(size as usize).map(move |start| start..end.min(start.saturating_add(size)))
}
