//! Scenes of video frames, which are filtered and converted from Y'CbCr.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vulkanalia::vk::{Format as F, ImageAspectFlags as Aspect, ImageUsageFlags as Usage};

use crate::gallery::{Gallery, random_bytes};

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    for format in [F::G8_B8R8_2PLANE_420_UNORM, F::G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16] {
        let picture = convert(&gallery.gpu, format);
        gallery.add_image(&format!("video/{format:?}"), &picture);
    }
}

fn convert(gpu: &Gpu, format: F) -> Image {
    let (linear, edge) = (vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let conversion = vk::SamplerYcbcrConversionCreateInfo::builder()
        .format(format)
        .ycbcr_model(vk::SamplerYcbcrModelConversion::YCBCR_709)
        .ycbcr_range(vk::SamplerYcbcrRange::ITU_NARROW)
        .chroma_filter(linear);
    let conversion = gpu.own(unsafe { gpu.create_sampler_ycbcr_conversion(&conversion, None) }.unwrap());
    let mut named = vk::SamplerYcbcrConversionInfo::builder().conversion(*conversion).build();

    let usage = Some(Usage::SAMPLED | Usage::TRANSFER_DST);
    let frame =
        gpu.image(ImageInfo { usage, conversion: Some(*conversion), ..ImageInfo::new(format, 22, 14) });
    for (halvings, aspect) in [(0, Aspect::PLANE_0), (1, Aspect::PLANE_1)] {
        let bytes = gpu.buffer(&random_bytes(halvings, 22 * 14 * 2));
        let region = vk::BufferImageCopy::builder()
            .image_subresource(vk::ImageSubresourceLayers::builder().aspect_mask(aspect).layer_count(1))
            .image_extent(frame.info.extent(halvings));
        gpu.run(|commands| unsafe {
            gpu.cmd_copy_buffer_to_image(
                commands.handle,
                *bytes.handle,
                frame.handle,
                vk::ImageLayout::GENERAL,
                &[region],
            );
        });
    }
    let sampler =
        vk::SamplerCreateInfo::builder().mag_filter(linear).min_filter(linear).push_next(&mut named);
    let sampler = gpu.sampler_from(&sampler.address_mode_u(edge).address_mode_v(edge).address_mode_w(edge));
    let shader = fragment_shader(
        "layout(binding = 0) uniform sampler2D frame;
         layout(location = 0) in vec2 uv;
         layout(location = 0) out vec4 color;
         void main() { color = texture(frame, uv); }",
    );
    let target = ImageInfo::new(F::R32G32B32A32_SFLOAT, 51, 37);
    draw_full_screen(gpu, &shader, &[Binding::ImmutableTexture(*frame.view, &sampler)], target)
}
