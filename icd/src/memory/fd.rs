//! Memory that is exported and imported as a file descriptor.

use std::ffi::c_int;
use std::sync::Arc;

use super::DeviceMemory;
use super::heap::{Heap, file_size};
use crate::error::{Error, Result};
use crate::ffi::ApiObject;
use crate::physical_device::memory::SHARED_MEMORY;
use crate::shared_file::SharedFile;
use crate::vk;

pub(super) fn allocate_exportable(heap: &Arc<Heap>, size: u64) -> Result<DeviceMemory> {
    heap.allocate_over(size, SharedFile::new(c"tickpipe-memory", file_size(size))?).map(Into::into)
}

pub(super) unsafe fn import(
    heap: &Arc<Heap>,
    info: &vk::ImportMemoryFdInfoKHR,
    size: u64,
) -> Result<vk::DeviceMemory> {
    if info.handle_type != SHARED_MEMORY {
        return Err(unknown_handle_type(info.handle_type));
    }
    let make = |file| DeviceMemory::from(heap.allocate_over(size, file)?).into_handle();
    // SAFETY: an import hands the descriptor over.
    unsafe { SharedFile::import(info.fd, &format!("{size} bytes of memory"), file_size(size), make) }
}

pub(super) unsafe fn export(info: &vk::MemoryGetFdInfoKHR, descriptor: &mut c_int) -> Result<()> {
    // SAFETY: the memory is alive.
    let memory = unsafe { DeviceMemory::get(info.memory) };
    let file = memory.allocation.as_ref().and_then(|allocation| allocation.file.as_ref());
    let file = file.filter(|_| info.handle_type == SHARED_MEMORY).ok_or_else(|| {
        Error::misuse(format!("{memory} was not allocated for export as {:?}", info.handle_type))
    })?;
    *descriptor = file.export()?;
    Ok(())
}

/// Vulkan lets this be asked only of descriptors that are not opaque.
pub(super) fn get_properties(handle_type: vk::ExternalMemoryHandleTypeFlags) -> Result<()> {
    Err(unknown_handle_type(handle_type))
}

fn unknown_handle_type(handle_type: vk::ExternalMemoryHandleTypeFlags) -> Error {
    let explanation = format!("a descriptor of memory cannot be used here as {handle_type:?}");
    Error::new(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE, explanation)
}
