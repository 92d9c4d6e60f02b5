//! From the vertices that each invocation emitted to primitives.

use super::LANES;
use crate::Error;
use crate::draw::geometry::input::assemble::Shape;
use crate::draw::geometry::input::distinct::Primitives;
use crate::draw::geometry::output::shaded::grow;

/// An entry is a vertex's slot, then its stream, and in the highest bit whether it adds to a strip under way.
pub(super) const STREAM_SHIFT: u32 = 29;
pub(super) const CONTINUES_SHIFT: u32 = 31;

/// For each invocation, a list of the vertices that it emitted.
#[derive(Default)]
pub(super) struct Lists {
    pub lengths: Vec<u32>,
    pub entries: Vec<u32>,
    invocations: usize,
    /// From one list's first entry to the next's.
    stride: usize,
}

impl Lists {
    pub(super) fn make_room(&mut self, invocations: usize, longest: usize) -> Result<(), Error> {
        (self.invocations, self.stride) = (invocations, longest);
        grow(&mut self.lengths, invocations.next_multiple_of(LANES.count() as usize))?;
        grow(&mut self.entries, invocations * longest)
    }

    pub(super) fn assemble(&self, stream: u32, shape: Shape, last_provokes: bool, into: &mut Primitives) {
        into.restart(shape.corners());
        let (mut before, mut older, mut old) = (0, 0, 0);
        for (list, &length) in self.entries.chunks(self.stride).zip(&self.lengths[..self.invocations]) {
            for &entry in list[..length as usize].iter().filter(|&entry| entry >> STREAM_SHIFT & 3 == stream)
            {
                let new = entry % (1 << STREAM_SHIFT);
                before = if entry >> CONTINUES_SHIFT == 0 { 0 } else { before + 1 };
                match (shape, before) {
                    (Shape::Point, _) => into.corners.push(new),
                    (Shape::Line, 1..) => {
                        into.corners.extend([old, new]);
                        into.joins.push(before > 1);
                    }
                    (Shape::Triangle, 2..) => into.corners.extend(match (before % 2, last_provokes) {
                        (0, _) => [older, old, new],
                        (_, false) => [older, new, old],
                        (_, true) => [old, older, new],
                    }),
                    _ => {}
                }
                (older, old) = (old, new);
            }
        }
    }
}
