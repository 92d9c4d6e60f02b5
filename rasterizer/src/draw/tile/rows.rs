//! Moving texels between the rows of an image and the planes of a tile.

use std::ops::Range;

use super::reach::Reach;
use crate::draw::layout::grid::{Place, Rect, TILE_SIZE};
use crate::draw::layout::plane::{BLOCK_LANES, BLOCKS_ACROSS, Plane, word_of};
use crate::draw::layout::targets::Texel;
use crate::image;

/// Rows of no more bytes than this end before the processor sees a pattern, so they are fetched ahead by hand.
const SHORT_ROW: usize = 1024;
const ROWS_AHEAD: usize = 6;

type Row = [u32; TILE_SIZE as usize];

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

    /// Visits each row that has texels within reach, with its y in the tile, their x, and their bytes.
    #[inline(always)]
    fn each_row(self, mut visit: impl FnMut(usize, Range<usize>, &mut [u8])) {
        let (Place { origin: [x, y], area, .. }, bytes) = (self.place, self.texel_bytes());
        let (memory, pitch) = (self.image.memory, self.image.row_pitch as usize);
        let row_at = |row: i32| {
            let columns = self.reach.of_row(row, area.left..area.right);
            let start = (y + row) as usize * pitch + (x + columns.start) as usize * bytes;
            (columns.start as usize..columns.end as usize, memory.slice(start, columns.len() * bytes))
        };
        let rows = self.reach.rows(area.top..area.bottom);
        let is_short = (area.right - area.left) as usize * bytes <= SHORT_ROW;
        let mut ahead = if is_short { rows.clone() } else { 0..0 };
        ahead.by_ref().take(ROWS_AHEAD).for_each(|row| row_at(row).1.prefetch());
        for row in rows {
            ahead.next().inspect(|&row| row_at(row).1.prefetch());
            let (columns, texels) = row_at(row);
            if !texels.is_empty() {
                // SAFETY: the texels are this patch's own.
                visit(row as usize, columns, unsafe { texels.bytes_mut() });
            }
        }
    }

    /// `planes` has one plane for each word of a texel.
    pub(super) fn load(self, planes: &mut [Plane]) {
        let bytes = self.texel_bytes();
        self.each_row(|y, columns, texels| {
            let (left, blocks) = (columns.start, columns.start / 4..columns.end.div_ceil(4));
            if let (4, Ok(whole)) = (bytes, bytemuck::try_from_bytes(texels)) {
                scatter(whole, &mut planes[0], y, 0..BLOCKS_ACROSS);
                return;
            }
            for (word, plane) in planes.iter_mut().enumerate() {
                let mut row = [0; _];
                match bytes {
                    1 => widen::<1, 1>(texels, 0, &mut row[left..]),
                    2 => widen::<2, 2>(texels, 0, &mut row[left..]),
                    4 => widen::<4, 4>(texels, 0, &mut row[left..]),
                    8 => widen::<8, 4>(texels, word, &mut row[left..]),
                    _ => widen::<16, 4>(texels, word, &mut row[left..]),
                }
                scatter(&row, plane, y, blocks.clone());
            }
        });
    }

    pub(super) fn store(self, planes: &[Plane]) {
        let bytes = self.texel_bytes();
        let mut rows = [[0; _]; 4];
        self.each_row(|y, columns, texels| {
            let (left, blocks) = (columns.start, columns.start / 4..columns.end.div_ceil(4));
            if let (4, Ok(whole)) = (bytes, bytemuck::try_from_bytes_mut(texels)) {
                gather(&planes[0], y, 0..BLOCKS_ACROSS, whole);
                return;
            }
            for (plane, row) in planes.iter().zip(&mut rows) {
                gather(plane, y, blocks.clone(), row);
            }
            match bytes {
                1 => narrow::<1>(&rows, left, texels),
                2 => narrow::<2>(&rows, left, texels),
                4 => narrow::<4>(&rows, left, texels),
                8 => narrow::<8>(&rows, left, texels),
                _ => narrow::<16>(&rows, left, texels),
            }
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

/// The words from the first of one row of pixels to its last.
const ROW_SPAN: usize = (BLOCKS_ACROSS - 1) * BLOCK_LANES + 6;

#[inline(always)]
fn gather(plane: &Plane, y: usize, blocks: Range<usize>, row: &mut Row) {
    let words = &plane.words[word_of(0, y)..][..ROW_SPAN];
    for (block, pixels) in blocks.clone().zip(&mut row.as_chunks_mut::<4>().0[blocks]) {
        pixels[..2].copy_from_slice(&words[block * BLOCK_LANES..][..2]);
        pixels[2..].copy_from_slice(&words[block * BLOCK_LANES + 4..][..2]);
    }
}

#[inline(always)]
fn scatter(row: &Row, plane: &mut Plane, y: usize, blocks: Range<usize>) {
    let words = &mut plane.words[word_of(0, y)..][..ROW_SPAN];
    for (block, pixels) in blocks.clone().zip(&row.as_chunks::<4>().0[blocks]) {
        words[block * BLOCK_LANES..][..2].copy_from_slice(&pixels[..2]);
        words[block * BLOCK_LANES + 4..][..2].copy_from_slice(&pixels[2..]);
    }
}

/// Takes one word, of `WORD` bytes, from each texel of `TEXEL` bytes.
fn widen<const TEXEL: usize, const WORD: usize>(texels: &[u8], word: usize, row: &mut [u32]) {
    for (texel, wide) in texels.as_chunks::<TEXEL>().0.iter().zip(row) {
        let mut bytes = [0; 4];
        bytes[..WORD].copy_from_slice(&texel[word * WORD..][..WORD]);
        *wide = u32::from_le_bytes(bytes);
    }
}

/// Puts texels of `TEXEL` bytes together from one row for each word.
fn narrow<const TEXEL: usize>(rows: &[Row; 4], left: usize, texels: &mut [u8]) {
    let texels = texels.as_chunks_mut::<TEXEL>().0;
    let [first, second, third, fourth] = rows;
    let words = first[left..].iter().zip(&second[left..]).zip(third[left..].iter().zip(&fourth[left..]));
    for (texel, ((&first, &second), (&third, &fourth))) in texels.iter_mut().zip(words) {
        texel.copy_from_slice(&bytemuck::bytes_of(&[first, second, third, fourth])[..TEXEL]);
    }
}
