//! `vkBindImageMemory2`, which binds an image either to memory or to one of a swapchain's images.

use super::swapchain::Swapchain;
use crate::error::Result;
use crate::ffi::{ApiObject, Shared, entry_points, extension};
use crate::memory::{DeviceMemory, bind_each};
use crate::resource::image::{Image, bind_memory};
use crate::vk;

entry_points! {
    PFN_vkBindImageMemory2 => bind_memory2(_, [bindings]),
}

unsafe fn bind_memory2(bindings: &[vk::BindImageMemoryInfo]) -> Result<()> {
    // SAFETY: the handles are alive and the chains valid; without a swapchain there is a memory object.
    let bind = |info: &vk::BindImageMemoryInfo| unsafe {
        let image = Image::get(info.image);
        match extension(info.next).and_then(|alias| swapchain_image(alias)) {
            Some(original) => image.bind_as_alias_of(original),
            None => bind_memory(image, DeviceMemory::get(info.memory), info.memory_offset),
        }
    };
    // SAFETY: the chains are valid.
    unsafe { bind_each(bindings, |info| info.next, bind) }
}

/// # Safety
/// The swapchain is alive or null.
unsafe fn swapchain_image(info: &vk::BindImageMemorySwapchainInfoKHR) -> Option<Shared<Image>> {
    // SAFETY: the caller's promise.
    unsafe { Swapchain::get_optional(info.swapchain) }?.images.get(info.image_index as usize).cloned()
}
