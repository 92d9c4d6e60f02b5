//! What the pixels do for stippled and smooth lines.

use tickpipe_shader::builder::{Bool, Builder, F32, Ptr, U32};

use super::Arguments;
use crate::draw::geometry::bin::Triangle;
use crate::draw::geometry::output::line_corner::LineCorner;
use crate::fields::{field, pointer};

/// The [`LineCorner`] of a triangle's anchor. Places are relative to that.
#[derive(Clone, Copy)]
pub(super) struct Line<'b>(Ptr<'b>);

impl<'b> Line<'b> {
    /// `word` is where the corner lies in a record.
    pub(super) fn of(b: &'b Builder, triangle: U32<'b>, word: usize) -> Self {
        let triangle =
            pointer!(b.arguments(), Arguments, triangles).offset(triangle * size_of::<Triangle>() as u32);
        let anchor = field!(triangle, Triangle, corners);
        Self(pointer!(b.arguments(), Arguments, records).offset(anchor + 4 * word as u32))
    }

    fn along_and_across(self, [x, y]: [F32<'b>; 2]) -> [F32<'b>; 2] {
        let [right, down] =
            self.0.read_words(std::mem::offset_of!(LineCorner, direction) as u32).map(U32::as_f32);
        [
            x.mul_add(right, y.mul_add(down, field!(self.0, LineCorner, along).as_f32())),
            y.mul_add(right, x.mul_add(-down, field!(self.0, LineCorner, across).as_f32())),
        ]
    }

    /// Whether the stipple has a dash there.
    pub(super) fn is_lit(self, place: [F32<'b>; 2]) -> Bool<'b> {
        let [along, _] = self.along_and_across(place);
        let reach = field!(self.0, LineCorner, reach).as_f32();
        self.has_dash_at(self.count(along - reach).floor())
            | self.has_dash_at(self.count(along + reach).floor())
    }

    /// The stipple's counter at a distance along the line.
    fn count(self, along: F32<'b>) -> F32<'b> {
        along.max(0.0) + field!(self.0, LineCorner, counter).as_f32()
    }

    fn has_dash_at(self, pixel: F32<'b>) -> Bool<'b> {
        let bit = ((pixel + 0.5) * field!(self.0, LineCorner, bits_per_pixel).as_f32()).to_i32().as_u32();
        ((field!(self.0, LineCorner, pattern) >> (bit & 15)) & 1).ne(0)
    }

    /// How much of a pixel the line covers, were the pixel turned to lie along it.
    pub(super) fn coverage(self, centre: [F32<'b>; 2]) -> F32<'b> {
        let [along, across] = self.along_and_across(centre);
        let overlap = |from_side: F32<'b>, size: F32<'b>| {
            ((from_side + 0.5).min(size) - (from_side - 0.5).max(0.0)).max(0.0)
        };
        let width = field!(self.0, LineCorner, width).as_f32();
        let length = overlap(along, field!(self.0, LineCorner, length).as_f32());
        // The pixel meets two steps of the stipple's counter at most.
        let start = self.count(along - 0.5);
        let in_first = (start.floor() + 1.0 - start).min(length);
        let gap = |step: F32<'b>, part: F32<'b>| self.has_dash_at(step).select::<F32<'b>>(0.0, part);
        let gaps = gap(start.floor(), in_first) + gap(start.floor() + 1.0, length - in_first);
        (length - gaps) * overlap(across + width * 0.5, width)
    }
}
