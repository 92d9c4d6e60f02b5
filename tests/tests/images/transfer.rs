//! Copies, fills, clears and blits.

use std::ops::Range;

use tickpipe_tests::vk::{Filter, ImageViewType as View, SamplerAddressMode as Mode};
use tickpipe_tests::*;

use crate::encoding::Encoding;
use crate::model::{FILTER_TOLERANCE, Model};
use crate::probe::{Random, assert_close};

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
const WORDS: vk::Format = vk::Format::R32_UINT;

pub(crate) fn layers(image: &Image, mip_level: u32, range: Range<u32>) -> vk::ImageSubresourceLayers {
    let aspect_mask = image.info.whole().aspect_mask;
    vk::ImageSubresourceLayers {
        aspect_mask,
        mip_level,
        base_array_layer: range.start,
        layer_count: range.len() as u32,
    }
}

fn offset([x, y, z]: [i32; 3]) -> vk::Offset3D {
    vk::Offset3D { x, y, z }
}

fn whole_box(image: &Image) -> [[i32; 3]; 2] {
    [[0; 3], [image.info.width, image.info.height, image.info.depth].map(|size| size as i32)]
}

pub(crate) fn copy(gpu: &Gpu, source: &Image, target: &Image, region: vk::ImageCopy) {
    // SAFETY: the images outlive the commands.
    gpu.run(|commands| unsafe {
        gpu.cmd_copy_image(commands.handle, source.handle, GENERAL, target.handle, GENERAL, &[region])
    });
}

/// Blits between boxes of the first level, in every layer.
fn blit(
    gpu: &Gpu,
    (source, from): (&Image, [[i32; 3]; 2]),
    (target, to): (&Image, [[i32; 3]; 2]),
    filter: Filter,
) {
    let region = vk::ImageBlit {
        src_subresource: layers(source, 0, 0..source.info.layers),
        src_offsets: from.map(offset),
        dst_subresource: layers(target, 0, 0..target.info.layers),
        dst_offsets: to.map(offset),
    };
    // SAFETY: the images outlive the commands.
    gpu.run(|commands| unsafe {
        gpu.cmd_blit_image(
            commands.handle,
            source.handle,
            GENERAL,
            target.handle,
            GENERAL,
            &[region],
            filter,
        );
    });
}

pub(crate) fn blit_whole(gpu: &Gpu, source: &Image, target: &Image, filter: Filter) {
    blit(gpu, (source, whole_box(source)), (target, whole_box(target)), filter);
}

fn layer(layer: u32) -> Subresource {
    Subresource { layer, ..Default::default() }
}

#[test]
fn large_fills_and_copies_reach_every_byte_and_no_other() {
    const SIZE: usize = 3 << 20;
    let gpu = gpu();
    let mut expected = Random::new().bytes(SIZE);
    let (source, target) = (gpu.buffer(&expected), gpu.zeroed_buffer(SIZE));
    let (filled, copied) = (12..SIZE - 1000, SIZE - 10);
    // SAFETY: the ranges lie in the buffers, which outlive the commands.
    gpu.run(|commands| unsafe {
        gpu.cmd_fill_buffer(commands.handle, *source.handle, 12, filled.len() as u64, 0x0403_0201);
        commands.barrier();
        let region = vk::BufferCopy { src_offset: 0, dst_offset: 3, size: copied as u64 };
        gpu.cmd_copy_buffer(commands.handle, *source.handle, *target.handle, &[region]);
    });
    filled.for_each(|index| expected[index] = index as u8 % 4 + 1);
    assert!(target.read::<u8>() == [&[0; 3], &expected[..copied], &[0; 7]].concat());
}

#[test]
fn a_large_image_with_padded_rows_comes_back_as_it_went() {
    let gpu = gpu();
    let texels: Vec<u32> = (0..1024 * 515).collect();
    let info = ImageInfo::new(WORDS, 1024, 515);
    let (source, target) = (gpu.image_with(info, &texels), gpu.image(info));
    blit_whole(&gpu, &source, &target, Filter::NEAREST);
    assert!(target.read::<u32>() == texels);
    gpu.run(|commands| commands.clear(&target, [f32::from_bits(0x0102_0304); 4]));
    assert!(target.read::<u32>().iter().all(|&texel| texel == 0x0102_0304));
}

#[test]
fn a_buffer_has_pitches_of_its_own() {
    let gpu = gpu();
    let image = gpu.image(ImageInfo { layers: 3, view_type: View::_2D_ARRAY, ..ImageInfo::new(WORDS, 3, 3) });
    let (source, target) = (gpu.buffer(&(0..40).collect::<Vec<u32>>()), gpu.zeroed_buffer(160));
    let regions = [vk::BufferImageCopy {
        buffer_offset: 4,
        buffer_row_length: 5,
        buffer_image_height: 4,
        image_subresource: layers(&image, 0, 1..3),
        image_offset: offset([1, 1, 0]),
        image_extent: vk::Extent3D { width: 2, height: 2, depth: 1 },
    }];
    // SAFETY: the region lies in the image and the buffers, which outlive the commands.
    gpu.run(|commands| unsafe {
        commands.clear(&image, [0.0; 4]);
        commands.barrier();
        gpu.cmd_copy_buffer_to_image(commands.handle, *source.handle, image.handle, GENERAL, &regions);
        commands.barrier();
        gpu.cmd_copy_image_to_buffer(commands.handle, image.handle, GENERAL, *target.handle, &regions);
    });
    let found = [0, 1, 2].map(|index| image.read_at::<u32>(layer(index)));
    assert_eq!(found, [[0; 9], [0, 0, 0, 0, 1, 2, 0, 6, 7], [0, 0, 0, 0, 21, 22, 0, 26, 27]]);
    let copied = [1, 2, 6, 7, 21, 22, 26, 27];
    assert_eq!(
        target.read::<u32>(),
        (0..40).map(|word| if copied.contains(&word) { word } else { 0 }).collect::<Vec<_>>()
    );
}

#[test]
fn slices_are_copied_to_layers() {
    let gpu = gpu();
    let flat = ImageInfo::new(WORDS, 2, 1);
    let volume =
        gpu.image_with(ImageInfo { depth: 3, view_type: View::_3D, ..flat }, &[1_u32, 2, 3, 4, 5, 6]);
    let array = gpu.image(ImageInfo { layers: 2, view_type: View::_2D_ARRAY, ..flat });
    let region = vk::ImageCopy {
        src_subresource: layers(&volume, 0, 0..1),
        src_offset: offset([0, 0, 1]),
        dst_subresource: layers(&array, 0, 0..2),
        dst_offset: offset([0; 3]),
        extent: vk::Extent3D { width: 2, height: 1, depth: 2 },
    };
    copy(&gpu, &volume, &array, region);
    assert_eq!([0, 1].map(|index| array.read_at::<u32>(layer(index))), [[3, 4], [5, 6]]);
}

#[test]
fn a_blit_mirrors_a_part_of_each_layer() {
    let gpu = gpu();
    let info = ImageInfo { layers: 2, view_type: View::_2D_ARRAY, ..ImageInfo::new(WORDS, 3, 2) };
    let (source, target) = (gpu.image(info), gpu.image(info));
    source.write(layer(1), &[1_u32, 2, 3, 4, 5, 6]);
    target.write(layer(1), &[0_u32; 6]);
    let (left, right) = ([[0, 0, 0], [2, 2, 1]], [[1, 0, 0], [3, 2, 1]]);
    let flipped = |[[x0, y0, _], [x1, y1, _]]: [[i32; 3]; 2]| [[x1, y1, 0], [x0, y0, 1]];
    for (from, to, expected) in [
        (flipped(left), right, [0, 5, 4, 0, 2, 1]),
        (left, flipped(right), [0, 5, 4, 0, 2, 1]),
        (flipped(left), flipped(right), [0, 1, 2, 0, 4, 5]),
    ] {
        blit(&gpu, (&source, from), (&target, to), Filter::NEAREST);
        assert_eq!(target.read_at::<u32>(layer(1)), expected);
    }
}

#[test]
fn a_scaled_blit_samples_at_the_centre_of_each_texel() {
    let gpu = gpu();
    let volume = |format, [width, height, depth]: [u32; 3]| ImageInfo {
        depth,
        view_type: View::_3D,
        ..ImageInfo::new(format, width, height)
    };
    let wide = Encoding::of(vk::Format::R32G32B32A32_SFLOAT);
    for format in [vk::Format::R8G8B8A8_UNORM, vk::Format::R8G8B8A8_SRGB] {
        let model = Model::new(&gpu, volume(format, [7, 9, 3]));
        let target = gpu.image(volume(wide.format, [13, 5, 5]));
        for filter in [Filter::NEAREST, Filter::LINEAR] {
            blit_whole(&gpu, &model.image, &target, filter);
            let centre = |index: u32, size: u32| ((index % size) as f32 + 0.5) / size as f32;
            let exact = |n: u32| {
                model.filtered(
                    0,
                    [centre(n, 13), centre(n / 13, 5), centre(n / 65, 5), 0.0],
                    [0; 3],
                    filter,
                    Mode::CLAMP_TO_EDGE,
                )
            };
            assert_close(
                &wide.read(&target),
                &(0..325).map(exact).collect::<Vec<_>>(),
                FILTER_TOLERANCE,
                (format, filter),
            );
        }
    }
}

#[test]
fn a_blit_saturates_integers() {
    let gpu = gpu();
    let source = gpu.image_with(ImageInfo::new(vk::Format::R32_SINT, 3, 1), &[-1000, 5, 1000]);
    let target = gpu.image(ImageInfo::new(vk::Format::R8_SINT, 3, 1));
    blit_whole(&gpu, &source, &target, Filter::NEAREST);
    assert_eq!(target.read::<i8>(), [-128, 5, 127]);
}
