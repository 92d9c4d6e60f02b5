//! VK_KHR_display: the scenario's monitors, their modes, and a surface on one.
//!
//! Each monitor has one plane, with the same index. Neither monitors nor modes are ever destroyed, so their
//! handles are numbers.

use tickpipe_wsi::scenario::{Mode, MonitorId, Refresh, Size, units};
use tickpipe_wsi::window::{Plane, Window};
use tickpipe_wsi::{Display, ModeId};

use super::convert::{extent, size, size_within};
use super::surface::create_surface;
use crate::error::{Error, Result};
use crate::ffi::{Enumeration, entry_points};
use crate::instance::Instance;
use crate::physical_device::PhysicalDevice;
use crate::vk::{self, Handle};

entry_points! {
    PFN_vkGetPhysicalDeviceDisplayPropertiesKHR => get_monitors(device, [monitors]),
    PFN_vkGetPhysicalDeviceDisplayProperties2KHR => get_monitors2(device, [monitors]),
    PFN_vkGetPhysicalDeviceDisplayPlanePropertiesKHR => get_planes(device, [planes]),
    PFN_vkGetPhysicalDeviceDisplayPlaneProperties2KHR => get_planes2(device, [planes]),
    PFN_vkGetDisplayPlaneSupportedDisplaysKHR => get_monitors_of_plane(device, plane, [monitors]),
    PFN_vkGetDisplayModePropertiesKHR => get_modes(device, monitor, [modes]),
    PFN_vkGetDisplayModeProperties2KHR => get_modes2(device, monitor, [modes]),
    PFN_vkCreateDisplayModeKHR => create_mode(device, monitor, info, _, mode),
    PFN_vkGetDisplayPlaneCapabilitiesKHR => get_plane_capabilities(device, mode, _, capabilities),
    PFN_vkGetDisplayPlaneCapabilities2KHR => get_plane_capabilities2(device, info, capabilities),
    PFN_vkCreateDisplayPlaneSurfaceKHR => create_plane_surface(instance, info, _, surface),
}

/// At 96 to the inch.
const PIXELS_PER_METRE: u32 = 3780;

fn monitor_handle(id: MonitorId) -> vk::DisplayKHR {
    vk::DisplayKHR::from_raw(id.number())
}

pub(super) fn monitor_of(display: &Display, handle: vk::DisplayKHR) -> Result<MonitorId> {
    let place =
        (handle.as_raw() as usize).checked_sub(1).filter(|place| *place < display.scenario().monitors.len());
    place.map(MonitorId).ok_or_else(|| Error::misuse(format!("{handle:?} is no display of this instance")))
}

fn mode_handle(display: &Display, monitor: MonitorId, mode: Mode) -> vk::DisplayModeKHR {
    vk::DisplayModeKHR::from_raw(display.mode_id(monitor, mode).0 as u64 + 1)
}

fn mode_of(display: &Display, handle: vk::DisplayModeKHR) -> Result<(MonitorId, Mode)> {
    let mode = (handle.as_raw() as usize).checked_sub(1).and_then(|place| display.mode(ModeId(place)));
    mode.ok_or_else(|| Error::misuse(format!("{handle:?} is no display mode of this instance")))
}

fn monitors(display: &Display) -> impl Iterator<Item = vk::DisplayPropertiesKHR> {
    display.monitors().into_iter().map(|id| {
        let monitor = &display.scenario().monitors[id.0];
        let Size { width, height } = monitor.modes[0].size;
        let [width, height] = [width, height].map(|pixels| (pixels * 1000).div_ceil(PIXELS_PER_METRE));
        vk::DisplayPropertiesKHR {
            display: monitor_handle(id),
            display_name: monitor.name.as_ptr(),
            physical_dimensions: vk::Extent2D { width, height },
            physical_resolution: extent(monitor.modes[0].size),
            supported_transforms: vk::SurfaceTransformFlagsKHR::IDENTITY,
            plane_reorder_possible: vk::FALSE,
            persistent_content: vk::FALSE,
        }
    })
}

fn get_monitors(device: &PhysicalDevice, out: Enumeration<vk::DisplayPropertiesKHR>) -> Result<()> {
    out.fill(monitors(&device.display))
}

fn get_monitors2(device: &PhysicalDevice, out: Enumeration<vk::DisplayProperties2KHR>) -> Result<()> {
    out.fill_with(monitors(&device.display), |out, monitor| out.display_properties = monitor)
}

/// The plane of a monitor that is unplugged stays, so that the others keep their indices.
fn planes(display: &Display) -> impl Iterator<Item = vk::DisplayPlanePropertiesKHR> {
    let plugged = display.monitors();
    (0..display.scenario().monitors.len()).map(MonitorId).map(move |id| vk::DisplayPlanePropertiesKHR {
        current_display: if plugged.contains(&id) { monitor_handle(id) } else { vk::DisplayKHR::null() },
        current_stack_index: 0,
    })
}

fn get_planes(device: &PhysicalDevice, out: Enumeration<vk::DisplayPlanePropertiesKHR>) -> Result<()> {
    out.fill(planes(&device.display))
}

fn get_planes2(device: &PhysicalDevice, out: Enumeration<vk::DisplayPlaneProperties2KHR>) -> Result<()> {
    out.fill_with(planes(&device.display), |out, plane| out.display_plane_properties = plane)
}

fn get_monitors_of_plane(
    device: &PhysicalDevice,
    plane: u32,
    out: Enumeration<vk::DisplayKHR>,
) -> Result<()> {
    out.fill(device.display.monitors().into_iter().filter(|id| id.0 == plane as usize).map(monitor_handle))
}

/// A variable refresh gives its highest rate.
fn parameters(display: &Display, monitor: MonitorId, mode: Mode) -> vk::DisplayModeParametersKHR {
    let millihertz = 1e3 / display.refresh_in(monitor, mode).period().as_secs_f64();
    vk::DisplayModeParametersKHR {
        visible_region: extent(mode.size),
        refresh_rate: millihertz.round() as u32,
    }
}

fn modes(display: &Display, monitor: MonitorId) -> impl Iterator<Item = vk::DisplayModePropertiesKHR> {
    display.scenario().monitors[monitor.0].modes.iter().map(move |&mode| vk::DisplayModePropertiesKHR {
        display_mode: mode_handle(display, monitor, mode),
        parameters: parameters(display, monitor, mode),
    })
}

fn get_modes(
    device: &PhysicalDevice,
    monitor: vk::DisplayKHR,
    out: Enumeration<vk::DisplayModePropertiesKHR>,
) -> Result<()> {
    out.fill(modes(&device.display, monitor_of(&device.display, monitor)?))
}

fn get_modes2(
    device: &PhysicalDevice,
    monitor: vk::DisplayKHR,
    out: Enumeration<vk::DisplayModeProperties2KHR>,
) -> Result<()> {
    let modes = modes(&device.display, monitor_of(&device.display, monitor)?);
    out.fill_with(modes, |out, mode| out.display_mode_properties = mode)
}

/// A monitor takes any rate, and any size that fits in one of its own.
fn create_mode(
    device: &PhysicalDevice,
    monitor: vk::DisplayKHR,
    info: &vk::DisplayModeCreateInfoKHR,
    handle: &mut vk::DisplayModeKHR,
) -> Result<()> {
    let (display, wanted) = (&device.display, info.parameters);
    let monitor = monitor_of(display, monitor)?;
    let listed = &display.scenario().monitors[monitor.0].modes;
    let hertz = f64::from(wanted.refresh_rate) / 1e3;
    let custom = || {
        let size = listed.iter().find_map(|mode| size_within(wanted.visible_region, mode.size))?;
        Some(Mode { size, refresh: Some(Refresh::Fixed(units::period_of(hertz)?)) })
    };
    // A listed mode has its exact period, which millihertz cannot say.
    let mode =
        listed.iter().copied().find(|mode| parameters(display, monitor, *mode) == wanted).or_else(custom);
    let mode = mode.ok_or_else(|| {
        let explanation = format!("the monitor cannot show {} at {hertz} Hz", size(wanted.visible_region));
        Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, explanation)
    })?;
    *handle = mode_handle(display, monitor, mode);
    Ok(())
}

/// A plane covers its monitor, and scales any part of an image to it.
fn get_plane_capabilities(
    device: &PhysicalDevice,
    mode: vk::DisplayModeKHR,
    out: &mut vk::DisplayPlaneCapabilitiesKHR,
) -> Result<()> {
    let (_, mode) = mode_of(&device.display, mode)?;
    let last_pixel = vk::Offset2D { x: Size::LARGEST.width as i32 - 1, y: Size::LARGEST.height as i32 - 1 };
    *out = vk::DisplayPlaneCapabilitiesKHR {
        supported_alpha: vk::DisplayPlaneAlphaFlagsKHR::OPAQUE,
        max_src_position: last_pixel,
        min_src_extent: extent(Size::SMALLEST),
        max_src_extent: extent(Size::LARGEST),
        min_dst_extent: extent(mode.size),
        max_dst_extent: extent(mode.size),
        ..Default::default()
    };
    Ok(())
}

fn get_plane_capabilities2(
    device: &PhysicalDevice,
    info: &vk::DisplayPlaneInfo2KHR,
    out: &mut vk::DisplayPlaneCapabilities2KHR,
) -> Result<()> {
    get_plane_capabilities(device, info.mode, &mut out.capabilities)
}

fn create_plane_surface(
    instance: &Instance,
    info: &vk::DisplaySurfaceCreateInfoKHR,
    handle: &mut vk::SurfaceKHR,
) -> Result<()> {
    let (monitor, mode) = mode_of(&instance.physical.display, info.display_mode)?;
    // VUID-VkDisplaySurfaceCreateInfoKHR-width-01256
    let image_size = size_within(info.image_extent, Size::LARGEST).ok_or_else(|| {
        Error::misuse(format!("a display surface cannot have images of {}", size(info.image_extent)))
    })?;
    create_surface(instance, Window::Monitor(Plane { monitor, mode, image_size }), handle)
}
