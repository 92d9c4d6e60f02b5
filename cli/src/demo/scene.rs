//! What the demo draws: a tumbling ring on a turning floor, and a fast ball that shows any judder.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use glam::camera::rh::proj::directx;
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, Vec3};
use tickpipe_client::prelude::*;

use super::shapes::{self, Mesh, Vertex};

const SHADERS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/scene.rs"));
const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;
const BACKGROUND: [f32; 4] = [0.06, 0.08, 0.13, 1.0];
/// The same as in the shader.
const EYE: Vec3 = Vec3::new(0.0, 2.2, 5.2);

pub(super) struct Scene {
    pipeline: Pipeline,
    descriptors: DescriptorSet,
    vertices: Buffer,
    indices: Buffer,
    /// The indices of the ball, the ring and the floor.
    shapes: [Range<u32>; 3],
    _texture: (Image, Owned<vk::Sampler>),
}

impl Scene {
    pub(super) fn new(gpu: &Gpu, color_format: vk::Format) -> VkResult<Self> {
        let mut mesh = Mesh::default();
        let shapes = [
            mesh.add_ball(0.25, Vec3::new(0.4, 0.9, 1.0)),
            mesh.add_torus(0.85, 0.33, Vec3::new(1.0, 0.6, 0.2)),
            mesh.add_floor(2.7, Vec3::new(0.45, 0.52, 0.65)),
        ];
        let texture = chequered_texture(gpu);
        let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
        let descriptors =
            gpu.descriptor_set(&[Binding::SampledImage(*texture.view), Binding::Sampler(*sampler)]);

        let shader = |entry_point| Shader { entry_point, ..SHADERS.into() };
        let (vec2, vec3) = (vk::Format::R32G32_SFLOAT, vk::Format::R32G32B32_SFLOAT);
        let attributes = [(vec3, 0), (vec3, 12), (vec2, 24), (vec3, 32)];
        let mut state = GraphicsState::new(shader(c"vertex"), shader(c"fragment"), &[color_format])
            .with_sets(&[&descriptors])
            .with_vertex_buffer(VertexBuffer::per_vertex(size_of::<Vertex>() as u32, &attributes))
            .with_depth(DEPTH_FORMAT, vk::CompareOp::LESS);
        state.rasterization.cull_mode = vk::CullModeFlags::BACK;
        Ok(Self {
            pipeline: gpu.try_graphics_pipeline(&state)?,
            descriptors,
            vertices: gpu.buffer(&mesh.vertices),
            indices: gpu.buffer(&mesh.indices),
            shapes,
            _texture: (texture, sampler),
        })
    }

    pub(super) fn depth_buffer(gpu: &Gpu, [width, height]: [u32; 2]) -> Image {
        gpu.image(ImageInfo::new(DEPTH_FORMAT, width, height))
    }

    /// Draws the scene as it is at `seconds`, turned clockwise.
    pub(super) fn draw(
        &self,
        commands: &Commands,
        target: &Image,
        depth: &Image,
        quarter_turns: u32,
        seconds: f32,
    ) {
        let [width, height] = [target.info.width, target.info.height].map(|side| side as f32);
        let aspect = if quarter_turns % 2 == 1 { height / width } else { width / height };
        // WGSL has y pointing up, as DirectX does; naga turns it over for Vulkan.
        let camera = Mat4::from_rotation_z(quarter_turns as f32 * -FRAC_PI_2)
            * directx::perspective(0.8, aspect, 0.5, 20.0)
            * look_at_mat4(EYE, Vec3::Y * 0.7, Vec3::Y);
        let placements = [
            Mat4::from_rotation_y(seconds * 2.5) * Mat4::from_translation(Vec3::new(2.0, 0.25, 0.0)),
            Mat4::from_translation(Vec3::Y * 1.3)
                * Mat4::from_rotation_y(seconds * 0.9)
                * Mat4::from_rotation_x(0.9 + seconds * 0.6),
            Mat4::from_rotation_y(seconds * -0.2),
        ];
        let pass = Pass::new(&[Attachment::clear(target, BACKGROUND)])
            .with_depth_stencil(Attachment::clear_depth_stencil(depth, 1.0, 0));
        commands.render(&pass, || {
            commands.bind(&self.pipeline, &[&self.descriptors]);
            commands.bind_vertex_buffers(&[&self.vertices]);
            commands.bind_index_buffer(&self.indices, vk::IndexType::UINT16);
            for (indices, placement) in self.shapes.iter().zip(placements) {
                commands.push_constants(&self.pipeline, &[camera, placement]);
                commands.draw_indexed(indices.clone(), 0, 0..1);
            }
        });
    }
}

fn chequered_texture(gpu: &Gpu) -> Image {
    const SIZE: u32 = 128;
    let levels = SIZE.ilog2() + 1;
    let texture = gpu.image(ImageInfo { levels, ..ImageInfo::new(vk::Format::R8G8B8A8_UNORM, SIZE, SIZE) });
    for level in 0..levels {
        texture.write(Subresource { level, ..Default::default() }, &shapes::chequerboard(SIZE >> level));
    }
    texture
}
