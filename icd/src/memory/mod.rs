//! `VkDeviceMemory`. It is ordinary host memory, always mapped and always coherent.

mod block;
mod heap;

use std::ffi::c_void;
use std::fmt::Display;
use std::sync::Arc;

use tickpipe_rasterizer::memory::Memory;
use tickpipe_wsi::sanitizer;

use self::heap::Allocation;
pub(crate) use self::heap::Heap;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, Owned, api_object, entry_points, extension_mut};
use crate::physical_device::limits::MEMORY_ALIGNMENT;
use crate::sync::Monitor;
use crate::vk;

entry_points! {
    PFN_vkAllocateMemory => allocate_memory(heap, info, _, memory),
    PFN_vkFreeMemory => free_memory(monitor, memory, _),
    PFN_vkMapMemory => map_memory(_, memory, offset, _, _, data),
    PFN_vkUnmapMemory => unmap_memory(_, _),
    PFN_vkFlushMappedMemoryRanges => keep_coherent(_, _, _),
    PFN_vkInvalidateMappedMemoryRanges => keep_coherent(_, _, _),
    PFN_vkGetDeviceMemoryCommitment => get_commitment(_, memory, bytes),
}

pub(crate) struct DeviceMemory {
    allocation: Allocation,
}

api_object!(DeviceMemory, vk::DeviceMemory, "memory");

impl DeviceMemory {
    fn span(&self) -> Memory {
        self.allocation.span()
    }
}

impl Object<DeviceMemory> {
    /// The part that a buffer or an image is being bound to.
    pub(crate) fn part_for(&self, resource: impl Display, offset: u64, size: u64) -> Result<Memory> {
        let part = self.span().slice(offset as usize, size as usize);
        if (part.len() as u64) < size {
            let available = self.span().len();
            let explanation =
                format!("{resource} needs {size} bytes at offset {offset}, but {self} has {available}");
            return Err(Error::misuse(explanation));
        }
        self.allocation.block().prefer_huge_pages(offset as usize, part.len());
        Ok(part)
    }
}

/// The requirements of any buffer or image of `size` bytes.
pub(crate) fn requirements(size: u64) -> vk::MemoryRequirements {
    vk::MemoryRequirements { size, alignment: MEMORY_ALIGNMENT, memory_type_bits: 1 }
}

pub(crate) unsafe fn write_requirements(size: u64, out: &mut vk::MemoryRequirements2) {
    out.memory_requirements = requirements(size);
    // SAFETY: the chain is valid and ours to write.
    if let Some(dedicated) = unsafe { extension_mut::<vk::MemoryDedicatedRequirements>(out.next) } {
        dedicated.prefers_dedicated_allocation = vk::FALSE;
        dedicated.requires_dedicated_allocation = vk::FALSE;
    }
}

fn allocate_memory(
    heap: &Arc<Heap>,
    info: &vk::MemoryAllocateInfo,
    memory: &mut vk::DeviceMemory,
) -> Result<()> {
    *memory = DeviceMemory { allocation: heap.allocate(info.allocation_size)? }.into_handle()?;
    // These may be the bytes that another thread has freed.
    sanitizer::acquire();
    Ok(())
}

fn free_memory(monitor: &Monitor, memory: Owned<DeviceMemory>) {
    sanitizer::release();
    if let Some(memory) = memory.0
        && let Some(lingering) = memory.allocation.free()
    {
        monitor.progress.keep_for_pending_work((memory, lingering));
    }
}

fn map_memory(memory: &DeviceMemory, offset: vk::DeviceSize, data: &mut *mut c_void) -> Result<()> {
    *data = memory.span().slice(offset as usize, usize::MAX).as_ptr().cast();
    Ok(())
}

fn unmap_memory() {}

fn keep_coherent() -> Result<()> {
    Ok(())
}

fn get_commitment(memory: &DeviceMemory, bytes: &mut vk::DeviceSize) {
    *bytes = memory.span().len() as u64;
}
