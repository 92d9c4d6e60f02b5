//! Choosing the routines for a draw.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use tickpipe_jit::Routine;
use tickpipe_shader::builder::Lanes;
use tickpipe_shader::spirv::{BuiltIn, Info};
use vulkanalia_sys as vk;

use super::Draw;
use super::geometry::input::assemble::Shape;
use super::geometry::output::varyings::{Varying, Varyings};
use super::geometry::plan::{GeometryKey, GeometryPlan};
use super::geometry::point::PointSize;
use super::layout::targets::{Role, Target, TargetSet, Targets};
use super::pixel::GROUP;
use super::pixel::color::output::ColorOutput;
use super::pixel::color::own_attachments::OwnAttachments;
use super::pixel::coverage::CoverageKey;
use super::pixel::depth::DepthCoding;
use super::pixel::depth_stencil::Tests;
use super::pixel::list::EntryShape;
use super::pixel::samples::Samples;
use super::pixel::setup::SetupKey;
use super::pixel::shade::ShadeKey;
use super::shading::{self, Order, Shading};
use crate::Error;
use crate::binding::Variant;
use crate::routines::Routines;
use crate::state::{BiasUnit, Pipeline};

/// All that a [`Plan`] depends on, within one pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct PlanKey {
    /// The pipeline's address, which is its own for as long as the plan holds it.
    pipeline: usize,
    geometry: GeometryKey,
    bias: Option<BiasUnit>,
    counted: bool,
    /// Whether the draw is more than one rectangle, which is likely to be large.
    is_mesh: bool,
    tests: Tests,
    fragment: Variant,
    own_attachments: OwnAttachments,
}

/// What draws with the same static state share.
pub(super) struct Plan {
    pub geometry: GeometryPlan,
    /// `None` if rasterization is discarded.
    pub pixels: Option<PixelPlan>,
}

pub(super) struct PixelPlan {
    pub setup: Arc<Routine>,
    pub coverage: Arc<Routine>,
    /// `None` if the shader can have no effect, as in a pass that draws depth alone.
    pub shading: Option<Arc<OnceLock<Shading>>>,
    pub entries: EntryShape,
    /// What a statistics query counts as one invocation of the shader, if there is one.
    pub shades_each_sample: Option<bool>,
    /// How many triangles go through the routines together.
    pub group: usize,
    /// What the tests or the shader read.
    pub read: TargetSet,
    pub written_by_tests: TargetSet,
    pub colors: TargetSet,
    /// The colours that every listed sample replaces outright.
    pub overwritten: TargetSet,
}

impl PlanKey {
    pub(super) fn new(draw: &Draw<'_>, targets: &Targets, captures: bool) -> Self {
        let (pipeline, state) = (draw.pipeline, draw.state);
        let geometry = GeometryKey::new(draw, captures);
        let fragment = pipeline.fragment.as_ref().filter(|_| !state.rasterizer_discard);
        Self {
            pipeline: Arc::as_ptr(pipeline).addr(),
            bias: (state.depth_bias_enable && geometry.shape == Shape::Triangle)
                .then_some(state.depth_bias_unit),
            geometry,
            counted: draw.samples_passed.is_some(),
            is_mesh: draw.elements.len() as u64 * draw.instances.len() as u64 > 6,
            tests: Tests::new(state, targets, pipeline.fixed.unused),
            fragment: fragment.map(|program| program.variant(draw.bindings)).unwrap_or_default(),
            own_attachments: fragment
                .map(|program| OwnAttachments::new(program, draw.bindings, targets))
                .unwrap_or_default(),
        }
    }

    pub(super) fn plan(
        &self,
        pipeline: &Arc<Pipeline>,
        targets: &Targets,
        routines: &mut Routines,
        orders: &mut Vec<Order>,
    ) -> Result<Plan, Error> {
        let varyings = self.varyings(pipeline);
        let pixels = self
            .geometry
            .rasterizes
            .then(|| self.plan_pixels(pipeline, &varyings, targets, routines, orders));
        let pixels = pixels.transpose()?;
        let sample_reach = pixels.as_ref().map(|pixels| pixels.entries.samples.reach());
        Ok(Plan { geometry: self.geometry.plan(pipeline, varyings, sample_reach, routines)?, pixels })
    }

    fn varyings(&self, pipeline: &Pipeline) -> Varyings {
        let fragment = pipeline.fragment.as_ref().filter(|_| self.geometry.rasterizes).map(|it| it.info());
        let shape = self.geometry.drawn_shape(pipeline);
        let mut varyings =
            Varyings::new(pipeline.last_before_rasterizer().info(), fragment, shape == Shape::Point);
        if self.bias.is_some() && shape != Shape::Triangle {
            varyings.add_polygon_depth();
        }
        if shape == Shape::Line && (pipeline.fixed.line_stipple || pipeline.fixed.smooths_lines()) {
            varyings.add_line_corner();
        }
        varyings
    }

    fn samples(&self, pipeline: &Pipeline, targets: &Targets) -> Samples {
        let fixed = &pipeline.fixed;
        let takes_whole_pixels =
            fixed.line_mode == vk::LineRasterizationMode::BRESENHAM || fixed.smooths_lines();
        let count = targets.samples().unwrap_or(fixed.multisample.samples);
        if takes_whole_pixels && self.geometry.drawn_shape(pipeline) == Shape::Line {
            // Every sample lies in the centre.
            return Samples::new(count, Some(Default::default()));
        }
        Samples::new(count, fixed.multisample.has_own_locations.then_some(fixed.multisample.locations))
    }

    fn plan_pixels(
        &self,
        pipeline: &Pipeline,
        varyings: &Varyings,
        targets: &Targets,
        routines: &mut Routines,
        orders: &mut Vec<Order>,
    ) -> Result<PixelPlan, Error> {
        let no_shader = Info::default();
        let info = pipeline.fragment.as_ref().map_or(&no_shader, |program| program.info());
        let (multisample, samples) = (pipeline.fixed.multisample, self.samples(pipeline, targets));
        let is_point = self.geometry.drawn_shape(pipeline) == Shape::Point;
        let entries = EntryShape { lanes: fragment_lanes(info), samples };
        let colors = color_outputs(pipeline, info, targets);
        let alpha_covers = multisample.alpha_to_coverage && pipeline.fragment.is_some();
        let drops_samples = info.discards || info.writes(BuiltIn::SampleMask) || alpha_covers;
        let written_by_tests = self.tests.written(targets);
        let watches_tests =
            targets.list.iter().any(|it| written_by_tests.contains(it) && self.own_attachments.include(it));
        let (early, late) = self.split_tests(info, samples, drops_samples, watches_tests);

        let depth = targets.depth().map(|target| DepthCoding::of(target.planes.format));
        let setup = SetupKey {
            lanes: routines.native_lanes(),
            samples,
            bias: depth.zip(self.bias),
            points: is_point.then(|| PointSize(varyings.word_of(Varying::PointSize))),
            polygon_word: varyings.word_of(Varying::PolygonSlope),
        };
        let line_word = varyings.word_of(Varying::Line(0));
        let coverage = CoverageKey {
            entries,
            sample_mask: multisample.mask & ((1 << samples.count()) - 1),
            tests: early,
            is_point,
            stipple_word: line_word.filter(|_| pipeline.fixed.line_stipple),
        };
        let shade = ShadeKey {
            program: pipeline.fragment.as_ref().map_or(0, |program| program.id()),
            variant: self.fragment.clone(),
            own_attachments: self.own_attachments.clone(),
            entries,
            is_merged: self.is_mesh,
            per_sample: samples.count() > 1 && (multisample.shades_each_sample() || info.runs_per_sample),
            alpha_to_coverage: multisample.alpha_to_coverage,
            alpha_to_one: multisample.alpha_to_one,
            is_point,
            smooth_line_word: line_word.filter(|_| pipeline.fixed.smooths_lines()),
            tests: late,
            updates_list: self.counted && (drops_samples || late != Tests::default()),
            colors: colors.iter().map(|&(_, output)| output).collect(),
        };
        let has_effect =
            !colors.is_empty() || info.writes_memory || shade.updates_list || late != Tests::default();
        let program = pipeline.fragment.as_ref().filter(|_| has_effect);

        let shades_each_sample = pipeline.fragment.as_ref().map(|_| shade.per_sample);
        let (mut read, mut written, mut overwritten) =
            (self.tests.read(targets), TargetSet::default(), TargetSet::default());
        for target in &targets.list {
            read.insert_if(self.own_attachments.include(target), target);
        }
        let shades_every_sample = !drops_samples && late == Tests::default();
        for (target, output) in colors {
            written.insert_if(true, target);
            overwritten.insert_if(
                shades_every_sample && output.overwrites() && target.samples == samples.count(),
                target,
            );
        }
        Ok(PixelPlan {
            setup: routines.get(&setup, || setup.build())?,
            coverage: routines.get(&coverage, || coverage.build())?,
            shading: program.map(|it| shading::order(shade, it, routines, orders)).transpose()?,
            entries,
            shades_each_sample,
            // A shader must not see what the early tests of later triangles write.
            group: if watches_tests && info.early_fragment_tests { 1 } else { GROUP },
            read,
            written_by_tests,
            colors: written,
            overwritten,
        })
    }

    /// The tests that run before the shader, and those that run after it. Vulkan puts them after, but they
    /// move ahead wherever nobody can tell.
    fn split_tests(
        &self,
        info: &Info,
        samples: Samples,
        drops_samples: bool,
        watches_tests: bool,
    ) -> (Tests, Tests) {
        let feeds_tests = info.writes(BuiltIn::FragDepth) || info.writes(BuiltIn::FragStencilRefEXT);
        let sees_coverage = samples.count() > 1 && info.reads(BuiltIn::SampleMask);
        let writes = self.tests.depth.is_some_and(|test| test.write)
            || self.tests.stencil.is_some_and(|test| test.writes());
        if info.early_fragment_tests {
            (self.tests, Tests::default())
        } else if feeds_tests || watches_tests || info.writes_memory || sees_coverage {
            (Tests::default(), self.tests)
        } else if drops_samples && writes {
            (self.tests.conservative(), self.tests)
        } else {
            (self.tests, Tests::default())
        }
    }
}

/// The attachments that a shader writes, and how.
fn color_outputs<'a>(
    pipeline: &Pipeline,
    info: &Info,
    targets: &'a Targets,
) -> SmallVec<[(&'a Target, ColorOutput); 2]> {
    let fixed = &pipeline.fixed;
    let output = |target: &'a Target| {
        let Role::Color(number) = target.role else { return None };
        let color = fixed
            .colors
            .get(number as usize)
            .filter(|it| !it.is_switched_off && !fixed.unused.colors[number as usize])?;
        let location = u32::from(fixed.color_locations.0[number as usize]?);
        info.outputs.iter().find(|it| it.location == location)?;
        let logic_op = fixed.logic_op_enable.then_some(fixed.logic_op);
        Some((target, ColorOutput::new(location, target.planes, color, logic_op)?))
    };
    targets.list.iter().filter_map(output).collect()
}

fn fragment_lanes(info: &Info) -> Lanes {
    if info.uses_subgroups { Lanes::Eight } else { Lanes::Sixteen }
}
