//! The part of a tile that a few small primitives can touch.
//!
//! A pass that keeps what its images hold, and changes little of it, would spend most of its time moving whole tiles
//! in and out. It moves only this part.

use std::ops::Range;

use crate::draw::layout::grid::{Rect, TILE_SIZE};
use crate::draw::layout::plane::{BLOCK_SHIFT, BLOCK_SIZE, BLOCKS_ACROSS};

/// For each row of blocks, its first block and the one after its last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reach([[u8; 2]; BLOCKS_ACROSS]);

impl Reach {
    pub(super) const NOTHING: Self = Self([[BLOCKS_ACROSS as u8, 0]; _]);
    pub(super) const WHOLE: Self = Self([[0, BLOCKS_ACROSS as u8]; _]);

    /// `pixels` is relative to the tile.
    pub(super) fn add(&mut self, pixels: Rect) {
        let pixels = pixels.intersect(Rect { left: 0, top: 0, right: TILE_SIZE, bottom: TILE_SIZE });
        if pixels.is_empty() {
            return;
        }
        let blocks =
            |from: i32, to: i32| (from >> BLOCK_SHIFT) as usize..(to as usize).div_ceil(BLOCK_SIZE as usize);
        let columns = blocks(pixels.left, pixels.right);
        for [first, end] in &mut self.0[blocks(pixels.top, pixels.bottom)] {
            (*first, *end) = ((*first).min(columns.start as u8), (*end).max(columns.end as u8));
        }
    }

    /// Those of `rows` from the first within reach to the last.
    pub(super) fn rows(&self, rows: Range<i32>) -> Range<i32> {
        let is_reached = |[first, end]: &[u8; 2]| first < end;
        let (first, last) = (self.0.iter().position(is_reached), self.0.iter().rposition(is_reached));
        let [top, bottom] =
            [first.unwrap_or(0), last.map_or(0, |last| last + 1)].map(|row| (row as i32) << BLOCK_SHIFT);
        rows.start.max(top)..rows.end.min(bottom)
    }

    /// The part of a row of pixels that is within reach. A fill may be wider than a tile, and is then all of it.
    pub(super) fn of_row(&self, y: i32, pixels: Range<i32>) -> Range<i32> {
        let [first, end] = self.0[(y >> BLOCK_SHIFT) as usize].map(|block| i32::from(block) << BLOCK_SHIFT);
        pixels.start.max(first)..if end == TILE_SIZE { pixels.end } else { pixels.end.min(end) }
    }
}
