//! Narrowing an instruction of 16 lanes to 8.
//!
//! At the edge of a triangle, and where lanes name different descriptors, often only one quad or two need the result.
//! Each lane costs loads whether it is active or not, so those quads are moved to the front and looked up alone.

use std::mem::offset_of;

use super::mailbox::{Mailbox, Row};

/// The two quads that matter, in order. They may be the same.
#[derive(Clone, Copy)]
pub(super) struct Pair([usize; 2]);

/// The lowest bit of each quad that has any.
fn quads_of(lanes: u32) -> u32 {
    let pairs = lanes | lanes >> 1;
    (pairs | pairs >> 2) & 0x1111
}

fn quads(row: &mut Row) -> &mut [[u32; 4]; 4] {
    bytemuck::cast_mut(row)
}

impl Pair {
    /// `None` if more quads matter than two.
    pub(super) fn of(mailbox: &Mailbox) -> Option<Self> {
        let needed = quads_of(mailbox.active.0[0]) & quads_of(mailbox.covered.0[0]);
        let ends = [needed.trailing_zeros() % 32, needed.max(1).ilog2()];
        (needed.count_ones() <= 2).then_some(Self(ends.map(|lane| lane as usize / 4)))
    }

    pub(super) fn pack(self, mailbox: &mut Mailbox) {
        let [first, second] = self.0;
        let lanes = |quad: usize| mailbox.active.0[0] >> (4 * quad) & 15;
        mailbox.active.0[0] = lanes(first) | if second == first { 0 } else { lanes(second) << 4 };
        let rows: &mut [Row] = bytemuck::cast_slice_mut(std::slice::from_mut(mailbox));
        for row in rows[offset_of!(Mailbox, coordinates) / size_of::<Row>()..].iter_mut().map(quads) {
            (row[0], row[1]) = (row[first], row[second]);
        }
    }

    /// The other quads get the result of the first, so that what a shader derives from it stays uniform if it was.
    pub(super) fn unpack(self, mailbox: &mut Mailbox) {
        for row in mailbox.color.iter_mut().map(quads) {
            let [first, second, ..] = *row;
            *row = [first; 4];
            row[self.0[1]] = second;
            row[self.0[0]] = first;
        }
    }
}
