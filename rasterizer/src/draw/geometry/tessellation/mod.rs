//! Tessellation, which turns one patch into as many as 8192 triangles.
//!
//! How many is known only after the `control` shader. So a draw runs that at once, and what joins the batch are
//! [`Piece`]s of known size. For a piece, a worker makes each patch's `pattern` from its `levels`, and runs the
//! `evaluation` shader on the points.

mod control;
mod division;
mod evaluation;
mod levels;
mod pattern;
mod piece;

use std::sync::Arc;

use tickpipe_jit::Routine;
use tickpipe_shader::builder::Lanes;

use self::control::ControlKey;
use self::evaluation::EvaluationKey;
use self::levels::Tessellator;
pub(in crate::draw) use self::piece::Piece;
pub(super) use self::piece::Points;
use super::output::outlet::OutletKey;
use super::output::outlet::Stage;
use crate::Error;
use crate::binding::{Program, Variant};
use crate::routines::Routines;
use crate::state::Pipeline;

const LANES: Lanes = Lanes::Eight;

pub(in crate::draw) struct Tessellation {
    control_program: Arc<Program>,
    control: Arc<Routine>,
    evaluation: Stage,
    tessellator: Tessellator,
    output_vertices: u32,
}

pub(super) fn tessellator_of(pipeline: &Pipeline) -> Option<Tessellator> {
    let [control, evaluation] = pipeline.tessellation()?.map(|program| program.info().modes);
    Some(Tessellator::new(evaluation.or(control), pipeline.fixed.domain_origin))
}

impl Tessellation {
    /// Each pair is for the control and the evaluation shader.
    pub(super) fn new(
        [control, evaluation]: [&Arc<Program>; 2],
        variants: [&Variant; 2],
        tessellator: Tessellator,
        outlet: OutletKey,
        routines: &mut Routines,
    ) -> Result<Self, Error> {
        let output_vertices = control.info().modes.or(evaluation.info().modes).output_vertices.unwrap_or(1);
        let control_key = ControlKey { program: control.id(), variant: variants[0].clone() };
        let key = EvaluationKey {
            programs: [control.id(), evaluation.id()],
            variant: variants[1].clone(),
            domain: tessellator.domain,
            output_vertices,
            outlet,
        };
        let routine = routines.get(&key, || key.build(evaluation, control.patch_layout()))?;
        Ok(Self {
            control_program: Arc::clone(control),
            control: routines.get(&control_key, || control_key.build(control))?,
            evaluation: Stage { routine, outlet: key.outlet },
            tessellator,
            output_vertices,
        })
    }

    /// How many patches to take through the control shader at a time: about a megabyte of them at most.
    pub(in crate::draw) fn patches_at_once(&self) -> u32 {
        let groups = (1 << 18) / self.control_program.patch_layout().words_per_group().max(1);
        groups.clamp(1, 32) as u32 * LANES.count()
    }
}
