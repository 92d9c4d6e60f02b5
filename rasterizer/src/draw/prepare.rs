//! A draw as it waits in a batch: its own copy of all the state that it needs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use smallvec::SmallVec;

use super::Draw;
use super::geometry::Geometry;
use super::geometry::state::GeometryState;
use super::layout::grid::Rect;
use super::pixel::constants::Constants;
use super::plan::Plan;
use crate::binding::Bindings;

pub(super) struct PreparedDraw {
    pub plan: Arc<Plan>,
    pub geometry: GeometryState,
    pub samples_passed: Option<Arc<AtomicU64>>,
    /// For each of the geometry's viewports.
    pub constants: SmallVec<[Constants; 1]>,
    pub bindings: Bindings,
}

impl PreparedDraw {
    pub(super) fn new(draw: &Draw<'_>, plan: Arc<Plan>, area: Rect) -> Self {
        let geometry = GeometryState::new(draw, &plan.geometry, area);
        let constants = |viewport| Constants::new(draw.state, viewport, draw.pipeline.fixed.depth_clamp);
        Self {
            plan,
            constants: draw.state.viewports[..geometry.viewports.len()].iter().map(constants).collect(),
            geometry,
            samples_passed: draw.samples_passed.cloned(),
            bindings: *draw.bindings,
        }
    }

    pub(super) fn geometry(&self) -> Geometry<'_> {
        Geometry { plan: &self.plan.geometry, state: &self.geometry, bindings: &self.bindings }
    }
}
