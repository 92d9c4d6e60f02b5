//! What a program can ask about a surface.

use std::ffi::c_void;

use tickpipe_wsi::Capabilities;
use tickpipe_wsi::picture::Alpha;
use tickpipe_wsi::scenario::{ColorSpace, PresentMode, Size, SurfaceFormat, TargetKind};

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
    PFN_vkGetPhysicalDeviceSurfaceCapabilities2EXT => get_capabilities_with_counters(_, surface, capabilities),
    PFN_vkGetPhysicalDeviceSurfaceFormatsKHR => get_formats(device, surface, [formats]),
    PFN_vkGetPhysicalDeviceSurfaceFormats2KHR => get_formats2(device, info, [formats]),
    PFN_vkGetPhysicalDeviceSurfacePresentModesKHR => get_present_modes(device, surface, [modes]),
    PFN_vkGetPhysicalDevicePresentRectanglesKHR => get_present_rectangles(_, surface, [rectangles]),
    PFN_vkGetDeviceGroupPresentCapabilitiesKHR => get_group_capabilities(_, capabilities),
    PFN_vkGetDeviceGroupSurfacePresentModesKHR => get_group_present_modes(_, _, modes),
}

/// Stands for the size of a surface that takes its swapchain's.
const ANY_SIZE: Size = Size { width: u32::MAX, height: u32::MAX };

fn get_support(surface: &Surface, supported: &mut vk::Bool32) -> Result<()> {
    *supported = bool32(surface.is_supported()?);
    Ok(())
}

fn get_capabilities(surface: &Surface, out: &mut vk::SurfaceCapabilitiesKHR) -> Result<()> {
    *out = describe(&surface.capabilities()?);
    Ok(())
}

fn describe(capabilities: &Capabilities) -> vk::SurfaceCapabilitiesKHR {
    use vk::{CompositeAlphaFlagsKHR as Composite, ImageUsageFlags as Usage};
    let alpha_modes = capabilities.alpha.iter().map(|alpha| match alpha {
        Alpha::Opaque => Composite::OPAQUE,
        Alpha::PreMultiplied => Composite::PRE_MULTIPLIED,
        Alpha::PostMultiplied => Composite::POST_MULTIPLIED,
    });
    vk::SurfaceCapabilitiesKHR {
        min_image_count: capabilities.min_images,
        max_image_count: capabilities.max_images,
        current_extent: extent(capabilities.current_size.unwrap_or(ANY_SIZE)),
        min_image_extent: extent(capabilities.smallest),
        max_image_extent: extent(capabilities.largest),
        max_image_array_layers: 1,
        supported_transforms: capabilities.transforms.iter().map(|transform| transform.to_vulkan()).collect(),
        current_transform: capabilities.transform.to_vulkan(),
        supported_composite_alpha: alpha_modes.fold(Composite::INHERIT, |all, mode| all | mode),
        supported_usage_flags: Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::SAMPLED
            | Usage::STORAGE
            | Usage::COLOR_ATTACHMENT
            | Usage::INPUT_ATTACHMENT,
    }
}

fn get_capabilities_with_counters(surface: &Surface, out: &mut vk::SurfaceCapabilities2EXT) -> Result<()> {
    let capabilities = surface.capabilities()?;
    let plain = describe(&capabilities);
    let mut counters = vk::SurfaceCounterFlagsEXT::empty();
    counters.set(vk::SurfaceCounterFlagsEXT::VBLANK, capabilities.counts_vblanks);
    *out = vk::SurfaceCapabilities2EXT {
        s_type: out.s_type,
        next: out.next,
        min_image_count: plain.min_image_count,
        max_image_count: plain.max_image_count,
        current_extent: plain.current_extent,
        min_image_extent: plain.min_image_extent,
        max_image_extent: plain.max_image_extent,
        max_image_array_layers: plain.max_image_array_layers,
        supported_transforms: plain.supported_transforms,
        current_transform: plain.current_transform,
        supported_composite_alpha: plain.supported_composite_alpha,
        supported_usage_flags: plain.supported_usage_flags,
        supported_surface_counters: counters,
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
        let asked = extension::<vk::SurfacePresentModeKHR>(info.next)
            .and_then(|asked| PresentMode::from_vulkan(asked.present_mode));
        let is_shared = asked.is_some_and(PresentMode::is_shared);
        if is_shared {
            (out.surface_capabilities.min_image_count, out.surface_capabilities.max_image_count) = (1, 1);
        }
        if let Some(shared) = extension_mut::<vk::SharedPresentSurfaceCapabilitiesKHR>(out.next) {
            shared.shared_present_supported_usage_flags = out.surface_capabilities.supported_usage_flags;
        }
        if let Some(scaling) = extension_mut::<vk::SurfacePresentScalingCapabilitiesKHR>(out.next) {
            scaling.supported_present_scaling = vk::PresentScalingFlagsKHR::all();
            scaling.supported_present_gravity_x = vk::PresentGravityFlagsKHR::all();
            scaling.supported_present_gravity_y = vk::PresentGravityFlagsKHR::all();
            scaling.min_scaled_image_extent = extent(Size::SMALLEST);
            scaling.max_scaled_image_extent = extent(Size::LARGEST);
        }
        if let Some(compatible) = extension_mut::<vk::SurfacePresentModeCompatibilityKHR>(out.next) {
            // A swapchain can switch between all modes but the shared ones.
            let mut modes = present_modes(device, surface);
            modes.retain(|mode| Some(*mode) == asked || !is_shared && !mode.is_shared());
            // The one asked about must survive a short array.
            modes.sort_by_key(|mode| Some(*mode) != asked);
            let _ = Enumeration::new(&mut compatible.present_mode_count, compatible.present_modes)
                .fill(modes.into_iter().map(PresentMode::to_vulkan));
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

/// A program is told of no colour space that it has not asked to know.
fn surface_formats(device: &PhysicalDevice) -> impl Iterator<Item = vk::SurfaceFormatKHR> {
    let knows_all = device.instance_extensions.contain("VK_EXT_swapchain_colorspace");
    let known = device
        .display
        .scenario()
        .formats
        .iter()
        .filter(move |it| knows_all || it.color_space == ColorSpace::Srgb);
    known.map(|SurfaceFormat { format, color_space }| vk::SurfaceFormatKHR {
        format: format.to_vulkan(),
        color_space: color_space.to_vulkan(),
    })
}

fn get_formats(
    device: &PhysicalDevice,
    surface: &Surface,
    formats: Enumeration<vk::SurfaceFormatKHR>,
) -> Result<()> {
    surface.check()?;
    formats.fill(surface_formats(device))
}

unsafe fn get_formats2(
    device: &PhysicalDevice,
    info: &vk::PhysicalDeviceSurfaceInfo2KHR,
    formats: Enumeration<vk::SurfaceFormat2KHR>,
) -> Result<()> {
    // SAFETY: the surface is alive.
    unsafe { Surface::get(info.surface) }.check()?;
    formats.fill_with(surface_formats(device), |out, format| out.surface_format = format)
}

/// A mode of an extension goes when the scenario hides that.
pub(super) fn present_modes(device: &PhysicalDevice, surface: &Surface) -> Vec<PresentMode> {
    let latest_ready = vk::PhysicalDevicePresentModeFifoLatestReadyFeaturesKHR::default().s_type;
    let is_hidden = |mode: PresentMode| match mode {
        PresentMode::FifoLatestReady => device.hides_features(latest_ready),
        _ => mode.is_shared() && device.hides("VK_KHR_shared_presentable_image"),
    };
    surface.present_modes().filter(|mode| !is_hidden(*mode)).collect()
}

fn get_present_modes(
    device: &PhysicalDevice,
    surface: &Surface,
    modes: Enumeration<vk::PresentModeKHR>,
) -> Result<()> {
    surface.check()?;
    modes.fill(present_modes(device, surface).into_iter().map(PresentMode::to_vulkan))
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
