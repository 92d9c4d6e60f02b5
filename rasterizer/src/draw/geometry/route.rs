//! What each primitive may have for itself: a layer, a viewport and an id.

use tickpipe_shader::spirv::BuiltIn;

use super::output::varyings::{Varying, Varyings};
use crate::state::Pipeline;

/// Words of the provoking vertex's record.
pub(super) struct Routing {
    pub layer: Option<usize>,
    pub viewport: Option<usize>,
    /// Where the fragment shader wants the id. A geometry shader must fill that in itself.
    pub id: Option<usize>,
}

impl Routing {
    pub(super) fn new(varyings: &Varyings, pipeline: &Pipeline) -> Option<Self> {
        let word = |which| varyings.word_of(Varying::OfPrimitive(which));
        let written = |which| word(which).filter(|_| pipeline.last_before_rasterizer().info().writes(which));
        let (layer, viewport) = (written(BuiltIn::Layer), written(BuiltIn::ViewportIndex));
        let id = word(BuiltIn::PrimitiveId).filter(|_| pipeline.geometry.is_none());
        layer.or(viewport).or(id).map(|_| Self { layer, viewport, id })
    }
}
