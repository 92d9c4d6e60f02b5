//! Carrying a pass on as the next one.
//!
//! Programs often end a pass and begin another on the same attachments: a scene and then its interface, or one pass for
//! each widget. Drawn as one, their tiles are loaded and stored once, and the workers are woken once.
//!
//! The barrier between them then goes unheeded, so no draw on either side may do anything that it could order.

use super::layout::targets::{Target, Targets};
use super::prepare::PreparedDraw;
use super::{Load, Pass};
use crate::Renderer;
use crate::binding::Program;
use crate::sample::ViewData;

impl Renderer {
    /// Makes `next` a part of the open pass, in place of ending one and beginning the other, if nobody could tell.
    pub fn continue_as(&mut self, next: &Pass) -> bool {
        let Some(pass) = &mut self.drawing.pass else { return false };
        let (draws, sequel) = (&self.drawing.batch.draws, Targets::new(next));
        let may_continue = pass.shape == (next.area, next.layers, next.view_mask)
            && pass.targets.list.len() == sequel.list.len()
            && pass.targets.list.iter().zip(&sequel.list).all(|(own, next)| continues(own, next))
            // Once a pass has been continued, each draw is looked at as it comes.
            && (pass.waiting_passes > 1 || draws.iter().all(|draw| draw.keeps_to(&pass.targets)));
        pass.waiting_passes += u32::from(may_continue);
        may_continue
    }

    /// How many of the caller's passes the renderer's next job may have to draw.
    pub fn waiting_passes(&self) -> u32 {
        self.drawing.pass.as_ref().map_or(1, |pass| pass.waiting_passes)
    }
}

fn continues(own: &Target, next: &Target) -> bool {
    let texels = |it: &Target| {
        let view = &it.attachment.view;
        (it.role, view.plane(it.role.aspect(), 0, 0), view.range().layer_count, it.samples)
    };
    let is_plain = |it: &Target| it.attachment.store && it.attachment.resolve.is_none();
    let view = &own.attachment.view;
    texels(own) == texels(next)
        && is_plain(own)
        && is_plain(next)
        && matches!(next.attachment.load, Load::Keep)
        && !view.is_of_blocks()
        && !view.image().may_alias_buffers()
}

impl PreparedDraw {
    /// Whether it changes nothing but the targets, and reads them only as targets. It has no loops either, since the
    /// passes that are drawn together also share their time limits, and an endless shader should be ended early.
    pub(super) fn keeps_to(&self, targets: &Targets) -> bool {
        let pipeline = &self.plan.geometry.pipeline;
        let mut programs =
            pipeline.later_shaders().chain([&*pipeline.vertex]).chain(pipeline.fragment.as_deref());
        let is_target =
            |view: ViewData| targets.list.iter().any(|it| view.may_overlap(it.attachment.view.image()));
        let strays = |program: &Program| {
            program.info().writes_memory
                || program.info().has_loops
                || program.uses_tables()
                || program.bound_views(&self.bindings, u32::MAX).any(|(.., view)| is_target(view))
        };
        !self.plan.geometry.captures() && !programs.any(strays)
    }
}
