//! The tessellator: the points and primitives of one patch.
//!
//! Triangles and quads are an inner part, which only the inner levels shape, and a rim whose edges each have a level
//! of their own. The gap between a side of one ring and the same side of the next is stitched with triangles.

use smallvec::SmallVec;
use tickpipe_shader::spirv::Domain;

use super::division::{Division, WHOLE};
use super::levels::{Levels, Tessellator};
use crate::draw::geometry::assemble::Shape;

#[derive(Default)]
pub(super) struct Pattern {
    made_for: Option<(Tessellator, Levels)>,
    /// u and v.
    pub points: Vec<[f32; 2]>,
    /// One, two or three places in `points` for each primitive.
    pub corners: Vec<u32>,
}

/// A point on a side of a ring.
#[derive(Clone, Copy)]
struct Stop {
    point: u32,
    /// How far along the patch's edge it lies.
    place: u32,
}

/// Both ends are in it. Sides run anticlockwise, with u to the right and v up.
type Side = SmallVec<[Stop; 16]>;

impl Pattern {
    /// Neighbouring patches often have the same levels, and then this does nothing.
    pub(super) fn make(&mut self, tessellator: &Tessellator, levels: &Levels) {
        if self.made_for.replace((*tessellator, *levels)) == self.made_for {
            return;
        }
        self.points.clear();
        self.corners.clear();
        match tessellator.domain {
            Domain::Triangle => self.triangle(levels),
            Domain::Quad => self.quad(levels),
            Domain::Isolines => self.isolines(levels.outer[0], levels.outer[1]),
        }
        if tessellator.shape == Shape::Point {
            self.corners.clear();
            self.corners.extend(0..self.points.len() as u32);
        } else if tessellator.shape == Shape::Triangle && tessellator.is_reversed {
            self.corners.as_chunks_mut::<3>().0.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
    }

    fn add_point(&mut self, at: [u32; 2]) -> u32 {
        self.points.push(at.map(|place| place as f32 / WHOLE as f32));
        self.points.len() as u32 - 1
    }

    fn isolines(&mut self, lines: Division, along: Division) {
        for v in (0..lines.segments).map(|line| lines.place(line)) {
            self.add_point([0, v]);
            for step in 1..=along.segments {
                let end = self.add_point([along.place(step), v]);
                self.corners.extend([end - 1, end]);
            }
        }
    }

    fn triangle(&mut self, levels: &Levels) {
        // On a side, the coordinate `rising` grows, and `inset` is that of the opposite corner.
        let at = |side: usize, rising: u32, inset: u32| {
            let falling = WHOLE - rising - inset;
            [[rising, inset], [falling, rising], [inset, falling]][side]
        };
        let edges = [1, 2, 0].map(|edge| levels.outer[edge]);
        let mut outer = self.ring(edges, 0, |side, place| at(side, place, 0));
        let inner = levels.inner[0];
        for depth in 1..=inner.segments / 2 {
            let (start, inset) = (inner.place(depth), inner.place(depth) / 3 * 2);
            let ring = self.ring([inner; 3], depth, |side, place| at(side, place - start + inset, inset));
            outer.iter().zip(&ring).for_each(|(outer, inner)| self.stitch(outer, inner));
            outer = ring;
        }
        if outer[0].len() == 2 {
            self.corners.extend(outer.iter().map(|side| side[0].point));
        }
    }

    fn quad(&mut self, levels: &Levels) {
        let at = |side: usize, place: u32| {
            [[place, 0], [WHOLE, place], [WHOLE - place, WHOLE], [0, WHOLE - place]][side]
        };
        let rim = self.ring([1, 2, 3, 0].map(|edge| levels.outer[edge]), 0, at);
        if levels.are_all_one() {
            return self.add_cell(rim.map(|side| side[0].point));
        }

        let [across, up] = levels.inner;
        let (first, width, height) = (self.points.len() as u32, across.segments, up.segments);
        let columns: SmallVec<[u32; 16]> = (1..width).map(|x| across.place(x)).collect();
        for v in (1..height).map(|y| up.place(y)) {
            columns.iter().for_each(|&u| _ = self.add_point([u, v]));
        }
        let point = |x: u32, y: u32| first + (y - 1) * (width - 1) + (x - 1);
        for y in 1..height - 1 {
            for x in 1..width - 1 {
                self.add_cell([point(x, y), point(x + 1, y), point(x + 1, y + 1), point(x, y + 1)]);
            }
        }
        for (side, outer) in rim.iter().enumerate() {
            let division = levels.inner[side % 2];
            let stop = |step: u32| {
                let (x, y) = match side {
                    0 => (step, 1),
                    1 => (width - 1, step),
                    2 => (width - step, height - 1),
                    _ => (1, height - step),
                };
                Stop { point: point(x, y), place: division.place(step) }
            };
            self.stitch(outer, &(1..division.segments).map(stop).collect());
        }
    }

    /// Adds the points of a ring whose sides lack `depth` segments at each end. It may shrink to one point.
    fn ring<const SIDES: usize>(
        &mut self,
        divisions: [Division; SIDES],
        depth: u32,
        at: impl Fn(usize, u32) -> [u32; 2],
    ) -> [Side; SIDES] {
        let first = self.add_point(at(0, divisions[0].place(depth)));
        let mut point = first;
        std::array::from_fn(|side| {
            let (division, last_step) = (divisions[side], divisions[side].segments - depth);
            let stop = |step: u32| {
                let place = division.place(step);
                point = match (step == depth, step == last_step) {
                    (true, _) => point,
                    (_, true) if side + 1 == SIDES => first,
                    (_, true) => self.add_point(at(side + 1, division.place(depth))),
                    _ => self.add_point(at(side, place)),
                };
                Stop { point, place }
            };
            (depth..=last_step).map(stop).collect()
        })
    }

    fn add_cell(&mut self, [a, b, c, d]: [u32; 4]) {
        self.corners.extend([a, b, c, a, c, d]);
    }

    /// Each segment of either side becomes a triangle, in the order in which their middles come.
    fn stitch(&mut self, outer: &Side, inner: &Side) {
        let (mut outer, mut inner) = (&outer[..], &inner[..]);
        let middle = |side: &[Stop]| side.get(1).map_or(u32::MAX, |next| side[0].place + next.place);
        while outer.len() + inner.len() > 2 {
            let (from, opposite) = (outer[0].point, inner[0].point);
            let side = if middle(outer) <= middle(inner) { &mut outer } else { &mut inner };
            *side = &side[1..];
            self.corners.extend([from, side[0].point, opposite]);
        }
    }
}
