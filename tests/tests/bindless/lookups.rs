//! Every image instruction gives the same bits through a table, or an array, as through a single descriptor.

use tickpipe_tests::*;
use vulkanalia::vk::{Filter, Format as F, ImageViewType as View, SamplerAddressMode as Address};

use crate::NON_UNIFORM;

const TARGET: (u32, u32) = (23, 18);

fn patterned(gpu: &Gpu, info: ImageInfo) -> Image {
    let image = gpu.image(info);
    for (level, layer) in (0..info.levels).flat_map(|level| (0..info.layers).map(move |layer| (level, layer)))
    {
        let words: Vec<_> =
            (0..1024_u32).map(|n| (n + 1024 * (level + 8 * layer)).wrapping_mul(0x9e37_79b9)).collect();
        image.write(Subresource { level, layer, ..Subresource::default() }, &words);
    }
    image
}

/// In the upper rows, neighbours in a quad take different textures, so a level of detail must come from the whole quad.
/// In the lower ones, each quad takes one.
#[track_caller]
fn assert_as_alone(gpu: &Gpu, textures: &[Binding], kind: &str, lookup: &str) {
    let draw = |declaration: &str, name: &str, binding: Binding| {
        let shader = fragment_shader(&format!(
            "{NON_UNIFORM} layout(binding = 0) uniform {kind} {declaration};
             layout(location = 0) in vec2 uv; layout(location = 0) out vec4 result;
             void main() {{
                 ivec2 pixel = ivec2(gl_FragCoord.xy);
                 int index = (pixel.y < 8 ? pixel.x + pixel.y / 3 : pixel.x / 2 + pixel.y / 2) % {};
                 vec3 at = vec3(uv.x - 0.4, 0.7 - uv.y, uv.x * uv.y) * 0.6 / (uv.y + 0.1);
                 result = vec4({});
             }}",
            textures.len(),
            lookup.replace("IMAGE", name),
        ));
        let target = ImageInfo::new(F::R32G32B32A32_SFLOAT, TARGET.0, TARGET.1);
        draw_full_screen(gpu, &shader, &[binding], target).read::<[u32; 4]>()
    };
    let alone: Vec<_> = textures.iter().map(|&texture| draw("image", "image", texture)).collect();
    assert_ne!(alone[0], alone[1], "{lookup} does not tell the textures apart");
    let width = TARGET.0 as usize;
    let index = |x: usize, y: usize| if y < 8 { x + y / 3 } else { x / 2 + y / 2 } % textures.len();
    let expected: Vec<_> =
        (0..alone[0].len()).map(|pixel| alone[index(pixel % width, pixel / width)][pixel]).collect();
    for (name, binding) in [("table", Binding::table(100, textures)), ("array", Binding::Array(textures))] {
        let found = draw("images[]", "images[nonuniformEXT(index)]", binding);
        assert!(found == expected, "{lookup} differs in a {name}");
    }
}

fn samplers(gpu: &Gpu) -> [Owned<vk::Sampler>; 3] {
    let anisotropic = vk::SamplerCreateInfo::builder()
        .mag_filter(Filter::LINEAR)
        .min_filter(Filter::LINEAR)
        .anisotropy_enable(true)
        .max_anisotropy(8.0)
        .max_lod(9.0);
    [
        gpu.sampler(Filter::LINEAR, Address::REPEAT),
        gpu.sampler(Filter::NEAREST, Address::CLAMP_TO_BORDER),
        gpu.sampler_from(&anisotropic),
    ]
}

fn textures<'a>(images: &[Image], samplers: &[Owned<vk::Sampler>]) -> Vec<Binding<'a>> {
    images.iter().zip(samplers).map(|(image, sampler)| Binding::Texture(*image.view, **sampler)).collect()
}

fn shapes() -> [ImageInfo; 3] {
    [(F::R8G8B8A8_UNORM, 16, 4), (F::R16G16_UNORM, 8, 1), (F::R8G8B8A8_SRGB, 11, 3)]
        .map(|(format, side, levels)| ImageInfo { levels, ..ImageInfo::new(format, side, side) })
}

#[test]
fn each_instruction() {
    let gpu = gpu();
    let (images, samplers) = (shapes().map(|info| patterned(&gpu, info)), samplers(&gpu));
    for lookup in [
        "texture(IMAGE, at.xy)",
        "texture(IMAGE, at.xy, uv.x)",
        "textureLodOffset(IMAGE, at.xy, uv.x * 3.0, ivec2(3, -2))",
        "textureGrad(IMAGE, at.xy, uv * 0.2, at.zx * 0.05)",
        "textureGather(IMAGE, at.xy, 1)",
        "textureQueryLod(IMAGE, at.xy), 0, 0",
        "texelFetch(IMAGE, ivec2(uv * 9.0), int(uv.x * 3.0))",
        "textureSize(IMAGE, int(uv.x * 2.0)), textureQueryLevels(IMAGE), 0",
    ] {
        assert_as_alone(&gpu, &textures(&images, &samplers), "sampler2D", lookup);
    }
}

#[test]
fn each_type_of_view() {
    let gpu = gpu();
    let samplers = samplers(&gpu);
    for (kind, view_type, depth, layers, place) in [
        ("sampler1DArray", View::_1D_ARRAY, 1, 3, "at.xz"),
        ("sampler3D", View::_3D, 4, 1, "at"),
        ("samplerCubeArray", View::CUBE_ARRAY, 1, 12, "vec4(at, uv.x)"),
    ] {
        let height = |info: ImageInfo| if view_type == View::_1D_ARRAY { 1 } else { info.height };
        let images = shapes().map(|info| {
            patterned(&gpu, ImageInfo { view_type, depth, layers, height: height(info), ..info })
        });
        assert_as_alone(&gpu, &textures(&images, &samplers), kind, &format!("texture(IMAGE, {place})"));
    }
}

#[test]
fn comparisons() {
    let gpu = gpu();
    let images = [8, 13].map(|side| patterned(&gpu, ImageInfo::new(F::D16_UNORM, side, side)));
    let comparing = vk::SamplerCreateInfo::builder().mag_filter(Filter::LINEAR).compare_enable(true);
    let samplers =
        [vk::CompareOp::LESS, vk::CompareOp::GREATER].map(|op| gpu.sampler_from(&comparing.compare_op(op)));
    assert_as_alone(
        &gpu,
        &textures(&images, &samplers),
        "sampler2DShadow",
        "texture(IMAGE, vec3(at.xy, uv.x))",
    );
}

#[test]
fn samples() {
    let gpu = gpu();
    let images = [1, 2].map(|factor| {
        let shader = format!("layout(location = 0) out vec4 color; void main() {{ color = vec4(gl_SampleID * 0.1 * {factor}); }}");
        let info = ImageInfo { samples: vk::SampleCountFlags::_4, ..ImageInfo::new(F::R8G8B8A8_UNORM, 4, 4) };
        draw_full_screen(&gpu, &fragment_shader(&shader), &[], info)
    });
    let lookup = "texelFetch(IMAGE, ivec2(1), int(uv.x * 4.0)).rgb, textureSamples(IMAGE)";
    assert_as_alone(&gpu, &textures(&images, &samplers(&gpu)), "sampler2DMS", lookup);
}
