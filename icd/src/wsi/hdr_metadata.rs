//! VK_EXT_hdr_metadata. It changes no picture, and goes into the trace.

use tickpipe_wsi::trace::Mastering;

use super::swapchain::Swapchain;
use crate::ffi::{ApiObject, array, entry_points};
use crate::vk;

entry_points! {
    PFN_vkSetHdrMetadataEXT => set_metadata(_, [swapchains], metadata),
}

unsafe fn set_metadata(swapchains: &[vk::SwapchainKHR], metadata: *const vk::HdrMetadataEXT) {
    // SAFETY: the swapchains are alive, and the array has an element for each.
    unsafe {
        for (&swapchain, metadata) in swapchains.iter().zip(array(metadata, swapchains.len() as u32)) {
            Swapchain::get(swapchain).chain.set_mastering(mastering(metadata));
        }
    }
}

fn mastering(metadata: &vk::HdrMetadataEXT) -> Mastering {
    // JSON has no other numbers.
    let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
    let color = |color: vk::XYColorEXT| [color.x, color.y].map(finite);
    Mastering {
        red: color(metadata.display_primary_red),
        green: color(metadata.display_primary_green),
        blue: color(metadata.display_primary_blue),
        white: color(metadata.white_point),
        max_luminance: finite(metadata.max_luminance),
        min_luminance: finite(metadata.min_luminance),
        max_content_light_level: finite(metadata.max_content_light_level),
        max_frame_average_light_level: finite(metadata.max_frame_average_light_level),
    }
}
