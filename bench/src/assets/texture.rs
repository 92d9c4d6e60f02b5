//! Textures, and the images that passes draw to.

use half::f16;
use tickpipe_client::prelude::*;
use vulkanalia::vk::ImageUsageFlags as Usage;

use super::random;

pub(crate) const COLOR: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub(crate) const SRGB: vk::Format = vk::Format::R8G8B8A8_SRGB;
pub(crate) const HALF: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub(crate) const FLOAT: vk::Format = vk::Format::R32G32B32A32_SFLOAT;
pub(crate) const DEPTH: vk::Format = vk::Format::D32_SFLOAT;

/// An image to draw to, sample and read back.
pub(crate) fn target(gpu: &Gpu, format: vk::Format, [width, height]: [u32; 2]) -> Image {
    let attachment = if format == DEPTH { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
    let usage = Some(attachment | Usage::SAMPLED | Usage::TRANSFER_SRC);
    gpu.image(ImageInfo { usage, ..ImageInfo::new(format, width, height) })
}

/// Grainy bricks of many colours, eight to a row.
fn brick_texels([width, height]: [u32; 2], seed: u32) -> Vec<[u8; 4]> {
    let texel = |index: u32| {
        let y = index / width * 256 / height;
        let x = (index % width * 256 / width + y / 16 % 2 * 16) % 256;
        let is_mortar = x.is_multiple_of(32) || y.is_multiple_of(16);
        let grain = 40.0 * random(seed, index);
        let channel = |channel: u32| {
            let shade = if is_mortar { 0.0 } else { 0.3 + random(seed + channel, y / 16 * 8 + x / 32) };
            (40.0 + 130.0 * shade + grain) as u8
        };
        [channel(1), channel(2), channel(3), u8::MAX]
    };
    (0..width * height).map(texel).collect()
}

fn sampled(format: vk::Format, [width, height]: [u32; 2]) -> ImageInfo {
    ImageInfo { usage: Some(Usage::SAMPLED | Usage::TRANSFER_DST), ..ImageInfo::new(format, width, height) }
}

/// A picture of any size, with one level.
pub(crate) fn picture(gpu: &Gpu, size: [u32; 2]) -> Image {
    gpu.image_with(sampled(COLOR, size), &brick_texels(size, 0))
}

/// A square texture with all its levels. `side` is a power of two.
pub(crate) fn bricks(gpu: &Gpu, format: vk::Format, side: u32, seed: u32) -> Image {
    with_all_levels(gpu, sampled(format, [side; 2]), seed)
}

pub(crate) fn brick_cube(gpu: &Gpu, format: vk::Format, side: u32, seed: u32) -> Image {
    let info = ImageInfo { layers: 6, view_type: vk::ImageViewType::CUBE, ..sampled(format, [side; 2]) };
    with_all_levels(gpu, info, seed)
}

fn with_all_levels(gpu: &Gpu, info: ImageInfo, seed: u32) -> Image {
    let (side, levels) = (info.width, info.width.ilog2() + 1);
    let image = gpu.image(ImageInfo { levels, ..info });
    for layer in 0..info.layers {
        let mut texels = brick_texels([side; 2], seed + 4 * layer);
        for level in 0..levels {
            let at = Subresource { level, layer, ..Subresource::default() };
            let floats = || texels.as_flattened().iter().map(|&code| f32::from(code) / 255.0);
            match info.format {
                HALF => image.write(at, &floats().map(|it| f16::from_f32(it).to_bits()).collect::<Vec<_>>()),
                FLOAT => image.write(at, &floats().collect::<Vec<_>>()),
                _ => image.write(at, &texels),
            }
            texels = halved(&texels, (side >> level) as usize);
        }
    }
    image
}

/// A depth image of low hills, between 0.25 and 0.75.
pub(crate) fn hills(gpu: &Gpu, side: u32) -> Image {
    let wave = |at: u32| (at as f32 * 60.0 / side as f32).sin();
    let depths: Vec<f32> =
        (0..side * side).map(|at| 0.5 + 0.25 * wave(at % side) * wave(at / side)).collect();
    gpu.image_with(sampled(DEPTH, [side; 2]), &depths)
}

fn halved(texels: &[[u8; 4]], side: usize) -> Vec<[u8; 4]> {
    let half = side / 2;
    let average = |index: usize| {
        let first = index / half * 2 * side + index % half * 2;
        let quad = [first, first + 1, first + side, first + side + 1].map(|at| texels[at]);
        std::array::from_fn(|channel| {
            ((quad.iter().map(|texel| u32::from(texel[channel])).sum::<u32>() + 2) / 4) as u8
        })
    };
    (0..half * half).map(average).collect()
}

/// Trilinear and repeating.
pub(crate) fn trilinear() -> vk::SamplerCreateInfo {
    vk::SamplerCreateInfo {
        mag_filter: vk::Filter::LINEAR,
        min_filter: vk::Filter::LINEAR,
        mipmap_mode: vk::SamplerMipmapMode::LINEAR,
        max_lod: vk::LOD_CLAMP_NONE,
        ..Default::default()
    }
}

/// Bilinear, comparing, and clamped to the edge.
pub(crate) fn shadow_sampler(gpu: &Gpu) -> Owned<vk::Sampler> {
    gpu.sampler_from(&vk::SamplerCreateInfo {
        mipmap_mode: vk::SamplerMipmapMode::NEAREST,
        address_mode_u: vk::SamplerAddressMode::CLAMP_TO_EDGE,
        address_mode_v: vk::SamplerAddressMode::CLAMP_TO_EDGE,
        compare_enable: vk::TRUE,
        compare_op: vk::CompareOp::LESS_OR_EQUAL,
        ..trilinear()
    })
}
