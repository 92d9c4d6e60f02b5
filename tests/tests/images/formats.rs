//! Each feature that the device reports for a colour format is tried on that format.

use tickpipe_tests::vk::FormatFeatureFlags as Feature;
use tickpipe_tests::*;

use crate::encoding::{Encoding, all_formats, srgb_to_linear};
use crate::model::{FILTER_TOLERANCE, Model, mix, sampler_info};
use crate::probe::{Color, Probe, Random, Scalar, assert_close};
use crate::transfer::blit_whole;

/// Not a multiple of any vector's width.
const COUNT: u32 = 45;

fn row(encoding: &Encoding) -> ImageInfo {
    ImageInfo::new(encoding.format, COUNT, 1)
}

fn texels(encoding: &Encoding) -> (Vec<u8>, Vec<Color>) {
    let bytes = encoding.random_texels(&mut Random::new(), COUNT as usize);
    let colors = encoding.decode_all(&bytes);
    (bytes, colors)
}

/// A buffer of values that must round to these colours.
fn nudged(gpu: &Gpu, encoding: &Encoding, colors: &[Color]) -> Buffer {
    let mut random = Random::new();
    let bits: Vec<_> =
        colors.iter().map(|&color| encoding.scalar().to_bits(encoding.nudge(color, &mut random))).collect();
    gpu.buffer(&bits)
}

fn assert_reads(gpu: &Gpu, encoding: &Encoding, resource: Binding, kind: &str, expression: &str) {
    let declaration = format!("{}{kind}", encoding.scalar().prefix());
    let found =
        Probe::new(&declaration, expression).giving(encoding.scalar()).count(gpu, resource, COUNT as usize);
    assert_close(&found, &texels(encoding).1, encoding.tolerance(), (encoding.format, kind));
}

fn store(gpu: &Gpu, encoding: &Encoding, resource: Binding, kind: &str, coordinates: &str) {
    let prefix = encoding.scalar().prefix();
    let shader = compute_shader(&format!(
        "layout(local_size_x = {COUNT}) in;
         layout(binding = 0) uniform writeonly {prefix}{kind} it;
         layout(binding = 1) readonly buffer Values {{ {prefix}vec4 values[]; }};
         void main() {{ int i = int(gl_LocalInvocationIndex); imageStore(it, {coordinates}, values[i]); }}"
    ));
    let values = nudged(gpu, encoding, &texels(encoding).1);
    dispatch(gpu, &shader, &[resource, Binding::Storage(&values)], [1; 3]);
}

fn values_shader(scalar: Scalar) -> Vec<u32> {
    let prefix = scalar.prefix();
    fragment_shader(&format!(
        "layout(binding = 0) readonly buffer Values {{ {prefix}vec4 values[]; }};
         layout(location = 0) out {prefix}vec4 color;
         void main() {{ color = values[int(gl_FragCoord.x)]; }}"
    ))
}

#[test]
fn sampled_images_are_fetched() {
    let gpu = gpu();
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    for encoding in Encoding::of_images(&gpu, Feature::SAMPLED_IMAGE) {
        let image = gpu.image_with(row(&encoding), &texels(&encoding).0);
        let texture = Binding::Texture(*image.view, *sampler);
        assert_reads(&gpu, &encoding, texture, "sampler2D", "texelFetch(it, ivec2(i, 0), 0)");
        assert_reads(
            &gpu,
            &encoding,
            texture,
            "sampler2D",
            &format!("texture(it, vec2((i + 0.5) / {COUNT}, 0))"),
        );
    }
}

#[test]
fn filterable_images_are_filtered() {
    let gpu = gpu();
    let (filter, mode) = (vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let sampler = gpu.sampler_from(&sampler_info(filter, mode));
    let points = Random::new().points(64, -1.0, 2.0);
    for encoding in Encoding::of_images(&gpu, Feature::SAMPLED_IMAGE_FILTER_LINEAR) {
        let model = Model::new(&gpu, ImageInfo::new(encoding.format, 5, 3));
        let found = Probe::new("sampler2D", "texture(it, p.xy)").run(&gpu, model.with(&sampler), &points);
        let expected: Vec<_> =
            points.iter().map(|&point| model.filtered(0, point, [0; 3], filter, mode)).collect();
        assert_close(&found, &expected, FILTER_TOLERANCE, encoding.format);
    }
}

#[test]
fn storage_images_are_read_and_written_without_a_format() {
    let gpu = gpu();
    for encoding in Encoding::of_images(&gpu, Feature::STORAGE_IMAGE) {
        let image = gpu.image(row(&encoding));
        store(&gpu, &encoding, Binding::StorageImage(*image.view), "image2D", "ivec2(i, 0)");
        assert_close(&encoding.read(&image), &texels(&encoding).1, 0.0, encoding.format);
        assert_reads(
            &gpu,
            &encoding,
            Binding::StorageImage(*image.view),
            "image2D",
            "imageLoad(it, ivec2(i, 0))",
        );
    }
}

#[test]
fn uniform_texel_buffers_are_fetched() {
    // The harness's buffers are for storage texels too, which not all of these formats are.
    let gpu = gpu_with(|options| options.allowed_messages.push("VUID-VkBufferViewCreateInfo"));
    for encoding in Encoding::of_buffers(&gpu, Feature::UNIFORM_TEXEL_BUFFER) {
        let buffer = gpu.buffer(&texels(&encoding).0);
        let view = buffer.view(encoding.format);
        assert_reads(&gpu, &encoding, Binding::UniformTexels(*view), "samplerBuffer", "texelFetch(it, i)");
    }
}

#[test]
fn storage_texel_buffers_are_read_and_written_without_a_format() {
    let gpu = gpu();
    for encoding in Encoding::of_buffers(&gpu, Feature::STORAGE_TEXEL_BUFFER) {
        let buffer = gpu.zeroed_buffer(COUNT as usize * encoding.bytes);
        let view = buffer.view(encoding.format);
        store(&gpu, &encoding, Binding::StorageTexels(*view), "imageBuffer", "i");
        assert_close(&encoding.decode_all(&buffer.read()), &texels(&encoding).1, 0.0, encoding.format);
        assert_reads(&gpu, &encoding, Binding::StorageTexels(*view), "imageBuffer", "imageLoad(it, i)");
    }
}

#[test]
fn vertex_attributes_are_fetched() {
    let gpu = gpu();
    let target = gpu.image(ImageInfo::new(vk::Format::R8_UNORM, 1, 1));
    let fragment = fragment_shader("layout(location = 0) out float color; void main() { color = 0; }");
    // The formats of 64 bits need other shaders, and are among the tests of types.
    let is_narrow = |encoding: &Encoding| !format!("{:?}", encoding.format).starts_with("R64");
    for encoding in Encoding::of_buffers(&gpu, Feature::VERTEX_BUFFER).into_iter().filter(is_narrow) {
        let prefix = encoding.scalar().prefix();
        let vertex = vertex_shader(&format!(
            "layout(location = 0) in {prefix}vec4 value;
             layout(binding = 0) writeonly buffer Results {{ {prefix}vec4 results[]; }};
             void main() {{ results[gl_VertexIndex] = value; gl_Position = vec4(0, 0, 0, 1); }}"
        ));
        let (bytes, colors) = texels(&encoding);
        let (vertices, results) = (gpu.buffer(&bytes), gpu.zeroed_buffer(16 * COUNT as usize));
        let set = gpu.descriptor_set(&[Binding::Storage(&results)]);
        let layout = VertexBuffer::per_vertex(encoding.bytes as u32, &[(encoding.format, 0)]);
        let state = GraphicsState::new(&vertex, &fragment, &[target.info.format]);
        let pipeline = gpu.graphics_pipeline(&state.with_sets(&[&set]).with_vertex_buffer(layout));
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::load(&target)]), || {
                commands.bind(&pipeline, &[&set]);
                commands.bind_vertex_buffers(&[&vertices]);
                commands.draw(0..COUNT, 0..1);
            });
        });
        assert_close(&encoding.scalar().read(&results), &colors, encoding.tolerance(), encoding.format);
    }
}

#[test]
fn colour_attachments_round_to_the_nearest_code() {
    let gpu = gpu();
    for encoding in Encoding::of_images(&gpu, Feature::COLOR_ATTACHMENT) {
        let colors = texels(&encoding).1;
        let values = nudged(&gpu, &encoding, &colors);
        let image = draw_full_screen(
            &gpu,
            &values_shader(encoding.scalar()),
            &[Binding::Storage(&values)],
            row(&encoding),
        );
        assert_close(&encoding.read(&image), &colors, 0.0, encoding.format);
    }
}

#[test]
fn blendable_attachments_blend() {
    let gpu = gpu();
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), values_shader(Scalar::Float));
    for encoding in Encoding::of_images(&gpu, Feature::COLOR_ATTACHMENT_BLEND) {
        let (bytes, below) = texels(&encoding);
        let above: Vec<Color> = below.iter().rev().copied().collect();
        let (image, values) = (gpu.image_with(row(&encoding), &bytes), nudged(&gpu, &encoding, &above));
        let set = gpu.descriptor_set(&[Binding::Storage(&values)]);
        let mut state = GraphicsState::new(&vertex, &fragment, &[encoding.format])
            .with_sets(&[&set])
            .with_blending(vk::BlendFactor::CONSTANT_COLOR, vk::BlendFactor::ONE_MINUS_CONSTANT_COLOR);
        state.blend_constants = [0.25; 4];
        let pipeline = gpu.graphics_pipeline(&state);
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::load(&image)]), || {
                commands.bind(&pipeline, &[&set]);
                commands.draw(0..3, 0..1);
            });
        });
        let expected: Vec<_> =
            below.iter().zip(above).map(|(&below, above)| mix(below, above, 0.25)).collect();
        assert_close(&encoding.read(&image), &expected, 1.5 * encoding.coarsest_step(), encoding.format);
    }
}

#[test]
fn clears_round_to_the_nearest_code() {
    let gpu = gpu();
    let mut random = Random::new();
    for encoding in Encoding::of_images(&gpu, Feature::TRANSFER_DST) {
        let image = gpu.image(row(&encoding));
        for color in texels(&encoding).1.into_iter().take(4) {
            let bits = encoding.scalar().to_bits(encoding.nudge(color, &mut random));
            gpu.run(|commands| commands.clear(&image, bits.map(f32::from_bits)));
            assert_close(&encoding.read(&image), &[color; COUNT as usize], 0.0, encoding.format);
        }
    }
}

#[test]
fn blits_convert_to_and_from_the_widest_format() {
    let gpu = gpu();
    for encoding in Encoding::of_images(&gpu, Feature::BLIT_SRC) {
        let wide = Encoding::of(match encoding.scalar() {
            Scalar::Float => vk::Format::R32G32B32A32_SFLOAT,
            Scalar::Uint => vk::Format::R32G32B32A32_UINT,
            Scalar::Int => vk::Format::R32G32B32A32_SINT,
        });
        let (bytes, colors) = texels(&encoding);
        let (source, middle) = (gpu.image_with(row(&encoding), &bytes), gpu.image(row(&wide)));
        blit_whole(&gpu, &source, &middle, vk::Filter::NEAREST);
        assert_close(&wide.read(&middle), &colors, encoding.tolerance(), encoding.format);

        if gpu.format_properties(encoding.format).optimal_tiling_features.contains(Feature::BLIT_DST) {
            let target = gpu.image(row(&encoding));
            blit_whole(&gpu, &middle, &target, vk::Filter::NEAREST);
            assert_close(&encoding.read(&target), &colors, 0.0, encoding.format);
        }
    }
}

#[test]
fn every_srgb_code_survives_the_trip_through_linear_light() {
    let gpu = gpu();
    let codes: Vec<u8> = (0..=255).collect();
    let srgb = ImageInfo::new(vk::Format::R8_SRGB, 256, 1);
    let (source, target) = (gpu.image_with(srgb, &codes), gpu.image(srgb));
    let linear = gpu.image(ImageInfo { format: vk::Format::R32_SFLOAT, ..srgb });
    blit_whole(&gpu, &source, &linear, vk::Filter::NEAREST);
    blit_whole(&gpu, &linear, &target, vk::Filter::NEAREST);
    assert_eq!(target.read::<u8>(), codes);

    let light = linear.read::<f32>();
    assert_eq!((light[0], light[255]), (0.0, 1.0));
    for (code, light) in codes.into_iter().zip(light) {
        let exact = srgb_to_linear(f64::from(code) / 255.0);
        assert!((f64::from(light) - exact).abs() <= exact * 2e-3, "code {code} is {light}, not {exact}");
    }
}

#[test]
fn values_out_of_range_are_clamped_or_kept_as_the_format_allows() {
    let gpu = gpu();
    let values = [[f32::NAN, f32::INFINITY, -7.0, 1e30]];
    let source = gpu.image_with(ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, 1, 1), &values);
    for (format, expected) in [
        (vk::Format::R8G8B8A8_UNORM, 0xff00_ff00_u32),
        (vk::Format::R8G8B8A8_SRGB, 0xff00_ff00),
        (vk::Format::R8G8B8A8_SNORM, 0x7f81_7f00),
        (vk::Format::B10G11R11_UFLOAT_PACK32, 0x7c0 << 11 | 0x7e0),
    ] {
        let target = gpu.image(ImageInfo::new(format, 1, 1));
        blit_whole(&gpu, &source, &target, vk::Filter::NEAREST);
        assert_eq!(target.read::<u32>(), [expected], "blit to {format:?}");
        gpu.run(|commands| commands.clear(&target, values[0]));
        assert_eq!(target.read::<u32>(), [expected], "clear of {format:?}");
    }
}

#[test]
fn linear_tiling_offers_nothing_that_optimal_tiling_lacks() {
    let gpu = gpu();
    for format in all_formats() {
        let properties = gpu.format_properties(format);
        assert!(properties.optimal_tiling_features.contains(properties.linear_tiling_features), "{format:?}");
    }
}

#[test]
fn integers_that_do_not_fit_saturate_when_stored_or_drawn() {
    let gpu = gpu();
    for (format, prefix, value, expected) in [
        (vk::Format::R8G8B8A8_SINT, "i", "ivec4(-129, 128, -5, 70000)", [0x80, 0x7f, 0xfb, 0x7f]),
        (vk::Format::R8G8B8A8_UINT, "u", "uvec4(256, 255, 5, 1u << 31)", [0xff, 0xff, 5, 0xff]),
    ] {
        let info = ImageInfo::new(format, 1, 1);
        let stored = gpu.image(info);
        let store = format!(
            "layout(binding = 0) uniform writeonly {prefix}image2D it; void main() {{ imageStore(it, ivec2(0), {value}); }}"
        );
        dispatch(&gpu, &compute_shader(&store), &[Binding::StorageImage(*stored.view)], [1; 3]);
        let draw = format!("layout(location = 0) out {prefix}vec4 color; void main() {{ color = {value}; }}");
        let drawn = draw_full_screen(&gpu, &fragment_shader(&draw), &[], info);
        assert_eq!([stored.read::<[u8; 4]>(), drawn.read()], [[expected]; 2], "{format:?}");
    }
}
