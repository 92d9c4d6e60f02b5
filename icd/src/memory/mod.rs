//! `VkDeviceMemory`. It is ordinary host memory, always mapped and always coherent.

mod block;
mod fd;
mod heap;
mod import;

use std::ffi::c_void;
use std::fmt::Display;
use std::sync::Arc;

use tickpipe_rasterizer::memory::Memory;
use tickpipe_wsi::sanitizer;

use self::heap::Allocation;
pub(crate) use self::heap::Heap;
pub(crate) use self::import::padding_for;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, Owned, api_object, entry_points, extension, extension_mut};
use crate::physical_device::limits::MEMORY_ALIGNMENT;
use crate::physical_device::memory::SHARED_MEMORY;
use crate::sync::Monitor;
use crate::vk;

entry_points! {
    PFN_vkAllocateMemory => allocate_memory(heap, info, _, memory),
    PFN_vkFreeMemory => free_memory(monitor, memory, _),
    PFN_vkMapMemory => map_memory(_, memory, offset, _, _, data),
    PFN_vkMapMemory2 => map_memory2(_, info, data),
    PFN_vkUnmapMemory => unmap_memory(_, _),
    PFN_vkUnmapMemory2 => unmap_memory2(_, _),
    PFN_vkFlushMappedMemoryRanges => keep_coherent(_, _, _),
    PFN_vkInvalidateMappedMemoryRanges => keep_coherent(_, _, _),
    PFN_vkGetDeviceMemoryCommitment => get_commitment(_, memory, bytes),
    PFN_vkGetMemoryHostPointerPropertiesEXT => import::get_pointer_properties(_, handle_type, pointer, properties),
    PFN_vkGetMemoryFdKHR => fd::export(_, info, descriptor),
    PFN_vkGetMemoryFdPropertiesKHR => fd::get_properties(_, handle_type, _, _),
}

pub(crate) struct DeviceMemory {
    span: Memory,
    /// `None` if the memory is the application's own.
    allocation: Option<Allocation>,
}

api_object!(DeviceMemory, vk::DeviceMemory, "memory");

impl From<Allocation> for DeviceMemory {
    fn from(allocation: Allocation) -> Self {
        Self { span: allocation.span(), allocation: Some(allocation) }
    }
}

impl Object<DeviceMemory> {
    /// The part that a buffer or an image is being bound to.
    pub(crate) fn part_for(&self, resource: impl Display, offset: u64, size: u64) -> Result<Memory> {
        let part = self.span.slice(offset as usize, size as usize);
        if (part.len() as u64) < size {
            let available = self.span.len();
            let explanation =
                format!("{resource} needs {size} bytes at offset {offset}, but {self} has {available}");
            return Err(Error::misuse(explanation));
        }
        if let Some(allocation) = &self.allocation {
            allocation.block().prefer_huge_pages(offset as usize, part.len());
        }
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

/// Carries out every binding, even after one has failed, and tells the outcome of each that asks for it.
///
/// # Safety
/// The chains are valid.
pub(crate) unsafe fn bind_each<Info>(
    bindings: &[Info],
    chain: impl Fn(&Info) -> *const c_void,
    bind: impl Fn(&Info) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    for info in bindings {
        let code = bind(info).map_or_else(Error::report, |()| vk::Result::SUCCESS);
        // SAFETY: the chain is valid, and this structure points at a result that is ours to write.
        let result =
            unsafe { extension::<vk::BindMemoryStatus>(chain(info)).and_then(|it| it.result.as_mut()) };
        if let Some(result) = result {
            *result = code;
        }
        if code != vk::Result::SUCCESS {
            outcome = Err(code.into());
        }
    }
    outcome
}

unsafe fn allocate_memory(
    heap: &Arc<Heap>,
    info: &vk::MemoryAllocateInfo,
    memory: &mut vk::DeviceMemory,
) -> Result<()> {
    // SAFETY: the chain is valid.
    let (host, file, export) = unsafe {
        (
            extension::<vk::ImportMemoryHostPointerInfoEXT>(info.next)
                .filter(|it| !it.handle_type.is_empty()),
            extension::<vk::ImportMemoryFdInfoKHR>(info.next).filter(|it| !it.handle_type.is_empty()),
            extension::<vk::ExportMemoryAllocateInfo>(info.next)
                .filter(|it| it.handle_types.contains(SHARED_MEMORY)),
        )
    };
    let size = info.allocation_size;
    *memory = match (host, file, export) {
        (Some(host), ..) => {
            // SAFETY: the pointer leads to that many bytes.
            DeviceMemory { span: unsafe { import::import(host, size) }?, allocation: None }.into_handle()?
        }
        // SAFETY: the descriptor is the application's to give.
        (_, Some(file), _) => unsafe { fd::import(heap, file, size) }?,
        (.., Some(_)) => fd::allocate_exportable(heap, size)?.into_handle()?,
        _ => DeviceMemory::from(heap.allocate(size)?).into_handle()?,
    };
    // These may be the bytes that another thread has freed.
    sanitizer::acquire();
    Ok(())
}

fn free_memory(monitor: &Monitor, memory: Owned<DeviceMemory>) {
    sanitizer::release();
    if let Some(memory) = memory.0
        && let Some(lingering) = memory.allocation.as_ref().and_then(Allocation::free)
    {
        monitor.progress.keep_for_pending_work((memory, lingering));
    }
}

fn map_memory(memory: &DeviceMemory, offset: vk::DeviceSize, data: &mut *mut c_void) -> Result<()> {
    *data = memory.span.slice(offset as usize, usize::MAX).as_ptr().cast();
    Ok(())
}

unsafe fn map_memory2(info: &vk::MemoryMapInfo, data: &mut *mut c_void) -> Result<()> {
    // SAFETY: the memory is alive.
    map_memory(unsafe { DeviceMemory::get(info.memory) }, info.offset, data)
}

fn unmap_memory() {}

fn unmap_memory2() -> Result<()> {
    Ok(())
}

fn keep_coherent() -> Result<()> {
    Ok(())
}

fn get_commitment(memory: &DeviceMemory, bytes: &mut vk::DeviceSize) {
    *bytes = memory.span.len() as u64;
}
