//! Workloads that are mostly texture filtering. They scale by pixels.

use anyhow::{Result, ensure};
use glam::{Mat4, vec3};
use tickpipe_client::prelude::*;

use super::pixels::Effect;
use crate::assets::mesh::Mesh;
use crate::assets::shaders::glsl;
use crate::assets::texture::{self, COLOR, bricks, picture, target};
use crate::assets::world::{Object, World, covering_pass};
use crate::output::{Output, Tolerance};
use crate::session::{Session, Work};

pub(super) fn bilinear(session: &mut Session) -> Result<Output> {
    let mipmap_mode = vk::SamplerMipmapMode::NEAREST;
    two_textures(session, COLOR, vk::SamplerCreateInfo { mipmap_mode, ..texture::trilinear() })
}

pub(super) fn trilinear(session: &mut Session) -> Result<Output> {
    two_textures(session, COLOR, texture::trilinear())
}

pub(super) fn anisotropic(session: &mut Session) -> Result<Output> {
    let sampler =
        vk::SamplerCreateInfo { anisotropy_enable: vk::TRUE, max_anisotropy: 16.0, ..texture::trilinear() };
    two_textures(session, COLOR, sampler)
}

pub(super) fn srgb(session: &mut Session) -> Result<Output> {
    two_textures(session, texture::SRGB, texture::trilinear())
}

pub(super) fn half_float(session: &mut Session) -> Result<Output> {
    two_textures(session, texture::HALF, texture::trilinear())
}

pub(super) fn float(session: &mut Session) -> Result<Output> {
    two_textures(session, texture::FLOAT, texture::trilinear())
}

pub(super) fn shadow(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let (map, sampler) = (texture::hills(&gpu, 2048), texture::shadow_sampler(&gpu));
    let material = gpu.descriptor_set(&[Binding::Texture(*map.view, *sampler)]);
    corridor(session, &gpu, &glsl!("soft_shadow.frag")?, &material, Tolerance::USUAL)
}

pub(super) fn cube(session: &mut Session) -> Result<Output> {
    let gpu = session.open()?;
    let (sky, sampler) = (texture::brick_cube(&gpu, COLOR, 512, 30), gpu.sampler_from(&texture::trilinear()));
    let material = gpu.descriptor_set(&[Binding::Texture(*sky.view, *sampler)]);
    corridor(session, &gpu, &glsl!("mirror.frag")?, &material, Tolerance::USUAL)
}

fn two_textures(session: &mut Session, format: vk::Format, sampler: vk::SamplerCreateInfo) -> Result<Output> {
    let gpu = session.open()?;
    let tolerance =
        if sampler.anisotropy_enable == vk::TRUE { Tolerance::ANISOTROPIC } else { Tolerance::USUAL };
    let sampler = gpu.sampler_from(&sampler);
    let textures = [bricks(&gpu, format, 1024, 10), bricks(&gpu, format, 256, 20)];
    let material =
        gpu.descriptor_set(&textures.each_ref().map(|image| Binding::Texture(*image.view, *sampler)));
    corridor(session, &gpu, &glsl!("two_textures.frag")?, &material, tolerance)
}

/// The inside of a long box, seen a little askew: magnified nearby, minified and slanted far off.
fn corridor(
    session: &mut Session,
    gpu: &Gpu,
    fragment: &[u32],
    material: &DescriptorSet,
    tolerance: Tolerance,
) -> Result<Output> {
    let screen = target(gpu, COLOR, session.screen());
    let world = World::new(gpu, vec3(0.9, 0.3, 4.0), 0);
    let walls = Mesh::cuboid(gpu, vec3(2.0, 1.5, 20.0));
    let sets = [&world.set, material];
    let vertex = glsl!("mesh.vert")?;
    let state = GraphicsState::new(&vertex, fragment, &[COLOR]).with_sets(&sets);
    let pipeline = gpu.graphics_pipeline(&state.with_vertex_buffer(Mesh::layout()));
    session.time_commands(gpu, Work::Pixels(session.pixels()), |commands| {
        commands.render(&covering_pass(&screen), || {
            commands.bind(&pipeline, &sets);
            commands.push_constants(&pipeline, &Object::white(Mat4::from_rotation_z(0.1)));
            walls.bind(commands);
            walls.draw(commands);
        });
    })?;
    Ok(Output::picture_within(&screen, tolerance))
}

/// A wall of panels, a draw for each. A panel's base texture is the same all over it; its decal changes every few pixels.
pub(super) fn bindless(session: &mut Session) -> Result<Output> {
    const PANELS: [u32; 2] = [50, 40];
    const TEXTURES: u32 = 256;
    const TABLE_LENGTH: u32 = 500_000;
    const SPACING: u32 = TABLE_LENGTH / TEXTURES;
    let options = Options::default().with_optional_extensions(&[vk::EXT_DESCRIPTOR_INDEXING_EXTENSION]);
    let gpu = Gpu::open(&Driver::system()?, &options)?;
    ensure!(gpu.has(vk::EXT_DESCRIPTOR_INDEXING_EXTENSION), "the driver has no descriptor indexing");
    let screen = target(&gpu, COLOR, session.screen());
    let formats = [COLOR, texture::SRGB, vk::Format::B8G8R8A8_UNORM];
    let images: Vec<_> =
        (0..TEXTURES).map(|n| bricks(&gpu, formats[n as usize % formats.len()], 128, 4 * n)).collect();
    let samplers = [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::MIRRORED_REPEAT]
        .map(|mode| gpu.sampler(vk::Filter::LINEAR, mode));
    let set = gpu.descriptor_set(&[
        Binding::table(16, &samplers.each_ref().map(|sampler| Binding::Sampler(**sampler))),
        Binding::table(TABLE_LENGTH, &[Binding::SampledImage(*images[0].view)]),
    ]);
    for (number, image) in (0..).zip(&images) {
        set.write(1, number * SPACING, &Binding::SampledImage(*image.view));
    }
    let (vertex, fragment) = (glsl!("panel.vert")?, glsl!("bindless.frag")?);
    let pipeline =
        gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[COLOR]).with_sets(&[&set]));
    session.time_commands(&gpu, Work::Pixels(session.pixels()), |commands| {
        commands.render(&covering_pass(&screen), || {
            commands.bind(&pipeline, &[&set]);
            commands.push_constants(&pipeline, &[PANELS[0], PANELS[1], TEXTURES, SPACING]);
            (0..PANELS[0] * PANELS[1]).for_each(|panel| commands.draw(0..6, panel..panel + 1));
        });
    })?;
    Ok(Output::picture(&screen))
}

pub(super) fn blur(session: &mut Session) -> Result<Output> {
    /// Taps lie between texels, so that each one filters.
    const TEXELS_BETWEEN_TAPS: f32 = 1.5;
    let gpu = session.open()?;
    let size = session.screen();
    let (source, halfway, screen) =
        (picture(&gpu, size), target(&gpu, COLOR, size), target(&gpu, COLOR, size));
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let sets =
        [&source, &halfway].map(|image| gpu.descriptor_set(&[Binding::Texture(*image.view, *sampler)]));
    let fragment = glsl!("blur.frag")?;
    let [across, down] = size.map(|texels| TEXELS_BETWEEN_TAPS / texels as f32);
    let passes = [
        (Effect::new(&gpu, &fragment, &[&sets[0]], &halfway)?, [across, 0.0]),
        (Effect::new(&gpu, &fragment, &[&sets[1]], &screen)?, [0.0, down]),
    ];
    session.time_commands(&gpu, Work::Pixels(session.pixels()), |commands| {
        for (effect, stride) in &passes {
            commands.push_constants(&effect.pipeline, stride);
            effect.record(commands);
            commands.barrier();
        }
    })?;
    Ok(Output::picture(&screen))
}
