//! The routines that draw a group of triangles into one tile.
//!
//! | Routine | Lanes are | Specialised on | Gives |
//! |---|---|---|---|
//! | [`setup`] | triangles | depth bias | edges and planes |
//! | [`coverage`] | pixels | samples, early tests | a list of the blocks that need shading |
//! | [`shade`] | pixels | shader, late tests, blending | colours |
//!
//! Cutting at the list keeps unpredictable branches out of the shading loop, spares hidden triangles the
//! cost of their varyings, and lets most pipelines share the first two routines.
//!
//! A fourth routine, [`resolve`], averages the samples of a finished tile.

pub(super) mod color;
pub(super) mod constants;
pub(super) mod coverage;
pub(super) mod depth;
pub(super) mod depth_stencil;
mod inputs;
mod line;
pub(super) mod list;
pub(super) mod merge;
pub(super) mod resolve;
pub(super) mod samples;
pub(super) mod setup;
pub(super) mod shade;
mod surface;

use self::constants::Constants;
use self::coverage::ScissorMasks;
use self::list::Index;
use self::setup::Setups;
use super::geometry::bin::Triangle;
use super::layout::grid::Rect;
use crate::binding::{Bindings, Mailbox};

/// Triangles that go through the three routines together.
pub(super) const GROUP: usize = 64;

/// What all three routines are given.
#[repr(C)]
pub(super) struct Arguments {
    pub triangles: *const Triangle,
    pub records: *const u32,
    pub constants: *const Constants,
    pub bindings: *const Bindings,
    pub mailbox: *mut Mailbox,
    pub scissor_masks: *const ScissorMasks,
    pub planes: *mut u32,
    pub setups: *mut Setups,
    pub index: *mut Index,
    pub entries: *mut u32,
    /// From 1 to [`GROUP`].
    pub count: u32,
    pub view: u32,
    /// The tile's first pixel.
    pub x: i32,
    pub y: i32,
    /// Relative to the tile, and inside it.
    pub scissor: Rect,
}
