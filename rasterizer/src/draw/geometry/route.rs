//! What each primitive may have for itself: a layer, a viewport and an id.

use tickpipe_shader::spirv::BuiltIn;

use super::primitive::Binner;
use super::record::Vertex;
use super::varyings::{Varying, Varyings};
use crate::Error;
use crate::state::Pipeline;

/// Words of the provoking vertex's record.
pub(super) struct Routing {
    layer: Option<usize>,
    pub viewport: Option<usize>,
    /// Where the fragment shader wants the id. A geometry shader must fill that in itself.
    id: Option<usize>,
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

impl Binner<'_> {
    /// Aims the window for one primitive, and gives the record that has its flat inputs.
    #[inline]
    pub(super) fn route(
        &mut self,
        slots: &[u32],
        provoking: Vertex,
        id: Option<u32>,
    ) -> Result<Vertex, Error> {
        let Some(routing) = &self.plan.routing else { return Ok(provoking) };
        let records = &mut self.bins.records;
        // Vulkan leaves open what a number out of range means. It is 0 here, as in Direct3D.
        let below = |count: u32, number: u32| if number < count { number } else { 0 };
        if let Some(word) = routing.layer {
            self.window.layer = below(self.window.grid.layers, records.word(provoking, word));
        }
        if let Some(word) = routing.viewport {
            let viewport_of = |vertex| below(self.state.viewports.len() as u32, records.word(vertex, word));
            let viewport = viewport_of(provoking);
            self.is_misprojected =
                slots.iter().any(|&slot| viewport_of(self.shaded.record(slot)) != viewport);
            self.window.origin.viewport = viewport;
            self.window.scissor = self.state.viewports[viewport as usize].scissor;
        }
        let Some((word, id)) = routing.id.zip(id) else { return Ok(provoking) };
        // The vertex may provoke other primitives too.
        let copy = records.duplicate(provoking, self.plan.varyings.record_words())?;
        records.set_word(copy, word, id);
        Ok(copy)
    }
}
