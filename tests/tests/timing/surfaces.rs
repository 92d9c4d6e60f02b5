//! What every surface offers, tried on a headless one under the validation layer.

use vulkanalia::vk::{KhrSwapchainExtensionDeviceCommands, KhrSwapchainExtensionInstanceCommands};

use crate::*;

fn headless(extensions: &[vk::Extension]) -> (Gpu, Surface) {
    let gpu = open(&options().presenting_to(&Window::Headless).with_extensions(extensions));
    let surface = gpu.surface(&Window::Headless).unwrap();
    (gpu, surface)
}

#[test]
fn every_format_has_the_features_that_the_usages_need() {
    use vk::FormatFeatureFlags as Feature;
    let (gpu, surface) = headless(&[]);
    let formats: Vec<_> = surface.formats().unwrap().iter().map(|format| format.format).collect();
    assert_eq!(
        formats,
        [
            vk::Format::B8G8R8A8_SRGB,
            vk::Format::B8G8R8A8_UNORM,
            vk::Format::R8G8B8A8_SRGB,
            vk::Format::R8G8B8A8_UNORM
        ]
    );
    let features = |format| gpu.format_properties(format).linear_tiling_features;
    let needed = Feature::COLOR_ATTACHMENT_BLEND
        | Feature::SAMPLED_IMAGE
        | Feature::TRANSFER_SRC
        | Feature::TRANSFER_DST;
    assert!(formats.iter().all(|format| features(*format).contains(needed)));
    assert!(features(formats[1]).contains(Feature::STORAGE_IMAGE));
}

#[test]
fn the_limits_on_images_and_sizes_can_be_reached() {
    let (_gpu, surface) = headless(&[]);
    let limits = surface.capabilities().unwrap();
    assert_eq!(
        (limits.current_extent.width, limits.min_image_count, limits.max_image_count),
        (u32::MAX, 2, 64)
    );
    for (size, image_count) in [([1, 1], 64), ([16384, 1], 2), ([1, 16384], 2)] {
        let mut swapchain =
            surface.swapchain(&SwapchainInfo { size, image_count, ..Default::default() }).unwrap();
        assert_eq!((swapchain.size(), swapchain.images.len()), (size, image_count as usize));
        assert_eq!(swapchain.show_color([1.0; 4], &Present::default()), SUCCESS);
    }
}

#[test]
fn the_one_device_presents_locally_to_the_whole_surface() {
    let (gpu, surface) = headless(&[]);
    let swapchain = surface.swapchain(&SwapchainInfo { size: [30, 20], ..Default::default() }).unwrap();
    let (mut group, fence) = (vk::DeviceGroupPresentCapabilitiesKHR::default(), gpu.fence());
    let acquire =
        vk::AcquireNextImageInfoKHR::builder().swapchain(*swapchain.handle).fence(*fence).device_mask(1);
    // SAFETY: all objects are alive.
    unsafe {
        gpu.get_device_group_present_capabilities_khr(&mut group).unwrap();
        assert_eq!(
            (&group.present_mask[..2], group.modes),
            (&[1, 0][..], vk::DeviceGroupPresentModeFlagsKHR::LOCAL)
        );
        assert_eq!(gpu.get_device_group_surface_present_modes_khr(surface.handle), Ok(group.modes));
        let rectangles =
            gpu.instance().get_physical_device_present_rectangles_khr(gpu.physical_device(), surface.handle);
        assert_eq!(rectangles.unwrap()[0].extent, vk::Extent2D { width: 30, height: 20 });
        assert_eq!(gpu.acquire_next_image2_khr(&acquire), Ok((0, vk::SuccessCode::SUCCESS)));
        assert_eq!(gpu.get_fence_status(*fence), SUCCESS);
    }
}

#[test]
fn a_mutable_swapchain_is_drawn_through_a_view_of_the_other_format() {
    let gpu = open(
        &Options::default()
            .presenting_to(&Window::Headless)
            .with_extensions(&[vk::KHR_SWAPCHAIN_MUTABLE_FORMAT_EXTENSION]),
    );
    let surface = gpu.surface(&Window::Headless).unwrap();
    let formats = [vk::Format::B8G8R8A8_UNORM, vk::Format::B8G8R8A8_SRGB];
    let mut list = vk::ImageFormatListCreateInfo::builder().view_formats(&formats);
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    let info = vk::SwapchainCreateInfoKHR::builder()
        .flags(vk::SwapchainCreateFlagsKHR::MUTABLE_FORMAT)
        .surface(surface.handle)
        .min_image_count(2)
        .image_format(formats[0])
        .image_extent(vk::Extent2D { width: 8, height: 8 })
        .image_array_layers(1)
        .image_usage(usage)
        .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
        .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
        .present_mode(Mode::FIFO)
        .push_next(&mut list);
    let fence = gpu.fence();
    // SAFETY: the description is within the surface's capabilities, and the image is acquired before use.
    let (_swapchain, handle) = unsafe {
        let swapchain = gpu.own(gpu.create_swapchain_khr(&info, None).unwrap());
        let (index, _) =
            gpu.acquire_next_image_khr(*swapchain, u64::MAX, vk::Semaphore::null(), *fence).unwrap();
        gpu.wait_for_fences(&[*fence], true, u64::MAX).unwrap();
        let handle = gpu.get_swapchain_images_khr(*swapchain).unwrap()[index as usize];
        (swapchain, handle)
    };
    let as_srgb =
        Image::borrowed(&gpu, handle, ImageInfo { usage: Some(usage), ..ImageInfo::new(formats[1], 8, 8) });
    gpu.run(|commands| {
        commands.transition(&as_srgb, vk::ImageLayout::UNDEFINED, vk::ImageLayout::GENERAL);
        commands.render(&Pass::new(&[Attachment::clear(&as_srgb, [0.5, 0.0, 1.0, 1.0])]), || {});
    });
    // sRGB encodes one half as 188.
    assert_eq!(as_srgb.read::<[u8; 4]>()[0], [255, 0, 188, 255]);
}

#[test]
fn a_swapchain_with_nothing_queued_wakes_no_thread() {
    Child::new().run(|| {
        let mut screen = Screen::open();
        screen.run(3);
        let switches = || -> Vec<String> {
            let threads = std::fs::read_dir("/proc/self/task").unwrap();
            let statuses =
                threads.map(|thread| std::fs::read_to_string(thread.unwrap().path().join("status")).unwrap());
            let presenters = statuses.filter(|status| status.starts_with("Name:\ttickpipe-pres"));
            presenters
                .flat_map(|status| {
                    status.lines().find(|line| line.starts_with("voluntary_ctxt")).map(str::to_owned)
                })
                .collect()
        };
        // The thread may still be on its way to sleep.
        wait_until("the presentation thread sleeps through ten cycles", || {
            let before = switches();
            screen.sleep(10 * screen.period());
            (before.len() == 1 && switches() == before).then_some(())
        });
    });
}
