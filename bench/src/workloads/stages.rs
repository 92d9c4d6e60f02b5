//! Workloads whose triangles come from tessellation or a geometry shader. They scale by their meshes.

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::{Mat4, Vec3, vec3, vec4};
use tickpipe_client::prelude::*;

use crate::assets::mesh::Mesh;
use crate::assets::random;
use crate::assets::shaders::glsl;
use crate::assets::texture::{COLOR, DEPTH, target};
use crate::assets::world::{Object, World, scene_pass, solid};
use crate::output::Output;
use crate::session::{SCREEN, Session, Work};

pub(super) fn terrain(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let world = World::new(&gpu, vec3(0.0, 7.0, 16.0), 0);
    let heights: Vec<u8> = (0..32 * 32).map(|index| (random(7, index) * 255.0) as u8).collect();
    let heights = gpu.image_with(ImageInfo::new(vk::Format::R8_UNORM, 32, 32), &heights);
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let material = gpu.descriptor_set(&[Binding::Texture(*heights.view, *sampler)]);
    let (vertex, fragment) = (glsl!("patch.vert")?, glsl!("plain.frag")?);
    let (control, evaluation) = (glsl!("terrain.tesc")?, glsl!("terrain.tese")?);
    let state = GraphicsState::new(&vertex, &fragment, &[COLOR]).with_tessellation(3, &control, &evaluation);
    let model = Mat4::from_rotation_x(-FRAC_PI_2) * Mat4::from_scale(Vec3::splat(30.0));
    let mesh = Mesh::square(&gpu, session.scaled(2500).isqrt(), 1.0);
    let object = Object { model, tint: vec4(0.5, 0.8, 0.4, 1.0) };
    // lavapipe 26.2 draws a wrong picture when one draw makes very many vertices.
    time(session, &gpu, (state, &[&world.set, &material]), (&mesh, 50), &object)
}

pub(super) fn fur(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let world = World::new(&gpu, vec3(0.0, 0.8, 2.5), 0);
    let (vertex, geometry, fragment) = (glsl!("patch.vert")?, glsl!("fur.geom")?, glsl!("plain.frag")?);
    let mut state = GraphicsState::new(&vertex, &fragment, &[COLOR]);
    state.later_shaders.push((vk::ShaderStageFlags::GEOMETRY, (&geometry).into()));
    let mesh = Mesh::knot(&gpu, session.scaled(150_000));
    let object = Object { model: Mat4::from_scale(vec3(1.6, 1.0, 1.0)), tint: vec4(0.9, 0.6, 0.5, 1.0) };
    time(session, &gpu, (state, &[&world.set]), (&mesh, mesh.triangles()), &object)
}

fn time<'a>(
    session: &mut Session,
    gpu: &Gpu,
    (state, sets): (GraphicsState<'a>, &[&'a DescriptorSet]),
    (mesh, triangles_per_draw): (&Mesh, u32),
    object: &Object,
) -> Result<Output> {
    let (screen, depth) = (target(gpu, COLOR, SCREEN), target(gpu, DEPTH, SCREEN));
    let pipeline = gpu.graphics_pipeline(&solid(state.with_sets(sets)));
    session.time_commands(gpu, Work::Steps(1), |commands| {
        commands.render(&scene_pass(&screen, &depth), || {
            commands.bind(&pipeline, sets);
            commands.push_constants(&pipeline, object);
            mesh.bind(commands);
            for first in (0..mesh.triangles()).step_by(triangles_per_draw as usize) {
                commands.draw_indexed(
                    3 * first..3 * mesh.triangles().min(first + triangles_per_draw),
                    0,
                    0..1,
                );
            }
        });
    })?;
    Ok(Output::picture(&screen))
}
