//! What a routine has made of some vertices.

use glam::Vec4;

use super::outlet::{Outlet, OutletKey};
use super::record::{Records, Vertex};
use super::rows::Rows;
use super::viewport::Viewport;
use super::volume::outcode;
use crate::Error;
use crate::draw::geometry::input::distinct::Primitives;

#[derive(Default)]
pub(in crate::draw) struct Shaded {
    pub rows: Vec<u32>,
    /// The first of their records, which lie in the bins because they outlast the step.
    pub first: Vertex,
    pub record_bytes: u32,
    pub positions: Vec<Vec4>,
    pub outcodes: Vec<u32>,
}

/// Makes a buffer at least so long. What it holds is left over from earlier use.
pub(in crate::draw) fn grow<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> Result<(), Error> {
    if buffer.len() < length {
        buffer.try_reserve(length - buffer.len())?;
        buffer.resize(length, T::default());
    }
    Ok(())
}

impl Shaded {
    /// The outlet is good until this or `records` changes.
    pub(in crate::draw) fn make_room(
        &mut self,
        vertices: usize,
        key: &OutletKey,
        viewports: &[Viewport],
        records: &mut Records,
    ) -> Result<Outlet, Error> {
        let record_words = key.records.as_ref().map_or(0, |records| records.varyings.record_words());
        grow(&mut self.rows, vertices * key.wires.row_words())?;
        grow(&mut self.positions, vertices)?;
        grow(&mut self.outcodes, vertices)?;
        let (first, words) = records.allocate(vertices * record_words)?;
        (self.first, self.record_bytes) = (first, 4 * record_words as u32);
        Ok(Outlet {
            rows: self.rows.as_mut_ptr(),
            records: words.as_mut_ptr(),
            positions: self.positions.as_mut_ptr(),
            outcodes: self.outcodes.as_mut_ptr(),
            viewports: viewports.as_ptr(),
            viewport_count: viewports.len() as u32,
        })
    }

    pub(in crate::draw) fn record(&self, slot: u32) -> Vertex {
        Vertex(self.first.0 + slot * self.record_bytes)
    }

    pub(in crate::draw) fn rows_of(&self, primitives: &Primitives) -> Rows {
        Rows {
            words: self.rows.as_ptr(),
            corners: primitives.corners.as_ptr(),
            ids: primitives.ids.as_ptr(),
            corners_each: primitives.corners_each as u32,
        }
    }

    /// The primitives that do not lie wholly outside one plane.
    pub(in crate::draw) fn count_visible(&self, primitives: &Primitives) -> usize {
        let shared = |slots: &[u32]| slots.iter().fold(!0, |all, &slot| all & self.outcodes[slot as usize]);
        primitives.each().filter(|slots| shared(slots) & outcode::REJECTS == 0).count()
    }
}
