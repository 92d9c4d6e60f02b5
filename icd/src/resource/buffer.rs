//! `VkBuffer`.

use std::sync::{Arc, OnceLock};

use tickpipe_rasterizer::binding::{AddressTable, MAX_ADDRESSED_BUFFERS};
use tickpipe_rasterizer::memory::Memory;

use super::registry::Registry;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, api_object, destroy, entry_points, extension};
use crate::memory::{self, DeviceMemory};
use crate::physical_device::limits::MAX_ALLOCATION_SIZE;
use crate::vk;

entry_points! {
    PFN_vkCreateBuffer => create_buffer(_, info, _, buffer),
    PFN_vkDestroyBuffer => destroy::<Buffer>(_, buffer, _),
    PFN_vkGetBufferMemoryRequirements => get_requirements(_, buffer, requirements),
    PFN_vkGetBufferMemoryRequirements2 => get_requirements2(_, info, requirements),
    PFN_vkGetDeviceBufferMemoryRequirements => get_requirements_in_advance(_, info, requirements),
    PFN_vkBindBufferMemory => bind_memory(registry, buffer, memory, offset),
    PFN_vkBindBufferMemory2 => bind_memory2(registry, [bindings]),
    PFN_vkGetBufferDeviceAddress => get_device_address(_, info),
}

pub(crate) struct Buffer {
    size: u64,
    /// The size of the memory that it asks for.
    footprint: u64,
    has_address: bool,
    span: OnceLock<Memory>,
    address: OnceLock<DeviceAddress>,
}

api_object!(Buffer, vk::Buffer, "buffer");

/// A row in the device's table of addresses, held for as long as its buffer lives.
struct DeviceAddress {
    value: u64,
    table: Arc<AddressTable>,
}

impl Drop for DeviceAddress {
    fn drop(&mut self) {
        self.table.remove(self.value);
    }
}

impl Buffer {
    unsafe fn new(info: &vk::BufferCreateInfo) -> Self {
        use vk::BufferUsageFlags2 as Usage;
        // SAFETY: the chain is valid.
        let (wider, external) = unsafe {
            (
                extension::<vk::BufferUsageFlags2CreateInfo>(info.next),
                extension::<vk::ExternalMemoryBufferCreateInfo>(info.next),
            )
        };
        let usage = wider.map_or(Usage::from_bits_truncate(info.usage.bits().into()), |wider| wider.usage);
        let is_only_copied = (Usage::TRANSFER_SRC | Usage::TRANSFER_DST).contains(usage);
        let padding =
            external.filter(|_| !is_only_copied).map_or(0, |it| memory::padding_for(it.handle_types));
        Self {
            size: info.size,
            footprint: info.size.saturating_add(padding),
            has_address: usage.contains(Usage::SHADER_DEVICE_ADDRESS),
            span: OnceLock::new(),
            address: OnceLock::new(),
        }
    }

    /// Empty until memory is bound.
    pub(crate) fn span(&self) -> Memory {
        self.span.get().copied().unwrap_or_default()
    }

    /// As much of a range as the buffer has; `size` may be `WHOLE_SIZE`.
    pub(crate) fn range(&self, offset: vk::DeviceSize, size: vk::DeviceSize) -> Memory {
        self.span().slice(offset as usize, size as usize)
    }

    pub(crate) fn starting_at(&self, offset: vk::DeviceSize) -> Memory {
        self.range(offset, vk::WHOLE_SIZE)
    }
}

unsafe fn create_buffer(info: &vk::BufferCreateInfo, buffer: &mut vk::Buffer) -> Result<()> {
    let size = info.size;
    if size > MAX_ALLOCATION_SIZE {
        let explanation =
            format!("cannot create a buffer of {size} bytes: maxBufferSize is {MAX_ALLOCATION_SIZE}");
        return Err(Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation));
    }
    // SAFETY: the chain is valid.
    *buffer = unsafe { Buffer::new(info) }.into_handle()?;
    Ok(())
}

fn get_requirements(buffer: &Buffer, requirements: &mut vk::MemoryRequirements) {
    *requirements = memory::requirements(buffer.footprint);
}

unsafe fn get_requirements2(info: &vk::BufferMemoryRequirementsInfo2, out: &mut vk::MemoryRequirements2) {
    // SAFETY: the buffer is alive and the output chain valid.
    unsafe { memory::write_requirements(Buffer::get(info.buffer).footprint, out) }
}

unsafe fn get_requirements_in_advance(
    info: &vk::DeviceBufferMemoryRequirements,
    out: &mut vk::MemoryRequirements2,
) {
    // SAFETY: the create info and the output chain are valid.
    unsafe { memory::write_requirements(Buffer::new(&*info.create_info).footprint, out) }
}

fn bind_memory(
    registry: &Registry,
    buffer: &Object<Buffer>,
    memory: &Object<DeviceMemory>,
    offset: u64,
) -> Result<()> {
    let span = memory.part_for(buffer, offset, buffer.size)?;
    buffer.span.set(span).map_err(|_| Error::misuse(format!("{buffer} is bound to memory a second time")))?;
    if buffer.has_address {
        let table = registry.address_table()?;
        let value = table.insert(span).ok_or_else(|| {
            let explanation = format!("at most {MAX_ADDRESSED_BUFFERS} buffers can have a device address");
            Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation)
        })?;
        buffer.address.get_or_init(|| DeviceAddress { value, table });
    }
    Ok(())
}

unsafe fn bind_memory2(registry: &Registry, bindings: &[vk::BindBufferMemoryInfo]) -> Result<()> {
    // SAFETY: the handles are alive and the chains valid.
    unsafe {
        memory::bind_each(
            bindings,
            |info| info.next,
            |info| {
                bind_memory(
                    registry,
                    Buffer::get(info.buffer),
                    DeviceMemory::get(info.memory),
                    info.memory_offset,
                )
            },
        )
    }
}

unsafe fn get_device_address(info: &vk::BufferDeviceAddressInfo) -> vk::DeviceAddress {
    // SAFETY: the buffer is alive.
    unsafe { Buffer::get(info.buffer) }.address.get().map_or(0, |address| address.value)
}
