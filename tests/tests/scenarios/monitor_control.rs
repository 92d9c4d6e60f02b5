//! VK_EXT_display_control: counting vblanks, waiting for one or for a hotplug, and the power.

use vulkanalia::vk::{
    ExtDisplayControlExtensionDeviceCommands, ExtDisplaySurfaceCounterExtensionInstanceCommands,
};

use crate::monitors::{TWO, on_monitor};
use crate::*;

const SECOND: u64 = 1000 * MILLISECOND;

fn monitor(screen: &Screen) -> vk::DisplayKHR {
    screen.gpu.monitors().unwrap()[0].display
}

fn vblank_fence(screen: &Screen, monitor: vk::DisplayKHR) -> Owned<vk::Fence> {
    // SAFETY: the monitor is the device's.
    screen.gpu.own(
        unsafe { screen.gpu.register_display_event_ext(monitor, &vk::DisplayEventInfoEXT::default(), None) }
            .unwrap(),
    )
}

fn hotplug_fence(screen: &Screen) -> Owned<vk::Fence> {
    // SAFETY: the extension is enabled.
    screen.gpu.own(
        unsafe { screen.gpu.register_device_event_ext(&vk::DeviceEventInfoEXT::default(), None) }.unwrap(),
    )
}

/// When the fence was signalled, if that happens within ten seconds.
fn signal_time(screen: &Screen, fence: &Owned<vk::Fence>) -> Option<u64> {
    // SAFETY: the fence is the device's.
    (unsafe { screen.gpu.wait_for_fences(&[**fence], true, 10 * SECOND) } == SUCCESS).then(|| screen.time())
}

fn next_vblank(screen: &Screen) -> Option<u64> {
    signal_time(screen, &vblank_fence(screen, monitor(screen)))
}

fn count(screen: &Screen) -> u64 {
    // SAFETY: the swapchain is on a monitor.
    unsafe { screen.gpu.get_swapchain_counter_ext(*screen.handle, vk::SurfaceCounterFlagsEXT::VBLANK) }
        .unwrap()
}

fn set_power(screen: &Screen, power_state: vk::DisplayPowerStateEXT) {
    let info = vk::DisplayPowerInfoEXT::builder().power_state(power_state);
    // SAFETY: the monitor is the device's.
    unsafe { screen.gpu.display_power_control_ext(monitor(screen), &info) }.unwrap();
}

fn show(screen: &mut Screen) -> u64 {
    screen.show(screen.aim(0));
    screen.catch_up();
    screen.records(1)[0].time(SCANOUT).unwrap()
}

#[test]
fn fences_and_the_counter_see_the_vblanks_at_which_images_are_shown() {
    scenario(&format!("jitter = '2 ms'\n{TWO}")).run(|| {
        let mut screen = on_monitor(0, 0);
        screen.sleep(SECOND);
        assert_eq!(count(&screen), 0);
        show(&mut screen);
        assert_eq!(count(&screen), 0);
        for vblank in 1..5 {
            let fence = vblank_fence(&screen, monitor(&screen));
            screen.show(screen.aim(0));
            let signalled = signal_time(&screen, &fence);
            assert_eq!((signalled, count(&screen)), (screen.records(1)[0].time(SCANOUT), vblank));
        }
        screen.sleep(SECOND + 5 * MILLISECOND);
        assert_eq!(count(&screen), 104);
        assert!((0..100).any(|_| count(&screen) == 105), "polling moves the clock");
    });
}

#[test]
fn on_the_real_clock_a_fence_waits_for_the_vblank() {
    scenario(TWO).env("TICKPIPE_CLOCK", "real").run(|| {
        let mut screen = on_monitor(0, 0);
        let (scanout, period) = (show(&mut screen), screen.period());
        let cycle = |time: u64| (time - scanout) / period;
        for _ in 0..5 {
            let before = screen.time();
            assert!(cycle(next_vblank(&screen).unwrap()) > cycle(before));
        }
        let (before, counted, after) = (screen.time(), count(&screen), screen.time());
        assert!((cycle(before).saturating_sub(1)..=cycle(after)).contains(&counted));
    });
}

#[test]
fn a_variable_monitor_has_a_vblank_for_each_image_and_each_repeat() {
    scenario("monitor = {modes = '8x8 @ 50..200'}").run(|| {
        let mut screen = on_monitor(0, 0);
        let first = show(&mut screen);
        assert_eq!((next_vblank(&screen), count(&screen)), (Some(first + 20 * MILLISECOND), 1));
        screen.sleep(7 * MILLISECOND);
        let fence = vblank_fence(&screen, monitor(&screen));
        screen.show(screen.aim(0));
        assert_eq!((signal_time(&screen, &fence), count(&screen)), (Some(first + 28_500_000), 2));
    });
}

#[test]
fn without_power_there_is_no_vblank_until_it_is_switched_on_or_an_image_comes() {
    scenario(TWO).run(|| {
        let mut screen = on_monitor(0, 0);
        show(&mut screen);
        set_power(&screen, vk::DisplayPowerStateEXT::OFF);
        let fence = vblank_fence(&screen, monitor(&screen));
        assert_eq!((signal_time(&screen, &fence), count(&screen)), (None, 0));
        set_power(&screen, vk::DisplayPowerStateEXT::ON);
        assert_eq!((signal_time(&screen, &fence).is_some(), count(&screen)), (true, 1));
        set_power(&screen, vk::DisplayPowerStateEXT::SUSPEND);
        screen.sleep(SECOND);
        let scanout = show(&mut screen);
        assert_eq!((next_vblank(&screen), count(&screen)), (Some(scanout + screen.period()), 2));
    });
}

#[test]
fn a_hotplug_signals_its_fence_and_ends_the_wait_for_a_vblank() {
    let events = "event = [{time = '1 s', plugged = true}, {time = '2 s', monitor = 2, plugged = false}, {time = '3 s', monitor = 2, plugged = true}]";
    let outcome = scenario(&format!("{events}\n{TWO}")).run(|| {
        let screen = on_monitor(0, 0);
        let (start, second) = (screen.time(), screen.gpu.monitors().unwrap()[1].display);
        drop(hotplug_fence(&screen));
        assert_eq!(signal_time(&screen, &hotplug_fence(&screen)), Some(start + 2 * SECOND));
        assert_eq!(screen.gpu.monitors().unwrap().len(), 1);
        assert_eq!(signal_time(&screen, &vblank_fence(&screen, second)), Some(start + 2 * SECOND));
        assert_eq!(signal_time(&screen, &hotplug_fence(&screen)), Some(start + 3 * SECOND));
        assert_eq!(screen.gpu.monitors().unwrap()[1].display, second);
        assert_eq!(signal_time(&screen, &hotplug_fence(&screen)), None);
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn only_a_monitors_surface_has_a_counter() {
    scenario(TWO).run(|| {
        let screen = on_monitor(0, 0);
        let counters = |surface: &Surface| {
            let mut found = vk::SurfaceCapabilities2EXT::default();
            // SAFETY: the surface is the instance's.
            unsafe {
                screen.gpu.instance().get_physical_device_surface_capabilities2_ext(
                    screen.gpu.physical_device(),
                    surface.handle,
                    &mut found,
                )
            }
            .unwrap();
            assert_eq!(found.current_extent, surface.capabilities().unwrap().current_extent);
            found.supported_surface_counters
        };
        assert_eq!(counters(&screen.surface), vk::SurfaceCounterFlagsEXT::VBLANK);
        assert!(counters(&screen.gpu.surface(&Window::Headless).unwrap()).is_empty());
    });
}
