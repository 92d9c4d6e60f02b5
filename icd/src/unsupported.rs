//! Commands that belong to features which we lack. Their version or extension must still have them.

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
    PFN_vkCmdSetConservativeRasterizationModeEXT => set_unused_state(_, _),
    PFN_vkCmdSetCoverageModulationModeNV => set_unused_state(_, _),
    PFN_vkCmdSetCoverageModulationTableEnableNV => set_unused_state(_, _),
    PFN_vkCmdSetCoverageModulationTableNV => set_unused_state(_, _, _),
    PFN_vkCmdSetCoverageReductionModeNV => set_unused_state(_, _),
    PFN_vkCmdSetCoverageToColorEnableNV => set_unused_state(_, _),
    PFN_vkCmdSetCoverageToColorLocationNV => set_unused_state(_, _),
    PFN_vkCmdSetExtraPrimitiveOverestimationSizeEXT => set_unused_state(_, _),
    PFN_vkCmdSetRepresentativeFragmentTestEnableNV => set_unused_state(_, _),
    PFN_vkCmdSetShadingRateImageEnableNV => set_unused_state(_, _),
    PFN_vkCmdSetViewportSwizzleNV => set_unused_state(_, _, _, _),
    PFN_vkCmdSetViewportWScalingEnableNV => set_unused_state(_, _),
}

fn no_sparse_images(count: &mut u32) {
    *count = 0;
}

fn bind_sparse() -> Result<()> {
    Err(Error::missing_feature("sparseBinding"))
}

/// State that only extensions which we lack would read.
fn set_unused_state() {}

/// Zero is the address that asks for nothing when it is passed back.
fn get_capture_address() -> u64 {
    0
}
