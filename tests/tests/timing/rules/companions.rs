//! The extensions around the two for timing: ids, waits, calibration and maintenance.

use vulkanalia::vk::{
    ExtCalibratedTimestampsExtensionDeviceCommands, ExtCalibratedTimestampsExtensionInstanceCommands,
    KhrCalibratedTimestampsExtensionInstanceCommands, KhrGetSurfaceCapabilities2ExtensionInstanceCommands,
    KhrPresentWaitExtensionDeviceCommands,
};

use crate::*;

const TIMEOUT: VkResult<vk::SuccessCode> = Ok(vk::SuccessCode::TIMEOUT);

fn headless_with(extensions: &[vk::Extension]) -> Options {
    Options::default().presenting_to(&Window::Headless).with_extensions(extensions)
}

#[test]
fn present_wait2_times_out_until_the_image_is_shown() {
    quietly(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        screen.show(screen.aim(start + 500 * MILLISECOND));
        assert_eq!((screen.wait_for(1, 0), screen.wait_for(1, 100 * MILLISECOND)), (TIMEOUT, TIMEOUT));
        assert!(screen.time() >= start + 100 * MILLISECOND);
        assert_eq!(screen.wait_for(1, u64::MAX), SUCCESS);
        assert!(screen.time() >= start + 500 * MILLISECOND - screen.period());
    });
}

#[test]
fn present_wait_succeeds_for_any_id_up_to_the_last_one_shown() {
    quietly(|| {
        let gpu = open(&headless_with(&[vk::KHR_PRESENT_ID_EXTENSION, vk::KHR_PRESENT_WAIT_EXTENSION]));
        let surface = gpu.surface(&Window::Headless).unwrap();
        let mut swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
        let handle = *swapchain.handle;
        // SAFETY: the swapchain is alive and not retired.
        let wait = |id, timeout| unsafe { gpu.wait_for_present_khr(handle, id, timeout) };
        for id in [10, 0] {
            swapchain.show_color([1.0; 4], &Present { id: Some(id), ..Default::default() }).unwrap();
        }
        assert_eq!(
            [wait(10, u64::MAX), wait(7, 0), wait(11, 100 * MILLISECOND)],
            [SUCCESS, SUCCESS, TIMEOUT]
        );
        swapchain.show_color([1.0; 4], &Present { id: Some(u64::MAX), ..Default::default() }).unwrap();
        assert_eq!(wait(u64::MAX, u64::MAX), SUCCESS);
    });
}

#[test]
fn the_wait_for_a_replaced_image_ends_no_later_than_its_replacements() {
    quietly(|| {
        let mut screen = Screen::in_mode(Mode::MAILBOX);
        (0..6).for_each(|_| screen.show_google(0));
        screen.catch_up();
        assert!((1..=6).all(|id| screen.wait_for(id, 0) == SUCCESS));
    });
}

#[test]
fn both_names_of_calibrated_timestamps_read_the_hosts_clocks_and_the_devices() {
    let gpu = open(&Options::default().with_extensions(&[
        vk::EXT_CALIBRATED_TIMESTAMPS_EXTENSION,
        vk::KHR_CALIBRATED_TIMESTAMPS_EXTENSION,
    ]));
    let (instance, device) = (gpu.instance(), gpu.physical_device());
    // SAFETY: the device belongs to the instance.
    let (by_khr, by_ext) = unsafe {
        (
            instance.get_physical_device_calibrateable_time_domains_khr(device),
            instance.get_physical_device_calibrateable_time_domains_ext(device),
        )
    };
    assert_eq!(by_khr, by_ext);
    for (kind, clock) in [
        (vk::TimeDomainKHR::CLOCK_MONOTONIC, libc::CLOCK_MONOTONIC),
        (vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW, libc::CLOCK_MONOTONIC_RAW),
    ] {
        let before = host_time(clock);
        let info = vk::CalibratedTimestampInfoKHR::builder().time_domain(kind);
        // SAFETY: the extension is enabled.
        let (times, deviation) = unsafe { gpu.get_calibrated_timestamps_ext(&[info]) }.unwrap();
        assert!(deviation > 0 && (before - deviation..=host_time(clock) + deviation).contains(&times[0]));
    }

    let info = vk::QueryPoolCreateInfo::builder().query_type(vk::QueryType::TIMESTAMP).query_count(1);
    let (before, mut stamp) = (gpu.now(vk::TimeDomainKHR::DEVICE).unwrap(), [0; 8]);
    // SAFETY: the query is reset before it is written, and the pool outlives the commands.
    unsafe {
        let pool = gpu.own(gpu.create_query_pool(&info, None).unwrap());
        gpu.reset_query_pool(*pool, 0, 1);
        gpu.run(|commands| {
            gpu.cmd_write_timestamp(commands.handle, vk::PipelineStageFlags::ALL_COMMANDS, *pool, 0)
        });
        gpu.get_query_pool_results(*pool, 0, 1, &mut stamp, 8, vk::QueryResultFlags::_64).unwrap();
    }
    assert!((before..=gpu.now(vk::TimeDomainKHR::DEVICE).unwrap()).contains(&u64::from_ne_bytes(stamp)));
}

#[test]
fn the_compatible_modes_include_the_queried_one_even_in_a_short_array() {
    let screen = Screen::open();
    for mode in screen.surface.present_modes().unwrap() {
        let mut asked = vk::SurfacePresentModeKHR::builder().present_mode(mode);
        let info =
            vk::PhysicalDeviceSurfaceInfo2KHR::builder().surface(screen.surface.handle).push_next(&mut asked);
        let mut modes = [vk::PresentModeKHR::SHARED_DEMAND_REFRESH];
        let mut compatible = vk::SurfacePresentModeCompatibilityKHR::builder().present_modes(&mut modes);
        let mut capabilities = vk::SurfaceCapabilities2KHR::builder().push_next(&mut compatible);
        let (instance, device) = (screen.gpu.instance(), screen.gpu.physical_device());
        // SAFETY: the surface is alive, and the array as long as its count.
        unsafe { instance.get_physical_device_surface_capabilities2_khr(device, &info, &mut capabilities) }
            .unwrap();
        assert_eq!(modes, [mode]);
    }
}

#[test]
fn both_names_of_swapchain_maintenance1_signal_present_fences_and_release_images() {
    for (surface_extension, extension) in [
        (vk::EXT_SURFACE_MAINTENANCE1_EXTENSION, vk::EXT_SWAPCHAIN_MAINTENANCE1_EXTENSION),
        (vk::KHR_SURFACE_MAINTENANCE1_EXTENSION, vk::KHR_SWAPCHAIN_MAINTENANCE1_EXTENSION),
    ] {
        let gpu = open(&headless_with(&[extension]).with_instance_extensions(&[surface_extension]));
        let surface = gpu.surface(&Window::Headless).unwrap();
        let flags = vk::SwapchainCreateFlagsKHR::DEFERRED_MEMORY_ALLOCATION;
        let mut swapchain = surface.swapchain(&SwapchainInfo { flags, ..Default::default() }).unwrap();
        let fence = gpu.fence();
        swapchain.show_color([1.0; 4], &Present { fence: Some(*fence), ..Default::default() }).unwrap();
        // SAFETY: the fence was submitted.
        assert_eq!(unsafe { gpu.wait_for_fences(&[*fence], true, 60_000 * MILLISECOND) }, SUCCESS);

        let is_khr = gpu.has(vk::KHR_SWAPCHAIN_MAINTENANCE1_EXTENSION);
        let release = if is_khr {
            gpu.commands().release_swapchain_images_khr
        } else {
            gpu.commands().release_swapchain_images_ext
        };
        for _ in 0..swapchain.images.len() * 3 {
            let frame = swapchain.acquire_within(60_000 * MILLISECOND).unwrap().expect("a released image");
            swapchain.render(frame, |_, _| {}).unwrap();
            gpu.record(|_| {})
                .submit(&[swapchain.rendered(frame)], &[], vk::Fence::null())
                .and(gpu.wait_idle())
                .unwrap();
            let indices = [frame.index];
            let info = vk::ReleaseSwapchainImagesInfoKHR::builder()
                .swapchain(*swapchain.handle)
                .image_indices(&indices);
            // SAFETY: the image is acquired and out of use.
            assert_eq!(unsafe { release(gpu.handle(), &*info) }, vk::Result::SUCCESS);
        }
    }
}

#[test]
fn the_ext_name_of_fifo_latest_ready_offers_the_mode() {
    let gpu = open(&headless_with(&[vk::EXT_PRESENT_MODE_FIFO_LATEST_READY_EXTENSION]));
    let surface = gpu.surface(&Window::Headless).unwrap();
    assert!(surface.present_modes().unwrap().contains(&Mode::FIFO_LATEST_READY));
    let mut swapchain =
        surface.swapchain(&SwapchainInfo { mode: Mode::FIFO_LATEST_READY, ..Default::default() }).unwrap();
    assert_eq!(swapchain.show_color([1.0; 4], &Present::default()), SUCCESS);
}
