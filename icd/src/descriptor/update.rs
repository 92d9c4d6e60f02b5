//! Writing descriptors. A template entry is the general form; `VkWriteDescriptorSet` is turned into one.

use std::ffi::c_void;

use tickpipe_rasterizer::binding::Descriptor;
use tickpipe_rasterizer::memory::Memory;

use super::DescriptorSet;
use crate::ffi::{ApiObject, array, entry_points, extension};
use crate::resource::buffer::Buffer;
use crate::resource::buffer_view::BufferView;
use crate::resource::image_view::ImageView;
use crate::resource::sampler::Sampler;
use crate::vk::{self, DescriptorType as Type};

entry_points! {
    PFN_vkUpdateDescriptorSets => update_sets(_, [writes], [copies]),
}

unsafe fn update_sets(writes: &[vk::WriteDescriptorSet], copies: &[vk::CopyDescriptorSet]) {
    for write in writes {
        // SAFETY: the write is valid and its set alive.
        unsafe { apply_write(DescriptorSet::get(write.dst_set), write) };
    }
    for copy in copies {
        // SAFETY: both sets are alive.
        let (source, target) =
            unsafe { (DescriptorSet::get(copy.src_set), DescriptorSet::get(copy.dst_set)) };
        let (from, to) =
            ((copy.src_binding, copy.src_array_element), (copy.dst_binding, copy.dst_array_element));
        target.copy(to, source, from, copy.descriptor_count);
    }
}

pub(crate) unsafe fn apply_write(set: &DescriptorSet, write: &vk::WriteDescriptorSet) {
    fn elements<T>(first: *const T) -> (*const c_void, usize) {
        (first.cast(), size_of::<T>())
    }
    let (data, stride) = match write.descriptor_type {
        Type::INLINE_UNIFORM_BLOCK => {
            // SAFETY: the chain is valid.
            let Some(block) = (unsafe { extension::<vk::WriteDescriptorSetInlineUniformBlock>(write.next) })
            else {
                return;
            };
            (block.data, 1)
        }
        Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => elements(write.texel_buffer_view),
        descriptor_type if is_buffer(descriptor_type) => elements(write.buffer_info),
        _ => elements(write.image_info),
    };
    let entry = vk::DescriptorUpdateTemplateEntry {
        dst_binding: write.dst_binding,
        dst_array_element: write.dst_array_element,
        descriptor_count: write.descriptor_count,
        descriptor_type: write.descriptor_type,
        offset: 0,
        stride,
    };
    // SAFETY: the array that suits the type has that many valid elements.
    unsafe { apply_entry(set, &entry, data) }
}

/// # Safety
/// `data` holds valid descriptor infos at the places that `entry` gives. They need not be aligned.
pub(super) unsafe fn apply_entry(
    set: &DescriptorSet,
    entry: &vk::DescriptorUpdateTemplateEntry,
    data: *const c_void,
) {
    let first = data.wrapping_byte_add(entry.offset);
    if entry.descriptor_type == Type::INLINE_UNIFORM_BLOCK {
        // SAFETY: for this type the count is one of bytes.
        let bytes = unsafe { array(first.cast::<u8>(), entry.descriptor_count) };
        return set.write_inline(entry.dst_binding, entry.dst_array_element, bytes);
    }
    for index in 0..entry.descriptor_count {
        let element = entry.dst_array_element + index;
        let uses_sampler = || !set.has_immutable_sampler(entry.dst_binding, element);
        let info = first.wrapping_byte_add(index as usize * entry.stride);
        // SAFETY: the caller's promise.
        set.write(entry.dst_binding, element, unsafe {
            read_descriptor(entry.descriptor_type, info, uses_sampler)
        });
    }
}

fn is_buffer(descriptor_type: Type) -> bool {
    matches!(
        descriptor_type,
        Type::UNIFORM_BUFFER
            | Type::STORAGE_BUFFER
            | Type::UNIFORM_BUFFER_DYNAMIC
            | Type::STORAGE_BUFFER_DYNAMIC
    )
}

unsafe fn read_descriptor<'a>(
    descriptor_type: Type,
    info: *const c_void,
    uses_sampler: impl Fn() -> bool,
) -> Descriptor<'a> {
    // SAFETY: `info` points at the structure that suits the type. The handles that the type uses are
    // null or alive; the others may be anything, and are not followed.
    unsafe {
        let image_info = || info.cast::<vk::DescriptorImageInfo>().read_unaligned();
        let view = || ImageView::get_optional(image_info().image_view).map(|view| &view.descriptor);
        let sampler = || Some(&Sampler::get_optional(uses_sampler().then(image_info)?.sampler)?.descriptor);
        match descriptor_type {
            Type::SAMPLER => Descriptor::Sampler(sampler()),
            Type::COMBINED_IMAGE_SAMPLER => Descriptor::Combined(view(), sampler()),
            Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => {
                let view = BufferView::get_optional(info.cast::<vk::BufferView>().read_unaligned());
                Descriptor::View(view.map(|view| &view.descriptor))
            }
            _ if is_buffer(descriptor_type) => {
                let vk::DescriptorBufferInfo { buffer, offset, range } =
                    info.cast::<vk::DescriptorBufferInfo>().read_unaligned();
                let buffer = Buffer::get_optional(buffer).map_or(Memory::default(), |buffer| buffer.span());
                Descriptor::Buffer { buffer, offset, range }
            }
            _ => Descriptor::View(view()),
        }
    }
}
