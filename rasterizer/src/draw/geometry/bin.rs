//! Binning: each triangle is filed under the tiles that it may touch.

use std::ops::Range;

use super::feedback::Captured;
use super::output::record::{Records, Vertex};
use crate::Error;
use crate::draw::layout::grid::{Grid, Rect, TILE_SIZE};
use crate::state::SUBPIXEL_BITS;

const PIXEL: i64 = 1 << SUBPIXEL_BITS;

/// A triangle as the setup routine reads it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(in crate::draw) struct Triangle {
    /// Clockwise on the screen, whichever way the triangle faces.
    pub corners: [Vertex; 3],
    /// The vertex that gives flat inputs, with [`BACK_FACING`] in its lowest bit.
    pub provoking: u32,
}

pub(in crate::draw) const BACK_FACING: u32 = 1;

/// What one worker has made of its steps of the batch.
#[derive(Default)]
pub(in crate::draw) struct Bins {
    pub records: Records,
    pub captured: Captured,
    bins: Vec<Bin>,
    /// For each tile, the origin of its last run. Many tiles have none, and their bins are never looked at.
    latest: Vec<Option<Origin>>,
    has_large_bins: bool,
    triangles: usize,
    out_of_memory: bool,
}

#[derive(Default)]
struct Bin {
    triangles: Vec<Triangle>,
    /// Each run of `triangles`, and where it starts.
    runs: Vec<(Origin, u32)>,
}

/// What the triangles of a run share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::draw) struct Origin {
    pub step: u32,
    pub viewport: u32,
}

/// Where the triangles of one step may land.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub grid: &'a Grid,
    pub scissor: Rect,
    pub layer: u32,
    pub origin: Origin,
    /// How far a sample lies from its pixel's centre at most, in subpixels.
    pub sample_reach: i32,
}

impl Bins {
    /// Empties the bins for a new batch. They keep their memory, unless a batch left much of it idle.
    pub(in crate::draw) fn reset(&mut self, tiles: usize) -> Result<(), Error> {
        const IDLE_TRIANGLES: usize = 4096;
        if self.bins.len() < tiles {
            self.bins.try_reserve(tiles - self.bins.len())?;
            self.bins.resize_with(tiles, Bin::default);
        }
        let looks_at_all = std::mem::take(&mut self.has_large_bins);
        for (bin, _) in self.bins.iter_mut().zip(&self.latest).filter(|(_, it)| looks_at_all || it.is_some())
        {
            if bin.triangles.capacity() > 4 * bin.triangles.len() + IDLE_TRIANGLES {
                bin.triangles = Vec::new();
            }
            self.has_large_bins |= bin.triangles.capacity() > IDLE_TRIANGLES;
            bin.triangles.clear();
            bin.runs.clear();
        }
        self.latest.clear();
        self.latest.try_reserve(tiles)?;
        self.latest.resize(tiles, None);
        self.records.clear();
        self.captured.clear();
        self.triangles = 0;
        self.out_of_memory = false;
        Ok(())
    }

    pub(in crate::draw) fn bytes(&self) -> usize {
        self.records.bytes() + self.captured.bytes() + self.triangles * size_of::<Triangle>()
    }

    pub(super) fn triangles(&self) -> usize {
        self.triangles
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.out_of_memory { Err(Error::OutOfMemory) } else { Ok(()) }
    }

    /// The steps that reached a tile, in order, each with its triangles.
    pub(in crate::draw) fn runs(&self, tile: usize) -> impl Iterator<Item = (Origin, &[Triangle])> {
        let Bin { triangles, runs } = &self.bins[tile];
        runs.iter().enumerate().map(|(index, &(origin, start))| {
            let end = runs.get(index + 1).map_or(triangles.len(), |&(_, end)| end as usize);
            (origin, &triangles[start as usize..end])
        })
    }

    /// Whether two triangles face the same way, and their provoking vertices agree in these words.
    #[inline]
    pub(in crate::draw) fn are_alike(&self, triangles: [&Triangle; 2], words: &[usize]) -> bool {
        let [one, other] = triangles.map(|triangle| triangle.provoking);
        let word_of = |provoking: u32, word: usize| self.records.word(Vertex(provoking & !BACK_FACING), word);
        (one ^ other) & BACK_FACING == 0
            && words.iter().all(|&word| word_of(one, word) == word_of(other, word))
    }

    pub(in crate::draw) fn reaches(&self, tile: usize) -> bool {
        self.latest[tile].is_some()
    }

    /// Files a step that has no triangles, which is a clear.
    pub(in crate::draw) fn add_rect(
        &mut self,
        grid: &Grid,
        rect: Rect,
        layers: Range<u32>,
        step: u32,
    ) -> Result<(), Error> {
        for layer in layers {
            for row in rect.tile_rows() {
                for column in rect.tile_columns() {
                    self.begin_run(grid.index(column, row, layer), Origin { step, viewport: 0 });
                }
            }
        }
        self.check()
    }

    /// Files a triangle whose corners, at `positions`, run clockwise.
    #[inline(always)]
    pub(super) fn add_triangle(&mut self, window: &Window<'_>, triangle: Triangle, positions: [[i32; 2]; 3]) {
        let pixels = bounds(positions, window.sample_reach).intersect(window.scissor);
        if pixels.is_empty() {
            return;
        }
        let (columns, rows) = (pixels.tile_columns(), pixels.tile_rows());
        if columns.len() + rows.len() == 2 {
            self.push(window, columns.start, rows.start, triangle);
        } else {
            self.add_large_triangle(window, triangle, positions, pixels);
        }
    }

    /// Files a point whose square has these opposite corners.
    #[inline(always)]
    pub(super) fn add_square(&mut self, window: &Window<'_>, point: Triangle, [first, last]: [[i32; 2]; 2]) {
        let pixels = bounds([first, last, last], window.sample_reach).intersect(window.scissor);
        if pixels.is_empty() || first == last {
            return;
        }
        for row in pixels.tile_rows() {
            for column in pixels.tile_columns() {
                self.push(window, column, row, point);
            }
        }
    }

    fn add_large_triangle(
        &mut self,
        window: &Window<'_>,
        triangle: Triangle,
        at: [[i32; 2]; 3],
        pixels: Rect,
    ) {
        let edges = [[at[0], at[1]], [at[1], at[2]], [at[2], at[0]]];
        for row in pixels.tile_rows() {
            for column in pixels.tile_columns() {
                if edges.iter().all(|&edge| reaches_inside(edge, column, row)) {
                    self.push(window, column, row, triangle);
                }
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, window: &Window<'_>, column: i32, row: i32, triangle: Triangle) {
        let tile = window.grid.index(column, row, window.layer);
        if self.latest[tile] != Some(window.origin) {
            self.begin_run(tile, window.origin);
        }
        let triangles = &mut self.bins[tile].triangles;
        if triangles.len() == triangles.capacity() && triangles.try_reserve(1).is_err() {
            self.out_of_memory = true;
            return;
        }
        triangles.push(triangle);
        self.triangles += 1;
    }

    fn begin_run(&mut self, tile: usize, origin: Origin) {
        let Bin { triangles, runs } = &mut self.bins[tile];
        self.latest[tile] = Some(origin);
        match runs.try_reserve(1) {
            Ok(()) => runs.push((origin, triangles.len() as u32)),
            Err(_) => self.out_of_memory = true,
        }
    }
}

/// Twice a triangle's area: positive if its corners run clockwise on the screen.
pub(super) fn doubled_area([a, b, c]: [[i32; 2]; 3]) -> i64 {
    let from_a = |point: [i32; 2], axis: usize| i64::from(point[axis].wrapping_sub(a[axis]));
    (from_a(b, 0) * from_a(c, 1)).wrapping_sub(from_a(c, 0) * from_a(b, 1))
}

/// The pixels that have a sample in a triangle's bounding box.
pub(super) fn bounds([a, b, c]: [[i32; 2]; 3], sample_reach: i32) -> Rect {
    let centre = PIXEL as i32 / 2;
    let first = |axis: usize| a[axis].min(b[axis]).min(c[axis]).wrapping_add(centre - 1 - sample_reach);
    let end = |axis: usize| a[axis].max(b[axis]).max(c[axis]).wrapping_add(centre + sample_reach);
    let [left, top, right, bottom] = [first(0), first(1), end(0), end(1)].map(|edge| edge >> SUBPIXEL_BITS);
    Rect { left, top, right, bottom }
}

/// Whether the corner of a tile that lies furthest to an edge's inner side is on that side.
fn reaches_inside([from, to]: [[i32; 2]; 2], column: i32, row: i32) -> bool {
    let corner = [column + i32::from(from[1] > to[1]), row + i32::from(to[0] > from[0])];
    doubled_area([from, to, corner.map(|tiles| (tiles * TILE_SIZE) << SUBPIXEL_BITS)]) >= 0
}
