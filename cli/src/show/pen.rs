//! Rectangles and letters. Whatever falls outside the canvas is left out.

use std::ops::Range;

use font8x8::legacy::BASIC_LEGACY;
use tickpipe_wsi::picture::Canvas;

/// The side of a letter at a zoom of 1.
pub(super) const LETTER: i64 = 8;

pub(super) struct Pen<'a>(Canvas<'a>);

impl<'a> Pen<'a> {
    pub(super) fn new(canvas: Canvas<'a>) -> Self {
        Self(canvas)
    }

    pub(super) fn size(&self) -> [i64; 2] {
        [self.0.size.width, self.0.size.height].map(i64::from)
    }

    pub(super) fn fill(&mut self, across: Range<i64>, down: Range<i64>, color: u32) {
        self.rows(across, down).for_each(|row| row.fill(color));
    }

    /// Leaves a quarter of the brightness.
    pub(super) fn darken(&mut self, across: Range<i64>, down: Range<i64>) {
        for row in self.rows(across, down) {
            for pixel in row {
                *pixel = *pixel >> 2 & 0x003f_3f3f;
            }
        }
    }

    /// Gives the place of the next letter.
    pub(super) fn write(&mut self, text: &str, [mut left, top]: [i64; 2], zoom: i64, color: u32) -> i64 {
        for glyph in text.bytes().filter_map(|letter| BASIC_LEGACY.get(usize::from(letter))) {
            for (row, dots) in (0..).zip(glyph) {
                for column in (0..LETTER).filter(|column| dots >> column & 1 == 1) {
                    let (x, y) = (left + column * zoom, top + row * zoom);
                    self.fill(x..x + zoom, y..y + zoom, color);
                }
            }
            left += LETTER * zoom;
        }
        left
    }

    /// Shows how translucent a premultiplied picture is.
    pub(super) fn lay_on_checkerboard(&mut self) {
        const SQUARE: usize = 16;
        const GREYS: [u32; 2] = [0x60, 0x90];
        for (y, row) in self.0.pixels.chunks_exact_mut(self.0.size.width as usize).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate().filter(|(_, pixel)| **pixel >> 24 != 0xff) {
                let [blue, green, red, alpha] = pixel.to_le_bytes();
                let behind = (GREYS[(x / SQUARE + y / SQUARE) % 2] * u32::from(!alpha) / 255) as u8;
                let [blue, green, red] = [blue, green, red].map(|channel| channel.saturating_add(behind));
                *pixel = u32::from_le_bytes([blue, green, red, 0xff]);
            }
        }
    }

    fn rows(&mut self, across: Range<i64>, down: Range<i64>) -> impl Iterator<Item = &mut [u32]> {
        let [width, height] = self.size();
        let clip = |range: Range<i64>, side: i64| {
            range.start.clamp(0, side) as usize..range.end.max(range.start).clamp(0, side) as usize
        };
        let (across, down) = (clip(across, width), clip(down, height));
        let rows = self.0.pixels.chunks_exact_mut(width as usize).skip(down.start).take(down.len());
        rows.map(move |row| &mut row[across.clone()])
    }
}
