//! Scenes that sample random texels over a receding plane, from magnified to minified.

use tickpipe_tests::*;
use vulkanalia::vk::{Filter, Format as F, ImageViewType as View, SamplerAddressMode as Address};

use crate::gallery::{Gallery, random_image};

const LOOKUP_2D: (&str, &str) = ("sampler2D", "texture(image, at.xy)");

fn texture(format: F) -> ImageInfo {
    ImageInfo { levels: 4, ..ImageInfo::new(format, 32, 32) }
}

fn trilinear() -> vk::SamplerCreateInfo {
    vk::SamplerCreateInfo {
        mag_filter: Filter::LINEAR,
        min_filter: Filter::LINEAR,
        mipmap_mode: vk::SamplerMipmapMode::LINEAR,
        max_lod: vk::LOD_CLAMP_NONE,
        ..Default::default()
    }
}

/// `kind` is the GLSL type of `image`, and `lookup` an expression that samples it near `at`.
fn add(
    gallery: &mut Gallery,
    name: &str,
    info: ImageInfo,
    sampler: vk::SamplerCreateInfo,
    (kind, lookup): (&str, &str),
) {
    let gpu = &gallery.gpu;
    let shader = fragment_shader(&format!(
        "layout(binding = 0) uniform {kind} image;
         layout(location = 0) in vec2 uv;
         layout(location = 0) out vec4 result;
         void main() {{
             vec3 at = vec3(uv.x - 0.43, 0.7 - uv.x * 0.2 - uv.y, uv.x * uv.y - 0.2) * 0.6 / (uv.y + 0.1);
             result = vec4({lookup});
         }}"
    ));
    let (image, sampler) = (random_image(gpu, info), gpu.sampler_from(&sampler));
    let target = ImageInfo::new(F::R32G32B32A32_SFLOAT, 45, 37);
    let picture = draw_full_screen(gpu, &shader, &[Binding::Texture(*image.view, *sampler)], target);
    gallery.add_image(&format!("sample/{name}"), &picture);
}

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    add_formats(gallery);
    add_samplers(gallery);
    add_lookups(gallery);
}

fn add_formats(gallery: &mut Gallery) {
    for format in [
        F::R8_UNORM,
        F::R8G8_SNORM,
        F::R8G8B8A8_UNORM,
        F::R8G8B8A8_SRGB,
        F::R5G6B5_UNORM_PACK16,
        F::A2B10G10R10_UNORM_PACK32,
        F::E5B9G9R9_UFLOAT_PACK32,
        F::R16G16_UNORM,
        F::R16G16B16A16_SFLOAT,
        F::R32G32B32A32_SFLOAT,
        F::BC1_RGBA_UNORM_BLOCK,
        F::BC3_SRGB_BLOCK,
        F::BC5_SNORM_BLOCK,
        F::BC6H_UFLOAT_BLOCK,
        F::BC7_UNORM_BLOCK,
        F::ETC2_R8G8B8A1_SRGB_BLOCK,
        F::ETC2_R8G8B8A8_UNORM_BLOCK,
        F::EAC_R11G11_SNORM_BLOCK,
        F::ASTC_6X5_UNORM_BLOCK,
    ] {
        add(gallery, &format!("{format:?}"), texture(format), trilinear(), LOOKUP_2D);
    }
    // Few random blocks of ASTC are valid, so each pixel takes a block of its own.
    let lookup = "texelFetch(image, ivec2(gl_FragCoord.xy) * 12 + ivec2(uv * 12.0), 0)";
    let blocks = ImageInfo::new(F::ASTC_12X12_UNORM_BLOCK, 45 * 12, 37 * 12);
    add(gallery, "astc-blocks", blocks, trilinear(), ("sampler2D", lookup));
}

fn add_samplers(gallery: &mut Gallery) {
    use vk::SamplerCreateInfo as Sampler;
    let bilinear = Sampler { mipmap_mode: vk::SamplerMipmapMode::NEAREST, ..trilinear() };
    let addressed = |mode| Sampler { address_mode_u: mode, address_mode_v: mode, ..trilinear() };
    for (name, sampler) in [
        ("nearest", Sampler { mag_filter: Filter::NEAREST, min_filter: Filter::NEAREST, ..bilinear }),
        ("bilinear", bilinear),
        ("trilinear", trilinear()),
        ("anisotropic", Sampler { anisotropy_enable: vk::TRUE, max_anisotropy: 7.3, ..trilinear() }),
        ("biased", Sampler { mip_lod_bias: 0.7, min_lod: 0.3, max_lod: 2.1, ..trilinear() }),
        ("mirrored", addressed(Address::MIRRORED_REPEAT)),
        ("edge", addressed(Address::CLAMP_TO_EDGE)),
        ("border", addressed(Address::CLAMP_TO_BORDER)),
    ] {
        let odd = ImageInfo { width: 27, height: 19, ..texture(F::R8G8B8A8_UNORM) };
        add(gallery, name, odd, sampler, LOOKUP_2D);
    }
    let comparing = Sampler { compare_enable: vk::TRUE, compare_op: vk::CompareOp::LESS, ..bilinear };
    add(
        gallery,
        "shadow",
        texture(F::D16_UNORM),
        comparing,
        ("sampler2DShadow", "texture(image, vec3(at.xy, uv.x))"),
    );
}

fn add_lookups(gallery: &mut Gallery) {
    let flat = texture(F::R8G8B8A8_UNORM);
    for (name, lookup) in [
        ("lod", "textureLod(image, at.xy, uv.x * 3.0)"),
        ("gradients", "textureGrad(image, at.xy, uv * 0.1, at.zx * 0.05)"),
        ("offset", "textureOffset(image, at.xy, ivec2(3, -2))"),
        ("projective", "textureProj(image, vec3(uv, uv.y + 0.2))"),
        ("gather", "textureGather(image, at.xy, 1)"),
        ("query-lod", "textureQueryLod(image, at.xy), 0, 0"),
        ("dependent", "texture(image, texture(image, at.xy).xy * 0.2)"),
    ] {
        add(gallery, name, flat, trilinear(), ("sampler2D", lookup));
    }
    for (kind, info, lookup) in [
        ("sampler1D", ImageInfo { view_type: View::_1D, height: 1, ..flat }, "texture(image, at.x)"),
        ("sampler3D", ImageInfo { view_type: View::_3D, depth: 8, ..flat }, "texture(image, at)"),
        (
            "sampler2DArray",
            ImageInfo { view_type: View::_2D_ARRAY, layers: 3, ..flat },
            "texture(image, at * 3.0)",
        ),
        ("samplerCube", ImageInfo { view_type: View::CUBE, layers: 6, ..flat }, "texture(image, at)"),
    ] {
        add(gallery, kind, info, trilinear(), (kind, lookup));
    }
}
