//! Workloads with many triangles or many draws. They scale by those, on a screen of fixed size.

use anyhow::Result;
use glam::{Mat4, Vec3, vec3, vec4};
use tickpipe_client::prelude::*;

use crate::assets::mesh::Mesh;
use crate::assets::shaders::glsl;
use crate::assets::texture::{self, COLOR, DEPTH, bricks, target};
use crate::assets::world::{Object, World, random_vector, scene_pass, solid};
use crate::output::Output;
use crate::session::{SCREEN, Session, Work};

pub(super) fn triangles(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let (screen, depth) = (target(&gpu, COLOR, SCREEN), target(&gpu, DEPTH, SCREEN));
    let world = World::new(&gpu, vec3(0.0, 0.8, 2.5), 0);
    let knot = Mesh::knot(&gpu, session.scaled(1_000_000));
    let object = Object { model: Mat4::from_scale(vec3(1.6, 1.0, 1.0)), tint: vec4(1.0, 0.7, 0.3, 1.0) };
    let (vertex, fragment) = (glsl!("mesh.vert")?, glsl!("plain.frag")?);
    let state = GraphicsState::new(&vertex, &fragment, &[COLOR]).with_sets(&[&world.set]);
    let pipeline = gpu.graphics_pipeline(&solid(state));
    session.time_commands(&gpu, Work::Triangles(knot.triangles().into()), |commands| {
        commands.render(&scene_pass(&screen, &depth), || {
            commands.bind(&pipeline, &[&world.set]);
            commands.push_constants(&pipeline, &object);
            knot.bind(commands);
            knot.draw(commands);
        });
    })?;
    Ok(Output::picture(&screen))
}

/// Small objects, sorted as an engine would sort them: the dearer a change, the rarer it is.
pub(super) fn draws(session: &mut Session) -> Result<Output> {
    const DRAWS_PER_PIPELINE: usize = 100;
    const DRAWS_PER_MATERIAL: usize = 10;
    const DRAWS_PER_MESH: usize = 5;
    let gpu = session.open()?;
    let (screen, depth) = (target(&gpu, COLOR, SCREEN), target(&gpu, DEPTH, SCREEN));
    let world = World::new(&gpu, vec3(0.0, 0.0, 30.0), 0);
    let meshes = [
        Mesh::cuboid(&gpu, Vec3::splat(0.7)),
        Mesh::sphere(&gpu, 3),
        Mesh::cuboid(&gpu, vec3(1.0, 0.3, 0.6)),
    ];
    let sampler = gpu.sampler_from(&texture::trilinear());
    let textures: Vec<_> = (0..16).map(|seed| bricks(&gpu, COLOR, 64, 10 * seed)).collect();
    let materials: Vec<_> =
        textures.iter().map(|image| gpu.descriptor_set(&[Binding::Texture(*image.view, *sampler)])).collect();
    let pipelines = pipeline_variants(&gpu, &[&world.set, &materials[0]])?;
    let place = |index| (random_vector(5, index) - 0.5) * vec3(46.0, 26.0, 10.0);
    let objects: Vec<_> =
        (0..session.scaled(10_000)).map(|index| Object::scattered(index, place(index), 0.2)).collect();

    session.time_commands(&gpu, Work::Draws(objects.len() as u64), |commands| {
        commands.render(&scene_pass(&screen, &depth), || {
            for (index, object) in objects.iter().enumerate() {
                let pipeline = &pipelines[index / DRAWS_PER_PIPELINE % pipelines.len()];
                let mesh = &meshes[index / DRAWS_PER_MESH % meshes.len()];
                if index % DRAWS_PER_PIPELINE == 0 {
                    commands.bind(pipeline, &[&world.set]);
                }
                if index % DRAWS_PER_MATERIAL == 0 {
                    bind_material(
                        commands,
                        pipeline,
                        &materials[index / DRAWS_PER_MATERIAL % materials.len()],
                    );
                }
                if index % DRAWS_PER_MESH == 0 {
                    mesh.bind(commands);
                }
                commands.push_constants(pipeline, object);
                mesh.draw(commands);
            }
        });
    })?;
    Ok(Output::picture(&screen))
}

/// Plain, textured, shiny and glowing.
fn pipeline_variants(gpu: &Gpu, sets: &[&DescriptorSet]) -> Result<[Pipeline; 4]> {
    let (vertex, plain, textured) = (glsl!("mesh.vert")?, glsl!("plain.frag")?, glsl!("textured.frag")?);
    let shiny = Shader { constants: &[vk::TRUE], ..Shader::from(&textured) };
    let state = |fragment| solid(GraphicsState::new(&vertex, fragment, &[COLOR]).with_sets(sets));
    let glowing = state(Shader::from(&textured)).with_blending(vk::BlendFactor::ONE, vk::BlendFactor::ONE);
    let states = [state(Shader::from(&plain)), state(Shader::from(&textured)), state(shiny), glowing];
    Ok(states.map(|state| gpu.graphics_pipeline(&state)))
}

/// Binds descriptor set 1 alone.
pub(super) fn bind_material(commands: &Commands, pipeline: &Pipeline, material: &DescriptorSet) {
    let (gpu, point) = (commands.gpu(), pipeline.bind_point);
    // SAFETY: the buffer is recording, and the set fits the pipeline's layout.
    unsafe {
        gpu.cmd_bind_descriptor_sets(commands.handle, point, *pipeline.layout, 1, &[material.handle], &[])
    }
}
