//! The order of pixels in a tile's plane.
//!
//! A plane holds one word for each pixel. It is made of 4x4 blocks, row by row, and a block of four 2x2 quads:
//!
//! ```text
//!  0  1   4  5
//!  2  3   6  7
//!  8  9  12 13
//! 10 11  14 15
//! ```
//!
//! So the lanes of a routine, sixteen or eight, always lie side by side in memory, and in the order in which
//! derivatives want them.

use tickpipe_shader::builder::{F32, U32};

use super::grid::{TILE_PIXELS, TILE_SIZE};

pub(in crate::draw) const BLOCK_SHIFT: u32 = 2;
pub(in crate::draw) const BLOCK_SIZE: u32 = 1 << BLOCK_SHIFT;
pub(in crate::draw) const BLOCK_LANES: usize = 16;
pub(in crate::draw) const BLOCK_BYTES: u32 = 4 * BLOCK_LANES as u32;
pub(in crate::draw) const BLOCKS_ACROSS: usize = TILE_SIZE as usize >> BLOCK_SHIFT;
/// One row of blocks.
pub(in crate::draw) const ROW_BYTES: u32 = BLOCKS_ACROSS as u32 * BLOCK_BYTES;

#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(in crate::draw) struct Plane {
    pub words: [u32; TILE_PIXELS],
    /// Keeps one pixel's words in different planes from competing for one set of the cache.
    padding: [u32; 5 * BLOCK_LANES],
}

/// The x and y of a lane within its block.
pub(in crate::draw) fn lane_place(lane: u32) -> [u32; 2] {
    [(lane & 1) | ((lane >> 1) & 2), ((lane >> 1) & 1) | ((lane >> 2) & 2)]
}

/// The index of a pixel's word.
pub(in crate::draw) fn word_of(x: usize, y: usize) -> usize {
    let block = (y / 4) * BLOCKS_ACROSS + x / 4;
    block * BLOCK_LANES + (y & 2) * 4 + (x & 2) * 2 + (y & 1) * 2 + (x & 1)
}

/// The x of the centres of the pixels whose lanes begin at a byte offset in a plane.
pub(in crate::draw) fn centres_x(offset: U32<'_>) -> F32<'_> {
    centres(0, offset & (ROW_BYTES - 1))
}

pub(in crate::draw) fn centres_y(offset: U32<'_>) -> F32<'_> {
    let row = (offset >> (ROW_BYTES / BLOCK_BYTES).ilog2()) & !(BLOCK_BYTES - 1);
    centres(1, row | (offset & (BLOCK_BYTES - 1)))
}

/// Looks coordinates up in a table of one block for each step along an axis.
fn centres(axis: usize, offset: U32<'_>) -> F32<'_> {
    let table: [u32; BLOCKS_ACROSS * BLOCK_LANES] = std::array::from_fn(|word| {
        let (block, lane) = ((word / BLOCK_LANES) as u32, (word % BLOCK_LANES) as u32);
        ((block * BLOCK_SIZE + lane_place(lane)[axis]) as f32 + 0.5).to_bits()
    });
    offset.builder().table(&table).load_lanes(offset).as_f32()
}
