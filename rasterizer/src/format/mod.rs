//! Texel and vertex formats: one table, and the conversions that are derived from it.
//!
//! Vertex fetch, blending, sampling, storage access and blits all go through `unpack` and `pack`.

mod astc;
mod blocks;
mod clear;
mod etc;
mod features;
mod pack;
mod planar;
mod srgb;
mod table;
mod unpack;

use std::fmt;

use bytemuck::{Pod, Zeroable};
use vulkanalia_sys as vk;

pub(crate) use blocks::BlockDecoder;
pub(crate) use clear::{pack_clear, pack_depth};
pub(crate) use pack::{pack, pack_mean};
use planar::{Planar, Subsampling};
use table::{Class, Row, TABLE};
pub(crate) use unpack::{read_words, unpack};

/// A handle to a row of the table.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Format(u8);

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Numeric {
    Unorm,
    Snorm,
    /// Like `Unorm`, with the sRGB curve on all channels but alpha.
    Srgb,
    Uscaled,
    Sscaled,
    Uint,
    Sint,
    /// 32 or 16 bits with a sign, 11 or 10 without.
    Float,
}

/// Where a channel lies in a texel, in bits from the start. None straddles two 32-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    pub offset: u32,
    pub bits: u32,
}

/// How a block is encoded. All but ASTC's have 4x4 texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Bc1Opaque,
    Bc1,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6,
    Bc7,
    Etc2Opaque,
    /// With one bit of alpha.
    Etc2Punched,
    Etc2Alpha,
    EacRed,
    EacRedGreen,
    /// With the width and height of a block.
    Astc([u8; 2]),
}

impl Channel {
    /// The channel's largest unsigned value.
    pub(crate) fn mask(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// Which 32-bit word of the texel holds the channel.
    pub(crate) fn word(self) -> usize {
        (self.offset / 32) as usize
    }

    /// The channel's position within its word.
    pub(crate) fn shift(self) -> u32 {
        self.offset % 32
    }
}

impl Format {
    /// `None` if the driver does not know the format.
    pub fn from_vk(format: vk::Format) -> Option<Self> {
        Self::all().find(|candidate| candidate.vk() == format)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (1..TABLE.len()).map(|index| Self(index as u8))
    }

    /// For formats that the table itself names.
    pub(crate) fn known(format: vk::Format) -> Self {
        Self::from_vk(format).expect("the format is in the table")
    }

    fn row(self) -> &'static Row {
        TABLE.get(usize::from(self.0)).unwrap_or(&TABLE[0])
    }

    pub fn vk(self) -> vk::Format {
        self.row().vk
    }

    /// The size of a texel, or of a block if the format is compressed.
    pub fn bytes(self) -> u32 {
        self.row().bytes
    }

    /// The number of 32-bit words that cover a texel.
    pub(crate) fn words(self) -> usize {
        self.bytes().div_ceil(4) as usize
    }

    pub(crate) fn numeric(self) -> Numeric {
        self.row().numeric
    }

    /// As [`numeric`](Self::numeric), but the alpha of an sRGB format is linear.
    fn numeric_of(self, channel: usize) -> Numeric {
        if channel == 3 && self.numeric() == Numeric::Srgb { Numeric::Unorm } else { self.numeric() }
    }

    /// Whether shaders see integers rather than floats.
    pub fn is_integer(self) -> bool {
        matches!(self.numeric(), Numeric::Uint | Numeric::Sint)
    }

    /// Whether every channel is a byte in which 255 stands for 1. Such texels have cheaper arithmetic.
    pub(crate) fn is_unorm8(self) -> bool {
        self.numeric() == Numeric::Unorm && self.channels().all(|channel| channel.bits == 8)
    }

    pub(crate) fn may_hold_nan(self) -> bool {
        self.numeric() == Numeric::Float
    }

    /// Red, green, blue or alpha. A plane of depth or stencil has channel 0 alone.
    pub(crate) fn channel(self, index: usize) -> Option<Channel> {
        self.row().channels[index]
    }

    pub(crate) fn channels(self) -> impl Iterator<Item = Channel> {
        self.row().channels.into_iter().flatten()
    }

    /// The bits of 1 as a shader sees it.
    pub(crate) fn one(self) -> u32 {
        if self.is_integer() { 1 } else { 1.0_f32.to_bits() }
    }

    /// What a shader reads from a channel that the format lacks.
    pub(crate) fn missing_channel(self, index: usize) -> u32 {
        if index == 3 { self.one() } else { 0 }
    }

    pub fn aspects(self) -> vk::ImageAspectFlags {
        match self.row().class {
            Class::Depth => vk::ImageAspectFlags::DEPTH,
            Class::Stencil => vk::ImageAspectFlags::STENCIL,
            Class::DepthStencil { .. } => vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL,
            _ => vk::ImageAspectFlags::COLOR,
        }
    }

    pub fn has_depth(self) -> bool {
        self.aspects().contains(vk::ImageAspectFlags::DEPTH)
    }

    pub fn has_stencil(self) -> bool {
        self.aspects().contains(vk::ImageAspectFlags::STENCIL)
    }

    /// The format of the plane that holds one aspect.
    pub(crate) fn of_aspect(self, aspect: vk::ImageAspectFlags) -> Self {
        match self.row().class {
            Class::DepthStencil { .. } if aspect == vk::ImageAspectFlags::STENCIL => {
                Self::known(vk::Format::S8_UINT)
            }
            Class::DepthStencil { depth } => Self::known(depth),
            _ => self,
        }
    }

    pub fn is_compressed(self) -> bool {
        self.compression().is_some()
    }

    /// The width and height of a block, in texels.
    pub(crate) fn block_size(self) -> [u32; 2] {
        match self.compression() {
            Some(Compression::Astc(size)) => size.map(u32::from),
            Some(_) => [4; 2],
            None => [1; 2],
        }
    }

    pub(crate) fn compression(self) -> Option<Compression> {
        match self.row().class {
            Class::Compressed { scheme, .. } => Some(scheme),
            _ => None,
        }
    }

    /// The format that the blocks of a compressed format decode to; otherwise the format itself.
    pub(crate) fn decoded(self) -> Self {
        match self.row().class {
            Class::Compressed { decoded, .. } => Self::known(decoded),
            _ => self,
        }
    }

    /// The compatible compressed format whose blocks decode to other values, if there is one.
    pub(crate) fn twin(self) -> Option<Self> {
        let scheme = self.compression()?;
        use Compression::{Astc, Bc4, Bc5, Bc6, EacRed, EacRedGreen};
        let has_twin = matches!(scheme, Bc4 | Bc5 | Bc6 | EacRed | EacRedGreen | Astc(_));
        Self::all().find(|&other| has_twin && other != self && other.compression() == Some(scheme))
    }

    fn has_shared_exponent(self) -> bool {
        self.row().class == Class::SharedExponent
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.vk().fmt(formatter)
    }
}

impl Format {
    pub fn is_planar(self) -> bool {
        matches!(self.row().class, Class::Planar(_))
    }

    /// The plain format of each plane of a planar one.
    pub fn plane_formats(self) -> impl Iterator<Item = Self> {
        self.planes().map(|(format, _)| format)
    }

    /// Luma, and then the one or two planes of chroma. Other formats have none.
    pub(crate) fn planes(self) -> impl Iterator<Item = (Self, Subsampling)> {
        let planar = if let Class::Planar(planar) = self.row().class { Some(planar) } else { None };
        planar.into_iter().flat_map(|Planar { planes, luma, chroma, subsampling }| {
            let chroma = (Self::known(chroma), subsampling);
            [(Self::known(luma), Subsampling::Whole), chroma, chroma].into_iter().take(planes)
        })
    }
}
