//! Moving texels between the rows of an image and the planes of a tile.

use super::reach::Reach;
use crate::draw::layout::grid::{Place, Rect, TILE_PIXELS};
use crate::draw::layout::plane::{BLOCK_LANES, Plane, word_of};
use crate::draw::layout::targets::Texel;
use crate::image;

/// Rows of no more bytes than this end before the processor sees a pattern, so they are fetched ahead by hand.
const SHORT_ROW: usize = 1024;
const ROWS_AHEAD: usize = 6;

/// The part of one plane of an image that a tile covers; or, to be filled, several tiles side by side.
pub(super) struct Patch {
    image: image::Plane,
    place: Place,
    reach: Reach,
}

impl Patch {
    /// # Safety
    /// Nothing else may touch those texels while the patch lives.
    pub(super) unsafe fn new(image: image::Plane, place: Place, reach: Reach) -> Self {
        let area = place.area.intersect(Rect::of_size(image.width, image.height).relative_to(place.origin));
        Self {
            image,
            place: Place { area: if area.is_empty() { Rect::default() } else { area }, ..place },
            reach,
        }
    }

    fn texel_bytes(&self) -> usize {
        self.image.format.bytes() as usize
    }

    /// Visits each row that has texels within reach, with its y in the tile, the x of the first, and their bytes.
    #[inline(always)]
    fn each_row(self, mut visit: impl FnMut(usize, usize, &mut [u8])) {
        let (Place { origin: [x, y], area, .. }, bytes) = (self.place, self.texel_bytes());
        let (memory, pitch) = (self.image.memory, self.image.row_pitch as usize);
        let row_at = |row: i32| {
            let columns = self.reach.of_row(row, area.left..area.right);
            let start = (y + row) as usize * pitch + (x + columns.start) as usize * bytes;
            (columns.start as usize, memory.slice(start, columns.len() * bytes))
        };
        let rows = self.reach.rows(area.top..area.bottom);
        let is_short = (area.right - area.left) as usize * bytes <= SHORT_ROW;
        let mut ahead = if is_short { rows.clone() } else { 0..0 };
        ahead.by_ref().take(ROWS_AHEAD).for_each(|row| row_at(row).1.prefetch());
        for row in rows {
            ahead.next().inspect(|&row| row_at(row).1.prefetch());
            let (left, texels) = row_at(row);
            if !texels.is_empty() {
                // SAFETY: the texels are this patch's own.
                visit(row as usize, left, unsafe { texels.bytes_mut() });
            }
        }
    }

    /// `planes` has one plane for each word of a texel.
    pub(super) fn load(self, planes: &mut [Plane]) {
        match self.texel_bytes() {
            1 => self.load_as::<1, 1>(planes),
            2 => self.load_as::<2, 1>(planes),
            4 => self.load_as::<4, 1>(planes),
            8 => self.load_as::<8, 2>(planes),
            _ => self.load_as::<16, 4>(planes),
        }
    }

    pub(super) fn store(self, planes: &[Plane]) {
        match self.texel_bytes() {
            1 => self.store_as::<1, 1>(planes),
            2 => self.store_as::<2, 1>(planes),
            4 => self.store_as::<4, 1>(planes),
            8 => self.store_as::<8, 2>(planes),
            _ => self.store_as::<16, 4>(planes),
        }
    }

    fn load_as<const BYTES: usize, const WORDS: usize>(self, planes: &mut [Plane]) {
        let Some(planes) = planes.first_chunk_mut::<WORDS>() else { return };
        self.each_row(|y, left, row| {
            each_four(y, left, row.as_chunks_mut::<BYTES>().0, |places, texels| {
                for (word, plane) in planes.iter_mut().enumerate() {
                    for (place, texel) in places.into_iter().zip(texels.iter()) {
                        let mut bytes = [0; 4];
                        bytes[..BYTES.min(4)].copy_from_slice(&texel[4 * word..][..BYTES.min(4)]);
                        plane.words[place] = u32::from_le_bytes(bytes);
                    }
                }
            });
        });
    }

    fn store_as<const BYTES: usize, const WORDS: usize>(self, planes: &[Plane]) {
        let Some(planes) = planes.first_chunk::<WORDS>() else { return };
        self.each_row(|y, left, row| {
            each_four(y, left, row.as_chunks_mut::<BYTES>().0, |places, texels| {
                let words = places.map(|place| planes.each_ref().map(|plane| plane.words[place]));
                for (texel, words) in texels.iter_mut().zip(&words) {
                    texel.copy_from_slice(&bytemuck::cast_slice(words)[..BYTES]);
                }
            });
        });
    }

    pub(super) fn fill(self, texel: Texel) {
        // Every size of texel divides sixteen.
        let texel = &bytemuck::bytes_of(&texel)[..self.texel_bytes().min(16)];
        let pattern: [u8; 16] = std::array::from_fn(|byte| texel[byte % texel.len()]);
        self.each_row(|_, _, texels| {
            let (chunks, rest) = texels.as_chunks_mut();
            chunks.fill(pattern);
            if !rest.is_empty() {
                rest.copy_from_slice(&pattern[..rest.len()]);
            }
        });
    }
}

/// Visits the texels of a row, with their places in a plane: four at a time where they span a block, which the compiler
/// makes a few vector moves, and one by one at the ends.
#[inline(always)]
fn each_four<T>(y: usize, left: usize, texels: &mut [T], mut visit: impl FnMut([usize; 4], &mut [T])) {
    let (before, rest) = texels.split_at_mut((left.next_multiple_of(4) - left).min(texels.len()));
    let (start, (blocks, after)) = (left + before.len(), rest.as_chunks_mut::<4>());
    let end = start + 4 * blocks.len();
    for (block, texels) in (start / 4..).zip(blocks) {
        // The minimum changes nothing, but shows the compiler that the places are in range.
        let first = (word_of(0, y) + block * BLOCK_LANES).min(TILE_PIXELS - 6);
        visit([0, 1, 4, 5].map(|lane| first + lane), texels);
    }
    for (x, texel) in (left..).zip(before).chain((end..).zip(after)) {
        visit([word_of(x, y); 4], std::slice::from_mut(texel));
    }
}
