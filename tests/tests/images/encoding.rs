//! What the bits of a format mean, read from its name by the specification's rules.

use tickpipe_tests::*;

use crate::probe::{Color, Random, Scalar};

pub(crate) struct Encoding {
    pub format: vk::Format,
    pub bytes: usize,
    /// `UNORM`, `SFLOAT` and so on.
    pub numeric: String,
    fields: Vec<Field>,
}

#[derive(Clone, Copy)]
struct Field {
    letter: char,
    offset: u32,
    bits: u32,
}

/// Every format of Vulkan 1.4 but those that need a Y'CbCr conversion.
pub(crate) fn all_formats() -> impl Iterator<Item = vk::Format> {
    let later = [
        vk::Format::A4R4G4B4_UNORM_PACK16,
        vk::Format::A4B4G4R4_UNORM_PACK16,
        vk::Format::A1B5G5R5_UNORM_PACK16,
        vk::Format::A8_UNORM,
    ];
    let planes = [1_000_156_007, 1_000_156_008, 1_000_156_017, 1_000_156_018];
    (1..=184).chain(planes).map(vk::Format::from_raw).chain(later)
}

impl Encoding {
    /// The uncompressed colour formats whose properties satisfy `wanted`. There must be some.
    pub(crate) fn all_where(gpu: &Gpu, wanted: impl Fn(vk::FormatProperties) -> bool) -> Vec<Self> {
        let is_plain = |name: String| !name.contains("BLOCK") && !name.starts_with(['D', 'X', 'S']);
        let plain = all_formats().filter(|format| is_plain(format!("{format:?}")));
        let found: Vec<_> =
            plain.filter(|&format| wanted(gpu.format_properties(format))).map(Self::of).collect();
        assert!(!found.is_empty());
        found
    }

    pub(crate) fn of_images(gpu: &Gpu, feature: vk::FormatFeatureFlags) -> Vec<Self> {
        Self::all_where(gpu, |properties| properties.optimal_tiling_features.contains(feature))
    }

    pub(crate) fn of_buffers(gpu: &Gpu, feature: vk::FormatFeatureFlags) -> Vec<Self> {
        Self::all_where(gpu, |properties| properties.buffer_features.contains(feature))
    }

    pub(crate) fn of(format: vk::Format) -> Self {
        let name = format!("{format:?}");
        let parts: Vec<&str> = name.split('_').collect();
        let letters = parts[0].chars().filter(char::is_ascii_alphabetic);
        let widths = parts[0].split(char::is_alphabetic).skip(1).map(|digits| digits.parse::<u32>().unwrap());
        let mut named: Vec<(char, u32)> = letters.zip(widths).collect();
        // A packed format's name begins with its most significant bits.
        if name.contains("PACK") {
            named.reverse();
        }
        // The channels of video are each a packed word, and the words lie in order.
        if name.contains("2PACK") {
            named.rotate_left(2);
        }
        let mut fields = Vec::new();
        let mut offset = 0;
        for (letter, bits) in named {
            fields.push(Field { letter, offset, bits });
            offset += bits;
        }
        Self { format, bytes: offset as usize / 8, numeric: parts[1].to_owned(), fields }
    }

    pub(crate) fn scalar(&self) -> Scalar {
        match self.numeric.as_str() {
            "UINT" => Scalar::Uint,
            "SINT" => Scalar::Int,
            _ => Scalar::Float,
        }
    }

    /// Random texels. Floats stay below 2, so that they are finite and may be blended.
    pub(crate) fn random_texels(&self, random: &mut Random, count: usize) -> Vec<u8> {
        let mut bytes = random.bytes(count * self.bytes);
        for texel in bytes.chunks_mut(self.bytes).filter(|_| self.numeric.ends_with("FLOAT")) {
            for field in &self.fields {
                let top = field.offset + field.bits - if self.numeric == "SFLOAT" { 2 } else { 1 };
                texel[top as usize / 8] &= !(1 << (top % 8));
            }
        }
        bytes
    }

    pub(crate) fn decode_all(&self, bytes: &[u8]) -> Vec<Color> {
        bytes.chunks(self.bytes).map(|texel| self.decode(texel)).collect()
    }

    fn decode(&self, texel: &[u8]) -> Color {
        let whole = texel.iter().rev().fold(0_u128, |sum, &byte| sum << 8 | u128::from(byte));
        let code = |field: Field| (whole >> field.offset) as u32 & (u32::MAX >> (32 - field.bits));
        let value = |field: Field| match self.field('E') {
            Some(exponent) => f64::from(code(field)) * 2_f64.powi(code(exponent) as i32 - 24),
            None => self.value(field, code(field)),
        };
        ['R', 'G', 'B', 'A']
            .map(|letter| self.field(letter).map_or(f64::from(u8::from(letter == 'A')), value))
    }

    fn value(&self, field: Field, code: u32) -> f64 {
        let unsigned = f64::from(code);
        let signed = f64::from((code << (32 - field.bits)) as i32 >> (32 - field.bits));
        match self.numeric.as_str() {
            "UINT" | "USCALED" => unsigned,
            "SINT" | "SSCALED" => signed,
            "SRGB" if field.letter != 'A' => srgb_to_linear(unsigned / 255.0),
            "UNORM" | "SRGB" => unsigned * self.step(field),
            "SNORM" => (signed * self.step(field)).max(-1.0),
            "SFLOAT" if field.bits == 32 => f32::from_bits(code).into(),
            "SFLOAT" => half::f16::from_bits(code as u16).into(),
            _ => half::f16::from_bits((code << (15 - field.bits)) as u16).into(),
        }
    }

    fn field(&self, letter: char) -> Option<Field> {
        self.fields.iter().copied().find(|field| field.letter == letter)
    }

    fn step(&self, field: Field) -> f64 {
        1.0 / (2_f64.powi(field.bits as i32 - i32::from(self.numeric == "SNORM")) - 1.0)
    }

    /// The widest gap between neighbouring values, among those that [`Self::random_texels`] gives.
    pub(crate) fn coarsest_step(&self) -> f64 {
        let step = |field: &Field| match self.numeric.as_str() {
            "UNORM" | "SNORM" => self.step(*field),
            "SRGB" => 0.009,
            "SFLOAT" => 1.0 / 512.0,
            "UFLOAT" => 1.0 / 16.0,
            _ => 0.0,
        };
        self.fields.iter().map(step).fold(0.0, f64::max)
    }

    /// How far a decoded value may lie from the exact one.
    pub(crate) fn tolerance(&self) -> f64 {
        if self.numeric == "SRGB" { 5e-4 } else { 2e-7 }
    }

    /// A value that is not this one, but that rounds to it in a normalised format.
    pub(crate) fn nudge(&self, color: Color, random: &mut Random) -> Color {
        let is_linear = matches!(self.numeric.as_str(), "UNORM" | "SNORM");
        let mut steps =
            ['R', 'G', 'B', 'A'].map(|letter| self.field(letter).filter(|_| is_linear)).into_iter();
        color.map(|value| {
            let step = steps.next().flatten().map_or(0.0, |field| self.step(field));
            value + step * f64::from(random.between(-0.35, 0.35))
        })
    }

    /// The colours in the first level and layer of an image in this format.
    pub(crate) fn read(&self, image: &Image) -> Vec<Color> {
        let bytes = match self.bytes {
            1 => image.read::<u8>(),
            2 => image.read::<[u8; 2]>().concat(),
            4 => image.read::<[u8; 4]>().concat(),
            8 => image.read::<[u8; 8]>().concat(),
            _ => image.read::<[u8; 16]>().concat(),
        };
        self.decode_all(&bytes)
    }
}

pub(crate) fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}
