//! What the front end asks of the routine that a shader becomes part of, and what it hands back.

use spirv::BuiltIn;

use super::{Component, Handle, ImageAccess, Wire};
use crate::builder::{Bool, F32, Span, U32};

/// Where in its pixel a fragment input is wanted.
#[derive(Clone, Copy)]
pub enum At<'b> {
    /// Where its declaration says. Vertex inputs are always asked for so.
    Declared,
    Centroid,
    Sample(U32<'b>),
    /// From the pixel's centre, in pixels.
    Offset([F32<'b>; 2]),
}

/// The inputs of a stage, as raw words. Each is asked for wherever the shader reads it, perhaps more than once.
pub trait Inputs<'b> {
    fn location(&self, location: u32, component: u32, at: At<'b>) -> U32<'b>;

    /// Booleans are 0 or 1. The front end itself supplies `HelperInvocation`, `DeviceIndex`, the subgroup's
    /// size, the place in it and its masks.
    fn built_in(&self, which: BuiltIn, component: u32) -> U32<'b>;

    /// False in helper and padding lanes, which write no memory.
    fn covered(&self) -> Bool<'b>;

    /// The texel of an input attachment, whose image may lag behind what has been drawn to it.
    fn attachment(
        &self,
        _view: Handle<'b>,
        _sample: Option<U32<'b>>,
        in_image: [U32<'b>; 4],
    ) -> [U32<'b>; 4] {
        in_image
    }

    fn primitive(&self) -> &dyn Primitive<'b> {
        &()
    }
}

/// The outputs of a stage, as raw words.
pub struct Outputs<'b> {
    /// False in lanes that were killed, terminated or demoted.
    pub alive: Bool<'b>,
    pub(super) words: Vec<(Port, U32<'b>)>,
}

/// One word of an input or output variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Port {
    Location(Component),
    BuiltIn(BuiltIn, u32),
}

impl Port {
    pub(super) fn wire(self) -> Wire {
        match self {
            Self::Location(Component { location, component, .. }) => Wire::Location { location, component },
            Self::BuiltIn(which, component) => Wire::BuiltIn(which, component),
        }
    }
}

impl<'b> Outputs<'b> {
    pub fn wire(&self, wire: Wire) -> Option<U32<'b>> {
        self.find(|port| port.wire() == wire)
    }

    pub fn location(&self, location: u32, index: u32, component: u32) -> Option<U32<'b>> {
        let wanted = (location, index, component);
        self.find(
            |port| matches!(port, Port::Location(at) if (at.location, at.index, at.component) == wanted),
        )
    }

    pub fn built_in(&self, which: BuiltIn, component: u32) -> Option<U32<'b>> {
        self.find(|port| port == Port::BuiltIn(which, component))
    }

    fn find(&self, is_wanted: impl Fn(Port) -> bool) -> Option<U32<'b>> {
        self.words.iter().find(|(port, _)| is_wanted(*port)).map(|(_, word)| *word)
    }
}

/// What a shader reaches outside itself.
pub trait Resources<'b> {
    fn buffer(&self, handle: Handle<'b>) -> Span<'b>;

    fn push_constants(&self) -> Span<'b>;

    /// The buffer that the high half of a device address names. `row` is uniform.
    fn addressed_buffer(&self, row: U32<'b>) -> Span<'b>;

    /// The workgroup's memory, `Info::shared_bytes` long.
    fn shared_memory(&self) -> Span<'b>;

    /// Carries out an image instruction. Results that it does not have are zero.
    fn image(&self, access: &ImageAccess<'b>) -> [U32<'b>; 4];
}

/// What a shader that sees a whole primitive has beside its [`Inputs`].
pub trait Primitive<'b> {
    /// An input of one of the primitive's vertices. `vertex` may be out of range.
    fn vertex_input(&self, _wire: Wire, vertex: U32<'b>) -> U32<'b> {
        vertex.builder().u32(0)
    }

    /// Where a tessellation control shader keeps its outputs, as its [`PatchLayout`](super::PatchLayout) says.
    fn patches(&self) -> Option<Span<'b>> {
        None
    }

    /// A geometry shader's active lanes add a vertex to a stream's strip.
    fn emit_vertex(&self, _stream: u32, _outputs: &Outputs<'b>) {}

    fn end_strip(&self, _stream: u32) {}
}

/// For the other stages.
impl Primitive<'_> for () {}
