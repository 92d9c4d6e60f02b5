//! Views: ranges, swizzles, other formats, samples and queries.

use tickpipe_tests::vk::{
    ComponentSwizzle as Swizzle, Filter, ImageViewType as View, SamplerAddressMode as Mode,
};
use tickpipe_tests::*;

use crate::model::Model;
use crate::probe::{Probe, assert_close};

const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;

fn read(gpu: &Gpu, view: &Owned<vk::ImageView>, declaration: &str, expression: &str) -> [f64; 4] {
    let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
    Probe::new(declaration, expression).count(gpu, Binding::Texture(**view, *sampler), 1)[0]
}

#[test]
fn a_view_begins_at_its_own_level_and_layer() {
    let gpu = gpu();
    let model = Model::new(
        &gpu,
        ImageInfo { levels: 4, layers: 4, view_type: View::_2D_ARRAY, ..ImageInfo::new(RGBA8, 21, 10) },
    );
    let view = model.image.view_with(|view| {
        let range = &mut view.subresource_range;
        (range.base_mip_level, range.level_count) = (1, vk::REMAINING_MIP_LEVELS);
        (range.base_array_layer, range.layer_count) = (1, 2);
    });
    let read = |expression| read(&gpu, &view, "sampler2DArray", expression);
    assert_close(&[read("texelFetch(it, ivec3(4, 1, 1), 1)")], &[model.texel(2, [4, 1, 2])], 1e-6, "fetch");
    assert_close(&[read("textureLod(it, vec3(0, 0, 9), 9)")], &[model.texel(3, [0, 0, 2])], 1e-6, "clamped");
    assert_eq!(read("textureSize(it, 1), textureQueryLevels(it)"), [5.0, 2.0, 2.0, 3.0]);
}

#[test]
fn each_type_of_view_reports_its_size() {
    let gpu = gpu();
    let flat = ImageInfo { levels: 2, ..ImageInfo::new(RGBA8, 6, 6) };
    for (info, declaration, padding, expected) in [
        (
            ImageInfo { height: 1, layers: 5, view_type: View::_1D_ARRAY, ..flat },
            "sampler1DArray",
            "0, 0",
            [3, 5, 0, 0],
        ),
        (ImageInfo { depth: 9, view_type: View::_3D, ..flat }, "sampler3D", "0", [3, 3, 4, 0]),
        (
            ImageInfo { layers: 12, view_type: View::CUBE_ARRAY, ..flat },
            "samplerCubeArray",
            "0",
            [3, 3, 2, 0],
        ),
    ] {
        let image = gpu.image(info);
        assert_eq!(
            read(&gpu, &image.view, declaration, &format!("textureSize(it, 1), {padding}")),
            expected.map(f64::from)
        );
    }
}

#[test]
fn a_swizzle_applies_to_fetches_filters_and_gathers() {
    let gpu = gpu();
    let image = gpu.image_with(ImageInfo::new(RGBA8, 1, 1), &[51_u8, 102, 153, 204]);
    let view = image.view_with(|view| {
        view.components =
            vk::ComponentMapping { r: Swizzle::A, g: Swizzle::ZERO, b: Swizzle::ONE, a: Swizzle::G };
    });
    for (expression, expected) in [
        ("texelFetch(it, ivec2(0), 0)", [0.8, 0.0, 1.0, 0.4]),
        ("texture(it, vec2(0))", [0.8, 0.0, 1.0, 0.4]),
        ("textureGather(it, vec2(0), 0)", [0.8; 4]),
        ("textureGather(it, vec2(0), 2)", [1.0; 4]),
    ] {
        assert_close(&[read(&gpu, &view, "sampler2D", expression)], &[expected], 1e-6, expression);
    }
}

#[test]
fn a_mutable_image_is_seen_in_another_format() {
    let gpu = gpu();
    let info = ImageInfo { flags: vk::ImageCreateFlags::MUTABLE_FORMAT, ..ImageInfo::new(RGBA8, 1, 1) };
    let image = gpu.image_with(info, &[1_u8, 2, 3, 4]);
    let view = image.view_with(|view| view.format = vk::Format::R16G16_UINT);
    assert_eq!(read(&gpu, &view, "usampler2D", "texelFetch(it, ivec2(0), 0)"), [513.0, 1027.0, 0.0, 1.0]);
}

#[test]
fn a_slice_of_a_3d_image_is_drawn_to_as_a_layer() {
    let gpu = gpu();
    let flags = vk::ImageCreateFlags::_2D_ARRAY_COMPATIBLE;
    let image = gpu.image_with(
        ImageInfo { depth: 3, view_type: View::_3D, flags, ..ImageInfo::new(vk::Format::R8_UNORM, 2, 1) },
        &[9_u8; 6],
    );
    let slice =
        image.view_with(|view| (view.view_type, view.subresource_range.base_array_layer) = (View::_2D, 1));
    let mut attachment = Attachment::clear(&image, [1.0; 4]);
    attachment.info.image_view = *slice;
    gpu.run(|commands| commands.render(&Pass::new(&[attachment]), || {}));
    assert_eq!(image.read::<u8>(), [9, 9, 255, 255, 9, 9]);
}

#[test]
fn a_slice_of_a_3d_image_is_sampled_and_loaded_as_a_2d_one() {
    let features = [vk::StructureType::PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT];
    let gpu = newer_gpu(&[vk::EXT_IMAGE_2D_VIEW_OF_3D_EXTENSION], &features);
    let flags = vk::ImageCreateFlags::_2D_VIEW_COMPATIBLE_EXT;
    let info = ImageInfo { depth: 9, levels: 2, view_type: View::_3D, flags, ..ImageInfo::new(RGBA8, 6, 4) };
    let model = Model::new(&gpu, info);
    let slice = model.image.view_with(|view| {
        let range = &mut view.subresource_range;
        (view.view_type, range.base_mip_level, range.level_count, range.base_array_layer) =
            (View::_2D, 1, 1, 3);
    });
    let sampled = read(&gpu, &slice, "sampler2D", "texture(it, vec2(0.9))");
    let loaded =
        Probe::new("image2D", "imageLoad(it, ivec2(2, 1))").count(&gpu, Binding::StorageImage(*slice), 1);
    assert_close(&[sampled, loaded[0]], &[model.texel(1, [2, 1, 3]); 2], 1e-6, "slice");
}

#[test]
fn each_sample_is_fetched_and_all_are_resolved() {
    let gpu = gpu();
    let shader = fragment_shader(
        "layout(location = 0) out vec4 color;
         void main() { color = vec4(gl_SampleID * 40, floor(gl_FragCoord.xy) * 10, 255) / 255; }",
    );
    let flat = ImageInfo::new(RGBA8, 11, 3);
    let image = draw_full_screen(&gpu, &shader, &[], ImageInfo { samples: vk::SampleCountFlags::_4, ..flat });
    let read = |expression| read(&gpu, &image.view, "sampler2DMS", expression);
    assert_eq!(read("round(texelFetch(it, ivec2(7, 1), 2) * 255)"), [80.0, 70.0, 10.0, 255.0]);
    assert_eq!(read("textureSize(it), textureSamples(it), 0"), [11.0, 3.0, 4.0, 0.0]);

    let target = gpu.image_with(flat, &[0_u32; 33]);
    let layers = crate::transfer::layers(&image, 0, 0..1);
    let region = vk::ImageResolve {
        src_subresource: layers,
        src_offset: vk::Offset3D { x: 2, y: 0, z: 0 },
        dst_subresource: layers,
        dst_offset: vk::Offset3D { x: 0, y: 1, z: 0 },
        extent: vk::Extent3D { width: 9, height: 2, depth: 1 },
    };
    let layout = vk::ImageLayout::GENERAL;
    // SAFETY: the images outlive the commands.
    gpu.run(|commands| unsafe {
        gpu.cmd_resolve_image(commands.handle, image.handle, layout, target.handle, layout, &[region])
    });
    Picture::of(&target).assert_matches(0, |x, y| {
        if x < 9 && y > 0 { [60, 10 * x as u8 + 20, 10 * y as u8 - 10, 255] } else { [0; 4] }
    });
}
