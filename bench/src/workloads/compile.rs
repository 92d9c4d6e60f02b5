//! What a small test suite waits for: devices opening and pipelines compiling.
//!
//! Drivers may put off compilation until the first draw, so each step ends with a finished draw.
//! Each step's shaders differ in one constant, so that no cache in the driver can answer.

use anyhow::Result;
use glam::{Mat4, vec3};
use tickpipe_client::prelude::*;

use crate::assets::mesh::Mesh;
use crate::assets::random;
use crate::assets::shaders::{compile_glsl, glsl, salted};
use crate::assets::texture::{self, COLOR, DEPTH, bricks, shadow_sampler, target};
use crate::assets::world::{Object, World, scene_pass, solid};
use crate::output::Output;
use crate::session::{Session, Work};

/// A textured cube, and all that any of the fragment shaders needs to draw it.
struct Stage {
    screen: Image,
    depth: Image,
    world: World,
    cube: Mesh,
    material: DescriptorSet,
    _textures: [Image; 2],
    _samplers: [Owned<vk::Sampler>; 2],
}

impl Stage {
    fn new(gpu: &Gpu, side: u32) -> Self {
        let (base, shadow_map) = (bricks(gpu, COLOR, 64, 0), target(gpu, DEPTH, [16; 2]));
        let no_shadows = Attachment::clear_depth_stencil(&shadow_map, 1.0, 0);
        gpu.run(|commands| commands.render(&Pass::default().with_depth_stencil(no_shadows), || {}));
        let samplers = [gpu.sampler_from(&texture::trilinear()), shadow_sampler(gpu)];
        let color = Binding::Texture(*base.view, *samplers[0]);
        Self {
            screen: target(gpu, COLOR, [side; 2]),
            depth: target(gpu, DEPTH, [side; 2]),
            world: World::new(gpu, vec3(2.0, 1.6, 2.6), 4),
            cube: Mesh::cuboid(gpu, vec3(1.0, 1.0, 1.0)),
            material: gpu.descriptor_set(&[color, color, Binding::Texture(*shadow_map.view, *samplers[1])]),
            _textures: [base, shadow_map],
            _samplers: samplers,
        }
    }

    fn compile_and_draw(&self, gpu: &Gpu, shaders: &[Vec<u32>; 2], variant: u32) -> Result<()> {
        let [vertex, fragment] = shaders.each_ref().map(|code| salted(code, variant));
        let sets = [&self.world.set, &self.material];
        let state = solid(GraphicsState::new(&vertex, &fragment, &[COLOR]).with_sets(&sets));
        let pipeline = gpu.try_graphics_pipeline(&state)?;
        let commands = gpu.record(|commands| {
            commands.render(&scene_pass(&self.screen, &self.depth), || {
                commands.bind(&pipeline, &sets);
                commands.push_constants(&pipeline, &Object::white(Mat4::IDENTITY));
                self.cube.bind(commands);
                self.cube.draw(commands);
            });
        });
        Ok(commands.run()?)
    }
}

fn one_test(driver: &Driver, shaders: &[Vec<u32>; 2], variant: u32) -> Result<Output> {
    let gpu = Gpu::open(driver, &Options::default())?;
    let stage = Stage::new(&gpu, 128);
    stage.compile_and_draw(&gpu, shaders, variant)?;
    Ok(Output::picture(&stage.screen))
}

pub(super) fn first_test(session: &mut Session) -> Result<Output> {
    let shaders = [glsl!("mesh.vert")?, glsl!("textured.frag")?];
    session.time_once(|| one_test(&Driver::system()?, &shaders, 0))
}

pub(super) fn next_test(session: &mut Session) -> Result<Output> {
    let shaders = [glsl!("mesh.vert")?, glsl!("textured.frag")?];
    let driver = Driver::system()?;
    session.time(Work::Steps(1), |variant| one_test(&driver, &shaders, variant))
}

pub(super) fn small(session: &mut Session) -> Result<Output> {
    compile(session, glsl!("textured.frag")?)
}

pub(super) fn game(session: &mut Session) -> Result<Output> {
    compile(session, glsl!("material.frag")?)
}

/// Scales by the length of the shader.
pub(super) fn large(session: &mut Session) -> Result<Output> {
    let source = material_graph(session.scaled(300));
    compile(session, compile_glsl("graph.frag", &source)?)
}

fn compile(session: &mut Session, fragment: Vec<u32>) -> Result<Output> {
    let shaders = [glsl!("mesh.vert")?, fragment];
    let gpu = session.open()?;
    // Small, so that drawing costs next to nothing.
    let stage = Stage::new(&gpu, 32);
    session.time(Work::Steps(1), |variant| stage.compile_and_draw(&gpu, &shaders, variant))?;
    Ok(Output::picture(&stage.screen))
}

/// GLSL as a material editor writes it: each node combines the last with one of the eight before.
fn material_graph(nodes: u32) -> String {
    const KINDS: [&str; 10] =
        ["overlay", "overlay", "wave", "wave", "layer", "rim", "mask", "mask", "desaturate", "desaturate"];
    let mut source = String::from("#include \"graph.glsl\"\nvoid main() {\n");
    source += "vec4 node0 = texture(base, uv) * SALT;\n";
    for node in 1..=nodes {
        let kind = KINDS[(random(1, node) * KINDS.len() as f32) as usize];
        let (last, other) = (node - 1, node.saturating_sub(2 + (random(2, node) * 8.0) as u32));
        let amount = random(3, node);
        source += &format!("vec4 node{node} = {kind}(node{last}, node{other}, {amount:.4});\n");
    }
    source + &format!("result = vec4(node{nodes}.rgb, 1.0);\n}}\n")
}
