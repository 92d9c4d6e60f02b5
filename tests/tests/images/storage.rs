//! Storage images of every type, and atomics.

use tickpipe_tests::vk::{FormatFeatureFlags as Feature, ImageViewType as View};
use tickpipe_tests::*;

use crate::encoding::Encoding;
use crate::model::Model;
use crate::probe::{Probe, Scalar, assert_close};

#[test]
fn every_type_of_storage_image_is_addressed() {
    let gpu = gpu();
    let flat = ImageInfo::new(vk::Format::R16G16_UNORM, 5, 5);
    let of = |view_type: View, height: u32, depth: u32, layers: u32| ImageInfo {
        view_type,
        height,
        depth,
        layers,
        ..flat
    };
    for (info, declaration, coordinates, texel) in [
        (of(View::_1D, 1, 1, 1), "image1D", "3", [3, 0, 0]),
        (of(View::_1D_ARRAY, 1, 1, 4), "image1DArray", "ivec2(3, 2)", [3, 0, 2]),
        (of(View::_3D, 4, 3, 1), "image3D", "ivec3(4, 1, 2)", [4, 1, 2]),
        (of(View::CUBE, 5, 1, 6), "imageCube", "ivec3(1, 2, 5)", [1, 2, 5]),
        (of(View::CUBE_ARRAY, 5, 1, 12), "imageCubeArray", "ivec3(1, 2, 9)", [1, 2, 9]),
    ] {
        let model = Model::new(&gpu, info);
        let found = Probe::new(declaration, &format!("imageLoad(it, {coordinates})")).count(
            &gpu,
            Binding::StorageImage(*model.image.view),
            1,
        );
        assert_close(&found, &[model.texel(0, texel)], 1e-6, declaration);
    }
}

#[test]
fn each_sample_of_a_multisampled_image_is_stored_and_added_to() {
    let gpu = gpu();
    for samples in [vk::SampleCountFlags::_2, vk::SampleCountFlags::_4, vk::SampleCountFlags::_8] {
        let usage = Some(vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED);
        let flat = ImageInfo::new(vk::Format::R32_UINT, 3, 2);
        let image = gpu.image(ImageInfo { samples, usage, layers: 2, view_type: View::_2D_ARRAY, ..flat });
        let (count, place) = (12 * samples.bits() as usize, "ivec3(i % 3, i / 3 % 2, i / 6 % 2), i / 12");
        let declaration = "layout(r32ui) uimage2DMSArray";
        for change in
            [format!("(imageStore(it, {place}, uvec4(i)), 0)"), format!("imageAtomicAdd(it, {place}, 7u)")]
        {
            Probe::new(declaration, &change).count(&gpu, Binding::StorageImage(*image.view), count);
        }
        let expected = Vec::from_iter((0..count).map(|index| [index as f64 + 7.0, 0.0, 0.0, 1.0]));
        let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
        for (declaration, function, resource) in [
            (declaration, "imageLoad", Binding::StorageImage(*image.view)),
            ("usampler2DMSArray", "texelFetch", Binding::Texture(*image.view, *sampler)),
        ] {
            let found =
                Probe::new(declaration, &format!("{function}(it, {place})")).count(&gpu, resource, count);
            assert_eq!(found, expected, "{samples:?} {function}");
        }
    }
}

/// Every invocation exchanges its number for the texel's, so each number is seen exactly once.
fn assert_exchanges(gpu: &Gpu, encoding: &Encoding, resource: Binding, kind: &str, coordinates: &str) {
    let (prefix, scalar) = (encoding.scalar().prefix(), encoding.scalar());
    let format = format!(
        "r32{}",
        if scalar == Scalar::Float {
            "f"
        } else if scalar == Scalar::Uint {
            "ui"
        } else {
            "i"
        }
    );
    let declaration = format!("layout({format}) {prefix}{kind}");
    let expression = format!("imageAtomicExchange(it, {coordinates}, {prefix}vec4(i + 1).x)");
    let probe = Probe::new(&declaration, &expression).giving(scalar);
    let mut seen: Vec<f64> =
        [500, 1].iter().flat_map(|&count| probe.count(gpu, resource, count)).map(|old| old[0]).collect();
    seen.sort_by(f64::total_cmp);
    assert_eq!(seen, (0..=500).map(f64::from).collect::<Vec<_>>(), "{:?} {kind}", encoding.format);
}

#[test]
fn atomic_formats_exchange_atomically() {
    // Debian's layer wants a feature for float atomics, though an exchange needs none.
    let gpu = gpu_with(|options| options.allowed_messages.push("VUID-RuntimeSpirv-None-06282"));
    for encoding in Encoding::of_images(&gpu, Feature::STORAGE_IMAGE_ATOMIC) {
        let image = gpu.image_with(ImageInfo::new(encoding.format, 2, 2), &[0_u32; 4]);
        assert_exchanges(&gpu, &encoding, Binding::StorageImage(*image.view), "image2D", "ivec2(1)");
    }
    for encoding in Encoding::of_buffers(&gpu, Feature::STORAGE_TEXEL_BUFFER_ATOMIC) {
        let buffer = gpu.zeroed_buffer(16);
        assert_exchanges(
            &gpu,
            &encoding,
            Binding::StorageTexels(*buffer.view(encoding.format)),
            "imageBuffer",
            "3",
        );
    }
}
