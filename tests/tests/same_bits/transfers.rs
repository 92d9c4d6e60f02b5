//! Scenes of blits, which scale, filter and convert.

use tickpipe_tests::*;
use vulkanalia::vk::{Filter, Format as F};

use crate::gallery::{Gallery, random_image};

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    for (from, to, filter) in [
        (F::R8G8B8A8_UNORM, F::R8G8B8A8_UNORM, Filter::NEAREST),
        (F::R8G8B8A8_UNORM, F::R8G8B8A8_UNORM, Filter::LINEAR),
        (F::R8G8B8A8_SRGB, F::B8G8R8A8_SRGB, Filter::LINEAR),
        (F::R8G8B8A8_SRGB, F::R16G16B16A16_SFLOAT, Filter::LINEAR),
        (F::R16G16B16A16_SFLOAT, F::R5G6B5_UNORM_PACK16, Filter::LINEAR),
        (F::R32G32B32A32_SFLOAT, F::R32G32B32A32_SFLOAT, Filter::LINEAR),
    ] {
        let gpu = &gallery.gpu;
        // Wider and less tall, by ratios that no binary fraction holds.
        let source = random_image(gpu, ImageInfo::new(from, 37, 131));
        let target = gpu.image(ImageInfo::new(to, 91, 57));
        gpu.run(|commands| blit(commands, &source, &target, filter));
        gallery.add_image(&format!("blit/{from:?}/{to:?}/{filter:?}"), &target);
    }
}

fn blit(commands: &Commands, source: &Image, target: &Image, filter: Filter) {
    let layer = vk::ImageSubresourceLayers::builder().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
    let corners = |image: &Image| {
        [
            vk::Offset3D::default(),
            vk::Offset3D { x: image.info.width as i32, y: image.info.height as i32, z: 1 },
        ]
    };
    let region = vk::ImageBlit::builder()
        .src_subresource(layer)
        .src_offsets(corners(source))
        .dst_subresource(layer)
        .dst_offsets(corners(target));
    let (gpu, layout) = (commands.gpu(), vk::ImageLayout::GENERAL);
    // SAFETY: the buffer is recording, and both images outlive its run.
    unsafe {
        gpu.cmd_blit_image(commands.handle, source.handle, layout, target.handle, layout, &[region], filter)
    }
}
