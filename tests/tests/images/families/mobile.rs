//! ETC2, EAC and ASTC, on blocks whose texels can be worked out from the formats' definitions.

use tickpipe_tests::vk::{Filter, Format, ImageCreateFlags as Create, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::encoding::{all_formats, srgb_to_linear};
use crate::probe::{Color, Probe, assert_close};
use crate::transfer::layers;

/// In the first row of an ETC2 block, the indices 0 to 3.
const INDICES: u64 = 0x1100_1010;
/// The base is 100, and the first row is 2 times -1, -10, 0 and 9 from it.
const EAC: u64 = 0x642d_0006_0080_0e00;

fn texels(gpu: &Gpu, view: vk::ImageView, width: u32, count: u32) -> Vec<Color> {
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    let expression = format!("texelFetch(it, ivec2(i % {width}, i / {width}), 0)");
    Probe::new("sampler2D", &expression).count(gpu, Binding::Texture(view, *sampler), count as usize)
}

fn image_of(gpu: &Gpu, format: Format, halves: &[u64]) -> Image {
    let bytes: Vec<_> = halves.iter().flat_map(|half| half.to_be_bytes()).collect();
    gpu.image_with(ImageInfo { flags: Create::MUTABLE_FORMAT, ..ImageInfo::new(format, 4, 4) }, &bytes)
}

fn color_of(codes: [u8; 4], is_srgb: bool) -> Color {
    let [red, green, blue, alpha] = codes.map(|code| f64::from(code) / 255.0);
    let [red, green, blue] =
        [red, green, blue].map(|value| if is_srgb { srgb_to_linear(value) } else { value });
    [red, green, blue, alpha]
}

#[test]
fn each_mode_of_etc2() {
    let gpu = gpu();
    let check = |formats: [Format; 2], halves: &[u64], row: [[u8; 4]; 4]| {
        for (format, is_srgb) in formats.into_iter().zip([false, true]) {
            let found = texels(&gpu, *image_of(&gpu, format, halves).view, 4, 4);
            assert_close(&found, &row.map(|codes| color_of(codes, is_srgb)), 0.001, (format, halves));
        }
    };
    for (block, row) in [
        // Individual, differential, T, H and planar.
        (0xf00f_881c << 32 | INDICES, [[255, 2, 138], [255, 8, 144], [0, 208, 89], [0, 72, 0]]),
        (0x8700_f823 << 32 | INDICES, [[137, 5, 255], [149, 17, 255], [127, 0, 250], [115, 0, 238]]),
        (0xfb00_8883 << 32 | INDICES, [[255, 0, 0], [142; 3], [136; 3], [130; 3]]),
        (0x4004_2223 << 32 | INDICES, [[152, 16, 16], [120, 0, 0], [84; 3], [52; 3]]),
        (0x0000_047f << 32, [[0, 0, 0], [64, 0, 0], [128, 0, 0], [191, 0, 0]]),
    ] {
        let with = |alphas: [u8; 4]| [0, 1, 2, 3].map(|x| [row[x][0], row[x][1], row[x][2], alphas[x]]);
        check([Format::ETC2_R8G8B8_UNORM_BLOCK, Format::ETC2_R8G8B8_SRGB_BLOCK], &[block], with([255; 4]));
        let translucent = [Format::ETC2_R8G8B8A8_UNORM_BLOCK, Format::ETC2_R8G8B8A8_SRGB_BLOCK];
        check(translucent, &[EAC, block], with([98, 80, 100, 118]));
    }
    check(
        [Format::ETC2_R8G8B8A1_UNORM_BLOCK, Format::ETC2_R8G8B8A1_SRGB_BLOCK],
        &[0x8700_f821 << 32 | INDICES],
        [[132, 0, 255, 255], [149, 17, 255, 255], [0; 4], [115, 0, 238, 255]],
    );
}

#[test]
fn eac_keeps_eleven_bits_and_may_be_viewed_with_either_sign() {
    let gpu = gpu();
    let unsigned = [788.0, 644.0, 804.0, 948.0].map(|code| code / 2047.0);
    let signed = [784.0, 640.0, 800.0, 944.0].map(|code| code / 1023.0);
    for (formats, channels) in [
        ([Format::EAC_R11_UNORM_BLOCK, Format::EAC_R11_SNORM_BLOCK], 1),
        ([Format::EAC_R11G11_UNORM_BLOCK, Format::EAC_R11G11_SNORM_BLOCK], 2),
    ] {
        // In the second channel the base is the least signed one, and every step is -3, unscaled.
        let image = image_of(&gpu, formats[0], &[EAC, 0x80 << 56][..channels]);
        for (format, reds, green) in
            [(formats[0], unsigned, 1025.0 / 2047.0), (formats[1], signed, -1019.0 / 1023.0)]
        {
            let row = reds.map(|red| [red, if channels == 2 { green } else { 0.0 }, 0.0, 1.0]);
            assert_close(
                &texels(&gpu, *image.view_with(|view| view.format = format), 4, 4),
                &row,
                0.0001,
                format,
            );
        }
    }
}

/// An ASTC block of one colour.
fn plain(codes: [u8; 4]) -> u128 {
    u128::from(u64::from_le_bytes(bytemuck::cast(codes.map(|code| [code; 2])))) << 64 | 0xffff_ffff_ffff_fdfc
}

#[test]
fn every_astc_format_puts_its_blocks_in_their_places() {
    let gpu = gpu();
    let colors = [[255, 0, 0, 255], [0, 128, 0, 64], [0, 0, 200, 0], [9, 99, 199, 255], [50; 4]];
    let names = all_formats().map(|format| (format, format!("{format:?}")));
    let formats: Vec<_> =
        names.filter(|(_, name)| name.starts_with("ASTC") && !name.contains("SFLOAT")).collect();
    assert_eq!(formats.len(), 28);
    for (format, name) in formats {
        let size: Vec<u32> = name.split(['_', 'X']).filter_map(|part| part.parse().ok()).collect();
        let (across, down) = (size[0], size[1]);
        let (width, height) = (2 * across - 1, down + 2);
        let image = gpu.image_with(ImageInfo::new(format, width, height), &colors.map(plain)[..4]);
        // The last block again, by itself.
        let last = gpu.buffer(&[plain(colors[4])]);
        let region = vk::BufferImageCopy {
            image_subresource: layers(&image, 0, 0..1),
            image_offset: vk::Offset3D { x: across as i32, y: down as i32, z: 0 },
            image_extent: vk::Extent3D { width: across - 1, height: 2, depth: 1 },
            ..Default::default()
        };
        // SAFETY: the buffer holds the one block.
        gpu.run(|commands| unsafe {
            gpu.cmd_copy_buffer_to_image(
                commands.handle,
                *last.handle,
                image.handle,
                vk::ImageLayout::GENERAL,
                &[region],
            )
        });
        let block_of = |n: u32| [[0, 1], [2, 4]][(n / width / down) as usize][(n % width / across) as usize];
        let expected: Vec<_> =
            (0..width * height).map(|n| color_of(colors[block_of(n)], name.contains("SRGB"))).collect();
        assert_close(&texels(&gpu, *image.view, width, width * height), &expected, 0.001, format);
    }
}

#[test]
fn astc_interpolates_and_shows_errors_in_magenta() {
    let gpu = gpu();
    // A 4x4 grid of 2-bit weights, which run down from the top bit, between two colours that are given directly.
    let ends = u128::from(u64::from_le_bytes([0, 255, 0, 128, 64, 64, 0, 0]));
    let gradient = 0x042 | 8 << 13 | ends << 17 | 0b11_10_01_00_u128.reverse_bits();
    let (reserved, empty_extent) = (0, plain([7; 4]) & !(1 << 25));
    let image = gpu
        .image_with(ImageInfo::new(Format::ASTC_4X4_UNORM_BLOCK, 12, 1), &[gradient, reserved, empty_extent]);
    let mut expected = [0.0, 21.0, 43.0, 64.0]
        .map(|weight| [weight / 64.0, weight * 2.0 / 255.0, 64.0 / 255.0, 1.0])
        .to_vec();
    expected.extend([[1.0, 0.0, 1.0, 1.0]; 8]);
    assert_close(&texels(&gpu, *image.view, 12, 12), &expected, 1.0 / 2048.0, "ASTC");
}

#[test]
fn astc_decodes_to_half_floats_and_through_an_srgb_view_to_bytes() {
    let gpu = gpu();
    let block = 0xffff_80ff_1235_0003_u128 << 64 | plain([0; 4]);
    let halves = [0x0003, 0x1234, 0x80e0, 0x1_0000].map(|kept| f64::from(kept) / 65536.0);
    let formats = [Format::ASTC_4X4_UNORM_BLOCK, Format::ASTC_4X4_SRGB_BLOCK];
    for format in formats {
        let image = gpu.image_with(
            ImageInfo { flags: Create::MUTABLE_FORMAT, ..ImageInfo::new(format, 4, 4) },
            &[block],
        );
        let [linear, srgb] = formats.map(|format| {
            let view = image.view_with(|view| view.format = format);
            texels(&gpu, *view, 1, 1)
        });
        assert_close(&linear, &[halves], 0.0, format);
        assert_close(&srgb, &[color_of([0x00, 0x12, 0x80, 0xff], true)], 0.001, format);
    }
}
