//! What the pixel routines need to know of a stippled or smooth line.

use bytemuck::{Pod, Zeroable};

/// What a corner of a stippled or smooth line carries in its record. Lengths are in pixels.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::draw) struct LineCorner {
    /// The way in which the line is measured.
    pub direction: [f32; 2],
    /// How far the corner lies from the line's start in that direction, and a quarter turn from it.
    pub along: f32,
    pub across: f32,
    pub length: f32,
    pub width: f32,
    /// The stipple's counter at the line's start.
    pub counter: f32,
    pub bits_per_pixel: f32,
    /// All ones if the line is not stippled.
    pub pattern: u32,
    /// How far from its centre a pixel may be lit by a dash.
    pub reach: f32,
}

impl LineCorner {
    pub(in crate::draw) const WORDS: u32 = size_of::<Self>() as u32 / 4;
}
