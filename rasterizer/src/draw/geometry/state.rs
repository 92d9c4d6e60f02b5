//! What geometry needs to know of a draw.

use std::sync::Arc;

use smallvec::SmallVec;
use tickpipe_jit::Routine;
use vulkanalia_sys as vk;

use super::assemble::Assembly;
use super::fetch::{Numbers, Source};
use super::varyings::Varyings;
use super::viewport::Viewport;
use crate::binding::Bindings;
use crate::draw::Draw;
use crate::draw::layout::grid::Rect;
use crate::state::{Attribute, Pipeline};

/// The part that draws with the same static state share.
pub(in crate::draw) struct GeometryPlan {
    pub pipeline: Arc<Pipeline>,
    pub varyings: Varyings,
    pub vertex: Arc<Routine>,
    /// How far a sample lies from its pixel's centre at most, in subpixels. `None` if nothing is rasterized.
    pub sample_reach: Option<i32>,
}

/// The part that is one draw's own.
pub(in crate::draw) struct GeometryState {
    pub assembly: Assembly,
    pub(super) sources: SmallVec<[Source; 4]>,
    pub(super) numbers: Numbers,
    pub(super) viewport: Viewport,
    pub(super) cull_mode: vk::CullModeFlags,
    pub(super) front_is_clockwise: bool,
}

/// Both parts, with what the pixels use too.
#[derive(Clone, Copy)]
pub(in crate::draw) struct Geometry<'a> {
    pub plan: &'a GeometryPlan,
    pub state: &'a GeometryState,
    pub bindings: &'a Bindings,
    pub scissor: Rect,
}

impl GeometryState {
    pub(in crate::draw) fn new(draw: &Draw<'_>) -> Self {
        let (pipeline, state) = (draw.pipeline, draw.state);
        let source = |attribute: &Attribute| {
            let buffer = draw.vertex_buffers.get(attribute.binding as usize);
            Source::new(attribute, buffer.copied().unwrap_or_default())
        };
        Self {
            assembly: Assembly {
                topology: state.topology,
                indices: draw.indices,
                restart: state.primitive_restart && draw.indices.is_some(),
                last_provokes: pipeline.fixed.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX,
            },
            sources: pipeline.fixed.attributes.iter().map(source).collect(),
            numbers: Numbers {
                base_vertex: draw.indices.map_or(draw.elements.start, |indices| indices.vertex_offset as u32),
                base_instance: draw.instances.start,
                draw: draw.draw_index,
                view: 0,
                instance: 0,
            },
            cull_mode: state.cull_mode,
            front_is_clockwise: state.front_face == vk::FrontFace::CLOCKWISE,
            viewport: Viewport::new(&state.viewports[0]),
        }
    }
}
