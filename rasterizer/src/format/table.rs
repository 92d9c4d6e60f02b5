//! The one table of formats. Every other fact about a format is derived from its row.

use vulkanalia_sys::Format as F;

use super::Numeric::{self, Float, Sint, Snorm, Srgb, Sscaled, Uint, Unorm, Uscaled};
use super::planar::Planar;
use super::planar::Subsampling::{self, Both, Horizontal, Whole};
use super::{Channel, Compression};

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub vk: F,
    pub class: Class,
    /// The size of a texel, or of a block of a compressed format.
    pub bytes: u32,
    pub numeric: Numeric,
    /// Red (or depth, or stencil), green, blue, alpha.
    pub channels: [Option<Channel>; 4],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Undefined,
    Color,
    /// Three mantissas, and their exponent in the top five bits.
    SharedExponent,
    Depth,
    Stencil,
    /// Stored as two planes: one of the format `depth`, and one of `S8_UINT`.
    DepthStencil {
        depth: F,
    },
    /// Blocks of texels, which are sampled from a copy in the format `decoded`.
    Compressed {
        scheme: Compression,
        decoded: F,
    },
    /// Luma and chroma in planes of their own. The row's channel is that of the luma plane.
    Planar(Planar),
}

const R: usize = 0;
const G: usize = 1;
const B: usize = 2;
const A: usize = 3;

/// Row 0 is no format, so that a zeroed descriptor is a null one.
pub(super) const TABLE: &[Row] = &[
    array(F::UNDEFINED, &[], 0, Uint).of_class(Class::Undefined),
    // 16-bit packed
    packed(F::R4G4B4A4_UNORM_PACK16, &[(R, 4), (G, 4), (B, 4), (A, 4)], Unorm),
    packed(F::B4G4R4A4_UNORM_PACK16, &[(B, 4), (G, 4), (R, 4), (A, 4)], Unorm),
    packed(F::A4R4G4B4_UNORM_PACK16, &[(A, 4), (R, 4), (G, 4), (B, 4)], Unorm),
    packed(F::A4B4G4R4_UNORM_PACK16, &[(A, 4), (B, 4), (G, 4), (R, 4)], Unorm),
    packed(F::R5G6B5_UNORM_PACK16, &[(R, 5), (G, 6), (B, 5)], Unorm),
    packed(F::B5G6R5_UNORM_PACK16, &[(B, 5), (G, 6), (R, 5)], Unorm),
    packed(F::R5G5B5A1_UNORM_PACK16, &[(R, 5), (G, 5), (B, 5), (A, 1)], Unorm),
    packed(F::B5G5R5A1_UNORM_PACK16, &[(B, 5), (G, 5), (R, 5), (A, 1)], Unorm),
    packed(F::A1R5G5B5_UNORM_PACK16, &[(A, 1), (R, 5), (G, 5), (B, 5)], Unorm),
    packed(F::A1B5G5R5_UNORM_PACK16, &[(A, 1), (B, 5), (G, 5), (R, 5)], Unorm),
    // 8 bits a channel
    array(F::A8_UNORM, &[A], 8, Unorm),
    array(F::R8_UNORM, &[R], 8, Unorm),
    array(F::R8_SNORM, &[R], 8, Snorm),
    array(F::R8_USCALED, &[R], 8, Uscaled),
    array(F::R8_SSCALED, &[R], 8, Sscaled),
    array(F::R8_UINT, &[R], 8, Uint),
    array(F::R8_SINT, &[R], 8, Sint),
    array(F::R8_SRGB, &[R], 8, Srgb),
    array(F::R8G8_UNORM, &[R, G], 8, Unorm),
    array(F::R8G8_SNORM, &[R, G], 8, Snorm),
    array(F::R8G8_USCALED, &[R, G], 8, Uscaled),
    array(F::R8G8_SSCALED, &[R, G], 8, Sscaled),
    array(F::R8G8_UINT, &[R, G], 8, Uint),
    array(F::R8G8_SINT, &[R, G], 8, Sint),
    array(F::R8G8_SRGB, &[R, G], 8, Srgb),
    array(F::R8G8B8_UNORM, &[R, G, B], 8, Unorm),
    array(F::R8G8B8_SNORM, &[R, G, B], 8, Snorm),
    array(F::R8G8B8_USCALED, &[R, G, B], 8, Uscaled),
    array(F::R8G8B8_SSCALED, &[R, G, B], 8, Sscaled),
    array(F::R8G8B8_UINT, &[R, G, B], 8, Uint),
    array(F::R8G8B8_SINT, &[R, G, B], 8, Sint),
    array(F::B8G8R8_UNORM, &[B, G, R], 8, Unorm),
    array(F::B8G8R8_SNORM, &[B, G, R], 8, Snorm),
    array(F::B8G8R8_USCALED, &[B, G, R], 8, Uscaled),
    array(F::B8G8R8_SSCALED, &[B, G, R], 8, Sscaled),
    array(F::B8G8R8_UINT, &[B, G, R], 8, Uint),
    array(F::B8G8R8_SINT, &[B, G, R], 8, Sint),
    array(F::R8G8B8A8_UNORM, &[R, G, B, A], 8, Unorm),
    array(F::R8G8B8A8_SNORM, &[R, G, B, A], 8, Snorm),
    array(F::R8G8B8A8_USCALED, &[R, G, B, A], 8, Uscaled),
    array(F::R8G8B8A8_SSCALED, &[R, G, B, A], 8, Sscaled),
    array(F::R8G8B8A8_UINT, &[R, G, B, A], 8, Uint),
    array(F::R8G8B8A8_SINT, &[R, G, B, A], 8, Sint),
    array(F::R8G8B8A8_SRGB, &[R, G, B, A], 8, Srgb),
    array(F::B8G8R8A8_UNORM, &[B, G, R, A], 8, Unorm),
    array(F::B8G8R8A8_SNORM, &[B, G, R, A], 8, Snorm),
    array(F::B8G8R8A8_USCALED, &[B, G, R, A], 8, Uscaled),
    array(F::B8G8R8A8_SSCALED, &[B, G, R, A], 8, Sscaled),
    array(F::B8G8R8A8_UINT, &[B, G, R, A], 8, Uint),
    array(F::B8G8R8A8_SINT, &[B, G, R, A], 8, Sint),
    array(F::B8G8R8A8_SRGB, &[B, G, R, A], 8, Srgb),
    array(F::A8B8G8R8_UNORM_PACK32, &[R, G, B, A], 8, Unorm),
    array(F::A8B8G8R8_SNORM_PACK32, &[R, G, B, A], 8, Snorm),
    array(F::A8B8G8R8_USCALED_PACK32, &[R, G, B, A], 8, Uscaled),
    array(F::A8B8G8R8_SSCALED_PACK32, &[R, G, B, A], 8, Sscaled),
    array(F::A8B8G8R8_UINT_PACK32, &[R, G, B, A], 8, Uint),
    array(F::A8B8G8R8_SINT_PACK32, &[R, G, B, A], 8, Sint),
    array(F::A8B8G8R8_SRGB_PACK32, &[R, G, B, A], 8, Srgb),
    // 32-bit packed
    packed(F::A2R10G10B10_UNORM_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Unorm),
    packed(F::A2R10G10B10_SNORM_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Snorm),
    packed(F::A2R10G10B10_USCALED_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Uscaled),
    packed(F::A2R10G10B10_SSCALED_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Sscaled),
    packed(F::A2R10G10B10_UINT_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Uint),
    packed(F::A2R10G10B10_SINT_PACK32, &[(A, 2), (R, 10), (G, 10), (B, 10)], Sint),
    packed(F::A2B10G10R10_UNORM_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Unorm),
    packed(F::A2B10G10R10_SNORM_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Snorm),
    packed(F::A2B10G10R10_USCALED_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Uscaled),
    packed(F::A2B10G10R10_SSCALED_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Sscaled),
    packed(F::A2B10G10R10_UINT_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Uint),
    packed(F::A2B10G10R10_SINT_PACK32, &[(A, 2), (B, 10), (G, 10), (R, 10)], Sint),
    packed(F::B10G11R11_UFLOAT_PACK32, &[(B, 10), (G, 11), (R, 11)], Float),
    packed(F::E5B9G9R9_UFLOAT_PACK32, &[(B, 9), (G, 9), (R, 9)], Float).of_class(Class::SharedExponent),
    // 16 bits a channel
    array(F::R16_UNORM, &[R], 16, Unorm),
    array(F::R16_SNORM, &[R], 16, Snorm),
    array(F::R16_USCALED, &[R], 16, Uscaled),
    array(F::R16_SSCALED, &[R], 16, Sscaled),
    array(F::R16_UINT, &[R], 16, Uint),
    array(F::R16_SINT, &[R], 16, Sint),
    array(F::R16_SFLOAT, &[R], 16, Float),
    array(F::R16G16_UNORM, &[R, G], 16, Unorm),
    array(F::R16G16_SNORM, &[R, G], 16, Snorm),
    array(F::R16G16_USCALED, &[R, G], 16, Uscaled),
    array(F::R16G16_SSCALED, &[R, G], 16, Sscaled),
    array(F::R16G16_UINT, &[R, G], 16, Uint),
    array(F::R16G16_SINT, &[R, G], 16, Sint),
    array(F::R16G16_SFLOAT, &[R, G], 16, Float),
    array(F::R16G16B16_UNORM, &[R, G, B], 16, Unorm),
    array(F::R16G16B16_SNORM, &[R, G, B], 16, Snorm),
    array(F::R16G16B16_USCALED, &[R, G, B], 16, Uscaled),
    array(F::R16G16B16_SSCALED, &[R, G, B], 16, Sscaled),
    array(F::R16G16B16_UINT, &[R, G, B], 16, Uint),
    array(F::R16G16B16_SINT, &[R, G, B], 16, Sint),
    array(F::R16G16B16_SFLOAT, &[R, G, B], 16, Float),
    array(F::R16G16B16A16_UNORM, &[R, G, B, A], 16, Unorm),
    array(F::R16G16B16A16_SNORM, &[R, G, B, A], 16, Snorm),
    array(F::R16G16B16A16_USCALED, &[R, G, B, A], 16, Uscaled),
    array(F::R16G16B16A16_SSCALED, &[R, G, B, A], 16, Sscaled),
    array(F::R16G16B16A16_UINT, &[R, G, B, A], 16, Uint),
    array(F::R16G16B16A16_SINT, &[R, G, B, A], 16, Sint),
    array(F::R16G16B16A16_SFLOAT, &[R, G, B, A], 16, Float),
    // 32 bits a channel
    array(F::R32_UINT, &[R], 32, Uint),
    array(F::R32_SINT, &[R], 32, Sint),
    array(F::R32_SFLOAT, &[R], 32, Float),
    array(F::R32G32_UINT, &[R, G], 32, Uint),
    array(F::R32G32_SINT, &[R, G], 32, Sint),
    array(F::R32G32_SFLOAT, &[R, G], 32, Float),
    array(F::R32G32B32_UINT, &[R, G, B], 32, Uint),
    array(F::R32G32B32_SINT, &[R, G, B], 32, Sint),
    array(F::R32G32B32_SFLOAT, &[R, G, B], 32, Float),
    array(F::R32G32B32A32_UINT, &[R, G, B, A], 32, Uint),
    array(F::R32G32B32A32_SINT, &[R, G, B, A], 32, Sint),
    array(F::R32G32B32A32_SFLOAT, &[R, G, B, A], 32, Float),
    // Video
    TEN_BITS[0],
    TEN_BITS[1],
    TWELVE_BITS[0],
    TWELVE_BITS[1],
    planar(F::G8_B8R8_2PLANE_420_UNORM, 2, BYTES, Both),
    planar(F::G8_B8_R8_3PLANE_420_UNORM, 3, BYTES, Both),
    planar(F::G8_B8R8_2PLANE_422_UNORM, 2, BYTES, Horizontal),
    planar(F::G8_B8_R8_3PLANE_422_UNORM, 3, BYTES, Horizontal),
    planar(F::G8_B8R8_2PLANE_444_UNORM, 2, BYTES, Whole),
    planar(F::G8_B8_R8_3PLANE_444_UNORM, 3, BYTES, Whole),
    planar(F::G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, 2, TEN_BITS, Both),
    planar(F::G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16, 3, TEN_BITS, Both),
    planar(F::G10X6_B10X6R10X6_2PLANE_422_UNORM_3PACK16, 2, TEN_BITS, Horizontal),
    planar(F::G10X6_B10X6_R10X6_3PLANE_422_UNORM_3PACK16, 3, TEN_BITS, Horizontal),
    planar(F::G10X6_B10X6R10X6_2PLANE_444_UNORM_3PACK16, 2, TEN_BITS, Whole),
    planar(F::G10X6_B10X6_R10X6_3PLANE_444_UNORM_3PACK16, 3, TEN_BITS, Whole),
    planar(F::G12X4_B12X4R12X4_2PLANE_420_UNORM_3PACK16, 2, TWELVE_BITS, Both),
    planar(F::G12X4_B12X4_R12X4_3PLANE_420_UNORM_3PACK16, 3, TWELVE_BITS, Both),
    planar(F::G12X4_B12X4R12X4_2PLANE_422_UNORM_3PACK16, 2, TWELVE_BITS, Horizontal),
    planar(F::G12X4_B12X4_R12X4_3PLANE_422_UNORM_3PACK16, 3, TWELVE_BITS, Horizontal),
    planar(F::G12X4_B12X4R12X4_2PLANE_444_UNORM_3PACK16, 2, TWELVE_BITS, Whole),
    planar(F::G12X4_B12X4_R12X4_3PLANE_444_UNORM_3PACK16, 3, TWELVE_BITS, Whole),
    planar(F::G16_B16R16_2PLANE_420_UNORM, 2, SIXTEEN_BITS, Both),
    planar(F::G16_B16_R16_3PLANE_420_UNORM, 3, SIXTEEN_BITS, Both),
    planar(F::G16_B16R16_2PLANE_422_UNORM, 2, SIXTEEN_BITS, Horizontal),
    planar(F::G16_B16_R16_3PLANE_422_UNORM, 3, SIXTEEN_BITS, Horizontal),
    planar(F::G16_B16R16_2PLANE_444_UNORM, 2, SIXTEEN_BITS, Whole),
    planar(F::G16_B16_R16_3PLANE_444_UNORM, 3, SIXTEEN_BITS, Whole),
    // Depth and stencil
    array(F::D16_UNORM, &[R], 16, Unorm).of_class(Class::Depth),
    packed(F::X8_D24_UNORM_PACK32, &[(R, 24)], Unorm).of_class(Class::Depth),
    array(F::D32_SFLOAT, &[R], 32, Float).of_class(Class::Depth),
    array(F::S8_UINT, &[R], 8, Uint).of_class(Class::Stencil),
    depth_stencil(F::D16_UNORM_S8_UINT, 3, F::D16_UNORM, Unorm),
    depth_stencil(F::D24_UNORM_S8_UINT, 4, F::X8_D24_UNORM_PACK32, Unorm),
    depth_stencil(F::D32_SFLOAT_S8_UINT, 5, F::D32_SFLOAT, Float),
    // Block compression
    blocks(F::BC1_RGB_UNORM_BLOCK, Compression::Bc1Opaque, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::BC1_RGB_SRGB_BLOCK, Compression::Bc1Opaque, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::BC1_RGBA_UNORM_BLOCK, Compression::Bc1, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::BC1_RGBA_SRGB_BLOCK, Compression::Bc1, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::BC2_UNORM_BLOCK, Compression::Bc2, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::BC2_SRGB_BLOCK, Compression::Bc2, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::BC3_UNORM_BLOCK, Compression::Bc3, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::BC3_SRGB_BLOCK, Compression::Bc3, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::BC4_UNORM_BLOCK, Compression::Bc4, F::R16_UNORM, Unorm),
    blocks(F::BC4_SNORM_BLOCK, Compression::Bc4, F::R16_SNORM, Snorm),
    blocks(F::BC5_UNORM_BLOCK, Compression::Bc5, F::R16G16_UNORM, Unorm),
    blocks(F::BC5_SNORM_BLOCK, Compression::Bc5, F::R16G16_SNORM, Snorm),
    blocks(F::BC6H_UFLOAT_BLOCK, Compression::Bc6, F::R16G16B16A16_SFLOAT, Float),
    blocks(F::BC6H_SFLOAT_BLOCK, Compression::Bc6, F::R16G16B16A16_SFLOAT, Float),
    blocks(F::BC7_UNORM_BLOCK, Compression::Bc7, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::BC7_SRGB_BLOCK, Compression::Bc7, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ETC2_R8G8B8_UNORM_BLOCK, Compression::Etc2Opaque, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::ETC2_R8G8B8_SRGB_BLOCK, Compression::Etc2Opaque, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ETC2_R8G8B8A1_UNORM_BLOCK, Compression::Etc2Punched, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::ETC2_R8G8B8A1_SRGB_BLOCK, Compression::Etc2Punched, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ETC2_R8G8B8A8_UNORM_BLOCK, Compression::Etc2Alpha, F::R8G8B8A8_UNORM, Unorm),
    blocks(F::ETC2_R8G8B8A8_SRGB_BLOCK, Compression::Etc2Alpha, F::R8G8B8A8_SRGB, Srgb),
    blocks(F::EAC_R11_UNORM_BLOCK, Compression::EacRed, F::R16_UNORM, Unorm),
    blocks(F::EAC_R11_SNORM_BLOCK, Compression::EacRed, F::R16_SNORM, Snorm),
    blocks(F::EAC_R11G11_UNORM_BLOCK, Compression::EacRedGreen, F::R16G16_UNORM, Unorm),
    blocks(F::EAC_R11G11_SNORM_BLOCK, Compression::EacRedGreen, F::R16G16_SNORM, Snorm),
    blocks(F::ASTC_4X4_UNORM_BLOCK, Compression::Astc([4, 4]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_4X4_SRGB_BLOCK, Compression::Astc([4, 4]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_5X4_UNORM_BLOCK, Compression::Astc([5, 4]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_5X4_SRGB_BLOCK, Compression::Astc([5, 4]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_5X5_UNORM_BLOCK, Compression::Astc([5, 5]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_5X5_SRGB_BLOCK, Compression::Astc([5, 5]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_6X5_UNORM_BLOCK, Compression::Astc([6, 5]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_6X5_SRGB_BLOCK, Compression::Astc([6, 5]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_6X6_UNORM_BLOCK, Compression::Astc([6, 6]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_6X6_SRGB_BLOCK, Compression::Astc([6, 6]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_8X5_UNORM_BLOCK, Compression::Astc([8, 5]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_8X5_SRGB_BLOCK, Compression::Astc([8, 5]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_8X6_UNORM_BLOCK, Compression::Astc([8, 6]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_8X6_SRGB_BLOCK, Compression::Astc([8, 6]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_8X8_UNORM_BLOCK, Compression::Astc([8, 8]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_8X8_SRGB_BLOCK, Compression::Astc([8, 8]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_10X5_UNORM_BLOCK, Compression::Astc([10, 5]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_10X5_SRGB_BLOCK, Compression::Astc([10, 5]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_10X6_UNORM_BLOCK, Compression::Astc([10, 6]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_10X6_SRGB_BLOCK, Compression::Astc([10, 6]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_10X8_UNORM_BLOCK, Compression::Astc([10, 8]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_10X8_SRGB_BLOCK, Compression::Astc([10, 8]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_10X10_UNORM_BLOCK, Compression::Astc([10, 10]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_10X10_SRGB_BLOCK, Compression::Astc([10, 10]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_12X10_UNORM_BLOCK, Compression::Astc([12, 10]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_12X10_SRGB_BLOCK, Compression::Astc([12, 10]), F::R8G8B8A8_SRGB, Srgb),
    blocks(F::ASTC_12X12_UNORM_BLOCK, Compression::Astc([12, 12]), F::R16G16B16A16_SFLOAT, Unorm),
    blocks(F::ASTC_12X12_SRGB_BLOCK, Compression::Astc([12, 12]), F::R8G8B8A8_SRGB, Srgb),
];

/// The rows of a plane with one channel, and of a plane with two.
const BYTES: [Row; 2] = plane_rows([F::R8_UNORM, F::R8G8_UNORM], 8);
const TEN_BITS: [Row; 2] = plane_rows([F::R10X6_UNORM_PACK16, F::R10X6G10X6_UNORM_2PACK16], 10);
const TWELVE_BITS: [Row; 2] = plane_rows([F::R12X4_UNORM_PACK16, F::R12X4G12X4_UNORM_2PACK16], 12);
const SIXTEEN_BITS: [Row; 2] = plane_rows([F::R16_UNORM, F::R16G16_UNORM], 16);

/// Each channel is the top `bits` of one byte or two.
const fn plane_rows([one, two]: [F; 2], bits: u32) -> [Row; 2] {
    let room = bits.next_multiple_of(8);
    let [red, green] =
        [Some(Channel { offset: room - bits, bits }), Some(Channel { offset: 2 * room - bits, bits })];
    [
        Row { channels: [red, None, None, None], ..array(one, &[R], room, Unorm) },
        Row { channels: [red, green, None, None], ..array(two, &[R, G], room, Unorm) },
    ]
}

const fn planar(vk: F, planes: usize, [one, two]: [Row; 2], subsampling: Subsampling) -> Row {
    let chroma = if planes == 2 { two.vk } else { one.vk };
    Row { vk, class: Class::Planar(Planar { planes, luma: one.vk, chroma, subsampling }), ..one }
}

/// Channels of equal width, listed from the lowest address up.
const fn array(vk: F, order: &[usize], bits: u32, numeric: Numeric) -> Row {
    let mut channels = [None; 4];
    let mut position = 0;
    while position < order.len() {
        channels[order[position]] = Some(Channel { offset: position as u32 * bits, bits });
        position += 1;
    }
    Row { vk, class: Class::Color, bytes: order.len() as u32 * bits / 8, numeric, channels }
}

/// Bit fields of one integer, listed from the most significant down, as in the format's name.
const fn packed(vk: F, fields: &[(usize, u32)], numeric: Numeric) -> Row {
    let mut channels = [None; 4];
    let mut offset = 0;
    let mut remaining = fields.len();
    while remaining > 0 {
        remaining -= 1;
        let (channel, bits) = fields[remaining];
        channels[channel] = Some(Channel { offset, bits });
        offset += bits;
    }
    Row { vk, class: Class::Color, bytes: offset.next_power_of_two() / 8, numeric, channels }
}

const fn depth_stencil(vk: F, bytes: u32, depth: F, numeric: Numeric) -> Row {
    Row { vk, class: Class::DepthStencil { depth }, bytes, numeric, channels: [None; 4] }
}

const fn blocks(vk: F, scheme: Compression, decoded: F, numeric: Numeric) -> Row {
    let bytes = match scheme {
        Compression::Bc1Opaque | Compression::Bc1 | Compression::Bc4 => 8,
        Compression::Etc2Opaque | Compression::Etc2Punched | Compression::EacRed => 8,
        _ => 16,
    };
    Row { vk, class: Class::Compressed { scheme, decoded }, bytes, numeric, channels: [None; 4] }
}

impl Row {
    const fn of_class(self, class: Class) -> Self {
        Self { class, ..self }
    }
}
