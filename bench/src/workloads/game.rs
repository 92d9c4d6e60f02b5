//! A frame as a small game draws it: a shadow pass, a multisampled scene with smoke, and two
//! passes of post-processing. It scales by pixels.

use anyhow::Result;
use glam::{Mat4, Quat, Vec3, vec3, vec4};
use tickpipe_client::prelude::*;

use super::geometry::bind_material;
use super::pixels::Effect;
use crate::assets::mesh::Mesh;
use crate::assets::random;
use crate::assets::shaders::glsl;
use crate::assets::texture::{self, COLOR, DEPTH, HALF, SRGB, bricks, shadow_sampler, target};
use crate::assets::world::{Object, World, discarded, random_vector, solid};
use crate::output::Output;
use crate::session::{Session, Work};

const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::_4;
const SKY: [f32; 4] = [0.3, 0.45, 0.8, 1.0];
const OBJECTS_PER_BATCH: u32 = 50;

/// Objects that share a mesh and a material. They are not sorted by depth.
struct Batch {
    mesh: Mesh,
    material: DescriptorSet,
    objects: Vec<Object>,
    _textures: [Image; 2],
}

impl Batch {
    fn draw(&self, commands: &Commands, pipeline: &Pipeline) {
        self.mesh.bind(commands);
        for object in &self.objects {
            commands.push_constants(pipeline, object);
            self.mesh.draw(commands);
        }
    }
}

struct Level {
    world: World,
    shadow_map: Image,
    solids: Vec<Batch>,
    smoke: Batch,
    _samplers: [Owned<vk::Sampler>; 2],
}

impl Level {
    fn new(gpu: &Gpu) -> Self {
        let shadow_map = target(gpu, DEPTH, [2048; 2]);
        let samplers = [gpu.sampler_from(&texture::trilinear()), shadow_sampler(gpu)];
        let batch = |seed: u32, mesh: Mesh, objects: Vec<Object>| {
            let textures = [bricks(gpu, SRGB, 512, 10 * seed), bricks(gpu, COLOR, 256, 10 * seed + 5)];
            let material = gpu.descriptor_set(&[
                Binding::Texture(*textures[0].view, *samplers[0]),
                Binding::Texture(*textures[1].view, *samplers[0]),
                Binding::Texture(*shadow_map.view, *samplers[1]),
            ]);
            Batch { mesh, material, objects, _textures: textures }
        };
        let ground = Mat4::from_rotation_x(-90_f32.to_radians()) * Mat4::from_scale(Vec3::splat(25.0));
        let solids = vec![
            batch(0, Mesh::cuboid(gpu, Vec3::splat(0.8)), props(0)),
            batch(1, Mesh::sphere(gpu, 16), props(1)),
            batch(2, Mesh::knot(gpu, 2304), props(2)),
            batch(3, Mesh::cuboid(gpu, vec3(0.3, 2.0, 0.3)), props(3)),
            batch(4, Mesh::square(gpu, 16, 10.0), vec![Object::white(ground)]),
        ];
        let smoke = batch(5, Mesh::square(gpu, 1, 1.0), (0..24).map(puff).collect());
        Self {
            world: World::new(gpu, vec3(3.0, 7.0, 22.0), 4),
            shadow_map,
            solids,
            smoke,
            _samplers: samplers,
        }
    }
}

fn props(batch: u32) -> Vec<Object> {
    let prop = |index: u32| {
        let place = random_vector(6, index) * vec3(40.0, 2.5, 36.0) + vec3(-20.0, 0.8, -22.0);
        Object::scattered(index, place, 0.7 + 0.8 * random(7, index))
    };
    (batch * OBJECTS_PER_BATCH..(batch + 1) * OBJECTS_PER_BATCH).map(prop).collect()
}

/// Puffs of smoke come from back to front.
fn puff(index: u32) -> Object {
    let place = random_vector(8, index) * vec3(16.0, 3.0, 0.0) + vec3(-8.0, 2.0, index as f32 * 0.4);
    let model = Mat4::from_scale_rotation_translation(Vec3::splat(2.0), Quat::IDENTITY, place);
    Object { model, tint: vec4(0.9, 0.9, 0.9, 0.4) }
}

struct Pipelines {
    shadow: Pipeline,
    solid: Pipeline,
    smoke: Pipeline,
}

impl Pipelines {
    fn new(gpu: &Gpu, level: &Level) -> Result<Self> {
        let (shadow_vertex, vertex) = (glsl!("shadow.vert")?, glsl!("mesh.vert")?);
        let (material, smoke) = (glsl!("material.frag")?, glsl!("smoke.frag")?);
        let sets = [&level.world.set, &level.smoke.material];

        let mut shadow = solid(GraphicsState::new(&shadow_vertex, &material, &[]).with_sets(&sets));
        shadow.fragment = None;
        shadow.rasterization.depth_bias_enable = vk::TRUE;
        shadow.rasterization.depth_bias_slope_factor = 1.5;

        let mut solid = solid(GraphicsState::new(&vertex, &material, &[HALF]).with_sets(&sets));
        solid.multisample.rasterization_samples = SAMPLES;

        let mut smoke = GraphicsState { fragment: Some(Shader::from(&smoke)), ..solid.clone() }
            .with_blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
        smoke.depth_stencil.depth_write_enable = vk::FALSE;

        let [shadow, solid, smoke] = [shadow, solid, smoke].map(|state| gpu.graphics_pipeline(&state));
        Ok(Self { shadow, solid, smoke })
    }

    fn draw_shadows(&self, commands: &Commands, level: &Level) {
        let depth = Attachment::clear_depth_stencil(&level.shadow_map, 1.0, 0);
        commands.render(&Pass::default().with_depth_stencil(depth), || {
            commands.bind(&self.shadow, &[&level.world.set]);
            level.solids.iter().for_each(|batch| batch.draw(commands, &self.shadow));
        });
    }

    fn draw_scene(&self, commands: &Commands, level: &Level, pass: &Pass) {
        commands.render(pass, || {
            commands.bind(&self.solid, &[&level.world.set]);
            for batch in &level.solids {
                bind_material(commands, &self.solid, &batch.material);
                batch.draw(commands, &self.solid);
            }
            commands.bind(&self.smoke, &[&level.world.set, &level.smoke.material]);
            level.smoke.draw(commands, &self.smoke);
        });
    }
}

pub(super) fn frame(session: &mut Session) -> Result<Output> {
    use vk::ImageUsageFlags as Usage;
    let gpu = session.open()?;
    let level = Level::new(&gpu);
    let pipelines = Pipelines::new(&gpu, &level)?;

    let size @ [width, height] = session.screen();
    let multisampled = |format, usage| {
        gpu.image(ImageInfo { samples: SAMPLES, usage: Some(usage), ..ImageInfo::new(format, width, height) })
    };
    let color = multisampled(HALF, Usage::COLOR_ATTACHMENT);
    let depth = multisampled(DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT);
    let (scene, screen) = (target(&gpu, HALF, size), target(&gpu, SRGB, size));
    let glow = target(&gpu, HALF, size.map(|side| side.div_ceil(4)));
    let resolved = Attachment::clear(&color, SKY).resolved_to(&scene, vk::ResolveModeFlags::AVERAGE);
    let scene_pass = Pass::new(&[discarded(resolved)])
        .with_depth_stencil(discarded(Attachment::clear_depth_stencil(&depth, 1.0, 0)));

    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let inputs = [&scene, &glow].map(|image| Binding::Texture(*image.view, *sampler));
    let (bloom_set, tone_map_set) = (gpu.descriptor_set(&inputs[..1]), gpu.descriptor_set(&inputs));
    let bloom = Effect::new(&gpu, &glsl!("bloom.frag")?, &[&bloom_set], &glow)?;
    let tone_map = Effect::new(&gpu, &glsl!("tone_map.frag")?, &[&tone_map_set], &screen)?;

    session.time_commands(&gpu, Work::Pixels(session.pixels()), |commands| {
        pipelines.draw_shadows(commands, &level);
        commands.barrier();
        pipelines.draw_scene(commands, &level, &scene_pass);
        commands.barrier();
        bloom.record(commands);
        commands.barrier();
        tone_map.record(commands);
    })?;
    Ok(Output::picture(&screen))
}
