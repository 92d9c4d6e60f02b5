//! The demo's geometry and texture, all computed.

use std::f32::consts::TAU;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    tint: Vec3,
}

/// Several shapes in one pair of arrays. Each `add_*` returns its shape's indices.
#[derive(Default)]
pub(super) struct Mesh {
    pub(super) vertices: Vec<Vertex>,
    pub(super) indices: Vec<u16>,
}

impl Mesh {
    pub(super) fn add_floor(&mut self, radius: f32, tint: Vec3) -> Range<u32> {
        self.add_grid([48, 1], |u, v| {
            let point = Vec2::from_angle(u * TAU) * radius * (1.0 - v);
            Vertex { position: Vec3::new(point.x, 0.0, point.y), normal: Vec3::Y, uv: point * 0.6, tint }
        })
    }

    pub(super) fn add_torus(&mut self, radius: f32, thickness: f32, tint: Vec3) -> Range<u32> {
        self.add_grid([48, 20], |u, v| {
            let (outwards, normal) = directions(u, v * TAU);
            Vertex {
                position: outwards * radius + normal * thickness,
                normal,
                uv: Vec2::new(u * 8.0, v * 3.0),
                tint,
            }
        })
    }

    pub(super) fn add_ball(&mut self, radius: f32, tint: Vec3) -> Range<u32> {
        self.add_grid([20, 10], |u, v| {
            let (_, normal) = directions(u, (v - 0.5) * TAU / 2.0);
            Vertex { position: normal * radius, normal, uv: Vec2::new(u * 3.0, v * 2.0), tint }
        })
    }

    /// A sheet of quads, bent by `vertex`, whose arguments run from 0 to 1.
    fn add_grid(&mut self, [columns, rows]: [u16; 2], vertex: impl Fn(f32, f32) -> Vertex) -> Range<u32> {
        let (first_vertex, first_index) = (self.vertices.len() as u16, self.indices.len() as u32);
        for row in 0..=rows {
            for column in 0..=columns {
                self.vertices
                    .push(vertex(f32::from(column) / f32::from(columns), f32::from(row) / f32::from(rows)));
                if row < rows && column < columns {
                    let here = first_vertex + row * (columns + 1) + column;
                    let above = here + columns + 1;
                    self.indices.extend([here, above, here + 1, here + 1, above, above + 1]);
                }
            }
        }
        first_index..self.indices.len() as u32
    }
}

/// The level direction after so many turns, and the same direction raised by an angle.
fn directions(turns: f32, elevation: f32) -> (Vec3, Vec3) {
    let level = Vec3::new((turns * TAU).cos(), 0.0, (turns * TAU).sin());
    (level, level * elevation.cos() + Vec3::Y * elevation.sin())
}

/// One mip level of a two-by-two chequerboard.
pub(super) fn chequerboard(size: u32) -> Vec<[u8; 4]> {
    let (light, dark) = (255, 145);
    let shade = |x: u32, y: u32| match size {
        1 => u8::midpoint(light, dark),
        _ if (x < size / 2) == (y < size / 2) => light,
        _ => dark,
    };
    (0..size * size).map(|index| [shade(index % size, index / size); 4]).collect()
}
