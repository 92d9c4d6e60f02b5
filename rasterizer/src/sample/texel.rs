//! The instructions that name one texel: fetches, and the loads, stores and atomics of storage images.
//!
//! A texel outside the image reads as zeros (with an alpha of 1 if the format has none) and is never written.

use std::mem::offset_of;

use tickpipe_shader::builder::{AtomicOp, Bool, Ptr, Span, U32, Words};

use super::{Dimensions, Texel, Texture, ViewData};
use crate::fields::{field, pointer};
use crate::format::{Format, pack, read_words, unpack};

/// An offset that lies in no image.
const BEYOND: u32 = 1 << 31;

impl<'b> Texture<'b> {
    /// Reads a sampled image or a uniform texel buffer, which nothing writes meanwhile.
    pub(crate) fn fetch(&self, texel: &Texel<'b>) -> [U32<'b>; 4] {
        let (offset, is_inside) = self.locate(texel);
        let zero = self.builder().u32(0);
        let words = read_words(self.texels(), is_inside.select(offset, zero), self.key.format.words());
        let words: Words<'b> = words.into_iter().map(|word| is_inside.select(word, zero)).collect();
        self.swizzle(unpack(self.key.format, &words))
    }

    /// Reads a storage image, a storage texel buffer or an input attachment.
    pub(crate) fn load(&self, texel: &Texel<'b>) -> [U32<'b>; 4] {
        let (span, offset) = self.address(texel);
        // A narrow texel is read as a whole word, which may end in the allocation's slack.
        let span = Span { size: span.size + 4_u32.saturating_sub(self.key.format.bytes()), ..span };
        self.swizzle(unpack(self.key.format, &span.load_words(offset, self.key.format.words())))
    }

    /// Writes in the active lanes.
    pub(crate) fn store(&self, texel: &Texel<'b>, color: [U32<'b>; 4]) {
        let (span, offset) = self.address(texel);
        store_texel(span, offset, self.key.format, &pack(self.key.format, color));
        if self.key.notes_stores() {
            let b = self.builder();
            let written =
                Span { base: self.data.load_ptr(offset_of!(ViewData, written) as u32), size: b.u32(8) };
            b.when(offset.ne(BEYOND), || {
                written.atomic(AtomicOp::UMin, 0, offset);
                written.atomic(AtomicOp::UMax, 4, offset);
            });
        }
    }

    /// A span and an offset for an atomic. The offset is outside the span if the texel is outside the image,
    /// or is not one word.
    pub(crate) fn atomic_address(&self, texel: &Texel<'b>) -> (Span<'b>, U32<'b>) {
        let (span, offset) = self.address(texel);
        (span, if self.key.format.bytes() == 4 { offset } else { self.builder().u32(BEYOND) })
    }

    fn address(&self, texel: &Texel<'b>) -> (Span<'b>, U32<'b>) {
        let (offset, is_inside) = self.locate(texel);
        (storage_span(self.data), is_inside.select(offset, BEYOND))
    }

    /// The texel's offset, which means nothing unless the texel is inside.
    fn locate(&self, texel: &Texel<'b>) -> (U32<'b>, Bool<'b>) {
        let level = self.level(texel.level);
        let [x, second, third] = texel.coordinates;
        let (y, layer) = match self.dimensions {
            Dimensions::One => (None, self.is_arrayed.then_some(second)),
            Dimensions::Two => (Some(second), self.is_arrayed.then_some(third)),
            Dimensions::Three | Dimensions::Cube => (Some(second), Some(third)),
        };
        let width = if self.key.is_mipmapped() { level.size[0] } else { self.base_size()[0] };
        let bounds = [
            (y, level.size[1]),
            (layer, level.size[2]),
            (texel.level, self.level_count()),
            (texel.sample, self.sample_count()),
        ];
        let checks = bounds.into_iter().filter_map(|(index, count)| Some(index?.lt(count)));
        let is_inside = checks.fold(x.lt(width), |all, check| all & check);

        let first_sample = layer.map(|layer| layer * self.key.samples());
        let plane = first_sample.into_iter().chain(texel.sample).reduce(|first, sample| first + sample);
        let row = y.map_or(level.plane(plane), |y| level.plane(plane) + level.row(y));
        (row + level.column(x), is_inside)
    }
}

/// All that storage access can reach through a [`ViewData`], whatever its key.
pub(crate) fn storage_span(data: Ptr<'_>) -> Span<'_> {
    Span { base: pointer!(data, ViewData, texels), size: field!(data, ViewData, bytes) }
}

/// Writes a packed texel, and no byte beside it.
pub(crate) fn store_texel<'b>(span: Span<'b>, offset: U32<'b>, format: Format, words: &[U32<'b>]) {
    match format.bytes() {
        1 => span.store_u8(offset, words[0]),
        2 => span.store_u16(offset, words[0]),
        bytes if bytes.is_multiple_of(4) => span.store_words(offset, words),
        // Formats of three bytes or three halves are for vertices; no valid view has one.
        _ => {}
    }
}
