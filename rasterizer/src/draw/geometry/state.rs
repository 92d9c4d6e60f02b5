//! What geometry needs to know of one draw, beside its plan.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use smallvec::SmallVec;
use vulkanalia_sys as vk;

use super::input::assemble::{Assembly, Shape};
use super::input::fetch::{Numbers, Source};
use super::output::viewport::Viewport;
use super::plan::GeometryPlan;
use crate::draw::Draw;
use crate::draw::layout::grid::Rect;
use crate::draw::tally::{Count, Tally};
use crate::state::{Attribute, LineStipple, MAX_PATCH_VERTICES, MAX_VIEWPORTS};

pub(in crate::draw) struct GeometryState {
    pub assembly: Assembly,
    pub(super) sources: SmallVec<[Source; 4]>,
    pub(super) numbers: Numbers,
    /// Only the first, unless a shader chooses among them.
    pub viewports: SmallVec<[Viewport; 1]>,
    pub(super) cull_mode: vk::CullModeFlags,
    pub(super) front_is_clockwise: bool,
    pub(super) line_width: f32,
    pub(super) line_stipple: LineStipple,
    /// The bits of the stipple's counter, on their way from one segment of a long strip to the next.
    pub(super) stipple_counter: AtomicU32,
    pub tally: Option<Arc<Tally>>,
}

impl GeometryState {
    pub(in crate::draw) fn new(draw: &Draw<'_>, plan: &GeometryPlan, area: Rect) -> Self {
        let (fixed, state) = (&draw.pipeline.fixed, draw.state);
        let source = |attribute: &Attribute| {
            let buffer = draw.vertex_buffers.get(attribute.binding as usize);
            Source::new(attribute, buffer.copied().unwrap_or_default())
        };
        let viewport = |index: usize| {
            // The viewport is a scissor too, as clipping leaves its sides alone. But a large point may overhang it.
            let mut scissor = area.intersect(state.scissors[index].into());
            if plan.shape != Shape::Point {
                scissor = scissor.intersect(Rect::of_viewport(&state.viewports[index]));
            }
            Viewport::new(&state.viewports[index], fixed.depth_negative_one_to_one, scissor)
        };
        let viewports = if plan.chooses_viewport() { state.viewport_count as usize } else { 1 };
        Self {
            assembly: Assembly {
                topology: state.topology,
                indices: draw.indices,
                end: draw.elements.end,
                patch_size: fixed.patch_control_points.clamp(1, MAX_PATCH_VERTICES),
                restart: state.primitive_restart && draw.indices.is_some(),
                last_provokes: fixed.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX,
                keeps_adjacent: plan.amplifier.is_some(),
            },
            sources: fixed.attributes.iter().map(source).collect(),
            numbers: Numbers {
                base_vertex: draw.indices.map_or(draw.elements.start, |indices| indices.vertex_offset as u32),
                base_instance: draw.instances.start,
                draw: draw.draw_index,
                view: 0,
                instance: 0,
            },
            viewports: (0..viewports.clamp(1, MAX_VIEWPORTS)).map(viewport).collect(),
            cull_mode: state.cull_mode,
            front_is_clockwise: state.front_face == vk::FrontFace::CLOCKWISE,
            line_width: state.line_width,
            line_stipple: state.line_stipple,
            stipple_counter: AtomicU32::new(0),
            tally: draw.tally.cloned(),
        }
    }

    pub(in crate::draw) fn count(&self, what: Count, number: usize) {
        if let Some(tally) = &self.tally {
            tally.add(what, number as u64);
        }
    }
}
