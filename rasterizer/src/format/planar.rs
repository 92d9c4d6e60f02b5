//! The formats of video, which keep luma and chroma in planes of their own.

use vulkanalia_sys as vk;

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
