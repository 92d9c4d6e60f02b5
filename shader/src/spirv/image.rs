//! Image instructions, decoded for whoever owns the images.

use spirv::Dim;

use super::{Atomic, Handle};
use crate::builder::{F32, I32, U32};

/// An image as the shader declares it.
#[derive(Clone, Copy, Debug)]
pub struct ImageType {
    pub dim: Dim,
    pub arrayed: bool,
    pub multisampled: bool,
}

impl ImageType {
    /// The coordinates of a filtered lookup, without the layer.
    pub(super) fn axes(self) -> usize {
        match self.dim {
            Dim::Dim1D | Dim::DimBuffer => 1,
            Dim::Dim3D | Dim::DimCube => 3,
            _ => 2,
        }
    }
}

/// One image instruction.
#[derive(Clone, Copy)]
pub struct ImageAccess<'b> {
    pub ty: ImageType,
    pub view: Handle<'b>,
    pub operation: ImageOperation<'b>,
}

#[derive(Clone, Copy)]
pub enum ImageOperation<'b> {
    /// All that needs a sampler.
    Filter(Handle<'b>, Lookup<'b>, Filtering),
    /// Reads a sampled image or a uniform texel buffer, which stay as they are.
    Fetch(Texel<'b>),
    /// Reads a storage image or an input attachment.
    Load(Texel<'b>),
    Store(Texel<'b>, [U32<'b>; 4]),
    Atomic(Texel<'b>, Atomic<'b>),
    /// The size of a level, or of the only one.
    Size(Option<U32<'b>>),
    Levels,
    Samples,
}

#[derive(Clone, Copy)]
pub enum Filtering {
    Sample,
    Gather { component: usize },
    QueryLod,
}

/// Where a filtered lookup finds its level of detail.
#[derive(Clone, Copy)]
pub enum Lod<'b> {
    /// From the differences within the quad.
    Implicit {
        bias: Option<F32<'b>>,
    },
    Explicit(F32<'b>),
    /// The change of each coordinate along x and along y. Spare components are ignored.
    Gradients([[F32<'b>; 3]; 2]),
}

/// The operands of a filtered lookup.
#[derive(Clone, Copy)]
pub struct Lookup<'b> {
    /// As in SPIR-V, after any projection: the position, then the layer. Spare components are ignored.
    pub coordinates: [F32<'b>; 4],
    /// A gather ignores it.
    pub lod: Lod<'b>,
    pub min_lod: Option<F32<'b>>,
    pub offset: Option<[I32<'b>; 3]>,
    /// The depth to compare with.
    pub reference: Option<F32<'b>>,
}

/// The operands that name one texel.
#[derive(Clone, Copy)]
pub struct Texel<'b> {
    /// As in SPIR-V, any offset added: the position, then the layer (for a cube, face + 6 * layer).
    pub coordinates: [U32<'b>; 3],
    pub level: Option<U32<'b>>,
    pub sample: Option<U32<'b>>,
}
