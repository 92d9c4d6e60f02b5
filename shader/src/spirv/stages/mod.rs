//! What the stages between the vertex shader and the rasterizer add: tessellation, geometry shaders and transform
//! feedback. A shader of another stage meets none of it.

mod modes;
mod patch;

use spirv::BuiltIn;

pub use self::modes::{Domain, Modes, Spacing, Strips};
pub use self::patch::PatchLayout;
use super::limits::MAX_FEEDBACK_BUFFERS;

/// The name of one word that a stage hands to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wire {
    BuiltIn(BuiltIn, u32),
    Location { location: u32, component: u32 },
}

/// The pipeline stage that an entry point is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
    Compute,
}

/// What each vertex adds to one buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Capture {
    pub stream: u32,
    /// In bytes.
    pub stride: u32,
    /// Each word with its byte offset, in the order of those.
    pub words: Vec<(u32, Wire)>,
}

/// By buffer. One that nothing is written to has no words.
pub type Captures = [Capture; MAX_FEEDBACK_BUFFERS as usize];
