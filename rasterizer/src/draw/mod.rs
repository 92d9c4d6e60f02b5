//! Passes and draws.
//!
//! A draw does not draw at once. It gets its routines (`plan`), a copy of its state (`prepare`) and a place
//! in the pass's `batch`. When the pass ends, or the batch is full, the workers `execute` it in two rounds:
//!
//! ```text
//! segments of draws --geometry--> bins of triangles --tile, pixel--> attachments
//! ```
//!
//! Segments are shaded and binned in any order, but a tile takes its triangles in the order in which they were
//! drawn, and belongs to one worker. So a picture does not depend on the number of threads.

mod batch;
mod command;
mod execute;
mod geometry;
mod layout;
mod load_map;
mod pass;
mod pixel;
mod plan;
mod prepare;
mod segments;
mod sequel;
mod shading;
mod tally;
mod tile;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

pub use command::{Attachment, Clear, Draw, Indices, Load, Pass, Resolve};
pub use geometry::feedback::{FeedbackBuffer, FeedbackBuffers};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub use tally::{Count, Tally};

use self::batch::{Batch, PackedClear, Step};
use self::geometry::bin::Bins;
use self::layout::grid::Rect;
use self::layout::targets::Role;
use self::pass::OpenPass;
use self::plan::{Plan, PlanKey};
use self::prepare::PreparedDraw;
use self::shading::Order;
use self::tile::{Afterwards, SparePlanes, Tile};
use crate::lock::own;
use crate::{Error, Renderer};

/// The open pass, and the memory that passes reuse. Bins and tiles are only ever wanted by one worker at a
/// time; their locks are there to prove it.
#[derive(Default)]
pub(crate) struct Drawing {
    pass: Option<OpenPass>,
    plans: FxHashMap<PlanKey, Arc<Plan>>,
    batch: Batch,
    orders: Mutex<Vec<Order>>,
    /// While transform feedback is active.
    feedback: Option<Mutex<FeedbackBuffers>>,
    /// One for each worker.
    bins: Vec<Mutex<Bins>>,
    tiles: Vec<Mutex<Tile>>,
    spare_planes: SparePlanes,
}

impl Renderer {
    pub fn begin_pass(&mut self, pass: &Pass) -> Result<(), Error> {
        let drawing = &mut self.drawing;
        drawing.forget_pass();
        let pass = OpenPass::new(pass, &mut self.routines)?;
        let tiles = pass.grid.tiles();
        if drawing.tiles.len() < tiles {
            drawing.tiles.try_reserve(tiles - drawing.tiles.len())?;
            drawing.tiles.resize_with(tiles, Mutex::default);
        }
        let contents = tile::contents::at_start(&pass.targets);
        for tile in &mut drawing.tiles[..tiles] {
            own(tile).begin(&contents);
        }
        drawing.pass = Some(pass);
        Ok(())
    }

    pub fn draw(&mut self, draw: &Draw<'_>) -> Result<(), Error> {
        let drawing = &mut self.drawing;
        let Some(pass) =
            drawing.pass.as_ref().filter(|_| !draw.elements.is_empty() && !draw.instances.is_empty())
        else {
            return Ok(());
        };
        let key = PlanKey::new(draw, &pass.targets, drawing.feedback.is_some());
        let plan = match drawing.plans.get(&key) {
            Some(plan) => Arc::clone(plan),
            None => {
                let plan = Arc::new(key.plan(
                    draw.pipeline,
                    &pass.targets,
                    &mut self.routines,
                    own(&mut drawing.orders),
                )?);
                Arc::clone(drawing.plans.entry(key).or_insert(plan))
            }
        };
        let prepared = PreparedDraw::new(draw, plan, pass.grid.area);
        let (mut views, tiles) = (pass.views(), pass.grid.tiles_per_layer());
        if pass.waiting_passes > 1 && !prepared.keeps_to(&pass.targets) {
            self.flush_pass()?;
        }
        self.drawing.batch.draws.try_reserve(1)?;
        self.drawing.batch.draws.push(prepared);
        views.try_for_each(|view| self.add_segments(draw, view, tiles))
    }

    fn add_step(&mut self, step: Step, primitives: usize) -> Result<(), Error> {
        self.drawing.batch.push(step, primitives)?;
        if self.drawing.batch.is_full() {
            self.drawing.execute(&mut self.workers, Afterwards::Wait)
        } else {
            Ok(())
        }
    }

    /// The draws that follow write what their shaders capture to these buffers.
    pub fn begin_feedback(&mut self, buffers: FeedbackBuffers) {
        self.drawing.feedback = Some(Mutex::new(buffers));
    }

    /// Gives the buffers back, with their offsets after the last vertex.
    pub fn end_feedback(&mut self) -> Result<FeedbackBuffers, Error> {
        self.drawing.execute(&mut self.workers, Afterwards::Wait)?;
        let buffers = self.drawing.feedback.take().unwrap_or_default();
        Ok(buffers.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn clear_attachment(&mut self, Clear { attachment, rect }: &Clear) -> Result<(), Error> {
        let Some(pass) = &self.drawing.pass else { return Ok(()) };
        let pixels = Rect::from(rect.rect).intersect(pass.grid.area);
        let layers: SmallVec<[Range<u32>; 2]> = match pass.view_mask {
            0 => {
                let end = rect.base_array_layer.saturating_add(rect.layer_count).min(pass.grid.layers);
                std::iter::once(rect.base_array_layer..end).collect()
            }
            _ => pass.views().map(|view| view..view + 1).collect(),
        };
        let roles = [Role::Color(attachment.color_attachment), Role::Depth, Role::Stencil].into_iter();
        let roles = roles.filter(|role| attachment.aspect_mask.contains(role.aspect()) && !pixels.is_empty());
        let targets = roles.filter_map(|role| pass.targets.find(role));
        let texels: SmallVec<[_; 2]> =
            targets.map(|target| (target.index, target.pack(attachment.clear_value))).collect();
        let tiles = pass.grid.tiles();
        for (target, texel) in texels {
            for layers in layers.iter().cloned() {
                self.add_step(Step::Clear(PackedClear { target, texel, rect: pixels, layers }), tiles)?;
            }
        }
        Ok(())
    }

    /// Finishes the draws so far and writes the attachments to their images; the pass stays open.
    /// It is costly: it is for barriers inside a pass. Outside a pass it does nothing.
    pub fn flush_pass(&mut self) -> Result<(), Error> {
        self.write_attachments(Afterwards::Flush)
    }

    fn write_attachments(&mut self, afterwards: Afterwards) -> Result<(), Error> {
        self.drawing.execute(&mut self.workers, afterwards)?;
        let Some(pass) = &mut self.drawing.pass else { return Ok(()) };
        pass.waiting_passes = 1;
        let (Rect { left, top, right, bottom }, layers) = (pass.grid.area, pass.grid.layers);
        let size = [(right - left).max(0) as u32, (bottom - top).max(0) as u32, layers];
        let attachments = pass.targets.list.iter().map(|target| &target.attachment);
        let views =
            attachments.flat_map(|it| [Some(&it.view), it.resolve.as_ref().map(|resolve| &resolve.view)]);
        let block_views: Vec<_> = views.flatten().filter(|view| view.is_of_blocks()).copied().collect();
        block_views.iter().try_for_each(|view| self.decode_in_view(view, [left as u32, top as u32, 0], size))
    }

    pub fn end_pass(&mut self) -> Result<(), Error> {
        let result = self.write_attachments(Afterwards::End);
        if let Some(OpenPass { load_map: Some(map), grid, .. }) = &self.drawing.pass {
            map.print(grid);
        }
        self.drawing.forget_pass();
        result
    }
}

impl Drawing {
    fn forget_pass(&mut self) {
        self.pass = None;
        self.feedback = None;
        self.plans.clear();
        self.batch.restart();
        self.batch.draws.clear();
    }
}
