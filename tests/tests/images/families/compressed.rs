//! BC1 to BC7, on blocks that are simple enough to work out by hand.

use tickpipe_tests::vk::{Filter, Format, ImageCreateFlags as Create, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::encoding::{all_formats, srgb_to_linear};
use crate::probe::{Color, Probe, assert_close};
use crate::transfer::{blit_whole, copy, layers};

/// Packs fields of these widths, the first in the lowest bits.
fn block(fields: &[(u128, u32)]) -> Vec<u8> {
    let bits = fields.iter().rev().fold(0, |packed, &(value, width)| packed << width | value);
    bits.to_le_bytes()[..fields.iter().map(|field| field.1 as usize).sum::<usize>() / 8].to_vec()
}

/// Red to blue. The first four texels have the indices 0 to 3.
fn colours() -> Vec<u8> {
    block(&[(0xf800, 16), (0x001f, 16), (0b11_10_01_00, 32)])
}

/// The first four texels have the indices 0 to 3.
fn gradient(first: u8, second: u8) -> Vec<u8> {
    block(&[(first.into(), 8), (second.into(), 8), (0o3210, 48)])
}

fn sevenths(first: f64, second: f64) -> [f64; 4] {
    [0.0, 7.0, 1.0, 2.0].map(|share| first + (second - first) * share / 7.0)
}

/// A block, and its first row before any sRGB curve.
fn example(name: &str) -> (Vec<u8>, [Color; 4]) {
    let row = |color: &dyn Fn(usize) -> Color| [0, 1, 2, 3].map(color);
    let blues = [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0];
    let with_alpha = |alpha: [f64; 4]| row(&|x| [1.0 - blues[x], 0.0, blues[x], alpha[x]]);
    let (curve, values) = match name.contains("SNORM") {
        true => (gradient(127, 0x80), sevenths(1.0, -1.0)),
        false => (gradient(255, 51), sevenths(1.0, 0.2)),
    };
    match &name[..3] {
        // With the lesser colour first, index 2 is half way and index 3 is transparent black.
        "BC1" => {
            let hole = [0.0, 0.0, 0.0, if name.contains("RGBA") { 0.0 } else { 1.0 }];
            let texels = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.5, 1.0], hole];
            (block(&[(0x001f, 16), (0xf800, 16), (0b11_10_01_00, 32)]), texels)
        }
        "BC2" => ([block(&[(0xf630, 64)]), colours()].concat(), with_alpha([0.0, 0.2, 0.4, 1.0])),
        "BC3" => ([curve, colours()].concat(), with_alpha(values)),
        "BC4" => (curve, row(&|x| [values[x], 0.0, 0.0, 1.0])),
        "BC5" => ([gradient(0, 0), curve].concat(), row(&|x| [0.0, values[x], 0.0, 1.0])),
        // One pair of 10-bit end points, and every index 0. Unsigned, 495 becomes the half 0x3c00;
        // signed, -247 becomes 0xbbf1.
        "BC6" if name.contains("UFLOAT") => {
            (block(&[(3, 5), (495, 10), (0, 113)]), [[1.0, 0.0, 0.0, 1.0]; 4])
        }
        "BC6" => (block(&[(3, 5), (0, 10), (1024 - 247, 10), (0, 103)]), [[0.0, -0.9927, 0.0, 1.0]; 4]),
        // Mode 6: 7-bit end points with a low bit each, from (1, 1, 255, 255) to (254, 0, 0, 0).
        _ => {
            let ends = [(0, 7), (127, 7), (0, 7), (0, 7), (127, 7), (0, 7), (127, 7), (0, 7), (1, 1), (0, 1)];
            let indices = [(0, 3), (15, 4), (8, 4), (4, 4), (0, 48)];
            let shares = [0.0, 1.0, 34.0 / 64.0, 17.0 / 64.0];
            let texel =
                |x: usize| crate::model::mix([1.0, 1.0, 255.0, 255.0], [254.0, 0.0, 0.0, 0.0], shares[x]);
            (
                block(&[&[(1 << 6, 7)][..], &ends, &indices].concat()),
                row(&|x| texel(x).map(|code| code / 255.0)),
            )
        }
    }
}

fn first_row(gpu: &Gpu, view: vk::ImageView, origin: &str) -> Vec<Color> {
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    let expression = format!("texelFetch(it, {origin}.xy + ivec2(i, 0), {origin}.z)");
    Probe::new("sampler2D", &expression).count(gpu, Binding::Texture(view, *sampler), 4)
}

#[test]
fn every_bc_format_is_decoded_filtered_blitted_and_read_back() {
    let gpu = gpu();
    let linear = gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_EDGE);
    let is_offered = |&format: &Format| !gpu.format_properties(format).optimal_tiling_features.is_empty();
    let formats: Vec<_> =
        all_formats().filter(|format| format!("{format:?}").starts_with("BC")).filter(is_offered).collect();
    assert_eq!(formats.len(), 16);
    for format in formats {
        let name = format!("{format:?}");
        let (bytes, mut row) = example(&name);
        for texel in row.iter_mut().filter(|_| name.contains("SRGB")) {
            texel[..3].iter_mut().for_each(|value| *value = srgb_to_linear(*value));
        }
        let image = gpu.image_with(ImageInfo::new(format, 4, 1), &bytes);
        assert_close(&first_row(&gpu, *image.view, "ivec3(0)"), &row, 0.005, format);

        let between = Probe::new("sampler2D", "texture(it, vec2(0.25, 0))").count(
            &gpu,
            Binding::Texture(*image.view, *linear),
            1,
        );
        assert_close(&between, &[crate::model::mix(row[0], row[1], 0.5)], 0.005, format);

        let wide = gpu.image(ImageInfo::new(Format::R32G32B32A32_SFLOAT, 4, 1));
        blit_whole(&gpu, &image, &wide, Filter::NEAREST);
        assert_close(&first_row(&gpu, *wide.view, "ivec3(0)"), &row, 0.005, format);
        assert_eq!(image.read::<[u8; 4]>().concat()[..bytes.len()], bytes, "{format:?}");
    }
}

#[test]
fn blocks_copied_from_an_uncompressed_image_are_decoded() {
    let gpu = gpu();
    let (bytes, row) = example("BC3_UNORM");
    let source = gpu.image_with(ImageInfo::new(Format::R32G32B32A32_UINT, 1, 1), &bytes);
    let target = gpu.image(ImageInfo { levels: 2, ..ImageInfo::new(Format::BC3_UNORM_BLOCK, 24, 16) });
    let region = vk::ImageCopy {
        src_subresource: layers(&source, 0, 0..1),
        dst_subresource: layers(&target, 1, 0..1),
        dst_offset: vk::Offset3D { x: 8, y: 4, z: 0 },
        extent: source.info.extent(0),
        ..Default::default()
    };
    copy(&gpu, &source, &target, region);
    assert_close(&first_row(&gpu, *target.view, "ivec3(8, 4, 1)"), &row, 0.005, "level 1");
}

#[test]
fn a_view_may_read_blocks_with_the_other_sign() {
    let gpu = gpu();
    let (bytes, row) = example("BC4_SNORM");
    let image = gpu.image_with(
        ImageInfo { flags: Create::MUTABLE_FORMAT, ..ImageInfo::new(Format::BC4_UNORM_BLOCK, 4, 4) },
        &bytes,
    );
    let view = image.view_with(|view| view.format = Format::BC4_SNORM_BLOCK);
    assert_close(&first_row(&gpu, *view, "ivec3(0)"), &row, 0.005, "signed");
}

/// The example of BC4, as a texel of `R32G32_UINT`.
const BLOCK: &str = "uvec4(255 | 51 << 8 | 03210 << 16, 0, 0, 0)";

/// A BC4 image of two by two blocks, and a device that lets it have a usage that only its other views can.
fn writable_blocks(usage: vk::ImageUsageFlags) -> (Gpu, Image) {
    let gpu = gpu_with(|options| options.allowed_messages.push("VUID-VkImageViewCreateInfo-usage-0227"));
    let image = gpu.image(ImageInfo {
        flags: Create::MUTABLE_FORMAT | Create::BLOCK_TEXEL_VIEW_COMPATIBLE | Create::EXTENDED_USAGE,
        usage: Some(vk::ImageUsageFlags::SAMPLED | usage),
        ..ImageInfo::new(Format::BC4_UNORM_BLOCK, 8, 6)
    });
    (gpu, image)
}

#[track_caller]
fn assert_last_block_is_decoded(gpu: &Gpu, image: &Image) {
    assert_close(
        &first_row(gpu, *image.view, "ivec3(4, 4, 0)"),
        &example("BC4_UNORM").1,
        0.005,
        "last block",
    );
}

#[test]
fn blocks_that_a_shader_stores_are_decoded() {
    let declaration = "layout(binding = 0, rg32ui) uniform uimage2D it;";
    let source = format!("{declaration} void main() {{ imageStore(it, imageSize(it) - 1, {BLOCK}); }}");
    for is_compute in [true, false] {
        let (gpu, image) = writable_blocks(vk::ImageUsageFlags::STORAGE);
        let blocks = image.view_with(|view| view.format = Format::R32G32_UINT);
        let bindings = [Binding::StorageImage(*blocks)];
        if is_compute {
            dispatch(&gpu, &compute_shader(&source), &bindings, [1; 3]);
        } else {
            draw_full_screen(
                &gpu,
                &fragment_shader(&source),
                &bindings,
                ImageInfo::new(Format::R8_UNORM, 1, 1),
            );
        }
        assert_last_block_is_decoded(&gpu, &image);
    }
}

#[test]
fn one_view_may_store_to_the_blocks_of_several_layers() {
    let gpu = maintained_gpu();
    let image = gpu.image(ImageInfo {
        flags: Create::MUTABLE_FORMAT | Create::BLOCK_TEXEL_VIEW_COMPATIBLE | Create::EXTENDED_USAGE,
        usage: Some(vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::STORAGE),
        layers: 3,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(Format::BC4_UNORM_BLOCK, 8, 6)
    });
    let blocks = image.view_with(|view| view.format = Format::R32G32_UINT);
    let source = format!(
        "layout(binding = 0, rg32ui) uniform uimage2DArray it;
         void main() {{ imageStore(it, ivec3(1, 1, gl_WorkGroupID.x), {BLOCK}); }}"
    );
    dispatch(&gpu, &compute_shader(&source), &[Binding::StorageImage(*blocks)], [3, 1, 1]);
    for layer in 0..3 {
        let view = image.view_with(|view| {
            view.view_type = vk::ImageViewType::_2D;
            (view.subresource_range.base_array_layer, view.subresource_range.layer_count) = (layer, 1);
        });
        assert_close(&first_row(&gpu, *view, "ivec3(4, 4, 0)"), &example("BC4_UNORM").1, 0.005, layer);
    }
}

#[test]
fn blocks_that_a_pass_writes_are_decoded() {
    let (gpu, image) = writable_blocks(vk::ImageUsageFlags::COLOR_ATTACHMENT);
    let blocks = image.view_with(|view| view.format = Format::R32G32_UINT);
    let color = vk::ClearColorValue { uint32: [255 | 51 << 8 | 0o3210 << 16, 0, 0, 0] };
    let attachments = [vk::RenderingAttachmentInfo::builder()
        .image_view(*blocks)
        .image_layout(vk::ImageLayout::GENERAL)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .clear_value(vk::ClearValue { color })];
    let last =
        vk::Rect2D { offset: vk::Offset2D { x: 1, y: 1 }, extent: vk::Extent2D { width: 1, height: 1 } };
    let info = vk::RenderingInfo::builder().render_area(last).layer_count(1).color_attachments(&attachments);
    // SAFETY: the view outlives the pass.
    gpu.run(|commands| unsafe {
        gpu.cmd_begin_rendering(commands.handle, &info);
        gpu.cmd_end_rendering(commands.handle);
    });
    assert_last_block_is_decoded(&gpu, &image);
}

/// Any decoding would show in the memory, so this also proves that such an image costs no time.
#[test]
fn an_image_that_nothing_writes_leaves_its_memory_to_another_resource() {
    let gpu = open(&Options::default());
    let words = vec![0x1234_5678_u32; 1 << 14];
    let buffer = gpu.buffer(&words);
    let info = vk::ImageCreateInfo::builder()
        .flags(Create::MUTABLE_FORMAT | Create::BLOCK_TEXEL_VIEW_COMPATIBLE | Create::EXTENDED_USAGE)
        .image_type(vk::ImageType::_2D)
        .format(Format::BC1_RGBA_UNORM_BLOCK)
        .extent(vk::Extent3D { width: 64, height: 64, depth: 1 })
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::_1)
        .usage(vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED);
    // SAFETY: the create info is whole.
    let handle = gpu.own(unsafe { gpu.create_image(&info, None) }.unwrap());
    // SAFETY: the buffer's memory is larger than the image needs.
    unsafe { gpu.bind_image_memory(*handle, *buffer.memory, 0) }.unwrap();
    let blocks = Image::borrowed(&gpu, *handle, ImageInfo::new(Format::R32G32_UINT, 16, 16));
    let store_if = |condition: &str| {
        let shader = compute_shader(&format!(
            "layout(binding = 0, rg32ui) uniform uimage2D it;
            void main() {{ if ({condition}) imageStore(it, ivec2(3), {BLOCK}); imageStore(it, ivec2(16), {BLOCK}); }}"
        ));
        dispatch(&gpu, &shader, &[Binding::StorageImage(*blocks.view)], [1; 3]);
        gpu.run(Commands::barrier);
        buffer.read::<u32>().iter().zip(&words).filter(|(found, old)| found != old).count()
    };
    assert_eq!(store_if("gl_WorkGroupID.x > 0"), 0);
    assert_eq!(store_if("true"), 2 + 4 * 64, "one block, and the texels of its row of blocks");
    buffer.write(0, &words);
    assert_eq!(store_if("gl_WorkGroupID.x > 0"), 0);
}
