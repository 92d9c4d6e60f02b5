//! Narrowing an instruction of 16 lanes to 8.
//!
//! At the edge of a triangle, and where lanes name different descriptors, often only one quad or two need the result.
//! Each lane costs loads whether it is active or not, so those quads are looked up alone, by a routine of 8 lanes.

use tickpipe_shader::builder::{Bool, Ptr, U32};

/// The lowest bit of each quad that has any.
fn quads_of(lanes: u32) -> u32 {
    let pairs = lanes | lanes >> 1;
    (pairs | pairs >> 2) & 0x1111
}

/// The first lanes of the two quads that matter, which may be the same. `None` if more matter than two.
pub(super) fn needed_pair(active: u32, covered: u32) -> Option<[u32; 2]> {
    let needed = quads_of(active) & quads_of(covered);
    let without_first = needed & needed.wrapping_sub(1);
    let is_pair = without_first & without_first.wrapping_sub(1) == 0;
    is_pair.then(|| [needed.trailing_zeros() % 32, needed.max(1).ilog2()])
}

/// A [`needed_pair`], as the routine that looks it up sees it.
#[derive(Clone, Copy)]
pub(super) struct Pair<'b>(pub [U32<'b>; 2]);

impl<'b> Pair<'b> {
    fn is_in_first_quad(self) -> Bool<'b> {
        self.0[0].builder().lane_index().lt(4)
    }

    /// The shader's lane that each of the routine's stands for.
    fn sources(self) -> U32<'b> {
        let [first, second] = self.0;
        self.is_in_first_quad().select(first, second) + (first.builder().lane_index() & 3)
    }

    /// A quad that is there twice is active once.
    pub(super) fn is_active(self, ballot: U32<'b>) -> Bool<'b> {
        ((ballot >> self.sources()) & 1).ne(0) & (self.is_in_first_quad() | self.0[0].ne(self.0[1]))
    }

    pub(super) fn take(self, row: Ptr<'b>) -> U32<'b> {
        row.load_one_of_sixteen(self.sources())
    }

    /// The other quads get the result of the first, so that what a shader derives from it stays uniform if it was.
    pub(super) fn put(self, row: Ptr<'b>, word: U32<'b>) {
        let [first, second] = self.0;
        for start in [0, 8] {
            let lane = row.builder().lane_index() + start;
            let is_second = (lane & !3).eq(second) & first.ne(second);
            row.store_lanes(4 * start, word.shuffle(is_second.select(lane | 4, lane & 3)));
        }
    }
}
