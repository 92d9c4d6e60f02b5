//! Memory, and buffers that the host can read and write.

use bytemuck::Pod;

use crate::prelude::*;

/// A buffer that is fit for every use, and always mapped.
pub struct Buffer {
    pub handle: Owned<vk::Buffer>,
    pub memory: Owned<vk::DeviceMemory>,
    pub size: usize,
    mapped: *mut u8,
}

impl Gpu {
    /// Host-visible, coherent memory, which is the only kind that a software driver has.
    pub fn allocate(&self, requirements: vk::MemoryRequirements) -> Owned<vk::DeviceMemory> {
        self.allocate_with(requirements, vk::MemoryAllocateFlags::empty())
    }

    fn allocate_with(
        &self,
        requirements: vk::MemoryRequirements,
        flags: vk::MemoryAllocateFlags,
    ) -> Owned<vk::DeviceMemory> {
        let wanted = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        // SAFETY: the physical device belongs to the instance.
        let memory = unsafe { self.instance().get_physical_device_memory_properties(self.physical_device()) };
        let index = (0..memory.memory_type_count)
            .filter(|index| requirements.memory_type_bits & (1 << index) != 0)
            .find(|&index| memory.memory_types[index as usize].property_flags.contains(wanted))
            .expect("a host-visible memory type");
        let mut flags = vk::MemoryAllocateFlagsInfo::builder().flags(flags);
        let info = vk::MemoryAllocateInfo::builder()
            .allocation_size(requirements.size)
            .memory_type_index(index)
            .push_next(&mut flags);
        // SAFETY: the device has this memory type.
        self.own(unsafe { self.allocate_memory(&info, None) }.expect("vkAllocateMemory"))
    }

    /// A buffer that holds `contents`.
    pub fn buffer<T: Pod>(&self, contents: &[T]) -> Buffer {
        let buffer = self.zeroed_buffer(size_of_val(contents));
        buffer.write(0, contents);
        buffer
    }

    pub fn zeroed_buffer(&self, size: usize) -> Buffer {
        self.buffer_for(vk::BufferUsageFlags::empty(), size)
    }

    /// A zeroed buffer with uses that an extension brings, beside the usual ones.
    pub fn buffer_for(&self, extra_usage: vk::BufferUsageFlags, size: usize) -> Buffer {
        self.new_buffer(size, extra_usage, vk::MemoryAllocateFlags::empty())
    }

    /// A zeroed buffer that also has a device address.
    pub fn addressable_buffer(&self, size: usize) -> Buffer {
        self.new_buffer(
            size,
            vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS,
            vk::MemoryAllocateFlags::DEVICE_ADDRESS,
        )
    }

    fn new_buffer(
        &self,
        size: usize,
        extra_usage: vk::BufferUsageFlags,
        flags: vk::MemoryAllocateFlags,
    ) -> Buffer {
        use vk::BufferUsageFlags as Usage;
        let usage = (extra_usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
            | (Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER)
            | (Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER)
            | (Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::INDIRECT_BUFFER);
        let info = vk::BufferCreateInfo::builder().size(size as u64).usage(usage);
        // SAFETY: the memory is made to fit the buffer, and is mapped whole.
        unsafe {
            let handle = self.own(self.create_buffer(&info, None).expect("vkCreateBuffer"));
            let memory = self.allocate_with(self.get_buffer_memory_requirements(*handle), flags);
            self.bind_buffer_memory(*handle, *memory, 0).expect("vkBindBufferMemory");
            let mapped = self.map_memory(*memory, 0, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty());
            let mapped = mapped.expect("vkMapMemory").cast::<u8>();
            mapped.write_bytes(0, size);
            Buffer { handle, memory, size, mapped }
        }
    }
}

impl Buffer {
    /// Writes `values` at `offset` bytes. The device must not be using that range.
    pub fn write<T: Pod>(&self, offset: usize, values: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        assert!(offset <= self.size && bytes.len() <= self.size - offset, "a write past the buffer's end");
        // SAFETY: the range was checked to lie in the mapping.
        unsafe { self.mapped.add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
    }

    /// The whole contents. The device must have finished writing them.
    pub fn read<T: Pod>(&self) -> Vec<T> {
        let mut values = vec![T::zeroed(); self.size / size_of::<T>()];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut values);
        // SAFETY: `bytes` is no longer than the mapping.
        unsafe { self.mapped.copy_to_nonoverlapping(bytes.as_mut_ptr(), bytes.len()) };
        values
    }

    /// A view of the whole buffer as texels.
    pub fn view(&self, format: vk::Format) -> Owned<vk::BufferView> {
        let gpu = &self.handle.gpu;
        let info =
            vk::BufferViewCreateInfo::builder().buffer(*self.handle).format(format).range(vk::WHOLE_SIZE);
        // SAFETY: the buffer has both texel usages.
        gpu.own(unsafe { gpu.create_buffer_view(&info, None) }.expect("vkCreateBufferView"))
    }
}
