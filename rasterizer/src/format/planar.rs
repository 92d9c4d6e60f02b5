//! The formats of video, which keep luma and chroma in planes of their own.

use vulkanalia_sys as vk;

use super::Format;
use super::table::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Planar {
    /// Two if Cb and Cr share a plane, else three.
    pub planes: usize,
    pub luma: vk::Format,
    pub chroma: vk::Format,
    pub subsampling: Subsampling,
}

/// The axes along which a plane has half as many texels as the image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subsampling {
    Whole,
    Horizontal,
    Both,
}

impl Subsampling {
    pub(crate) fn halves(self, axis: usize) -> bool {
        matches!((self, axis), (Self::Horizontal, 0) | (Self::Both, 0 | 1))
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
