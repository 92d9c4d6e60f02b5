//! Finding the fragments that later ones will overwrite, so that they are never shaded.
//!
//! The depth test spares what lies behind *earlier* triangles. This spares the rest, by reading lists that have passed
//! their tests from last to first. It compares no depths, so it cannot change a picture.

use crate::draw::layout::grid::TILE_PIXELS;
use crate::draw::layout::plane::{BLOCK_BYTES, BLOCK_LANES};
use crate::draw::pixel::list::List;
use crate::draw::shading::Sparing;
use crate::state::MAX_SAMPLES;

/// For each sample and block, the lanes that the lists so far will overwrite.
#[derive(bytemuck::Zeroable)]
pub(super) struct Hidden([[u16; TILE_PIXELS / BLOCK_LANES]; MAX_SAMPLES as usize]);

impl Hidden {
    pub(super) fn reset(&mut self, samples: u32) {
        self.0[..samples as usize].fill([0; _]);
    }

    /// Takes what is hidden out of a list. If the list `is_opaque`, it hides more.
    pub(super) fn thin(&mut self, list: List<'_>, sparing: Sparing, is_opaque: bool) {
        let has_emptied = match list.shape.words() {
            // The usual case gets code of its own, without a loop over samples.
            2 => self.thin_entries(list.entries, 2, sparing, is_opaque),
            words => self.thin_entries(list.entries, words, sparing, is_opaque),
        };
        if has_emptied {
            list.drop_empty_entries();
        }
    }

    #[inline(always)]
    fn thin_entries(&mut self, entries: &mut [u32], words: usize, sparing: Sparing, is_opaque: bool) -> bool {
        let mut has_emptied = false;
        for entry in entries.rchunks_exact_mut(words) {
            let (block, first_lane) = ((entry[0] / BLOCK_BYTES) as usize, entry[0] % BLOCK_BYTES / 4);
            let mut seen = 0;
            for (lanes, hidden) in entry[1..].iter_mut().zip(&mut self.0) {
                let visible = *lanes & !(u32::from(hidden[block]) >> first_lane);
                hidden[block] |= if is_opaque { (*lanes << first_lane) as u16 } else { 0 };
                *lanes = if sparing == Sparing::Samples { visible } else { *lanes };
                seen |= visible;
            }
            entry[1..].iter_mut().for_each(|lanes| *lanes = if seen == 0 { 0 } else { *lanes });
            has_emptied |= seen == 0;
        }
        has_emptied
    }
}
