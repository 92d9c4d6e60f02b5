//! The coverage routine: walks each triangle's blocks, runs the early tests, and lists what is left.

use std::mem::offset_of;

use bytemuck::Zeroable;
use tickpipe_shader::builder::{Bool, Builder, F32, I32, Lanes, U32, Variable, Words};
use tickpipe_shader::ir::Function;

use super::Arguments;
use super::depth_stencil::{Tester, Tests};
use super::line::Line;
use super::list::{EntryShape, Index, Visible};
use super::setup::{Edge, Setup};
use crate::draw::layout::grid::Rect;
use crate::draw::layout::plane::{self, BLOCK_BYTES, BLOCK_LANES, BLOCK_SIZE, BLOCKS_ACROSS, ROW_BYTES};
use crate::draw::layout::quads::ByQuad;
use crate::fields::{field, pointer};
use crate::state::SUBPIXEL_BITS;

/// Triangles at most this many blocks wide are walked by their bounding box alone.
const NARROW: u32 = 3;

/// For each column and each row of blocks, all ones in the lanes that the scissor cuts away.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(in crate::draw) struct ScissorMasks {
    columns: [[i32; BLOCK_LANES]; BLOCKS_ACROSS],
    rows: [[i32; BLOCK_LANES]; BLOCKS_ACROSS],
    made_for: Rect,
}

impl ScissorMasks {
    /// `scissor` is not empty.
    pub(in crate::draw) fn set(&mut self, scissor: Rect) {
        if std::mem::replace(&mut self.made_for, scissor) == scissor {
            return;
        }
        for block in 0..BLOCKS_ACROSS {
            for lane in 0..BLOCK_LANES {
                let [x, y] =
                    plane::lane_place(lane as u32).map(|within| (block as u32 * BLOCK_SIZE + within) as i32);
                self.columns[block][lane] = -i32::from(x < scissor.left || x >= scissor.right);
                self.rows[block][lane] = -i32::from(y < scissor.top || y >= scissor.bottom);
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct CoverageKey {
    pub entries: EntryShape,
    pub sample_mask: u32,
    pub tests: Tests,
    pub is_point: bool,
    /// For stippled lines, the word of a record at which its line is described.
    pub stipple_word: Option<usize>,
}

/// The state of the walk over one triangle.
struct Walk<'b, 'a> {
    b: &'b Builder,
    key: &'a CoverageKey,
    setup: Setup<'b>,
    tester: Tester<'b>,
    stippled_line: Option<Line<'b>>,
    /// The byte offset of the next entry.
    cursor: &'a Variable<'b, U32<'b>>,
}

impl CoverageKey {
    pub(in crate::draw) fn build(&self) -> Function {
        let b = Builder::new("coverage", Lanes::Sixteen);
        let index = pointer!(b.arguments(), Arguments, index);
        let (cursor, visible) = (b.variable(b.u32(0)), b.variable(b.u32(0)));
        b.for_range(b.u32(0), field!(b.arguments(), Arguments, count), 1, |triangle| {
            let (setup, tester) = (Setup::of(ByQuad::Same(triangle)), Tester::new(&b, self.tests, triangle));
            let start = cursor.get();
            let stippled_line = self.stipple_word.map(|word| Line::of(&b, triangle, word));
            Walk { b: &b, key: self, setup, tester, stippled_line, cursor: &cursor }.triangle();

            let slot = index.offset(visible.get() * size_of::<Visible>() as u32);
            slot.store((offset_of!(Index, visible) + offset_of!(Visible, triangle)) as u32, triangle);
            slot.store((offset_of!(Index, visible) + offset_of!(Visible, end)) as u32, cursor.get());
            visible.set(visible.get() + (cursor.get() - start).min(1));
        });
        index.store(offset_of!(Index, count) as u32, visible.get());
        b.finish()
    }
}

impl<'b> Walk<'b, '_> {
    fn triangle(&self) {
        let (b, edges) = (self.b, self.setup.edges);
        let scissor = pointer!(b.arguments(), Arguments, scissor_masks);
        let [lane_x, lane_y] = [0, 1].map(|axis| b.per_lane(|lane| plane::lane_place(lane)[axis]).as_i32());
        let within_block = edges.map(|edge| edge.a * lane_x + edge.b * lane_y);
        let block_step = edges.map(|edge| edge.a * BLOCK_SIZE as i32);
        let [left, top, right, bottom] = self.setup.blocks;

        b.for_range(top, bottom, 1, |row| {
            let at_row = edges.map(|edge| edge.c + edge.b * (row * BLOCK_SIZE).as_i32());
            let (first, end) = (b.variable(left), b.variable(right));
            b.when(right.gt(left + NARROW) & !self.key.is_point, || {
                let columns = self.columns_in_reach(at_row);
                first.set(left.max(columns.trailing_zeros()));
                end.set(right.min(b.u32(32) - columns.leading_zeros()));
            });
            let (first, end) = (first.get(), end.get());

            let values =
                [0, 1, 2].map(|k| b.variable(within_block[k] + (at_row[k] + block_step[k] * first.as_i32())));
            let y = plane::centres_y(row * ROW_BYTES) - self.setup.anchor[1];
            let cut_rows = scissor.load_lanes(row * BLOCK_BYTES + offset_of!(ScissorMasks, rows) as u32);
            b.for_range(first * BLOCK_BYTES, end * BLOCK_BYTES, BLOCK_BYTES, |column| {
                let cut = scissor.load_lanes(column) | cut_rows;
                let x = plane::centres_x(column) - self.setup.anchor[0];
                self.block(
                    row * ROW_BYTES + column,
                    values.each_ref().map(Variable::get),
                    cut.as_i32(),
                    [x, y],
                );
                for (value, step) in values.iter().zip(block_step) {
                    value.set(value.get() + step);
                }
            });
        });
    }

    /// A bit for each block of a row that no edge rules out. Here each lane is one block.
    fn columns_in_reach(&self, at_row: [I32<'b>; 3]) -> U32<'b> {
        const _: () = assert!(BLOCKS_ACROSS == BLOCK_LANES);
        let block_x = self.b.per_lane(|lane| lane * BLOCK_SIZE).as_i32();
        let best = [0, 1, 2].map(|k| {
            let Edge { a, b, .. } = self.setup.edges[k];
            let best_centre = (a.max(0) + b.max(0)) * (BLOCK_SIZE as i32 - 1);
            let off_centre = match self.key.entries.samples.are_off_centre() {
                true => ((a.abs() + b.abs()) >> 1) + 1,
                false => self.b.i32(0),
            };
            a * block_x + (at_row[k] + (best_centre + off_centre))
        });
        (best[0] | best[1] | best[2]).ge(0).ballot()
    }

    /// `values` are the edges at the pixels' centres, and `centre` is where those lie from the anchor.
    fn block(&self, offset: U32<'b>, values: [I32<'b>; 3], cut: I32<'b>, centre: [F32<'b>; 2]) {
        let samples = self.key.entries.samples;
        let test = |sample: u32| {
            if self.key.sample_mask & (1 << sample) == 0 {
                return self.b.u32(0);
            }
            let shift = samples.offset_in_pixels(sample);
            let place =
                if samples.are_off_centre() { [0, 1].map(|axis| centre[axis] + shift[axis]) } else { centre };
            let inside = match self.key.is_point {
                true => self.in_square(place) & cut.ge(0),
                false => self.inside(values, cut, samples.offset(sample)),
            };
            let inside = self.stippled_line.map_or(inside, |line| inside & line.is_lit(place));
            self.tester
                .run(ByQuad::Same(offset), self.b.u32(sample), self.setup.depth_at(place), inside)
                .ballot()
        };
        let passed: Words<'b> = (0..samples.count()).map(test).collect();

        let lanes = self.key.entries.lanes.count();
        for first_lane in (0..BLOCK_LANES as u32).step_by(lanes as usize) {
            let part = |&bits: &U32<'b>| (bits >> first_lane) & ((1 << lanes) - 1);
            self.append(offset + 4 * first_lane, passed.iter().map(part));
        }
    }

    fn inside(&self, values: [I32<'b>; 3], cut: I32<'b>, [x, y]: [i32; 2]) -> Bool<'b> {
        let at_sample = [0, 1, 2].map(|k| {
            let Edge { a, b, fraction, .. } = self.setup.edges[k];
            if [x, y] == [0, 0] {
                values[k]
            } else {
                values[k] + ((fraction + a * x + b * y) >> SUBPIXEL_BITS)
            }
        });
        (at_sample[0] | at_sample[1] | (at_sample[2] | cut)).ge(0)
    }

    /// Places are whole subpixels, so this is exact.
    fn in_square(&self, [x, y]: [F32<'b>; 2]) -> Bool<'b> {
        x.min(y).ge(0.0) & x.max(y).lt(self.setup.side)
    }

    /// Always writes the entry, but keeps it only if it has a lane: a branch here could not be predicted.
    fn append(&self, offset: U32<'b>, masks: impl Iterator<Item = U32<'b>>) {
        let entry = pointer!(self.b.arguments(), Arguments, entries).offset(self.cursor.get());
        entry.store(0, offset);
        let mut any = self.b.u32(0);
        for (place, mask) in (4_u32..).step_by(4).zip(masks) {
            entry.store(place, mask);
            any |= mask;
        }
        self.cursor.set(self.cursor.get() + any.ne(0).select::<U32<'b>>(self.key.entries.bytes(), 0));
    }
}
