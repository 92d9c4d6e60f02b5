//! A scene whose every pixel picks its own texture and sampler from tables.

use tickpipe_tests::*;
use vulkanalia::vk::{Filter, Format as F, SamplerAddressMode as Address};

use crate::gallery::{Gallery, RANDOM, random_image};

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    let gpu = &gallery.gpu;
    let images =
        [(F::R8G8B8A8_UNORM, 4), (F::R16G16B16A16_SFLOAT, 1), (F::BC3_SRGB_BLOCK, 3), (F::R8G8_SNORM, 5)]
            .map(|(format, levels)| {
                random_image(gpu, ImageInfo { levels, ..ImageInfo::new(format, 32, 16) })
            });
    let samplers = [(Filter::LINEAR, Address::REPEAT), (Filter::NEAREST, Address::CLAMP_TO_BORDER)]
        .map(|(filter, mode)| gpu.sampler(filter, mode));
    let shader = fragment_shader(&format!(
        "#extension GL_EXT_nonuniform_qualifier : require
         layout(binding = 0) uniform texture2D images[];
         layout(binding = 1) uniform sampler samplers[];
         layout(location = 0) in vec2 uv;
         layout(location = 0) out vec4 result;
         {RANDOM}
         void main() {{
             uvec4 dice = random_bits(uint(gl_FragCoord.x) / 3u + 64u * uint(gl_FragCoord.y));
             uint image = dice.x >> 30, own_sampler = dice.y >> 31;
             vec2 at = (uv - 0.4) * 0.6 / (uv.y + 0.1);
             result = texture(nonuniformEXT(sampler2D(images[nonuniformEXT(image)], samplers[nonuniformEXT(own_sampler)])), at);
         }}"
    ));
    let images = images.each_ref().map(|image| Binding::SampledImage(*image.view));
    let samplers = samplers.each_ref().map(|sampler| Binding::Sampler(**sampler));
    let tables = [Binding::table(5000, &images), Binding::table(8, &samplers)];
    let picture = draw_full_screen(gpu, &shader, &tables, ImageInfo::new(F::R32G32B32A32_SFLOAT, 150, 70));
    gallery.add_image("sample/bindless", &picture);
}
