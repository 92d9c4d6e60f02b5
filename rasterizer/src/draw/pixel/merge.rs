//! Filling vectors with the quads of several entries, for shaders that are dear enough to repay it.
//!
//! A triangle of a few pixels touches one or two quads of a block, and a vector has room for four. Each quad keeps its
//! place in the block, and takes the first vector in which that place is free. So the quads of one vector never overlap,
//! and each pixel still gets its fragments in order.

use super::list::{EntryShape, List, in_any_sample};
use crate::Error;
use crate::draw::layout::quads::QUADS;

/// A *merged entry* is a byte for each quad's triangle, then each quad's block, and then the lanes of each sample.
pub(super) const BLOCKS_WORD: usize = 1;
pub(super) const LANES_WORD: usize = BLOCKS_WORD + QUADS;
/// Stands for the triangles after the last entry.
pub(super) const END: u32 = u32::MAX;

impl EntryShape {
    pub(super) fn merged_words(self) -> usize {
        LANES_WORD + self.samples.count() as usize
    }
}

/// The lowest bit of each quad that has any.
fn quads_of(lanes: u32) -> u32 {
    let pairs = lanes | lanes >> 1;
    (pairs | pairs >> 2) & 0x1111
}

/// Triangles share a vector only if they are `alike`: what is flat in a triangle stays uniform in the routine.
pub(in crate::draw) fn merge(
    list: &List<'_>,
    alike: impl Fn(usize, usize) -> bool,
    merged: &mut Vec<u32>,
) -> Result<(), Error> {
    let room = list.entries.len() / list.shape.words() * list.shape.merged_words() + 1;
    if merged.len() < room {
        merged.try_reserve(room - merged.len())?;
        merged.resize(room, 0);
    }
    match list.shape.samples.count() {
        // The usual case gets code of its own, without loops over samples.
        1 => merge_into(list, 1, alike, merged),
        samples => merge_into(list, samples as usize, alike, merged),
    }
    Ok(())
}

#[inline(always)]
fn merge_into(list: &List<'_>, samples: usize, alike: impl Fn(usize, usize) -> bool, merged: &mut [u32]) {
    let (words, stride) = (1 + samples, LANES_WORD + samples);
    // The end of the entries so far, and for each place the first entry in which it is free.
    let (mut end, mut free, mut previous) = (0, [0; QUADS], None);
    for (triangle, entries) in list.by_triangle() {
        if previous.replace(triangle).is_some_and(|previous| !alike(previous, triangle)) {
            free = [end; QUADS];
        }
        let begin = |entry: &mut [u32], block: u32| {
            entry[0] = u32::from_le_bytes([triangle as u8; QUADS]);
            entry[BLOCKS_WORD..LANES_WORD].fill(block);
        };
        let with_quads =
            || entries.chunks_exact(words).map(|it| (it[0], &it[1..], quads_of(in_any_sample(&it[1..]))));
        // A whole block leaves gaps before it, so those come first.
        for (block, lanes, _) in with_quads().filter(|&(.., quads)| quads == 0x1111) {
            let entry = &mut merged[end..end + stride];
            begin(entry, block);
            entry[LANES_WORD..].iter_mut().zip(lanes).for_each(|(all, &own)| *all = own);
            end += stride;
            free = [end; QUADS];
        }
        for (block, lanes, mut quads) in with_quads().filter(|&(.., quads)| quads != 0x1111) {
            while quads != 0 {
                let quad = quads.trailing_zeros() as usize / 4 % QUADS;
                let entry = &mut merged[free[quad]..free[quad] + stride];
                let kept = if free[quad] == end { 0 } else { u32::MAX };
                if kept == 0 {
                    begin(entry, block);
                    end += stride;
                }
                entry[0] = entry[0] & !(0xff << (8 * quad)) | (triangle as u32) << (8 * quad);
                entry[BLOCKS_WORD + quad] = block;
                for (all, &own) in entry[LANES_WORD..].iter_mut().zip(lanes) {
                    *all = *all & kept | own & 0xf << (4 * quad);
                }
                free[quad] += stride;
                quads &= quads - 1;
            }
        }
    }
    merged[end] = END;
}
