//! Following the [routing](crate::draw::geometry::route) of each primitive.

use super::Binner;
use crate::Error;
use crate::draw::geometry::output::record::Vertex;

impl Binner<'_> {
    /// Aims the window for one primitive, and gives the record that has its flat inputs.
    #[inline]
    pub(in crate::draw) fn route(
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
