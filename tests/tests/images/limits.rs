//! Images at the limits that the device reports, and linear tiling.

use tickpipe_tests::vk::{
    Filter, FormatFeatureFlags as Feature, ImageViewType as View, SamplerAddressMode as Mode,
};
use tickpipe_tests::*;

use crate::encoding::Encoding;
use crate::model::{FILTER_TOLERANCE, Model, mix, sampler_info};
use crate::probe::{Probe, Random, assert_close};

const R8: vk::Format = vk::Format::R8_UNORM;

#[test]
fn the_far_end_of_the_longest_images_is_filtered() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let (flat, deep) = (limits.max_image_dimension_2d, limits.max_image_dimension_3d);
    let sampler = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
    let small = ImageInfo::new(R8, 1, 1);
    for (info, declaration, position) in [
        (
            ImageInfo { width: limits.max_image_dimension_1d, view_type: View::_1D, ..small },
            "sampler1D",
            "p.x",
        ),
        (ImageInfo { height: flat, levels: flat.ilog2() + 1, ..small }, "sampler2D", "p.xy"),
        (ImageInfo { depth: deep, view_type: View::_3D, ..small }, "sampler3D", "p.xyz"),
    ] {
        let model = Model::new(&gpu, info);
        let last = model.size(0).map(|size| size - 1);
        let probe = Probe::new(declaration, &format!("textureLod(it, {position}, p.w)")).run(
            &gpu,
            model.with(&sampler),
            &[[1.0, 1.0, 1.0, 0.0], [1.0, 1.0, 1.0, 99.0]],
        );
        let seam = mix(model.texel(0, last), model.texel(0, [0; 3]), 0.5);
        let smallest = if info.levels > 1 { model.texel(info.levels - 1, [0; 3]) } else { seam };
        assert_close(&probe, &[seam, smallest], FILTER_TOLERANCE, info);
    }
}

#[test]
fn the_last_layer_and_the_last_buffer_element_are_reached() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let image = gpu.image(ImageInfo {
        layers: limits.max_image_array_layers,
        view_type: View::_2D_ARRAY,
        ..ImageInfo::new(R8, 1, 1)
    });
    image.write(Subresource { layer: image.info.layers - 1, ..Default::default() }, &[51_u8]);
    let sampler = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
    let found = Probe::new("sampler2DArray", "texture(it, vec3(1e9)).r").count(
        &gpu,
        Binding::Texture(*image.view, *sampler),
        1,
    );
    assert_close(&found, &[[0.2; 4]], 1e-6, "layer");

    let buffer = gpu.zeroed_buffer(limits.max_texel_buffer_elements as usize);
    buffer.write(buffer.size - 1, &[51_u8]);
    let probe = Probe::new("samplerBuffer", "texelFetch(it, textureSize(it) - 1).r");
    assert_close(
        &probe.count(&gpu, Binding::UniformTexels(*buffer.view(R8)), 1),
        &[[0.2; 4]],
        1e-6,
        "element",
    );
}

#[test]
fn weights_have_the_reported_precision_and_the_bias_its_range() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let image = gpu
        .image_with(ImageInfo { levels: 2, ..ImageInfo::new(vk::Format::R32_SFLOAT, 2, 1) }, &[0.0_f32, 1.0]);
    image.write(Subresource { level: 1, ..Default::default() }, &[1.0_f32]);
    let sampler = gpu.sampler_from(&vk::SamplerCreateInfo {
        mipmap_mode: vk::SamplerMipmapMode::LINEAR,
        mip_lod_bias: limits.max_sampler_lod_bias,
        ..sampler_info(Filter::LINEAR, Mode::CLAMP_TO_EDGE)
    });
    for (bits, arguments) in [
        (limits.sub_texel_precision_bits, "vec2(0.25 + p.x / 2), -p.y"),
        (limits.mipmap_precision_bits, "vec2(0), p.x - p.y"),
    ] {
        let shares: Vec<f32> =
            (0..=1_u16 << bits).map(|step| f32::from(step) / f32::from(1_u16 << bits)).collect();
        let points: Vec<_> =
            shares.iter().map(|&share| [share, limits.max_sampler_lod_bias, 0.0, 0.0]).collect();
        let found = Probe::new("sampler2D", &format!("textureLod(it, {arguments}).r")).run(
            &gpu,
            Binding::Texture(*image.view, *sampler),
            &points,
        );
        assert_close(
            &found,
            &shares.iter().map(|&share| [f64::from(share); 4]).collect::<Vec<_>>(),
            0.0,
            arguments,
        );
    }
}

#[test]
fn the_host_writes_a_linear_image_where_its_layout_says() {
    let gpu = gpu();
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    let color = vk::ImageAspectFlags::COLOR;
    for encoding in
        Encoding::all_where(&gpu, |format| format.linear_tiling_features.contains(Feature::SAMPLED_IMAGE))
    {
        let info = ImageInfo { levels: 2, layers: 2, ..ImageInfo::new(encoding.format, 7, 6) };
        let create = info
            .create_info(vk::ImageUsageFlags::SAMPLED)
            .tiling(vk::ImageTiling::LINEAR)
            .initial_layout(vk::ImageLayout::PREINITIALIZED);
        let bytes = encoding.random_texels(&mut Random::new(), 3);
        // SAFETY: the memory is made to fit the image, and the row that is written lies inside it.
        let (image, _memory) = unsafe {
            let image = gpu.own(gpu.create_image(&create, None).unwrap());
            let memory = gpu.allocate(gpu.get_image_memory_requirements(*image));
            gpu.bind_image_memory(*image, *memory, 0).unwrap();
            let layout = gpu.get_image_subresource_layout(
                *image,
                &vk::ImageSubresource { aspect_mask: color, mip_level: 1, array_layer: 1 },
            );
            let row = gpu.map_memory(
                *memory,
                layout.offset + 2 * layout.row_pitch,
                bytes.len() as u64,
                vk::MemoryMapFlags::empty(),
            );
            row.unwrap().cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            (image, memory)
        };
        let image = Image::borrowed(&gpu, *image, ImageInfo { view_type: View::_2D_ARRAY, ..info });
        gpu.run(|commands| {
            commands.transition(&image, vk::ImageLayout::PREINITIALIZED, vk::ImageLayout::GENERAL)
        });
        let declaration = format!("{}sampler2DArray", encoding.scalar().prefix());
        let probe = Probe::new(&declaration, "texelFetch(it, ivec3(i, 2, 1), 1)").giving(encoding.scalar());
        let found = probe.count(&gpu, Binding::Texture(*image.view, *sampler), 3);
        assert_close(&found, &encoding.decode_all(&bytes), encoding.tolerance(), encoding.format);
    }
}

#[test]
fn blocks_that_the_host_writes_to_a_linear_image_can_be_copied_and_then_sampled() {
    let gpu = gpu();
    let (info, blocks) = (ImageInfo::new(vk::Format::BC1_RGB_UNORM_BLOCK, 4, 4), [0xf800_u32, 0]);
    let features = gpu.format_properties(info.format).linear_tiling_features;
    assert_eq!(features, Feature::TRANSFER_SRC | Feature::TRANSFER_DST);
    let create = info
        .create_info(vk::ImageUsageFlags::TRANSFER_SRC)
        .tiling(vk::ImageTiling::LINEAR)
        .initial_layout(vk::ImageLayout::PREINITIALIZED);
    let target = gpu.image(info);
    let layers = crate::transfer::layers(&target, 0, 0..1);
    let region = vk::ImageCopy {
        src_subresource: layers,
        dst_subresource: layers,
        extent: info.extent(0),
        ..Default::default()
    };
    // SAFETY: the memory is made to fit the image, whose one block lies at its start, and outlives the commands.
    unsafe {
        let image = gpu.own(gpu.create_image(&create, None).unwrap());
        let memory = gpu.allocate(gpu.get_image_memory_requirements(*image));
        gpu.bind_image_memory(*image, *memory, 0).unwrap();
        gpu.map_memory(*memory, 0, 8, vk::MemoryMapFlags::empty()).unwrap().cast::<[u32; 2]>().write(blocks);
        let general = vk::ImageLayout::GENERAL;
        let barriers = [vk::ImageMemoryBarrier2::builder()
            .dst_stage_mask(vk::PipelineStageFlags2::COPY)
            .old_layout(vk::ImageLayout::PREINITIALIZED)
            .new_layout(general)
            .image(*image)
            .subresource_range(info.whole())];
        gpu.run(|commands| {
            gpu.cmd_pipeline_barrier2(
                commands.handle,
                &vk::DependencyInfo::builder().image_memory_barriers(&barriers),
            );
            gpu.cmd_copy_image(commands.handle, *image, general, target.handle, general, &[region]);
        });
    }
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    let probe = Probe::new("sampler2D", "texture(it, vec2(0.5))");
    assert_eq!(probe.count(&gpu, Binding::Texture(*target.view, *sampler), 1), [[1.0, 0.0, 0.0, 1.0]]);
}
