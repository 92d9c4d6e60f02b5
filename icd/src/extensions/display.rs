//! The extensions of the display, which a scenario may hide.

use super::Extension;
use crate::vk;

/// The extensions that bring a feature structure, if it is one of the display's.
pub(crate) fn display_extensions_with(structure: vk::StructureType) -> &'static [&'static str] {
    use vk::StructureType as Type;
    match structure {
        Type::PHYSICAL_DEVICE_PRESENT_TIMING_FEATURES_EXT => &["VK_EXT_present_timing"],
        Type::PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR => &["VK_KHR_present_id"],
        Type::PHYSICAL_DEVICE_PRESENT_ID_2_FEATURES_KHR => &["VK_KHR_present_id2"],
        Type::PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR => &["VK_KHR_present_wait"],
        Type::PHYSICAL_DEVICE_PRESENT_WAIT_2_FEATURES_KHR => &["VK_KHR_present_wait2"],
        Type::PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR => {
            &["VK_EXT_swapchain_maintenance1", "VK_KHR_swapchain_maintenance1"]
        }
        Type::PHYSICAL_DEVICE_PRESENT_MODE_FIFO_LATEST_READY_FEATURES_KHR => {
            &["VK_EXT_present_mode_fifo_latest_ready", "VK_KHR_present_mode_fifo_latest_ready"]
        }
        _ => &[],
    }
}

pub(super) const INSTANCE_EXTENSIONS: &[Extension] = &[
    Extension::new("VK_KHR_surface", 25).commands(&[
        "vkDestroySurfaceKHR",
        "vkGetPhysicalDeviceSurfaceSupportKHR",
        "vkGetPhysicalDeviceSurfaceCapabilitiesKHR",
        "vkGetPhysicalDeviceSurfaceFormatsKHR",
        "vkGetPhysicalDeviceSurfacePresentModesKHR",
    ]),
    Extension::new("VK_EXT_headless_surface", 1).commands(&["vkCreateHeadlessSurfaceEXT"]),
    Extension::new("VK_KHR_xcb_surface", 6)
        .commands(&["vkCreateXcbSurfaceKHR", "vkGetPhysicalDeviceXcbPresentationSupportKHR"]),
    Extension::new("VK_KHR_xlib_surface", 6)
        .commands(&["vkCreateXlibSurfaceKHR", "vkGetPhysicalDeviceXlibPresentationSupportKHR"]),
    Extension::new("VK_KHR_wayland_surface", 6)
        .commands(&["vkCreateWaylandSurfaceKHR", "vkGetPhysicalDeviceWaylandPresentationSupportKHR"]),
    Extension::new("VK_KHR_get_surface_capabilities2", 1)
        .commands(&["vkGetPhysicalDeviceSurfaceCapabilities2KHR", "vkGetPhysicalDeviceSurfaceFormats2KHR"]),
    Extension::new("VK_EXT_surface_maintenance1", 1),
    Extension::new("VK_KHR_surface_maintenance1", 1),
    Extension::new("VK_EXT_swapchain_colorspace", 5),
    Extension::new("VK_KHR_display", 23).commands(&[
        "vkGetPhysicalDeviceDisplayPropertiesKHR",
        "vkGetPhysicalDeviceDisplayPlanePropertiesKHR",
        "vkGetDisplayPlaneSupportedDisplaysKHR",
        "vkGetDisplayModePropertiesKHR",
        "vkCreateDisplayModeKHR",
        "vkGetDisplayPlaneCapabilitiesKHR",
        "vkCreateDisplayPlaneSurfaceKHR",
    ]),
    Extension::new("VK_KHR_get_display_properties2", 1).commands(&[
        "vkGetPhysicalDeviceDisplayProperties2KHR",
        "vkGetPhysicalDeviceDisplayPlaneProperties2KHR",
        "vkGetDisplayModeProperties2KHR",
        "vkGetDisplayPlaneCapabilities2KHR",
    ]),
    Extension::new("VK_EXT_display_surface_counter", 1)
        .commands(&["vkGetPhysicalDeviceSurfaceCapabilities2EXT"]),
];

pub(super) const DEVICE_EXTENSIONS: &[Extension] = &[
    Extension::new("VK_KHR_swapchain", 70).commands(&[
        "vkCreateSwapchainKHR",
        "vkDestroySwapchainKHR",
        "vkGetSwapchainImagesKHR",
        "vkAcquireNextImageKHR",
        "vkAcquireNextImage2KHR",
        "vkQueuePresentKHR",
        "vkGetDeviceGroupPresentCapabilitiesKHR",
        "vkGetDeviceGroupSurfacePresentModesKHR",
        "vkGetPhysicalDevicePresentRectanglesKHR",
    ]),
    Extension::new("VK_EXT_present_timing", 3).commands(&[
        "vkSetSwapchainPresentTimingQueueSizeEXT",
        "vkGetSwapchainTimingPropertiesEXT",
        "vkGetSwapchainTimeDomainPropertiesEXT",
        "vkGetPastPresentationTimingEXT",
    ]),
    Extension::new("VK_GOOGLE_display_timing", 1)
        .commands(&["vkGetRefreshCycleDurationGOOGLE", "vkGetPastPresentationTimingGOOGLE"]),
    Extension::new("VK_KHR_present_id", 1),
    Extension::new("VK_KHR_present_id2", 1),
    Extension::new("VK_KHR_present_wait", 1).commands(&["vkWaitForPresentKHR"]),
    Extension::new("VK_KHR_present_wait2", 1).commands(&["vkWaitForPresent2KHR"]),
    Extension::new("VK_EXT_calibrated_timestamps", 2)
        .commands(&["vkGetPhysicalDeviceCalibrateableTimeDomainsEXT", "vkGetCalibratedTimestampsEXT"]),
    Extension::new("VK_KHR_calibrated_timestamps", 1)
        .commands(&["vkGetPhysicalDeviceCalibrateableTimeDomainsKHR", "vkGetCalibratedTimestampsKHR"]),
    Extension::new("VK_EXT_swapchain_maintenance1", 1).commands(&["vkReleaseSwapchainImagesEXT"]),
    Extension::new("VK_KHR_swapchain_maintenance1", 1).commands(&["vkReleaseSwapchainImagesKHR"]),
    Extension::new("VK_EXT_present_mode_fifo_latest_ready", 1),
    Extension::new("VK_KHR_present_mode_fifo_latest_ready", 1),
    // Its regions are a hint. Whole images are always sent, because X11 keeps no covered pixels.
    Extension::new("VK_KHR_incremental_present", 2),
    Extension::new("VK_KHR_swapchain_mutable_format", 1),
    Extension::new("VK_KHR_shared_presentable_image", 1).commands(&["vkGetSwapchainStatusKHR"]),
    Extension::new("VK_EXT_hdr_metadata", 3).commands(&["vkSetHdrMetadataEXT"]),
    Extension::new("VK_KHR_display_swapchain", 10).commands(&["vkCreateSharedSwapchainsKHR"]),
    Extension::new("VK_EXT_display_control", 1).commands(&[
        "vkDisplayPowerControlEXT",
        "vkRegisterDeviceEventEXT",
        "vkRegisterDisplayEventEXT",
        "vkGetSwapchainCounterEXT",
    ]),
];
