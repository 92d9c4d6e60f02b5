//! The view volume, and where a vertex lies with respect to it.

use crate::state::FixedFunction;

/// Bits that say which planes a vertex lies outside of.
pub(in crate::draw) mod outcode {
    /// Four bits: left, right, top and bottom of the view volume.
    pub(in crate::draw) const FIRST_SIDE: u32 = 1;
    pub(in crate::draw) const NEAR: u32 = 1 << 4;
    pub(in crate::draw) const FAR: u32 = 1 << 5;
    /// Outside the guard band, behind the eye, or not a number. It names no single plane.
    pub(in crate::draw) const UNREPRESENTABLE: u32 = 1 << 6;
    /// Eight bits each.
    pub(in crate::draw) const FIRST_CLIP_DISTANCE: u32 = 1 << 8;
    pub(in crate::draw) const FIRST_CULL_DISTANCE: u32 = 1 << 16;

    /// A primitive whose vertices all share one of these is invisible.
    pub(in crate::draw) const REJECTS: u32 = !UNREPRESENTABLE;
    pub(in crate::draw) const CLIPS: u32 = NEAR | FAR | UNREPRESENTABLE | (0xff * FIRST_CLIP_DISTANCE);
}

/// Where the near plane lies, in z over w, if there are a near and a far plane at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum DepthClip {
    None,
    FromZero,
    FromMinusOne,
}

impl DepthClip {
    pub(in crate::draw) fn of(fixed: &FixedFunction) -> Self {
        match (fixed.clips_depth(), fixed.depth_negative_one_to_one) {
            (false, _) => Self::None,
            (true, false) => Self::FromZero,
            (true, true) => Self::FromMinusOne,
        }
    }
}
