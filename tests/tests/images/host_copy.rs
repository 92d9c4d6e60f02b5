//! Copies that the host carries out itself.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::{ExtHostImageCopyExtensionDeviceCommands, HostImageCopyFlags as Flags, ImageUsageFlags as Usage};

use crate::probe::{Probe, Random};
use crate::transfer::layers;

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

fn host_copy_gpu() -> Gpu {
    use vk::StructureType as Type;
    newer_gpu(
        &[vk::EXT_HOST_IMAGE_COPY_EXTENSION, vk::KHR_MAINTENANCE5_EXTENSION],
        &[Type::PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES, Type::PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES],
    )
}

fn host_image(gpu: &Gpu, info: ImageInfo) -> Image {
    let usage = Usage::HOST_TRANSFER | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
    gpu.image(ImageInfo { usage: Some(usage), ..info })
}

fn all_of(image: &Image) -> vk::MemoryToImageCopy {
    let image_subresource = layers(image, 0, 0..image.info.layers);
    vk::MemoryToImageCopy { image_subresource, image_extent: image.info.extent(0), ..Default::default() }
}

fn write(gpu: &Gpu, image: &Image, flags: Flags, region: vk::MemoryToImageCopy, bytes: &[u8]) {
    let regions = [vk::MemoryToImageCopy { host_pointer: bytes.as_ptr().cast(), ..region }];
    let info = vk::CopyMemoryToImageInfo::builder()
        .flags(flags)
        .dst_image(image.handle)
        .dst_image_layout(GENERAL)
        .regions(&regions);
    unsafe { gpu.copy_memory_to_image_ext(&info) }.unwrap();
}

fn read(gpu: &Gpu, image: &Image, flags: Flags, size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    let vk::MemoryToImageCopy { image_subresource, image_extent, .. } = all_of(image);
    let host_pointer = bytes.as_mut_ptr().cast();
    let regions =
        [vk::ImageToMemoryCopy { host_pointer, image_subresource, image_extent, ..Default::default() }];
    let info = vk::CopyImageToMemoryInfo::builder()
        .flags(flags)
        .src_image(image.handle)
        .src_image_layout(GENERAL)
        .regions(&regions);
    unsafe { gpu.copy_image_to_memory_ext(&info) }.unwrap();
    bytes
}

#[test]
fn the_device_sees_a_part_that_the_host_wrote_with_a_pitch_of_its_own() {
    let gpu = host_copy_gpu();
    let image = host_image(&gpu, ImageInfo::new(vk::Format::R8_UINT, 4, 3));
    let transition = vk::HostImageLayoutTransitionInfo::builder()
        .image(image.handle)
        .new_layout(GENERAL)
        .subresource_range(image.info.whole());
    unsafe { gpu.transition_image_layout_ext(&[transition]) }.unwrap();
    image.write(Subresource::default(), &[9_u8; 12]);
    let part = vk::MemoryToImageCopy {
        memory_row_length: 3,
        image_offset: vk::Offset3D { x: 1, y: 1, z: 0 },
        image_extent: vk::Extent3D { width: 2, height: 2, depth: 1 },
        ..all_of(&image)
    };
    write(&gpu, &image, Flags::empty(), part, &[1, 2, 3, 4, 5]);
    assert_eq!(image.read::<u8>(), [9, 9, 9, 9, 9, 1, 2, 9, 9, 4, 5, 9]);
}

#[test]
fn layers_with_padded_rows_pass_through_every_kind_of_copy() {
    let gpu = host_copy_gpu();
    let info = ImageInfo {
        layers: 2,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(vk::Format::R32_UINT, 256, 32)
    };
    let [first, second, third] = [(); 3].map(|()| host_image(&gpu, info));
    let bytes = Random::new().bytes(2 * 256 * 32 * 4);
    write(&gpu, &first, Flags::empty(), all_of(&first), &bytes);

    let all =
        vk::ImageSubresourceLayers { layer_count: vk::REMAINING_ARRAY_LAYERS, ..layers(&first, 0, 0..1) };
    let regions =
        [vk::ImageCopy2::builder().src_subresource(all).dst_subresource(all).extent(info.extent(0))];
    let between = vk::CopyImageToImageInfo::builder().src_image(first.handle).dst_image(second.handle);
    unsafe {
        gpu.copy_image_to_image_ext(
            &between.src_image_layout(GENERAL).dst_image_layout(GENERAL).regions(&regions),
        )
    }
    .unwrap();

    let mut layer = vk::SubresourceHostMemcpySize::default();
    let color = vk::ImageSubresource { aspect_mask: vk::ImageAspectFlags::COLOR, ..Default::default() };
    let (color, mut layout) = (
        vk::ImageSubresource2::builder().image_subresource(color),
        vk::SubresourceLayout2::builder().push_next(&mut layer),
    );
    unsafe { gpu.get_image_subresource_layout2_ext(second.handle, &color, &mut layout) };
    let opaque = read(&gpu, &second, Flags::MEMCPY, 2 * layer.size as usize);
    write(&gpu, &third, Flags::MEMCPY, all_of(&third), &opaque);
    assert!(read(&gpu, &third, Flags::empty(), bytes.len()) == bytes);
}

#[test]
fn blocks_that_the_host_writes_are_decoded() {
    let gpu = host_copy_gpu();
    let image = host_image(&gpu, ImageInfo::new(vk::Format::BC1_RGB_UNORM_BLOCK, 4, 4));
    let all_red = [0x00, 0xf8, 0, 0, 0, 0, 0, 0];
    write(&gpu, &image, Flags::empty(), all_of(&image), &all_red);
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let probe = Probe::new("sampler2D", "texelFetch(it, ivec2(i), 0)");
    assert_eq!(probe.count(&gpu, Binding::Texture(*image.view, *sampler), 4), [[1.0, 0.0, 0.0, 1.0]; 4]);
}

#[test]
fn the_layouts_are_listed_in_two_calls() {
    let gpu = host_copy_gpu();
    let ask = |copy: &mut vk::PhysicalDeviceHostImageCopyProperties| {
        let mut head = vk::PhysicalDeviceProperties2::builder().push_next(copy);
        unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    };
    let mut copy = vk::PhysicalDeviceHostImageCopyProperties::default();
    ask(&mut copy);
    assert!(copy.copy_src_layout_count > 2 && copy.copy_dst_layout_count > 2);
    let mut layouts = [vk::ImageLayout::UNDEFINED; 2];
    (copy.copy_dst_layout_count, copy.copy_dst_layouts) = (1, layouts.as_mut_ptr());
    ask(&mut copy);
    assert_eq!((copy.copy_dst_layout_count, layouts), (1, [GENERAL, vk::ImageLayout::UNDEFINED]));
}
