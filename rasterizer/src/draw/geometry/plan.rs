//! Choosing the routines that come before the rasterizer, from the last shader back to the first.

use std::sync::Arc;

use tickpipe_shader::builder::Lanes;
use tickpipe_shader::spirv::{BuiltIn, Info};
use vulkanalia_sys as vk;

use super::amplifier::Amplifier;
use super::bin::{Bins, Triangle, bounds};
use super::feedback::FeedbackPlan;
use super::input::assemble::Shape;
use super::output::outlet::{OutletKey, RecordKey, Stage};
use super::output::rows::Wires;
use super::output::varyings::{Varying, Varyings};
use super::output::volume::DepthClip;
use super::point::PointSize;
use super::route::Routing;
use super::tessellation::{Tessellation, tessellator_of};
use super::vertex::VertexKey;
use crate::Error;
use crate::binding::{Program, Variant};
use crate::draw::Draw;
use crate::draw::layout::grid::Rect;
use crate::routines::Routines;
use crate::state::Pipeline;

/// All that a [`GeometryPlan`] depends on beside its pipeline.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct GeometryKey {
    /// What the last shader's vertices form.
    pub shape: Shape,
    pub rasterizes: bool,
    /// Whether transform feedback is active.
    captures: bool,
    vertex: Variant,
    /// For each of the pipeline's [later shaders](Pipeline::later_shaders).
    later: Vec<Variant>,
}

/// What draws with the same static state share.
pub(in crate::draw) struct GeometryPlan {
    pub pipeline: Arc<Pipeline>,
    pub(super) vertex: Stage,
    pub tessellation: Option<Tessellation>,
    pub(super) amplifier: Option<Amplifier>,
    pub(super) feedback: Option<FeedbackPlan>,
    pub(super) shape: Shape,
    pub(super) drawn_stream: u32,
    pub(super) varyings: Varyings,
    /// `None` if all primitives go to one layer through one viewport, and none needs its id.
    pub(super) routing: Option<Routing>,
    /// `Some` if what reaches the bins are points.
    pub(super) points: Option<PointSize>,
    /// Whether any shader reads `PrimitiveId`.
    pub numbers_primitives: bool,
    /// Whether a stipple runs on from one line of the draw's own strips to the next.
    pub joins_lines: bool,
    /// How far a sample lies from its pixel's centre at most, in subpixels. `None` if nothing is rasterized.
    pub(super) sample_reach: Option<i32>,
}

impl GeometryKey {
    pub(in crate::draw) fn new(draw: &Draw<'_>, captures: bool) -> Self {
        let pipeline = draw.pipeline;
        let shape = match (&pipeline.geometry, tessellator_of(pipeline)) {
            (Some(program), _) => program.info().modes.strips.into(),
            (None, Some(tessellator)) => tessellator.shape,
            (None, None) => Shape::of(draw.state.topology),
        };
        Self {
            shape,
            rasterizes: !draw.state.rasterizer_discard,
            captures,
            vertex: pipeline.vertex.variant(draw.bindings),
            later: pipeline.later_shaders().map(|program| program.variant(draw.bindings)).collect(),
        }
    }

    /// The same, after the polygon mode.
    pub(in crate::draw) fn drawn_shape(&self, pipeline: &Pipeline) -> Shape {
        match (self.shape, pipeline.fixed.polygon_mode) {
            (Shape::Triangle, vk::PolygonMode::POINT) => Shape::Point,
            (Shape::Triangle, vk::PolygonMode::LINE) => Shape::Line,
            (shape, _) => shape,
        }
    }

    pub(in crate::draw) fn plan(
        &self,
        pipeline: &Arc<Pipeline>,
        varyings: Varyings,
        sample_reach: Option<i32>,
        routines: &mut Routines,
    ) -> Result<GeometryPlan, Error> {
        let captures = pipeline.last_before_rasterizer().info().captures.as_deref();
        let feedback = captures.filter(|_| self.captures).map(FeedbackPlan::new);
        let records = RecordKey { varyings: varyings.clone(), depth_clip: DepthClip::of(&pipeline.fixed) };
        let mut outlet = OutletKey {
            wires: feedback.as_ref().map(FeedbackPlan::wires).unwrap_or_default(),
            records: self.rasterizes.then_some(records),
        };
        // Gives the outlet of one stage, and leaves that of the stage before it.
        let mut outlet_of = |reader: &Program| {
            let wires = Wires(reader.info().vertex_inputs.clone());
            std::mem::replace(&mut outlet, OutletKey { wires, records: None })
        };

        let drawn_stream = pipeline.fixed.rasterization_stream;
        let amplifier = pipeline.geometry.as_ref().zip(self.later.last()).map(|(program, variant)| {
            Amplifier::new(program, variant, outlet_of(program), drawn_stream, routines)
        });
        let tessellation =
            pipeline.tessellation().zip(tessellator_of(pipeline)).map(|(programs, tessellator)| {
                let variants = [&self.later[0], &self.later[1]];
                Tessellation::new(programs, variants, tessellator, outlet_of(programs[0]), routines)
            });
        let key = VertexKey {
            program: pipeline.vertex.id(),
            variant: self.vertex.clone(),
            fetches: pipeline.fixed.attributes.iter().map(Into::into).collect(),
            outlet,
            lanes: if pipeline.vertex.info().uses_subgroups { Lanes::Eight } else { routines.native_lanes() },
        };
        let routine = routines.get(&key, || key.build(&pipeline.vertex))?;

        let reads_id = |info: &Info| info.reads(BuiltIn::PrimitiveId);
        let mut readers = pipeline.later_shaders().chain(pipeline.fragment.as_deref());
        Ok(GeometryPlan {
            pipeline: Arc::clone(pipeline),
            vertex: Stage { routine, outlet: key.outlet },
            tessellation: tessellation.transpose()?,
            amplifier: amplifier.transpose()?,
            feedback,
            shape: self.shape,
            drawn_stream,
            routing: Routing::new(&varyings, pipeline),
            points: (self.drawn_shape(pipeline) == Shape::Point)
                .then(|| PointSize(varyings.word_of(Varying::PointSize))),
            varyings,
            numbers_primitives: readers.any(|program| reads_id(program.info())),
            joins_lines: pipeline.fixed.line_stipple && self.shape == Shape::Line && self.later.is_empty(),
            sample_reach,
        })
    }
}

impl GeometryPlan {
    /// The most primitives that a geometry shader makes of one.
    pub(in crate::draw) fn amplification(&self) -> u32 {
        self.amplifier.as_ref().map_or(1, Amplifier::most_vertices)
    }

    /// The pixels that one of its triangles may touch.
    pub(in crate::draw) fn bounds(&self, triangle: &Triangle, bins: &Bins) -> Rect {
        let corners = match self.points.map(|size| size.square(&bins.records, triangle.corners[0])) {
            Some([first, last]) => [first, last, last],
            None => triangle.corners.map(|corner| bins.records.position(corner)),
        };
        bounds(corners, self.sample_reach.unwrap_or(0))
    }

    pub(in crate::draw) fn captures(&self) -> bool {
        self.feedback.is_some()
    }

    pub(in crate::draw) fn chooses_viewport(&self) -> bool {
        self.routing.as_ref().is_some_and(|routing| routing.viewport.is_some())
    }
}
