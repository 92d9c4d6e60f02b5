//! A point is a square around its one record. It is binned as a triangle whose corners are all that record, and the
//! pixel routines are built to know it.

use tickpipe_shader::builder::{I32, Ptr, U32};

use super::output::record::{Records, Vertex};
use super::output::viewport::SUBPIXELS;
use crate::state::MAX_POINT_SIZE;

/// The word of a record that has the point's size, if the shader writes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct PointSize(pub Option<usize>);

impl PointSize {
    /// Two opposite corners, in subpixels. A size that is not a number gives no square.
    #[inline(always)]
    pub(super) fn square(self, records: &Records, centre: Vertex) -> [[i32; 2]; 2] {
        let size = self.0.map_or(1.0, |word| records.float(centre, word));
        let radius = (size.clamp(1.0, MAX_POINT_SIZE) * (SUBPIXELS / 2.0)).round_ties_even() as i32;
        [-radius, radius].map(|shift| records.position(centre).map(|axis| axis.wrapping_add(shift)))
    }

    /// Half the side of that square.
    pub(in crate::draw) fn emit_radius<'b>(self, records: Ptr<'b>, centre: U32<'b>) -> I32<'b> {
        let size =
            self.0.map_or(centre.builder().f32(1.0), |word| records.read(centre + 4 * word as u32).as_f32());
        (size.max(1.0).min(MAX_POINT_SIZE) * (SUBPIXELS / 2.0)).round_to_i32()
    }
}
