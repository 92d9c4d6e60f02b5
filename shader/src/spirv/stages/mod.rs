//! What the stages between the vertex shader and the rasterizer add: tessellation, geometry shaders and transform
//! feedback. A shader of another stage meets none of it.

mod captures;
mod modes;
mod patch;

use spirv::BuiltIn;

pub use self::captures::{Capture, Captures};
pub use self::modes::{Domain, Modes, Spacing, Strips};
pub use self::patch::PatchLayout;
use super::Outputs;
use crate::builder::{Span, U32};

/// The name of one word that a stage hands to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wire {
    BuiltIn(BuiltIn, u32),
    Location { location: u32, component: u32 },
}

/// What a shader that sees a whole primitive has beside its [`Inputs`](super::Inputs).
pub trait Primitive<'b> {
    /// An input of one of the primitive's vertices. `vertex` may be out of range.
    fn vertex_input(&self, _wire: Wire, vertex: U32<'b>) -> U32<'b> {
        vertex.builder().u32(0)
    }

    /// Where a tessellation control shader keeps its outputs, as its [`PatchLayout`] says.
    fn patches(&self) -> Option<Span<'b>> {
        None
    }

    /// A geometry shader's active lanes add a vertex to a stream's strip.
    fn emit_vertex(&self, _stream: u32, _outputs: &Outputs<'b>) {}

    fn end_strip(&self, _stream: u32) {}
}

/// For the other stages.
impl Primitive<'_> for () {}
