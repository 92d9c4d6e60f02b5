//! A draw as it waits in a batch: its own copy of all the state that it needs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::Draw;
use super::geometry::assemble::Shape;
use super::geometry::state::{Geometry, GeometryState};
use super::layout::grid::Rect;
use super::pixel::constants::Constants;
use super::plan::Plan;
use crate::binding::Bindings;

pub(super) struct PreparedDraw {
    pub plan: Arc<Plan>,
    pub geometry: GeometryState,
    /// The only pixels that the draw may touch.
    pub scissor: Rect,
    pub samples_passed: Option<Arc<AtomicU64>>,
    pub constants: Constants,
    pub bindings: Bindings,
}

impl PreparedDraw {
    pub(super) fn new(draw: &Draw<'_>, plan: Arc<Plan>, area: Rect) -> Self {
        // The viewport is a scissor too, as clipping leaves its sides alone. But a large point may overhang it.
        let mut scissor = area.intersect(draw.state.scissors[0].into());
        if Shape::of(draw.state.topology) != Shape::Point {
            scissor = scissor.intersect(Rect::of_viewport(&draw.state.viewports[0]));
        }
        Self {
            plan,
            geometry: GeometryState::new(draw),
            scissor,
            samples_passed: draw.samples_passed.cloned(),
            constants: Constants::new(draw.state, draw.pipeline.fixed.depth_clamp),
            bindings: *draw.bindings,
        }
    }

    pub(super) fn geometry(&self) -> Geometry<'_> {
        Geometry {
            plan: &self.plan.geometry,
            state: &self.geometry,
            bindings: &self.bindings,
            scissor: self.scissor,
        }
    }
}
