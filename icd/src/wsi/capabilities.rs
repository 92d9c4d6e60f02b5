//! What a program can ask about a surface.

use std::ffi::c_void;

use tickpipe_wsi::scenario::{PresentMode, Size, TargetKind};
use tickpipe_wsi::window::Alpha;

use super::convert::{InVulkan, extent};
use super::surface::Surface;
use crate::error::Result;
use crate::ffi::{ApiObject, Enumeration, bool32, entry_points, extension, extension_mut};
use crate::physical_device::PhysicalDevice;
use crate::vk;

entry_points! {
    PFN_vkGetPhysicalDeviceSurfaceSupportKHR => get_support(_, _, surface, supported),
    PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR => get_capabilities(_, surface, capabilities),
    PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR => get_capabilities2(device, info, capabilities),
    PFN_vkGetPhysicalDeviceSurfaceFormatsKHR => get_formats(_, surface, [formats]),
    PFN_vkGetPhysicalDeviceSurfaceFormats2KHR => get_formats2(_, info, [formats]),
    PFN_vkGetPhysicalDeviceSurfacePresentModesKHR => get_present_modes(device, surface, [modes]),
    PFN_vkGetPhysicalDevicePresentRectanglesKHR => get_present_rectangles(_, surface, [rectangles]),
    PFN_vkGetDeviceGroupPresentCapabilitiesKHR => get_group_capabilities(_, capabilities),
    PFN_vkGetDeviceGroupSurfacePresentModesKHR => get_group_present_modes(_, _, modes),
}

/// The byte order of X11 and Wayland, so that nothing has to be converted on the way out.
pub(super) const FORMATS: [vk::Format; 2] = [vk::Format::B8G8R8A8_SRGB, vk::Format::B8G8R8A8_UNORM];

/// Stands for the size of a surface that takes its swapchain's.
const ANY_SIZE: Size = Size { width: u32::MAX, height: u32::MAX };

fn get_support(surface: &Surface, supported: &mut vk::Bool32) -> Result<()> {
    *supported = bool32(surface.is_supported()?);
    Ok(())
}

fn get_capabilities(surface: &Surface, out: &mut vk::SurfaceCapabilitiesKHR) -> Result<()> {
    use vk::{CompositeAlphaFlagsKHR as Composite, ImageUsageFlags as Usage};
    let capabilities = surface.capabilities()?;
    let alpha_modes = capabilities.alpha.iter().map(|alpha| match alpha {
        Alpha::Ignored => Composite::OPAQUE,
        Alpha::Premultiplied => Composite::PRE_MULTIPLIED,
    });
    *out = vk::SurfaceCapabilitiesKHR {
        min_image_count: capabilities.min_images,
        max_image_count: capabilities.max_images,
        current_extent: extent(capabilities.current_size.unwrap_or(ANY_SIZE)),
        min_image_extent: extent(capabilities.smallest),
        max_image_extent: extent(capabilities.largest),
        max_image_array_layers: 1,
        supported_transforms: vk::SurfaceTransformFlagsKHR::IDENTITY,
        current_transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
        supported_composite_alpha: alpha_modes.fold(Composite::INHERIT, |all, mode| all | mode),
        supported_usage_flags: Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::SAMPLED
            | Usage::STORAGE
            | Usage::COLOR_ATTACHMENT
            | Usage::INPUT_ATTACHMENT,
    };
    Ok(())
}

unsafe fn get_capabilities2(
    device: &PhysicalDevice,
    info: &vk::PhysicalDeviceSurfaceInfo2KHR,
    out: &mut vk::SurfaceCapabilities2KHR,
) -> Result<()> {
    // SAFETY: the surface is alive, and both chains and their arrays are valid.
    unsafe {
        let surface = Surface::get(info.surface);
        get_capabilities(surface, &mut out.surface_capabilities)?;
        write_timing_capabilities(surface, out.next);
        if let Some(scaling) = extension_mut::<vk::SurfacePresentScalingCapabilitiesKHR>(out.next) {
            // Images are never scaled.
            *scaling = vk::SurfacePresentScalingCapabilitiesKHR {
                next: scaling.next,
                min_scaled_image_extent: out.surface_capabilities.min_image_extent,
                max_scaled_image_extent: out.surface_capabilities.max_image_extent,
                ..Default::default()
            };
        }
        if let Some(compatible) = extension_mut::<vk::SurfacePresentModeCompatibilityKHR>(out.next) {
            let asked = extension::<vk::SurfacePresentModeKHR>(info.next).map(|asked| asked.present_mode);
            // A swapchain can switch between all modes. The one asked about must survive a short array.
            let mut modes = present_modes(device);
            modes.sort_by_key(|mode| Some(*mode) != asked);
            let _ =
                Enumeration::new(&mut compatible.present_mode_count, compatible.present_modes).fill(modes);
        }
    }
    Ok(())
}

/// # Safety
/// The chain is valid.
unsafe fn write_timing_capabilities(surface: &Surface, chain: *mut c_void) {
    // SAFETY: the caller's promise.
    unsafe {
        if let Some(timing) = extension_mut::<vk::PresentTimingSurfaceCapabilitiesEXT>(chain) {
            timing.present_timing_supported = vk::TRUE;
            timing.present_at_absolute_time_supported = bool32(surface.takes_targets(TargetKind::Absolute));
            timing.present_at_relative_time_supported = bool32(surface.takes_targets(TargetKind::Relative));
            timing.present_stage_queries = vk::PresentStageFlagsEXT::all();
        }
        if let Some(ids) = extension_mut::<vk::SurfaceCapabilitiesPresentId2KHR>(chain) {
            ids.present_id2_supported = vk::TRUE;
        }
        if let Some(waits) = extension_mut::<vk::SurfaceCapabilitiesPresentWait2KHR>(chain) {
            waits.present_wait2_supported = vk::TRUE;
        }
    }
}

fn surface_formats() -> [vk::SurfaceFormatKHR; 2] {
    FORMATS.map(|format| vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR })
}

fn get_formats(surface: &Surface, formats: Enumeration<vk::SurfaceFormatKHR>) -> Result<()> {
    surface.check()?;
    formats.fill(surface_formats())
}

unsafe fn get_formats2(
    info: &vk::PhysicalDeviceSurfaceInfo2KHR,
    formats: Enumeration<vk::SurfaceFormat2KHR>,
) -> Result<()> {
    // SAFETY: the surface is alive.
    unsafe { Surface::get(info.surface) }.check()?;
    formats.fill_with(surface_formats(), |out, format| out.surface_format = format)
}

/// FIFO_LATEST_READY is offered only while one of its two extensions is.
pub(super) fn present_modes(device: &PhysicalDevice) -> Vec<vk::PresentModeKHR> {
    let hidden =
        device.hides_features(vk::PhysicalDevicePresentModeFifoLatestReadyFeaturesKHR::default().s_type);
    let modes = device.display.scenario().present_modes.iter();
    modes
        .filter(|mode| !hidden || **mode != PresentMode::FifoLatestReady)
        .map(|mode| mode.to_vulkan())
        .collect()
}

fn get_present_modes(
    device: &PhysicalDevice,
    surface: &Surface,
    modes: Enumeration<vk::PresentModeKHR>,
) -> Result<()> {
    surface.check()?;
    modes.fill(present_modes(device))
}

/// The one physical device presents to the whole surface.
fn get_present_rectangles(surface: &Surface, rectangles: Enumeration<vk::Rect2D>) -> Result<()> {
    let size = surface.capabilities().ok().and_then(|capabilities| capabilities.current_size);
    let size = size.or_else(|| surface.swapchain_size()).unwrap_or(Size::LARGEST);
    rectangles.fill([vk::Rect2D { offset: vk::Offset2D::default(), extent: extent(size) }])
}

fn get_group_capabilities(capabilities: &mut vk::DeviceGroupPresentCapabilitiesKHR) -> Result<()> {
    capabilities.present_mask.fill(0);
    capabilities.present_mask[0] = 1;
    get_group_present_modes(&mut capabilities.modes)
}

fn get_group_present_modes(modes: &mut vk::DeviceGroupPresentModeFlagsKHR) -> Result<()> {
    *modes = vk::DeviceGroupPresentModeFlagsKHR::LOCAL;
    Ok(())
}
