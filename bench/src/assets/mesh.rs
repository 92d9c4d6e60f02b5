//! Indexed triangle meshes with positions, normals and texture coordinates.

use std::f32::consts::{PI, TAU};

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, vec2, vec3};
use tickpipe_client::prelude::*;

/// Quads are listed in bands this wide, so that vertices recur soon, as after a mesh optimiser.
const BAND: u32 = 7;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
}

pub(crate) struct Mesh {
    vertices: Buffer,
    indices: Buffer,
    index_count: u32,
}

#[derive(Default)]
struct Patches {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

impl Patches {
    /// Adds a grid of quads over `surface`, whose argument runs from (0, 0) to (1, 1).
    fn with(mut self, [columns, rows]: [u32; 2], repeats: Vec2, surface: impl Fn(Vec2) -> Vec3) -> Self {
        let first = self.vertices.len() as u32;
        for row in 0..=rows {
            for column in 0..=columns {
                let at = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
                let slope = |step: Vec2| surface(at + step * 0.001) - surface(at - step * 0.001);
                let normal = slope(Vec2::X).cross(slope(Vec2::Y)).normalize_or(Vec3::Y);
                self.vertices.push(Vertex { position: surface(at), normal, uv: at * repeats });
            }
        }
        for band in (0..columns).step_by(BAND as usize) {
            for row in 0..rows {
                for column in band..columns.min(band + BAND) {
                    let near = first + row * (columns + 1) + column;
                    let far = near + columns + 1;
                    self.indices.extend([near, near + 1, far, far, near + 1, far + 1]);
                }
            }
        }
        self
    }

    fn upload(self, gpu: &Gpu) -> Mesh {
        let index_count = self.indices.len() as u32;
        Mesh { vertices: gpu.buffer(&self.vertices), indices: gpu.buffer(&self.indices), index_count }
    }
}

impl Mesh {
    pub(crate) fn layout() -> VertexBuffer {
        use vk::Format as F;
        let attributes = [(F::R32G32B32_SFLOAT, 0), (F::R32G32B32_SFLOAT, 12), (F::R32G32_SFLOAT, 24)];
        VertexBuffer::per_vertex(size_of::<Vertex>() as u32, &attributes)
    }

    /// From -1 to 1 in x and y, facing z.
    pub(crate) fn square(gpu: &Gpu, divisions: u32, repeats: f32) -> Self {
        let flat = |at: Vec2| (at * 2.0 - 1.0).extend(0.0);
        Patches::default().with([divisions; 2], Vec2::splat(repeats), flat).upload(gpu)
    }

    /// Reaches `half_size` from the origin. Its texture repeats every two units.
    pub(crate) fn cuboid(gpu: &Gpu, half_size: Vec3) -> Self {
        let mut patches = Patches::default();
        for axis in 0..3 {
            let [out, across, up] = [0, 1, 2].map(|turn| Vec3::AXES[(axis + turn) % 3] * half_size);
            for side in [1.0, -1.0] {
                let face = |at: Vec2| (out + across * (at.x * 2.0 - 1.0)) * side + up * (at.y * 2.0 - 1.0);
                patches = patches.with([1, 1], vec2(across.length(), up.length()), face);
            }
        }
        patches.upload(gpu)
    }

    pub(crate) fn sphere(gpu: &Gpu, rings: u32) -> Self {
        let surface = |at: Vec2| {
            let (around, down) = (Vec2::from_angle(at.x * TAU), Vec2::from_angle(at.y * PI));
            vec3(around.x * down.y, down.x, around.y * down.y)
        };
        Patches::default().with([2 * rings, rings], vec2(2.0, 1.0), surface).upload(gpu)
    }

    /// A tube around a trefoil knot of about unit radius, with about this many triangles.
    pub(crate) fn knot(gpu: &Gpu, triangles: u32) -> Self {
        let surface = |at: Vec2| {
            let [around, twist, tube] =
                [2.0 * at.x, 3.0 * at.x, at.y].map(|turns| Vec2::from_angle(turns * TAU));
            let section = vec2(0.65, 0.0) + twist * 0.28 + tube * 0.16;
            (around * section.x).extend(section.y)
        };
        let rows = (triangles as f32 / 16.0).sqrt().round().max(3.0) as u32;
        Patches::default().with([8 * rows, rows], vec2(8.0, 1.0), surface).upload(gpu)
    }

    pub(crate) fn triangles(&self) -> u32 {
        self.index_count / 3
    }

    pub(crate) fn bind(&self, commands: &Commands) {
        commands.bind_vertex_buffers(&[&self.vertices]);
        commands.bind_index_buffer(&self.indices, vk::IndexType::UINT32);
    }

    /// Draws the mesh, which must be bound.
    pub(crate) fn draw(&self, commands: &Commands) {
        commands.draw_indexed(0..self.index_count, 0, 0..1);
    }
}
