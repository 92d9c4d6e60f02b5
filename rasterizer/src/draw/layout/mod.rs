//! Where a pass's pixels lie: the [`grid`] of tiles, the [`plane`]s in which a tile keeps its pixels, and which
//! planes hold each of the [`targets`].

pub(super) mod grid;
pub(super) mod plane;
pub(super) mod quads;
pub(super) mod targets;
