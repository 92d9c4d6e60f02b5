//! VK_KHR_shared_presentable_image: one image, which the program keeps while it is shown.

use vulkanalia::vk::{
    KhrGetSurfaceCapabilities2ExtensionInstanceCommands, KhrSharedPresentableImageExtensionDeviceCommands,
};

use crate::*;

const DEMAND: Mode = Mode::SHARED_DEMAND_REFRESH;
const CONTINUOUS: Mode = Mode::SHARED_CONTINUOUS_REFRESH;

fn shared(window: &Window, mode: Mode) -> Screen {
    Screen::in_window(window, SwapchainInfo { mode, ..Default::default() })
}

fn paint(screen: &Screen, color: [f32; 4]) {
    screen.gpu.run(|commands| commands.clear(&screen.images[0], color));
}

fn request(screen: &mut Screen) {
    screen.last_id += 1;
    let present = Present { id: Some(screen.last_id), timing: Some(screen.aim(0)), ..Default::default() };
    assert_eq!(screen.present(Frame { index: 0, suboptimal: false }, &present), SUCCESS);
}

fn status(screen: &Screen) -> VkResult<vk::SuccessCode> {
    // SAFETY: the swapchain is alive.
    unsafe { screen.gpu.get_swapchain_status_khr(*screen.handle) }
}

#[test]
fn a_shared_mode_has_one_image_and_cannot_be_left() {
    let screen = shared(&Window::Headless, DEMAND);
    assert_eq!(screen.images.len(), 1);
    for (mode, images, compatible_modes) in
        [(DEMAND, (1, 1), 1), (CONTINUOUS, (1, 1), 1), (Mode::FIFO, (2, 64), 5)]
    {
        let mut asked = vk::SurfacePresentModeKHR::builder().present_mode(mode);
        let info =
            vk::PhysicalDeviceSurfaceInfo2KHR::builder().surface(screen.surface.handle).push_next(&mut asked);
        let mut compatible = vk::SurfacePresentModeCompatibilityKHR::default();
        let mut usage = vk::SharedPresentSurfaceCapabilitiesKHR::default();
        let mut scaling = vk::SurfacePresentScalingCapabilitiesKHR::default();
        let mut all = vk::SurfaceCapabilities2KHR::builder()
            .push_next(&mut compatible)
            .push_next(&mut usage)
            .push_next(&mut scaling);
        // SAFETY: the surface is alive.
        unsafe {
            screen.gpu.instance().get_physical_device_surface_capabilities2_khr(
                screen.gpu.physical_device(),
                &info,
                &mut all,
            )
        }
        .unwrap();
        let limits = all.surface_capabilities;
        assert_eq!(
            ((limits.min_image_count, limits.max_image_count), compatible.present_mode_count),
            (images, compatible_modes)
        );
        assert_eq!(usage.shared_present_supported_usage_flags, limits.supported_usage_flags);
        assert_eq!(scaling.supported_present_scaling, vk::PresentScalingFlagsKHR::all());
    }
}

#[test]
fn requests_need_no_acquire_and_those_of_one_cycle_become_one() {
    quietly(|| {
        let mut screen = shared(&Window::Headless, DEMAND);
        screen.run(1);
        (0..3).for_each(|_| request(&mut screen));
        let shown = Vec::from_iter(screen.records(3).iter().map(|record| record.time(SCANOUT).is_some()));
        assert_eq!((shown, status(&screen)), (vec![false, false, true], SUCCESS));
    });
}

#[test]
fn on_demand_the_window_changes_with_a_request() {
    quietly(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(8, 8);
        let mut screen = shared(&window.for_vulkan(), DEMAND);
        screen.run(1);
        paint(&screen, [1.0, 0.0, 0.0, 1.0]);
        screen.sleep(100 * MILLISECOND);
        assert_eq!(window.screenshot().at(7, 7), [255; 4]);
        request(&mut screen);
        screen.catch_up();
        assert_eq!(window.screenshot().at(7, 7), [255, 0, 0, 255]);
    });
}

#[test]
fn a_continuous_image_reaches_the_window_without_one_and_the_status_tells_of_a_resize() {
    for clock in ["real", "virtual"] {
        Child::new().env("TICKPIPE_CLOCK", clock).run(|| {
            let server = Xvfb::start();
            let client = server.connect();
            let window = client.create_window(8, 8);
            let mut screen = shared(&window.for_vulkan(), CONTINUOUS);
            screen.run(1);
            for green in [0, 255] {
                paint(&screen, [0.0, f32::from(green), 1.0, 1.0]);
                wait_until("the window has the new colour", || {
                    (window.screenshot().at(7, 7) == [0, green, 255, 255]).then_some(())
                });
            }
            assert_eq!((status(&screen), screen.timing_records()), (SUCCESS, Ok(Vec::new())));
            window.resize(9, 9);
            wait_until("the swapchain is out of date", || {
                (status(&screen) == Err(vk::ErrorCode::OUT_OF_DATE_KHR)).then_some(())
            });
        });
    }
}

#[test]
fn wayland_has_it_on_demand_only() {
    let compositor = Weston::start();
    let window = compositor.create_window();
    let mut screen = shared(&window.for_vulkan(), DEMAND);
    assert!(!screen.surface.present_modes().unwrap().contains(&CONTINUOUS));
    screen.run(1);
    paint(&screen, [1.0, 0.4, 0.0, 1.0]);
    request(&mut screen);
    wait_until("the compositor shows the picture", || {
        compositor.screenshot().pixels.contains(&[255, 102, 0, 255]).then_some(())
    });
}
