//! No coordinate reaches past its image or its view.

use tickpipe_tests::vk::{Filter, ImageViewType as View};
use tickpipe_tests::*;

use crate::model::{MODES, Model, sampler_info};
use crate::probe::{Point, Probe, assert_close};

const WILD: [f32; 9] =
    [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 3e38, -3e38, 2147483648.0, -8388609.0, 0.0, 1.0];

fn wild_points() -> Vec<Point> {
    let wild = |index: usize| WILD[index % 9];
    (0..9 * 9 * 9).map(|n| [wild(n), wild(n / 9), wild(n / 81), wild(n + n / 9 + n / 81)]).collect()
}

#[test]
fn wild_coordinates_see_only_the_view() {
    let gpu = gpu();
    // The view's levels and layers are white, and lie among black ones.
    let image = gpu.image(ImageInfo {
        levels: 4,
        layers: 8,
        view_type: View::_2D_ARRAY,
        flags: vk::ImageCreateFlags::CUBE_COMPATIBLE,
        ..ImageInfo::new(vk::Format::R8G8B8A8_UNORM, 12, 12)
    });
    let range = vk::ImageSubresourceRange {
        base_mip_level: 1,
        level_count: 2,
        base_array_layer: 1,
        layer_count: 6,
        ..image.info.whole()
    };
    gpu.run(|commands| {
        commands.clear(&image, [0.0; 4]);
        commands.barrier();
        let white = vk::ClearColorValue { float32: [1.0; 4] };
        // SAFETY: the image outlives the commands.
        unsafe {
            gpu.cmd_clear_color_image(
                commands.handle,
                image.handle,
                vk::ImageLayout::GENERAL,
                &white,
                &[range],
            )
        };
    });

    let points = wild_points();
    for (view_type, declaration, expression) in [
        (View::_2D_ARRAY, "sampler2DArray", "textureLod(it, p.xyz, p.w)"),
        (View::_2D_ARRAY, "sampler2DArray", "textureGrad(it, p.xyz, p.zw, p.wx)"),
        (View::_2D_ARRAY, "sampler2DArray", "textureGather(it, p.xyz)"),
        (View::CUBE_ARRAY, "samplerCubeArray", "textureLod(it, p, p.w)"),
    ] {
        let view = image.view_with(|view| (view.view_type, view.subresource_range) = (view_type, range));
        for (mode, mag_filter) in
            MODES.into_iter().flat_map(|mode| [(mode, Filter::NEAREST), (mode, Filter::LINEAR)])
        {
            let sampler = gpu.sampler_from(&vk::SamplerCreateInfo {
                mag_filter,
                mipmap_mode: vk::SamplerMipmapMode::LINEAR,
                anisotropy_enable: vk::TRUE,
                max_anisotropy: 4.0,
                ..sampler_info(Filter::LINEAR, mode)
            });
            let found =
                Probe::new(declaration, expression).run(&gpu, Binding::Texture(*view, *sampler), &points);
            assert_close(&found, &vec![[1.0; 4]; points.len()], 0.0, (expression, mode, mag_filter));
        }
    }
}

#[test]
fn a_fetch_outside_the_image_reads_zeros() {
    let gpu = gpu();
    let sampler = gpu.sampler(Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    // Column, row, layer and level.
    let outside: [Point; 8] = [
        [-1.0, 0.0, 0.0, 0.0],
        [4.0, 0.0, 0.0, 0.0],
        [0.0, 4.0, 0.0, 0.0],
        [0.0, 0.0, 2.0, 0.0],
        [0.0, 0.0, 0.0, 2.0],
        [0.0, 0.0, 0.0, -1.0],
        [2.0, 0.0, 0.0, 1.0],
        [1073741824.0, 0.0, 0.0, 0.0],
    ];
    for (format, alpha) in [(vk::Format::R8G8B8A8_UNORM, 0.0), (vk::Format::R16G16_UNORM, 1.0)] {
        let model = Model::new(
            &gpu,
            ImageInfo { levels: 2, layers: 2, view_type: View::_2D_ARRAY, ..ImageInfo::new(format, 4, 4) },
        );
        let probe = Probe::new("sampler2DArray", "texelFetch(it, ivec3(p.xyz), int(p.w))");
        assert_close(
            &probe.run(&gpu, model.with(&sampler), &outside),
            &[[0.0, 0.0, 0.0, alpha]; 8],
            0.0,
            format,
        );
        assert_close(
            &probe.run(&gpu, model.with(&sampler), &[[1.0; 4]]),
            &[model.texel(1, [1; 3])],
            1e-6,
            format,
        );

        let view = model.image.view_with(|view| view.subresource_range.level_count = 1);
        let found = Probe::new("image2DArray", "imageLoad(it, ivec3(p.xyz))").run(
            &gpu,
            Binding::StorageImage(*view),
            &outside[..4],
        );
        assert_close(&found, &[[0.0, 0.0, 0.0, alpha]; 4], 0.0, format);
    }
}

#[test]
fn a_store_outside_the_image_is_dropped() {
    let gpu = gpu();
    let image = gpu.image(ImageInfo {
        layers: 3,
        view_type: View::_2D_ARRAY,
        ..ImageInfo::new(vk::Format::R32_UINT, 3, 2)
    });
    gpu.run(|commands| commands.clear(&image, [0.0; 4]));
    let view = image.view_with(|view| {
        (view.subresource_range.base_array_layer, view.subresource_range.layer_count) = (1, 1)
    });
    let shader = compute_shader(
        "layout(local_size_x = 7, local_size_y = 6, local_size_z = 3) in;
         layout(binding = 0, r32ui) uniform uimage2DArray it;
         void main() {
             ivec3 at = ivec3(gl_LocalInvocationID) - ivec3(2, 2, 1);
             imageStore(it, at, uvec4(10));
             memoryBarrierImage();
             barrier();
             imageAtomicAdd(it, at, 1u);
         }",
    );
    dispatch(&gpu, &shader, &[Binding::StorageImage(*view)], [1; 3]);
    let layers = [0, 1, 2].map(|layer| image.read_at::<u32>(Subresource { layer, ..Default::default() }));
    assert_eq!(layers, [[0; 6], [11; 6], [0; 6]]);
}

#[test]
fn a_texel_buffer_ends_with_its_view() {
    let gpu = gpu();
    let buffer = gpu.buffer(&[7.0_f32; 64]);
    let info = vk::BufferViewCreateInfo::builder()
        .buffer(*buffer.handle)
        .format(vk::Format::R32_SFLOAT)
        .offset(64)
        .range(8);
    // SAFETY: the range lies in the buffer.
    let view = gpu.own(unsafe { gpu.create_buffer_view(&info, None) }.unwrap());
    let probe = Probe::new("samplerBuffer", "texelFetch(it, i - 1).r, textureSize(it), 0, 0");
    assert_close(
        &probe.count(&gpu, Binding::UniformTexels(*view), 4),
        &[0.0, 7.0, 7.0, 0.0].map(|red| [red, 2.0, 0.0, 0.0]),
        0.0,
        "fetch",
    );
}
