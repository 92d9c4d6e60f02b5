//! The channels of one pixel, as the numbers that are stored.

use half::f16;

use crate::scenario::PixelFormat;

/// Red, green and blue as they are stored, and alpha in 8 bits.
#[derive(Clone, Copy)]
pub(crate) struct Texel {
    pub(crate) codes: [u16; 3],
    pub(super) alpha: u8,
}

pub(crate) fn largest_code(format: PixelFormat) -> u16 {
    match format {
        PixelFormat::Bgra8Srgb | PixelFormat::Bgra8 | PixelFormat::Rgba8Srgb | PixelFormat::Rgba8 => 0xff,
        PixelFormat::Rgb10 | PixelFormat::Bgr10 => 0x3ff,
        PixelFormat::RgbaHalf => 0xffff,
    }
}

/// The number that a code stands for.
pub(crate) fn value(format: PixelFormat, code: u16) -> f32 {
    match format {
        PixelFormat::RgbaHalf => f16::from_bits(code).to_f32(),
        _ => f32::from(code) / f32::from(largest_code(format)),
    }
}

/// For the formats of four bytes.
#[inline]
pub(crate) fn codes(format: PixelFormat, bytes: [u8; 4]) -> Texel {
    let word = u32::from_le_bytes(bytes);
    let (bits, alpha) = if largest_code(format) == 0xff { (8, bytes[3]) } else { (10, (bytes[3] >> 6) * 85) };
    let field = |place: u32| (word >> (place * bits)) as u16 & largest_code(format);
    let codes = match format {
        PixelFormat::Bgra8Srgb | PixelFormat::Bgra8 | PixelFormat::Bgr10 => [field(2), field(1), field(0)],
        _ => [field(0), field(1), field(2)],
    };
    Texel { codes, alpha }
}

#[inline]
pub(crate) fn halves(bytes: [u8; 8]) -> Texel {
    let field = |place: u32| (u64::from_le_bytes(bytes) >> (place * 16)) as u16;
    let alpha = (f16::from_bits(field(3)).to_f32_const() * 255.0 + 0.5) as u8;
    Texel { codes: [field(0), field(1), field(2)], alpha }
}
