//! Memory that the application has allocated itself, and lends to the device by its address.

use std::ffi::c_void;
use std::ptr::NonNull;

use tickpipe_rasterizer::memory::{Memory, SLACK};

use crate::error::{Error, Result};
use crate::physical_device::limits::{IMPORT_ALIGNMENT, MAX_ALLOCATION_SIZE};
use crate::physical_device::memory::IMPORTED_MEMORY;
use crate::vk;

/// The bytes that a resource must ask for beyond its own, if generated code reads it. Our own blocks end in
/// slack for such code, but what follows the application's memory may not be readable.
pub(crate) fn padding_for(handle_types: vk::ExternalMemoryHandleTypeFlags) -> u64 {
    if handle_types.contains(IMPORTED_MEMORY) { SLACK as u64 } else { 0 }
}

pub(super) unsafe fn import(info: &vk::ImportMemoryHostPointerInfoEXT, size: u64) -> Result<Memory> {
    let start = check_pointer(info.handle_type, info.host_pointer)?;
    if size > MAX_ALLOCATION_SIZE {
        let explanation =
            format!("cannot import {size} bytes: maxMemoryAllocationSize is {MAX_ALLOCATION_SIZE}");
        return Err(Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation));
    }
    // SAFETY: the application keeps that many bytes there. The slack is part of each resource's requirements.
    Ok(unsafe { Memory::new(start, size as usize) })
}

pub(super) fn get_pointer_properties(
    handle_type: vk::ExternalMemoryHandleTypeFlags,
    pointer: *const c_void,
    properties: &mut vk::MemoryHostPointerPropertiesEXT,
) -> Result<()> {
    check_pointer(handle_type, pointer)?;
    properties.memory_type_bits = 1;
    Ok(())
}

fn check_pointer(
    handle_type: vk::ExternalMemoryHandleTypeFlags,
    pointer: *const c_void,
) -> Result<NonNull<u8>> {
    let is_fit = handle_type == IMPORTED_MEMORY && pointer.addr().is_multiple_of(IMPORT_ALIGNMENT as usize);
    NonNull::new(pointer.cast_mut().cast()).filter(|_| is_fit).ok_or_else(|| {
        let explanation = format!(
            "cannot import {pointer:p} as {handle_type:?}: it must be a host allocation at a multiple of {IMPORT_ALIGNMENT}"
        );
        Error::new(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE, explanation)
    })
}
