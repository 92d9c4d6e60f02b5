//! Core commands that belong to features which we lack. Every driver must still have them.

use crate::error::{Error, Result};
use crate::ffi::entry_points;

entry_points! {
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties => no_sparse_images(_, _, _, _, _, _, count, _),
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties2 => no_sparse_images(_, _, count, _),
    PFN_vkGetImageSparseMemoryRequirements => no_sparse_images(_, _, count, _),
    PFN_vkGetImageSparseMemoryRequirements2 => no_sparse_images(_, _, count, _),
    PFN_vkGetDeviceImageSparseMemoryRequirements => no_sparse_images(_, _, count, _),
    PFN_vkQueueBindSparse => bind_sparse(_, _, _, _),
    PFN_vkGetBufferOpaqueCaptureAddress => get_capture_address(_, _),
    PFN_vkGetDeviceMemoryOpaqueCaptureAddress => get_capture_address(_, _),
}

fn no_sparse_images(count: &mut u32) {
    *count = 0;
}

fn bind_sparse() -> Result<()> {
    Err(Error::missing_feature("sparseBinding"))
}

/// Zero is the address that asks for nothing when it is passed back.
fn get_capture_address() -> u64 {
    0
}
