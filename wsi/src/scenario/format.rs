//! What a surface can ask of its images: their format, their colour space and which way is up.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Named, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum PixelFormat {
    #[serde(rename = "b8g8r8a8-srgb")]
    Bgra8Srgb,
    #[default]
    #[serde(rename = "b8g8r8a8-unorm")]
    Bgra8,
    #[serde(rename = "r8g8b8a8-srgb")]
    Rgba8Srgb,
    #[serde(rename = "r8g8b8a8-unorm")]
    Rgba8,
    /// Red is in the lowest ten bits.
    #[serde(rename = "a2b10g10r10-unorm")]
    Rgb10,
    #[serde(rename = "a2r10g10b10-unorm")]
    Bgr10,
    #[serde(rename = "r16g16b16a16-sfloat")]
    RgbaHalf,
}

impl Named for PixelFormat {
    const NAMES: &[(&str, Self)] = &[
        ("b8g8r8a8-srgb", Self::Bgra8Srgb),
        ("b8g8r8a8-unorm", Self::Bgra8),
        ("r8g8b8a8-srgb", Self::Rgba8Srgb),
        ("r8g8b8a8-unorm", Self::Rgba8),
        ("a2b10g10r10-unorm", Self::Rgb10),
        ("a2r10g10b10-unorm", Self::Bgr10),
        ("r16g16b16a16-sfloat", Self::RgbaHalf),
    ];
}

impl PixelFormat {
    pub fn bytes(self) -> usize {
        if self == Self::RgbaHalf { 8 } else { 4 }
    }

    /// The format with the same bytes, which shaders write with or without the sRGB curve.
    fn twin(self) -> Option<Self> {
        match self {
            Self::Bgra8Srgb => Some(Self::Bgra8),
            Self::Bgra8 => Some(Self::Bgra8Srgb),
            Self::Rgba8Srgb => Some(Self::Rgba8),
            Self::Rgba8 => Some(Self::Rgba8Srgb),
            Self::Rgb10 | Self::Bgr10 | Self::RgbaHalf => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ColorSpace {
    #[default]
    Srgb,
    DisplayP3,
    /// Linear, with the primaries of sRGB and values beyond 0 and 1.
    Scrgb,
    /// The primaries of BT.2020, and the perceptual quantizer of ST 2084.
    Hdr10,
}

impl Named for ColorSpace {
    const NAMES: &[(&str, Self)] = &[
        ("srgb", Self::Srgb),
        ("display-p3", Self::DisplayP3),
        ("scrgb", Self::Scrgb),
        ("hdr10", Self::Hdr10),
    ];
    const OTHER_NAMES: &[(&str, Self)] = &[
        ("srgb-nonlinear", Self::Srgb),
        ("display-p3-nonlinear", Self::DisplayP3),
        ("extended-srgb-linear", Self::Scrgb),
        ("hdr10-st2084", Self::Hdr10),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SurfaceFormat {
    pub format: PixelFormat,
    pub color_space: ColorSpace,
}

impl SurfaceFormat {
    /// Those of an ordinary monitor. BGRA comes first, because windows take it without conversion.
    ///
    /// Players choose the deepest format on offer, so one more would change their pictures.
    pub(super) const USUAL: [Self; 4] = [
        Self::srgb(PixelFormat::Bgra8Srgb),
        Self::srgb(PixelFormat::Bgra8),
        Self::srgb(PixelFormat::Rgba8Srgb),
        Self::srgb(PixelFormat::Rgba8),
    ];

    const fn srgb(format: PixelFormat) -> Self {
        Self { format, color_space: ColorSpace::Srgb }
    }

    /// Refuses a list that no driver may give.
    pub(super) fn check_list(list: &[Self]) -> Result<(), String> {
        let mut in_srgb = list.iter().filter(|it| it.color_space == ColorSpace::Srgb).peekable();
        if in_srgb.peek().is_none() {
            return Err("one must be in sRGB, since a program need not know other colour spaces".to_owned());
        }
        let lacks = |twin: &PixelFormat| !list.contains(&Self::srgb(*twin));
        match in_srgb.find_map(|it| Some((it.format, it.format.twin().filter(lacks)?))) {
            Some((format, twin)) => {
                Err(format!("Vulkan requires \"{}\" beside \"{}\"", twin.name(), format.name()))
            }
            None => Ok(()),
        }
    }
}

/// A format, and then a colour space unless that is sRGB.
impl FromStr for SurfaceFormat {
    type Err = String;

    fn from_str(spelling: &str) -> Result<Self, String> {
        let alone = PixelFormat::from_name(spelling).map(Self::srgb);
        let Some((format, color_space)) = spelling.trim().split_once([' ', '\t', ':', '/']) else {
            return alone;
        };
        let color_space = color_space.trim_start_matches([' ', ':', '/']);
        alone.or_else(|_| {
            Ok(Self { format: Named::from_name(format)?, color_space: Named::from_name(color_space)? })
        })
    }
}

/// How far a picture is turned clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Transform {
    #[default]
    #[serde(rename = "identity")]
    Identity,
    #[serde(rename = "rotate-90")]
    Rotate90,
    #[serde(rename = "rotate-180")]
    Rotate180,
    #[serde(rename = "rotate-270")]
    Rotate270,
}

impl Named for Transform {
    const NAMES: &[(&str, Self)] = &[
        ("identity", Self::Identity),
        ("rotate-90", Self::Rotate90),
        ("rotate-180", Self::Rotate180),
        ("rotate-270", Self::Rotate270),
    ];
    const OTHER_NAMES: &[(&str, Self)] =
        &[("0", Self::Identity), ("90", Self::Rotate90), ("180", Self::Rotate180), ("270", Self::Rotate270)];
}

impl Transform {
    /// The size of a picture after the turn, or after turning it back.
    pub fn turn(self, size: Size) -> Size {
        match self {
            Self::Identity | Self::Rotate180 => size,
            Self::Rotate90 | Self::Rotate270 => Size { width: size.height, height: size.width },
        }
    }
}
