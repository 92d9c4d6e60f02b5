//! Every image instruction, as IR that is inlined in the shader.
//!
//! The code is specialised on the *keys* of the view and the sampler, so it holds only the steps that this view
//! and sampler need. A filtered lookup goes through these files in turn:
//!
//! 1. `cube` turns a direction into a face and a position on it.
//! 2. `lod` measures the pixel's footprint, and chooses levels and a line of anisotropic taps.
//! 3. `level` finds a level's size and place; `wrap` turns each coordinate into two texels and a weight.
//! 4. `footprint` reads those texels, two neighbours to a load; `border` stands in for those beyond the edge.
//! 5. `filter` blends them, in 16-bit integers where the format has 8 bits a channel.
//!
//! `taps` repeats the last three for each tap, `lookup` chooses among all these, and
//! `texel` holds the instructions that name a single texel. `ycbcr` takes a tap from each plane of a video frame.
//!
//! Two rules hold throughout. Every index is clamped as an integer just before it becomes an address, so no
//! coordinate, NaN or idle lane can leave the image. And where a branch asks whether *any* lane needs more
//! work, the other lanes come out of it unchanged, so a pixel never depends on its neighbours in the vector.

mod border;
mod conversion;
mod cube;
mod descriptor;
mod filter;
mod footprint;
mod level;
mod lod;
mod lookup;
mod taps;
mod texel;
mod wrap;
mod ycbcr;

use bytemuck::{CheckedBitPattern, NoUninit};
use tickpipe_shader::builder::{Builder, Ptr, U32};
pub(crate) use tickpipe_shader::spirv::{Lod, Lookup, Texel};
use vulkanalia_sys as vk;

pub use conversion::Conversion;
pub use descriptor::{MAX_ANISOTROPY, MAX_LOD_BIAS, MAX_TEXEL_BUFFER_ELEMENTS, SamplerData, ViewData};
pub(crate) use descriptor::{SamplerKey, ViewKey};
pub(crate) use texel::{storage_span, store_texel};
pub use wrap::FRACTION_BITS;

/// The dimensionality that the shader declares. A texel buffer is `One`, an input attachment `Two`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(u8)]
pub(crate) enum Dimensions {
    One,
    Two,
    Three,
    Cube,
}

/// A view, as a shader sees it. The key must not be null, and must be that of the data.
#[derive(Clone, Copy)]
pub(crate) struct Texture<'b> {
    pub key: ViewKey,
    /// A [`ViewData`].
    pub data: Ptr<'b>,
    pub dimensions: Dimensions,
    pub is_arrayed: bool,
    /// Whether short code matters more than the last bit of speed, as in a routine that is long already.
    pub wants_short_code: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Sampler<'b> {
    pub key: SamplerKey,
    /// A [`SamplerData`].
    pub data: Ptr<'b>,
}

impl Dimensions {
    /// The axes within one layer or face.
    fn axes(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two | Self::Cube => 2,
            Self::Three => 3,
        }
    }
}

impl<'b> Texture<'b> {
    fn builder(&self) -> &'b Builder {
        self.data.builder()
    }

    fn swizzle(&self, color: [U32<'b>; 4]) -> [U32<'b>; 4] {
        std::array::from_fn(|component| match self.source_of(component) {
            Source::Channel(channel) => color[channel],
            Source::Constant(bits) => self.builder().u32(bits),
        })
    }

    fn source_of(&self, component: usize) -> Source {
        match self.key.swizzle(component) {
            vk::ComponentSwizzle::ZERO => Source::Constant(0),
            vk::ComponentSwizzle::ONE => Source::Constant(self.key.format.one()),
            vk::ComponentSwizzle::R => Source::Channel(0),
            vk::ComponentSwizzle::G => Source::Channel(1),
            vk::ComponentSwizzle::B => Source::Channel(2),
            vk::ComponentSwizzle::A => Source::Channel(3),
            _ => Source::Channel(component),
        }
    }
}

/// What a view's swizzle puts in a component.
enum Source {
    Channel(usize),
    Constant(u32),
}
