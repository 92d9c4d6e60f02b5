//! From any colour space to 8-bit sRGB.
//!
//! The curves go into tables, by way of a maths library in Rust, so a picture is the same on every host.

use super::texel::{self, Texel};
use crate::scenario::{ColorSpace, PixelFormat};

/// The brightness of white paper in an HDR picture, in cd/m², by ITU-R BT.2408.
const PAPER_WHITE: f32 = 203.0;
/// HDR10 keeps its brightness up to this share of paper white. All above shares what is left.
const KNEE: f32 = 0.75;
/// Enough that neighbours in the table differ by one code at most, even near black.
const LIGHT_STEPS: usize = 4096;

/// From linear light to linear light in the primaries of sRGB.
type Matrix = [[f32; 3]; 3];
const SAME: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FROM_P3: Matrix = [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0982]];
const FROM_BT2020: Matrix =
    [[1.6605, -0.5877, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0181, -0.1006, 1.1187]];

pub(super) struct Converter {
    /// For each code, its light, with white at 1.
    light: Vec<f32>,
    primaries: Matrix,
    knee: f32,
    /// For each step of light, its code in sRGB.
    encoded: Vec<u8>,
}

impl Converter {
    pub(super) fn new(format: PixelFormat, space: ColorSpace) -> Self {
        let (decode, primaries, knee): (fn(f32) -> f32, _, _) = match space {
            ColorSpace::Srgb => (decode_srgb, SAME, 1.0),
            ColorSpace::DisplayP3 => (decode_srgb, FROM_P3, 1.0),
            ColorSpace::Scrgb => (|linear| linear.clamp(-1e4, 1e4), SAME, 1.0),
            ColorSpace::Hdr10 => (|signal| decode_pq(signal) / PAPER_WHITE, FROM_BT2020, KNEE),
        };
        let values = (0..=texel::largest_code(format)).map(|code| texel::value(format, code));
        let steps = (0..=LIGHT_STEPS).map(|step| step as f32 / LIGHT_STEPS as f32);
        Self {
            light: values.map(|value| if value.is_nan() { 0.0 } else { decode(value) }).collect(),
            primaries,
            knee,
            encoded: steps.map(|light| (encode_srgb(light) * 255.0 + 0.5) as u8).collect(),
        }
    }

    /// Gives `0xAARRGGBB`. What lies outside the gamut is cut off.
    #[inline]
    pub(super) fn to_srgb(&self, Texel { codes: [red, green, blue], alpha }: Texel) -> u32 {
        let light = |code: u16| self.light[usize::from(code)];
        let (red, green, blue) = (light(red), light(green), light(blue));
        let mix = |row: [f32; 3]| row[0] * red + row[1] * green + row[2] * blue;
        let (red, green, blue) = (mix(self.primaries[0]), mix(self.primaries[1]), mix(self.primaries[2]));
        // All three are dimmed alike, so that a bright colour keeps its hue.
        let steps = self.dimming(red.max(green).max(blue)) * LIGHT_STEPS as f32;
        let encode = |light: f32| self.encoded[((light * steps + 0.5) as u32 as usize).min(LIGHT_STEPS)];
        u32::from_le_bytes([encode(blue), encode(green), encode(red), alpha])
    }

    /// Above the knee the brightness approaches 1, and the curve has no corner on the way.
    #[inline]
    fn dimming(&self, brightest: f32) -> f32 {
        if brightest <= self.knee {
            return 1.0;
        }
        let (excess, room) = (brightest - self.knee, 1.0 - self.knee);
        (self.knee + room * excess / (excess + room)) / brightest
    }
}

fn decode_srgb(signal: f32) -> f32 {
    let signal = signal.clamp(0.0, 1.0);
    if signal <= 0.04045 { signal / 12.92 } else { libm::powf((signal + 0.055) / 1.055, 2.4) }
}

fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055 }
}

/// The curve of SMPTE ST 2084. Gives cd/m².
fn decode_pq(signal: f32) -> f32 {
    const M1: f32 = 2610.0 / 16384.0;
    const M2: f32 = 2523.0 / 32.0;
    const C1: f32 = 3424.0 / 4096.0;
    const C2: f32 = 2413.0 / 128.0;
    const C3: f32 = 2392.0 / 128.0;
    let power = libm::powf(signal.clamp(0.0, 1.0), 1.0 / M2);
    10_000.0 * libm::powf((power - C1).max(0.0) / (C2 - C3 * power), 1.0 / M1)
}
