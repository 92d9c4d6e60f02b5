//! What comes out of a shader that makes vertices: records for the rasterizer, and rows for the next stage.

pub(in crate::draw) mod line_corner;
pub(super) mod outlet;
pub(in crate::draw) mod record;
pub(super) mod rows;
pub(super) mod shaded;
pub(in crate::draw) mod varyings;
pub(in crate::draw) mod viewport;
pub(super) mod volume;
