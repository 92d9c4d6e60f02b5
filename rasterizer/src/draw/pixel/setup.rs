//! Triangle setup: edges and planes relative to one tile, for a vector of triangles at a time.
//!
//! An edge from `p` to `q` is the function `a (x - p.x) + b (y - p.y)`, which is positive inside. In subpixels
//! it needs 47 bits. But pixels lie a whole 256 subpixels apart, so the low eight bits never change from one
//! to the next and can be dropped; and an edge that is too far from the tile to fit 32 bits has the same sign
//! all over it, so it can be saturated. What is left is exact, which makes meshes watertight.

use std::mem::offset_of;

use bytemuck::Zeroable;
use tickpipe_shader::builder::{Builder, F32, I32, Lanes, U32};
use tickpipe_shader::ir::Function;

use super::constants::Constants;
use super::depth::DepthCoding;
use super::samples::Samples;
use super::{Arguments, GROUP};
use crate::draw::geometry::bin::Triangle;
use crate::draw::geometry::point::PointSize;
use crate::draw::layout::grid::TILE_SIZE;
use crate::draw::layout::plane::BLOCK_SHIFT;
use crate::draw::layout::quads::ByQuad;
use crate::fields::{field, pointer};
use crate::state::{BiasUnit, SUBPIXEL_BITS};

const PIXEL: i32 = 1 << SUBPIXEL_BITS;
const SATURATED: i32 = 1 << 30;
const FIELDS: usize = 26;

/// The [`Setup`] of each triangle of a group, field by field.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(in crate::draw) struct Setups([[u32; GROUP]; FIELDS]);

#[derive(Clone, Copy)]
pub(super) struct Setup<'b> {
    pub edges: [Edge<'b>; 3],
    /// The blocks that the triangle may touch: left, top, right and bottom.
    pub blocks: [U32<'b>; 4],
    /// The first corner, in pixels from the tile's corner. The planes are relative to it.
    pub anchor: [F32<'b>; 2],
    /// Depth at the anchor, and its slopes in x and y.
    depth: [F32<'b>; 3],
    /// For the second and the third corner, the slopes of its weight in x and y.
    pub weights: [[F32<'b>; 2]; 2],
    /// What a point has in place of edges: the side of its square, in pixels. The anchor is its top left corner, and
    /// the weights run from 0 to 1 along its top and down its left.
    pub side: F32<'b>,
}

/// Pixel `x`, `y` of the tile has its centre inside where `c + a x + b y >= 0`.
#[derive(Clone, Copy)]
pub(super) struct Edge<'b> {
    pub a: I32<'b>,
    pub b: I32<'b>,
    pub c: I32<'b>,
    /// The eight bits that were dropped from `c`, which samples off the centre need.
    pub fraction: I32<'b>,
}

impl<'b> Setup<'b> {
    /// Reads that of each quad's triangle.
    pub(super) fn of(triangle: ByQuad<U32<'b>>) -> Self {
        use std::array::from_fn;
        let row =
            triangle.map(|index| pointer!(index.builder().arguments(), Arguments, setups).offset(index * 4));
        let mut fields = (0..).map(|field: u32| row.map(|row| row.read(field * 4 * GROUP as u32)).joined());
        let mut next = || fields.next().expect("the range has no end");
        Self {
            edges: from_fn(|_| {
                let [a, b, c, fraction] = from_fn(|_| next().as_i32());
                Edge { a, b, c, fraction }
            }),
            blocks: from_fn(|_| next()),
            anchor: from_fn(|_| next().as_f32()),
            depth: from_fn(|_| next().as_f32()),
            weights: from_fn(|_| from_fn(|_| next().as_f32())),
            side: next().as_f32(),
        }
    }

    /// Writes those of the triangles from `first` on, one for each lane.
    fn store(&self, first: U32<'b>) {
        let row = pointer!(first.builder().arguments(), Arguments, setups).offset(first * 4);
        let edges =
            self.edges.iter().flat_map(|edge| [edge.a, edge.b, edge.c, edge.fraction]).map(I32::as_u32);
        let floats =
            self.anchor.iter().chain(&self.depth).chain(self.weights.as_flattened()).chain([&self.side]);
        for (field, value) in
            (0..FIELDS).zip(edges.chain(self.blocks).chain(floats.map(|float| float.bits())))
        {
            row.store_lanes((field * 4 * GROUP) as u32, value);
        }
    }

    /// Depth at a place relative to the anchor. Every routine uses this one formula, so that a surface drawn
    /// twice has the same depth twice.
    pub(super) fn depth_at(&self, [x, y]: [F32<'b>; 2]) -> F32<'b> {
        let [at_anchor, along_x, along_y] = self.depth;
        x.mul_add(along_x, y.mul_add(along_y, at_anchor))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct SetupKey {
    pub lanes: Lanes,
    pub samples: Samples,
    /// The coding of the depth attachment and the unit of the bias, if depth is biased.
    pub bias: Option<(DepthCoding, BiasUnit)>,
    /// If the triangles stand for a polygon's edges or corners, the word of their records that has its slope.
    pub polygon_word: Option<usize>,
    pub points: Option<PointSize>,
}

/// A position in subpixels from the tile's corner.
type Point<'b> = [I32<'b>; 2];

impl SetupKey {
    pub(in crate::draw) fn build(&self) -> Function {
        let b = Builder::new("setup", self.lanes);
        let arguments = b.arguments();
        let count = field!(arguments, Arguments, count);
        let tile =
            [field!(arguments, Arguments, x), field!(arguments, Arguments, y)].map(|at| at << SUBPIXEL_BITS);
        b.for_range(b.u32(0), count, self.lanes.count(), |first| {
            let triangle = (first + b.lane_index()).min(count - 1) * size_of::<Triangle>() as u32;
            let vertices = pointer!(arguments, Arguments, triangles).read_words::<3>(triangle);
            let records =
                vertices.map(|vertex| pointer!(arguments, Arguments, records).read_words::<3>(vertex));
            let corners = records.map(|record| [0, 1].map(|axis| (record[axis] - tile[axis]).as_i32()));
            let depths = records.map(|record| record[2].as_f32());
            let setup = match self.points {
                None => self.triangle(vertices[0], corners, depths),
                Some(size) => self.point(vertices[0], corners[0], depths[0], size),
            };
            setup.store(first);
        });
        b.finish()
    }

    fn triangle<'b>(
        &self,
        first_vertex: U32<'b>,
        corners: [Point<'b>; 3],
        depths: [F32<'b>; 3],
    ) -> Setup<'b> {
        let (b, weights) = (first_vertex.builder(), weight_slopes(corners));
        Setup {
            edges: [0, 1, 2].map(|from| edge(corners[from], corners[(from + 1) % 3])),
            blocks: self.blocks(b, corners).map(I32::as_u32),
            anchor: corners[0].map(in_pixels),
            depth: self.depth_plane(first_vertex, depths, weights),
            weights,
            side: b.f32(0.0),
        }
    }

    fn point<'b>(&self, vertex: U32<'b>, centre: Point<'b>, depth: F32<'b>, size: PointSize) -> Setup<'b> {
        let b = vertex.builder();
        let radius = size.emit_radius(pointer!(b.arguments(), Arguments, records), vertex);
        let [first, last] = [centre.map(|axis| axis - radius), centre.map(|axis| axis + radius)];
        let (side, zero, none) = (in_pixels(radius + radius), b.f32(0.0), b.i32(0));
        // Not `1 / side`, which rounds differently from the weights of a triangle, and would change pictures.
        let slope = side * (1.0 / (side * side));
        let weights = [[slope, zero], [zero, slope]];
        Setup {
            edges: [Edge { a: none, b: none, c: none, fraction: none }; 3],
            blocks: self.blocks(b, [first, last, last]).map(I32::as_u32),
            anchor: first.map(in_pixels),
            depth: self.depth_plane(vertex, [depth; 3], weights),
            weights,
            side,
        }
    }

    fn blocks<'b>(&self, b: &'b Builder, [p, q, r]: [Point<'b>; 3]) -> [I32<'b>; 4] {
        let limit =
            |side: usize| b.arguments().read((offset_of!(Arguments, scissor) + 4 * side) as u32).as_i32();
        let reach = self.samples.reach();
        let first = |axis: usize| {
            let pixel = (p[axis].min(q[axis]).min(r[axis]) + (PIXEL / 2 - 1 - reach)) >> SUBPIXEL_BITS;
            pixel.max(limit(axis)).min(TILE_SIZE) >> BLOCK_SHIFT
        };
        let end = |axis: usize| {
            let pixel = (p[axis].max(q[axis]).max(r[axis]) + (PIXEL / 2 + reach)) >> SUBPIXEL_BITS;
            (pixel.min(limit(2 + axis)).max(0) + ((1 << BLOCK_SHIFT) - 1)) >> BLOCK_SHIFT
        };
        [first(0), first(1), end(0), end(1)]
    }

    fn depth_plane<'b>(
        &self,
        first_vertex: U32<'b>,
        depths: [F32<'b>; 3],
        weights: [[F32<'b>; 2]; 2],
    ) -> [F32<'b>; 3] {
        let [to_second, to_third] = [depths[1] - depths[0], depths[2] - depths[0]];
        let [along_x, along_y] =
            [0, 1].map(|axis| to_second.mul_add(weights[0][axis], to_third * weights[1][axis]));
        let Some((coding, unit)) = self.bias else { return [depths[0], along_x, along_y] };

        let arguments = first_vertex.builder().arguments();
        let [steepest, largest] = match self.polygon_word {
            Some(word) => pointer!(arguments, Arguments, records)
                .read_words(first_vertex + 4 * word as u32)
                .map(U32::as_f32),
            None => {
                [along_x.abs().max(along_y.abs()), depths[0].abs().max(depths[1].abs()).max(depths[2].abs())]
            }
        };
        let constants = pointer!(arguments, Arguments, constants);
        let constant =
            coding.bias_step(unit, largest) * field!(constants, Constants, depth_bias.constant).as_f32();
        let bias = steepest.mul_add(field!(constants, Constants, depth_bias.slope).as_f32(), constant);
        let limit = field!(constants, Constants, depth_bias.clamp).as_f32();
        let unless_positive: F32<'b> = limit.lt(0.0).select(bias.max(limit), bias);
        let bias: F32<'b> = limit.gt(0.0).select(bias.min(limit), unless_positive);
        [depths[0] + bias, along_x, along_y]
    }
}

fn in_pixels(subpixels: I32<'_>) -> F32<'_> {
    subpixels.to_f32() * (1.0 / PIXEL as f32)
}

fn edge<'b>(from: Point<'b>, to: Point<'b>) -> Edge<'b> {
    const MIDDLE: i32 = TILE_SIZE / 2;
    let builder = from[0].builder();
    let (a, b) = (from[1] - to[1], to[0] - from[0]);

    // The way from the edge's start to the centre of the tile's middle pixel, as whole pixels and a rest.
    let way = from.map(|start| builder.i32(MIDDLE * PIXEL + PIXEL / 2) - start);
    let whole = way.map(|subpixels| (subpixels + PIXEL / 2) >> SUBPIXEL_BITS);
    let rest = [0, 1].map(|axis| way[axis] - (whole[axis] << SUBPIXEL_BITS));

    // A sample exactly on an edge belongs to the triangle whose top or left edge that is.
    let top_or_left = a.gt(0) | (a.eq(0) & b.gt(0));
    let fine = a * rest[0] + b * rest[1] + top_or_left.select::<I32<'b>>(0, -1);
    let wrapped = a * whole[0] + b * whole[1] + (fine >> SUBPIXEL_BITS);
    let estimate = a.to_f32().mul_add(whole[0].to_f32(), b.to_f32() * whole[1].to_f32());
    let far: I32<'b> = estimate.gt(0.0).select(SATURATED, -SATURATED);
    let at_middle: I32<'b> = estimate.abs().lt(SATURATED as f32).select(wrapped, far);
    Edge { a, b, c: at_middle - (a + b) * MIDDLE, fraction: fine & (PIXEL - 1) }
}

fn weight_slopes<'b>(corners: [Point<'b>; 3]) -> [[F32<'b>; 2]; 2] {
    let [[x1, y1], [x2, y2]] =
        [1, 2].map(|to| [0, 1].map(|axis| in_pixels(corners[to][axis] - corners[0][axis])));
    // Kahan's determinant: a sliver's two products all but cancel, so the rounding of one is added back.
    let product = x2 * y1;
    let inverse_area = 1.0 / (x1.mul_add(y2, -product) + (-x2).mul_add(y1, product));
    [[y2 * inverse_area, -x2 * inverse_area], [-y1 * inverse_area, x1 * inverse_area]]
}
