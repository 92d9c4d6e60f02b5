//! The device's memory: its one heap and type, what is left of it, and what can be imported.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::heap_size::{available_memory, heap_size};
use crate::ffi::extension_mut;
use crate::vk;

/// The bytes that all the devices of this process have allocated and not freed.
pub(crate) static HEAP_USAGE: AtomicU64 = AtomicU64::new(0);

/// Memory that other devices and processes can have too.
pub(crate) const SHARED_MEMORY: vk::ExternalMemoryHandleTypeFlags =
    vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;

/// The application's own memory.
pub(crate) const IMPORTED_MEMORY: vk::ExternalMemoryHandleTypeFlags =
    vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT;

/// There is one kind of memory, the host's, and it is good for everything.
pub(super) fn get_properties(properties: &mut vk::PhysicalDeviceMemoryProperties) {
    use vk::MemoryPropertyFlags as Flags;
    *properties = vk::PhysicalDeviceMemoryProperties {
        memory_type_count: 1,
        memory_heap_count: 1,
        ..Default::default()
    };
    properties.memory_types[0].property_flags =
        Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_COHERENT | Flags::HOST_CACHED;
    properties.memory_heaps[0] =
        vk::MemoryHeap { size: heap_size(), flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
}

pub(super) unsafe fn get_properties2(properties: &mut vk::PhysicalDeviceMemoryProperties2) {
    get_properties(&mut properties.memory_properties);
    // SAFETY: the chain is valid and ours to write.
    let budget = unsafe { extension_mut::<vk::PhysicalDeviceMemoryBudgetPropertiesEXT>(properties.next) };
    if let Some(out) = budget {
        let usage = HEAP_USAGE.load(Relaxed);
        *out = vk::PhysicalDeviceMemoryBudgetPropertiesEXT { next: out.next, ..Default::default() };
        out.heap_usage[0] = usage;
        out.heap_budget[0] = available_memory().map_or(u64::MAX, |more| usage + more).clamp(1, heap_size());
    }
}

/// A handle type counts as compatible with itself even if it is not supported.
pub(super) fn external_memory(
    handle_type: vk::ExternalMemoryHandleTypeFlags,
) -> vk::ExternalMemoryProperties {
    use vk::ExternalMemoryFeatureFlags as Features;
    vk::ExternalMemoryProperties {
        external_memory_features: match handle_type {
            SHARED_MEMORY => Features::IMPORTABLE | Features::EXPORTABLE,
            IMPORTED_MEMORY => Features::IMPORTABLE,
            _ => Features::empty(),
        },
        export_from_imported_handle_types: if handle_type == SHARED_MEMORY {
            handle_type
        } else {
            Default::default()
        },
        compatible_handle_types: handle_type,
    }
}

pub(super) fn get_external_buffer_properties(
    info: &vk::PhysicalDeviceExternalBufferInfo,
    properties: &mut vk::ExternalBufferProperties,
) {
    properties.external_memory_properties = external_memory(info.handle_type);
}
