//! A draw as it waits in a batch: its own copy of all the state that it needs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use smallvec::SmallVec;
use vulkanalia_sys as vk;

use super::Draw;
use super::geometry::assemble::{Assembly, Shape};
use super::geometry::fetch::{Numbers, Source};
use super::geometry::viewport::Viewport;
use super::grid::Rect;
use super::plan::Plan;
use crate::binding::Bindings;
use crate::state::{DepthBias, DynamicState};

pub(super) struct PreparedDraw {
    pub plan: Arc<Plan>,
    pub assembly: Assembly,
    pub sources: SmallVec<[Source; 4]>,
    pub numbers: Numbers,
    pub cull_mode: vk::CullModeFlags,
    pub front_is_clockwise: bool,
    /// The only pixels that the draw may touch.
    pub scissor: Rect,
    pub samples_passed: Option<Arc<AtomicU64>>,
    pub constants: Constants,
    pub bindings: Bindings,
}

/// The state that routines read when they run, so that changing it compiles nothing.
#[repr(C)]
pub(super) struct Constants {
    pub viewport: Viewport,
    pub min_depth: f32,
    pub max_depth: f32,
    pub depth_bias: DepthBias,
    /// Front, then back.
    pub stencil: [StencilConstants; 2],
    pub blend: [f32; 4],
}

#[repr(C)]
pub(super) struct StencilConstants {
    pub reference: u32,
    pub compare_mask: u32,
    pub write_mask: u32,
}

impl PreparedDraw {
    pub(super) fn new(draw: &Draw<'_>, plan: Arc<Plan>, area: Rect) -> Self {
        let (pipeline, state) = (draw.pipeline, draw.state);
        let source = |attribute: &crate::state::Attribute| {
            Source::new(
                attribute,
                draw.vertex_buffers.get(attribute.binding as usize).copied().unwrap_or_default(),
            )
        };
        // The viewport is a scissor too, as clipping leaves its sides alone. But a large point may overhang it.
        let mut scissor = area.intersect(state.scissor.into());
        if Shape::of(state.topology) != Shape::Point {
            scissor = scissor.intersect(Rect::of_viewport(&state.viewport));
        }
        Self {
            plan,
            assembly: Assembly {
                topology: state.topology,
                indices: draw.indices,
                restart: state.primitive_restart && draw.indices.is_some(),
                last_provokes: pipeline.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX,
            },
            sources: pipeline.attributes.iter().map(source).collect(),
            numbers: Numbers {
                base_vertex: draw.indices.map_or(draw.elements.start, |indices| indices.vertex_offset as u32),
                base_instance: draw.instances.start,
                draw: draw.draw_index,
                view: 0,
                instance: 0,
            },
            cull_mode: state.cull_mode,
            front_is_clockwise: state.front_face == vk::FrontFace::CLOCKWISE,
            scissor,
            samples_passed: draw.samples_passed.cloned(),
            constants: Constants::new(state, pipeline.depth_clamp),
            bindings: *draw.bindings,
        }
    }
}

impl Constants {
    fn new(state: &DynamicState, depth_clamp: bool) -> Self {
        let vk::Viewport { min_depth: near, max_depth: far, .. } = state.viewport;
        let range = if depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] };
        // Adding zero makes -0 into 0, whose bits are in order with the rest.
        let [min_depth, max_depth] = range.map(|depth| depth.clamp(0.0, 1.0) + 0.0);
        Self {
            viewport: Viewport::new(&state.viewport),
            min_depth,
            max_depth,
            depth_bias: state.depth_bias,
            stencil: state.stencil.map(|face| StencilConstants {
                reference: face.reference & 0xff,
                compare_mask: face.compare_mask & 0xff,
                write_mask: face.write_mask & 0xff,
            }),
            blend: state.blend_constants,
        }
    }
}
