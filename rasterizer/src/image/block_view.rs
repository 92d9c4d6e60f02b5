//! Views through which shaders write the blocks of a compressed image.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::ImageView;

/// An uncompressed view of a compressed image, and what shaders have stored through it since it was last decoded.
/// Nothing else may be decoded: the memory of an image that is not in use may be another resource's.
pub struct BlockView {
    pub(crate) view: ImageView,
    /// The least and the greatest byte offset. Generated code lowers the one and raises the other.
    written: [AtomicU32; 2],
}

impl BlockView {
    pub fn new(view: ImageView) -> Self {
        Self { view, written: [u32::MAX, 0].map(AtomicU32::new) }
    }

    pub(crate) fn written_address(&self) -> u64 {
        self.written.as_ptr().expose_provenance() as u64
    }

    /// The offsets that have been stored to, which are then forgotten. No shader may be running.
    pub(crate) fn take_written(&self) -> Option<RangeInclusive<u32>> {
        let [least, greatest] = &self.written;
        (least.load(Relaxed) != u32::MAX).then(|| least.swap(u32::MAX, Relaxed)..=greatest.swap(0, Relaxed))
    }
}
