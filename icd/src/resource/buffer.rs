//! `VkBuffer` and `VkBufferView`.

use std::sync::{Arc, OnceLock};

use tickpipe_rasterizer::binding::{AddressTable, MAX_ADDRESSED_BUFFERS};
use tickpipe_rasterizer::image;
use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::sample::ViewData;

use super::registry::Registry;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, api_object, destroy, entry_points};
use crate::memory::{self, DeviceMemory};
use crate::physical_device::formats::supported_format;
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
    PFN_vkCreateBufferView => create_view(_, info, _, view),
    PFN_vkDestroyBufferView => destroy::<BufferView>(_, view, _),
}

pub(crate) struct Buffer {
    size: u64,
    usage: vk::BufferUsageFlags,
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

fn create_buffer(info: &vk::BufferCreateInfo, buffer: &mut vk::Buffer) -> Result<()> {
    let &vk::BufferCreateInfo { size, usage, .. } = info;
    if size > MAX_ALLOCATION_SIZE {
        let explanation =
            format!("cannot create a buffer of {size} bytes: maxBufferSize is {MAX_ALLOCATION_SIZE}");
        return Err(Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation));
    }
    *buffer = Buffer { size, usage, span: OnceLock::new(), address: OnceLock::new() }.into_handle()?;
    Ok(())
}

fn get_requirements(buffer: &Buffer, requirements: &mut vk::MemoryRequirements) {
    *requirements = memory::requirements(buffer.size);
}

unsafe fn get_requirements2(info: &vk::BufferMemoryRequirementsInfo2, out: &mut vk::MemoryRequirements2) {
    // SAFETY: the buffer is alive and the output chain valid.
    unsafe { memory::write_requirements(Buffer::get(info.buffer).size, out) }
}

unsafe fn get_requirements_in_advance(
    info: &vk::DeviceBufferMemoryRequirements,
    out: &mut vk::MemoryRequirements2,
) {
    // SAFETY: the create info and the output chain are valid.
    unsafe { memory::write_requirements((*info.create_info).size, out) }
}

fn bind_memory(
    registry: &Registry,
    buffer: &Object<Buffer>,
    memory: &Object<DeviceMemory>,
    offset: u64,
) -> Result<()> {
    let span = memory.part_for(buffer, offset, buffer.size)?;
    buffer.span.set(span).map_err(|_| Error::misuse(format!("{buffer} is bound to memory a second time")))?;
    if buffer.usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS) {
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
    bindings.iter().try_for_each(|info| {
        // SAFETY: both handles are alive.
        let (buffer, memory) = unsafe { (Buffer::get(info.buffer), DeviceMemory::get(info.memory)) };
        bind_memory(registry, buffer, memory, info.memory_offset)
    })
}

unsafe fn get_device_address(info: &vk::BufferDeviceAddressInfo) -> vk::DeviceAddress {
    // SAFETY: the buffer is alive.
    unsafe { Buffer::get(info.buffer) }.address.get().map_or(0, |address| address.value)
}

pub(crate) struct BufferView {
    pub(crate) descriptor: ViewData,
}

api_object!(BufferView, vk::BufferView, "buffer view");

unsafe fn create_view(info: &vk::BufferViewCreateInfo, view: &mut vk::BufferView) -> Result<()> {
    // SAFETY: the buffer is alive.
    let memory = unsafe { Buffer::get(info.buffer) }.range(info.offset, info.range);
    let format =
        supported_format(info.format, "a buffer view", |format| !format.buffer_features().is_empty())?;
    *view = BufferView { descriptor: ViewData::of_buffer(&image::BufferView { memory, format }) }
        .into_handle()?;
    Ok(())
}
