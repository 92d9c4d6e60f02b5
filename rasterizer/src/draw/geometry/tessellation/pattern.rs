//! The tessellator: the points and primitives of one patch.
//!
//! Triangles and quads are an inner part, which only the inner levels shape, and a rim whose edges each have a level
//! of their own. The gap between a side of one ring and the same side of the next is stitched with triangles.

use tickpipe_shader::spirv::Domain;

use super::division::{Division, WHOLE};
use super::levels::{Levels, Tessellator};
use crate::draw::geometry::input::assemble::Shape;

#[derive(Default)]
pub(super) struct Pattern {
    made_for: Option<(Tessellator, Levels)>,
    /// u and v.
    pub points: Vec<[f32; 2]>,
    /// One, two or three places in `points` for each primitive.
    pub corners: Vec<u32>,
}

/// One side of a ring, with both its ends. Sides run anticlockwise, with u to the right and v up.
#[derive(Clone, Copy)]
struct Side<'a> {
    /// How far along the patch's edge each of its points lies.
    places: &'a [u32],
    /// The points but the last are evenly spaced in the pattern's list.
    first: u32,
    step: i32,
    last: u32,
}

impl Side<'_> {
    /// Twice the place of the middle of its first segment, if it has one.
    fn next_middle(&self) -> u32 {
        if let [from, to, ..] = self.places { from + to } else { u32::MAX }
    }

    fn drop_first_segment(&mut self) {
        self.places = &self.places[1..];
        self.first =
            if self.places.len() == 1 { self.last } else { self.first.wrapping_add_signed(self.step) };
    }
}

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
        let along = along.places();
        for &v in &lines.places()[..lines.segments as usize] {
            self.add_point([0, v]);
            for &u in &along[1..] {
                let end = self.add_point([u, v]);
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
        let (edges, inner) = ([1, 2, 0].map(|edge| levels.outer[edge].places()), levels.inner[0].places());
        let mut outer =
            self.ring(edges.each_ref().map(|places| &places[..]), |side, place| at(side, place, 0));
        for depth in 1..inner.len().div_ceil(2) {
            let (start, inset) = (inner[depth], inner[depth] / 3 * 2);
            let places = &inner[depth..inner.len() - depth];
            let ring = self.ring([places; 3], |side, place| at(side, place - start + inset, inset));
            outer.into_iter().zip(ring).for_each(|(outer, inner)| self.stitch(outer, inner));
            outer = ring;
        }
        if outer[0].places.len() == 2 {
            self.corners.extend(outer.map(|side| side.first));
        }
    }

    fn quad(&mut self, levels: &Levels) {
        let at = |side: usize, place: u32| {
            [[place, 0], [WHOLE, place], [WHOLE - place, WHOLE], [0, WHOLE - place]][side]
        };
        let edges = [1, 2, 3, 0].map(|edge| levels.outer[edge].places());
        let rim = self.ring(edges.each_ref().map(|places| &places[..]), at);
        if levels.are_all_one() {
            return self.add_cell(rim.map(|side| side.first));
        }

        let inner = levels.inner.map(Division::places);
        let [columns, rows] = inner.each_ref().map(|places| &places[1..places.len() - 1]);
        let (first, width, height) = (self.points.len() as u32, columns.len() as u32, rows.len() as u32);
        for &v in rows {
            columns.iter().for_each(|&u| _ = self.add_point([u, v]));
        }
        let point = |x: u32, y: u32| first + y * width + x;
        for y in 1..height {
            for x in 1..width {
                let [a, b, c, d] = [point(x - 1, y - 1), point(x, y - 1), point(x, y), point(x - 1, y)];
                // Diagonals point at the centre, as on GPUs, so a symmetric patch has a symmetric surface.
                self.add_cell(if (2 * x < width) == (2 * y <= height) { [a, b, c, d] } else { [b, c, d, a] });
            }
        }
        let corners = [point(0, 0), point(width - 1, 0), point(width - 1, height - 1), point(0, height - 1)];
        for (side, step) in [1, width as i32, -1, -(width as i32)].into_iter().enumerate() {
            let (places, first, last) = ([columns, rows][side % 2], corners[side], corners[(side + 1) % 4]);
            self.stitch(rim[side], Side { places, first, step, last });
        }
    }

    /// Adds the points of a ring, which may have shrunk to one.
    fn ring<'a, const SIDES: usize>(
        &mut self,
        sides: [&'a [u32]; SIDES],
        at: impl Fn(usize, u32) -> [u32; 2],
    ) -> [Side<'a>; SIDES] {
        let start = self.points.len() as u32;
        if let [place] = *sides[0] {
            self.add_point(at(0, place));
            return sides.map(|places| Side { places, first: start, step: 0, last: start });
        }
        std::array::from_fn(|side| {
            let (places, first) = (sides[side], self.points.len() as u32);
            places[..places.len() - 1].iter().for_each(|&place| _ = self.add_point(at(side, place)));
            Side {
                places,
                first,
                step: 1,
                last: if side + 1 == SIDES { start } else { self.points.len() as u32 },
            }
        })
    }

    fn add_cell(&mut self, [a, b, c, d]: [u32; 4]) {
        self.corners.extend([a, b, c, a, c, d]);
    }

    /// Each segment of either side becomes a triangle, in the order in which their middles come.
    fn stitch(&mut self, mut outer: Side<'_>, mut inner: Side<'_>) {
        while outer.places.len() + inner.places.len() > 2 {
            let (from, opposite) = (outer.first, inner.first);
            // A tie is broken so that the diagonal leads from the rim towards the centre.
            let (outer_middle, inner_middle) = (outer.next_middle(), inner.next_middle());
            let to = if outer_middle < inner_middle || (outer_middle == inner_middle && outer_middle > WHOLE)
            {
                outer.drop_first_segment();
                outer.first
            } else {
                inner.drop_first_segment();
                inner.first
            };
            self.corners.extend([from, to, opposite]);
        }
    }
}
