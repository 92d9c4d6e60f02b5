//! The camera, the lights and the objects of a scene, laid out as `shaders/world.glsl` reads them.

use bytemuck::{Pod, Zeroable};
use glam::camera::rh::proj::vulkan::{orthographic, perspective};
use glam::camera::rh::view::look_at_mat4;
use glam::{Mat4, Quat, Vec3, Vec4, vec3};
use tickpipe_client::prelude::*;

use super::mesh::Mesh;
use super::random;
use super::texture::DEPTH;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Light {
    position: Vec4,
    color: Vec4,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniforms {
    view_projection: Mat4,
    shadow_projection: Mat4,
    eye: Vec4,
    to_sun: Vec4,
    light_count: [u32; 4],
    lights: [Light; 16],
}

/// Descriptor set 0 of every scene.
pub(crate) struct World {
    pub(crate) set: DescriptorSet,
    _uniforms: Buffer,
}

impl World {
    /// The camera looks from `eye` at the origin, with a 16:9 view.
    pub(crate) fn new(gpu: &Gpu, eye: Vec3, light_count: u32) -> Self {
        let to_sun = vec3(0.5, 0.7, 0.4).normalize();
        let from = |point: Vec3| look_at_mat4(point, Vec3::ZERO, Vec3::Y);
        let light = |index: usize| {
            let place = random_vector(1, index as u32) * vec3(28.0, 2.0, 16.0) + vec3(-14.0, 2.5, -8.0);
            Light { position: place.extend(1.0), color: (random_vector(2, index as u32) * 30.0).extend(0.0) }
        };
        let uniforms = gpu.buffer(&[Uniforms {
            view_projection: perspective(0.9, 16.0 / 9.0, 0.2, 200.0) * from(eye),
            shadow_projection: orthographic(-36.0, 36.0, -36.0, 36.0, 1.0, 100.0) * from(to_sun * 50.0),
            eye: eye.extend(1.0),
            to_sun: to_sun.extend(0.0),
            light_count: [light_count, 0, 0, 0],
            lights: std::array::from_fn(light),
        }]);
        Self { set: gpu.descriptor_set(&[Binding::Uniform(&uniforms)]), _uniforms: uniforms }
    }
}

/// The push constants of one draw.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Object {
    pub(crate) model: Mat4,
    pub(crate) tint: Vec4,
}

impl Object {
    pub(crate) fn white(model: Mat4) -> Self {
        Self { model, tint: Vec4::ONE }
    }

    /// Turned and tinted at random.
    pub(crate) fn scattered(index: u32, position: Vec3, size: f32) -> Self {
        let turn = Quat::from_scaled_axis(random_vector(3, index) * 4.0);
        Self {
            model: Mat4::from_scale_rotation_translation(Vec3::splat(size), turn, position),
            tint: (0.4 + 0.6 * random_vector(4, index)).extend(1.0),
        }
    }
}

/// A point of the unit cube.
pub(crate) fn random_vector(seed: u32, index: u32) -> Vec3 {
    Vec3::from_array([0, 1, 2].map(|axis| random(seed, 3 * index + axis)))
}

/// Changes `state` to draw solid meshes: tested for depth, and without their back faces.
pub(crate) fn solid(state: GraphicsState) -> GraphicsState {
    let mut state = state.with_vertex_buffer(Mesh::layout()).with_depth(DEPTH, vk::CompareOp::LESS);
    state.rasterization.cull_mode = vk::CullModeFlags::BACK;
    state
}

/// An attachment whose contents are not needed after its pass.
pub(crate) fn discarded(mut attachment: Attachment) -> Attachment {
    attachment.info.store_op = vk::AttachmentStoreOp::DONT_CARE;
    attachment
}

/// A pass that covers every pixel of `target`, and so needs neither a load nor a clear.
pub(crate) fn covering_pass(target: &Image) -> Pass<'_> {
    let mut attachment = Attachment::load(target);
    attachment.info.load_op = vk::AttachmentLoadOp::DONT_CARE;
    Pass::new(&[attachment])
}

/// A pass that clears both images and keeps the colours.
pub(crate) fn scene_pass<'a>(color: &'a Image, depth: &'a Image) -> Pass<'a> {
    Pass::new(&[Attachment::clear(color, [0.1, 0.12, 0.2, 1.0])])
        .with_depth_stencil(discarded(Attachment::clear_depth_stencil(depth, 1.0, 0)))
}
