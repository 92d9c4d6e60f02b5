//! VK_KHR_display: finding monitors, choosing a mode, and what a scenario does to both.

use std::ffi::CStr;

use serde_json::json;
use vulkanalia::vk::{
    ExtDebugUtilsExtensionInstanceCommands, KhrDisplayExtensionInstanceCommands,
    KhrGetDisplayProperties2ExtensionInstanceCommands, KhrSwapchainExtensionDeviceCommands,
};

use crate::files::{fields, lines, trace_path, traced};
use crate::*;

const FIRST: Window = Window::Monitor { monitor: 0, mode: 0 };
pub(crate) const TWO: &str = "refresh = 100
[[monitor]]
name = 'Desk'
modes = ['64x48', '32x24 @ 50']
[[monitor]]
modes = ['16x16 @ 125']
";

pub(crate) fn on_monitor(monitor: usize, mode: usize) -> Screen {
    Screen::in_window(&Window::Monitor { monitor, mode }, SwapchainInfo::default())
}

fn parameters(mode: &vk::DisplayModePropertiesKHR) -> [u32; 3] {
    let vk::DisplayModeParametersKHR { visible_region, refresh_rate } = mode.parameters;
    [visible_region.width, visible_region.height, refresh_rate]
}

#[test]
fn the_default_monitor_has_the_scenarios_rate_and_keeps_it() {
    for (refresh, millihertz, period) in [("60000/1001", 59_940, 16_683_333), ("48..125", 125_000, 8_000_000)]
    {
        scenario(&format!("refresh = '{refresh}'")).run(|| {
            let mut screen = on_monitor(0, 0);
            let [monitor] = screen.gpu.monitors().unwrap()[..] else { panic!("not one monitor") };
            let modes = screen.gpu.modes_of(monitor.display).unwrap();
            assert_eq!(Vec::from_iter(modes.iter().map(parameters)), [[1920, 1080, millihertz]]);
            assert_eq!(monitor.physical_dimensions, vk::Extent2D { width: 508, height: 286 });
            assert_eq!((screen.size(), screen.period()), ([1920, 1080], period));
            assert_eq!(gaps(&screen.run(4)), [period; 3]);
        });
    }
}

#[test]
fn both_versions_of_each_query_agree_and_please_the_validation_layer() {
    scenario(TWO).run(|| {
        let gpu = open(
            &options()
                .presenting_to(&FIRST)
                .with_instance_extensions(&[vk::KHR_GET_DISPLAY_PROPERTIES2_EXTENSION]),
        );
        let (instance, device, monitors) = (gpu.instance(), gpu.physical_device(), gpu.monitors().unwrap());
        // SAFETY: all handles are the instance's, and the names live as long as it does.
        unsafe {
            let names = monitors.iter().map(|monitor| CStr::from_ptr(monitor.display_name));
            assert_eq!(Vec::from_iter(names), [c"Desk", c"Tickpipe monitor 2"]);
            // vulkanalia's wrappers leave `sType` unset in arrays.
            let (calls, mut count) = (instance.commands(), 2);
            let mut again = [vk::DisplayProperties2KHR::default(); 2];
            assert_eq!(
                (calls.get_physical_device_display_properties2_khr)(device, &mut count, again.as_mut_ptr()),
                vk::Result::SUCCESS
            );
            assert_eq!(Vec::from_iter(again.iter().map(|it| it.display_properties)), monitors);
            let mut planes = [vk::DisplayPlaneProperties2KHR::default(); 2];
            assert_eq!(
                (calls.get_physical_device_display_plane_properties2_khr)(
                    device,
                    &mut count,
                    planes.as_mut_ptr()
                ),
                vk::Result::SUCCESS
            );
            let shown = planes.iter().map(|it| it.display_plane_properties.current_display);
            assert_eq!(Vec::from_iter(shown), [monitors[0].display, monitors[1].display]);
            let modes = gpu.modes_of(monitors[0].display).unwrap();
            assert_eq!(Vec::from_iter(modes.iter().map(parameters)), [[64, 48, 100_000], [32, 24, 50_000]]);
            let mut again = [vk::DisplayModeProperties2KHR::default(); 2];
            assert_eq!(
                (calls.get_display_mode_properties2_khr)(
                    device,
                    monitors[0].display,
                    &mut count,
                    again.as_mut_ptr()
                ),
                vk::Result::SUCCESS
            );
            assert_eq!(
                again.map(|it| it.display_mode_properties.parameters),
                [modes[0].parameters, modes[1].parameters]
            );

            let plane =
                instance.get_display_plane_capabilities_khr(device, modes[1].display_mode, 0).unwrap();
            assert_eq!([plane.min_dst_extent, plane.max_dst_extent], [modes[1].parameters.visible_region; 2]);
            let (info, mut again) = (
                vk::DisplayPlaneInfo2KHR::builder().mode(modes[1].display_mode),
                vk::DisplayPlaneCapabilities2KHR::default(),
            );
            instance.get_display_plane_capabilities2_khr(device, &info, &mut again).unwrap();
            assert_eq!(again.capabilities, plane);

            let name = vk::DebugUtilsObjectNameInfoEXT::builder()
                .object_type(vk::ObjectType::DISPLAY_KHR)
                .object_handle(monitors[0].display.as_raw())
                .object_name(b"mine\0");
            instance.set_debug_utils_object_name_ext(gpu.handle(), &name).unwrap();
        }
        let surface = gpu.surface(&FIRST).unwrap();
        assert_eq!(
            surface.swapchain(&SwapchainInfo::default()).unwrap().show_color([1.0; 4], &Present::default()),
            SUCCESS
        );
    });
}

#[test]
fn each_monitor_has_the_rate_of_its_mode_and_only_one_without_a_rate_follows_the_scenario() {
    traced(&format!("{TWO}[[event]]\ntime = '1 s'\nrefresh = 200")).run(|| {
        let mut first = on_monitor(0, 1);
        let mut second =
            Screen::on(&first.gpu, &Window::Monitor { monitor: 1, mode: 0 }, SwapchainInfo::default());
        assert_eq!((first.size(), second.size()), ([32, 24], [16, 16]));
        for _ in 0..2 {
            assert_eq!(gaps(&first.run(3)), [20 * MILLISECOND; 2]);
            assert_eq!(gaps(&second.run(3)), [8 * MILLISECOND; 2]);
            first.sleep(1000 * MILLISECOND);
        }
        drop(first);
        let mut first = Screen::on(&second.gpu, &FIRST, SwapchainInfo::default());
        first.run(2);
        assert_eq!(gaps(&first.run(3)), [5 * MILLISECOND; 2]);
        let modes = first.gpu.modes_of(first.gpu.monitors().unwrap()[0].display).unwrap();
        assert_eq!(parameters(&modes[0]), [64, 48, 200_000]);
    });
    assert_eq!(lines(&trace_path(), "header")[0]["refresh"], "50 Hz");
    assert_eq!(
        fields(&lines(&trace_path(), "swapchain")[1], &["platform", "monitor"]),
        json!(["display", 2])
    );
}

#[test]
fn a_program_can_make_a_mode_that_fits_the_monitor() {
    let outcome = scenario(TWO).run(|| {
        let gpu = on_monitor(0, 0).gpu.clone();
        let monitor = gpu.monitors().unwrap()[0].display;
        let create = |width, refresh_rate| {
            let parameters = vk::DisplayModeParametersKHR {
                visible_region: vk::Extent2D { width, height: 10 },
                refresh_rate,
            };
            let info = vk::DisplayModeCreateInfoKHR::builder().parameters(parameters);
            // SAFETY: the monitor is the instance's.
            let made = unsafe {
                gpu.instance().create_display_mode_khr(gpu.physical_device(), monitor, &info, None)
            };
            made.map(|display_mode| vk::DisplayModePropertiesKHR { display_mode, parameters })
        };
        for (width, rate) in [(65, 40_000), (20, 999), (0, 40_000)] {
            assert_eq!(create(width, rate).err(), Some(vk::ErrorCode::INITIALIZATION_FAILED));
        }
        let surface = gpu.monitor_surface(monitor, &create(20, 40_000).unwrap()).unwrap();
        let swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
        assert_eq!((swapchain.size(), swapchain.google_refresh_duration()), ([20, 10], Ok(25 * MILLISECOND)));
        assert_eq!(gpu.modes_of(monitor).unwrap().len(), 2);
    });
    assert!(outcome.stderr.contains("cannot show 65x10 at 40 Hz"), "{}", outcome.stderr);
}

#[test]
fn a_change_of_mode_outdates_the_swapchain_and_lasts_until_a_new_surface() {
    scenario(&format!("{TWO}[[event]]\nframe = 3\nmode = '32x24'")).run(|| {
        let mut screen = on_monitor(0, 0);
        let mut other =
            Screen::on(&screen.gpu, &Window::Monitor { monitor: 1, mode: 0 }, SwapchainInfo::default());
        screen.run(2);
        assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
        screen.recreate().unwrap();
        assert_eq!((screen.size(), gaps(&screen.run(3))), ([32, 24], vec![20 * MILLISECOND; 2]));
        assert_eq!(gaps(&other.run(2)), [8 * MILLISECOND]);
        drop(screen);
        let again = Screen::on(&other.gpu, &FIRST, SwapchainInfo::default());
        assert_eq!((again.size(), again.period()), ([64, 48], 10 * MILLISECOND));
    });
}

#[test]
fn a_resize_outdates_a_monitors_swapchain_but_leaves_its_size() {
    scenario(&format!(
        "{TWO}[[event]]\nframe = 2\nresize = '10x10'\n[[event]]\nframe = 4\nsurface = 1\nmiss = 2"
    ))
    .run(|| {
        let mut screen = on_monitor(0, 0);
        screen.run(1);
        assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
        screen.recreate().unwrap();
        assert_eq!((screen.size(), cycles_between(&screen.run(3), screen.period())), ([64, 48], vec![3, 1]));
    });
}

#[test]
fn a_program_that_polls_for_its_monitor_gets_it_back() {
    let outcome = scenario(
        "monitor = {modes = '8x8'}\nevent = [{frame = 2, plugged = false}, {time = '3 s', plugged = true}]",
    )
    .run(|| {
        let mut screen = on_monitor(0, 0);
        let (gpu, start) = (screen.gpu.clone(), screen.time());
        screen.run(1);
        assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::SURFACE_LOST_KHR));
        assert_eq!(screen.surface.capabilities().err(), Some(vk::ErrorCode::SURFACE_LOST_KHR));
        assert!((0..1000).any(|_| !gpu.monitors().unwrap().is_empty()));
        assert!((3000..3020).contains(&((screen.time() - start) / MILLISECOND)));
        assert_eq!(screen.surface.capabilities().err(), Some(vk::ErrorCode::SURFACE_LOST_KHR));
        Screen::on(&gpu, &FIRST, SwapchainInfo::default()).run(2);
    });
    assert_eq!(outcome.stderr, "tickpipe: a surface is lost: the scenario has unplugged its monitor\n");
}

#[test]
fn swapchains_that_are_made_together_share_their_images() {
    let folder = scratch_directory();
    let outcome = scenario(TWO).env("TICKPIPE_CAPTURE", &folder).run(|| {
        // Debian 12's loader gives the driver the first surface for all of them.
        let options =
            Options::default().presenting_to(&FIRST).with_extensions(&[vk::KHR_DISPLAY_SWAPCHAIN_EXTENSION]);
        let gpu = Gpu::open(&Driver::direct(&library()).unwrap(), &options).unwrap();
        let surfaces = [0, 1].map(|monitor| gpu.surface(&Window::Monitor { monitor, mode: 0 }).unwrap());
        let mut infos = surfaces.each_ref().map(|surface| {
            vk::SwapchainCreateInfoKHR::builder()
                .surface(surface.handle)
                .min_image_count(2)
                .image_format(vk::Format::B8G8R8A8_UNORM)
                .image_extent(vk::Extent2D { width: 8, height: 8 })
                .image_array_layers(1)
                .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
                .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
                .present_mode(vk::PresentModeKHR::FIFO)
                .build()
        });
        let mut handles = [vk::SwapchainKHR::null(); 2];
        // SAFETY: the descriptions suit their surfaces, and each image is acquired before it is used.
        unsafe {
            let mut create = |infos: &[_; 2]| {
                (gpu.commands().create_shared_swapchains_khr)(
                    gpu.handle(),
                    2,
                    infos.as_ptr(),
                    std::ptr::null(),
                    handles.as_mut_ptr(),
                )
            };
            infos[1].min_image_count = 3;
            assert_eq!(create(&infos), vk::Result::ERROR_INCOMPATIBLE_DISPLAY_KHR);
            infos[1].min_image_count = 2;
            assert_eq!(create(&infos), vk::Result::SUCCESS);
            let [first, _second] = handles.map(|handle| gpu.own(handle));
            let fences = [gpu.fence(), gpu.fence()];
            let indices = [0, 1].map(|it| {
                gpu.acquire_next_image_khr(handles[it], u64::MAX, vk::Semaphore::null(), *fences[it])
                    .unwrap()
                    .0
            });
            let handle = gpu.get_swapchain_images_khr(*first).unwrap()[indices[0] as usize];
            let image = Image::borrowed(&gpu, handle, ImageInfo::new(vk::Format::B8G8R8A8_UNORM, 8, 8));
            gpu.run(|commands| commands.clear(&image, [1.0, 0.0, 0.2, 1.0]));
            let info = vk::PresentInfoKHR::builder().swapchains(&handles).image_indices(&indices);
            assert_eq!(gpu.queue_present_khr(*gpu.queue(), &info), SUCCESS);
            gpu.wait_idle().unwrap();
        }
    });
    Picture::load(&folder.join("frame-000001-2.png")).assert_matches(0, |_, _| [255, 0, 51, 255]);
    assert!(outcome.stderr.contains("only if these are alike"), "{}", outcome.stderr);
}

#[test]
fn hiding_the_extension_hides_its_companions() {
    scenario("hide_extensions = ['VK_KHR_display', 'VK_KHR_shared_presentable_image']").run(|| {
        let names = driver().instance_extensions().unwrap();
        assert!(names.iter().all(|name| !name.to_string().contains("display")), "{names:?}");
        let gpu = open(
            &Options::default()
                .presenting_to(&Window::Headless)
                .with_optional_extensions(&[vk::EXT_DISPLAY_CONTROL_EXTENSION]),
        );
        assert!(!gpu.has(vk::EXT_DISPLAY_CONTROL_EXTENSION));
        assert_eq!(gpu.surface(&Window::Headless).unwrap().present_modes().unwrap().len(), 5);
    });
}
