//! Workloads that are all fragment shading and blending. They scale by pixels.

use anyhow::Result;
use glam::vec3;
use tickpipe_client::prelude::*;

use crate::assets::shaders::glsl;
use crate::assets::texture::{COLOR, target};
use crate::assets::world::{World, covering_pass};
use crate::output::Output;
use crate::session::{Session, Work};

pub(super) fn fill(session: &mut Session) -> Result<Output> {
    const LAYERS: u32 = 8;
    let gpu = session.open()?;
    let screen = target(&gpu, COLOR, session.screen());
    let (vertex, fragment) = (glsl!("layers.vert")?, glsl!("layers.frag")?);
    let state = GraphicsState::new(&vertex, &fragment, &[COLOR])
        .with_blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
    let pipeline = gpu.graphics_pipeline(&state);
    // Each layer reads and writes four bytes of each pixel.
    let work = Work::Bytes(session.pixels() * u64::from(LAYERS) * 8);
    session.time_commands(&gpu, work, |commands| {
        commands.render(&Pass::new(&[Attachment::clear(&screen, [0.0, 0.0, 0.0, 1.0])]), || {
            commands.bind(&pipeline, &[]);
            commands.draw(0..6, 0..LAYERS);
        });
    })?;
    Ok(Output::picture(&screen))
}

pub(super) fn arithmetic(session: &mut Session) -> Result<Output> {
    const LIGHTS: u32 = 16;
    /// The operations in `lighting.glsl` that depend on the light. A root or a power counts as one.
    const OPERATIONS_PER_LIGHT: u64 = 86;
    let work = Work::Operations(session.pixels() * u64::from(LIGHTS) * OPERATIONS_PER_LIGHT);
    let gpu = session.open()?;
    let world = World::new(&gpu, vec3(0.0, 14.0, 6.0), LIGHTS);
    shade_screen(session, &gpu, &glsl!("many_lights.frag")?, &[&world.set], work)
}

pub(super) fn mandelbrot(session: &mut Session) -> Result<Output> {
    let (gpu, work) = (session.open()?, Work::Pixels(session.pixels()));
    shade_screen(session, &gpu, &glsl!("mandelbrot.frag")?, &[], work)
}

pub(super) fn ray_march(session: &mut Session) -> Result<Output> {
    let (gpu, work) = (session.open()?, Work::Pixels(session.pixels()));
    shade_screen(session, &gpu, &glsl!("ray_march.frag")?, &[], work)
}

fn shade_screen(
    session: &mut Session,
    gpu: &Gpu,
    fragment: &[u32],
    sets: &[&DescriptorSet],
    work: Work,
) -> Result<Output> {
    let screen = target(gpu, COLOR, session.screen());
    let effect = Effect::new(gpu, fragment, sets, &screen)?;
    session.time_commands(gpu, work, |commands| effect.record(commands))?;
    Ok(Output::picture(&screen))
}

/// A pass that runs one fragment shader on every pixel of an image.
pub(super) struct Effect<'a> {
    pub(super) pipeline: Pipeline,
    sets: Vec<&'a DescriptorSet>,
    target: &'a Image,
}

impl<'a> Effect<'a> {
    pub(super) fn new(
        gpu: &Gpu,
        fragment: &[u32],
        sets: &[&'a DescriptorSet],
        target: &'a Image,
    ) -> Result<Self> {
        let vertex = glsl!("full_screen.vert")?;
        let state = GraphicsState::new(&vertex, fragment, &[target.info.format]).with_sets(sets);
        Ok(Self { pipeline: gpu.try_graphics_pipeline(&state)?, sets: sets.to_vec(), target })
    }

    pub(super) fn record(&self, commands: &Commands) {
        commands.render(&covering_pass(self.target), || {
            commands.bind(&self.pipeline, &self.sets);
            commands.draw(0..3, 0..1);
        });
    }
}
