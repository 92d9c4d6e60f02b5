//! `VkBufferView`.

use tickpipe_rasterizer::image;
use tickpipe_rasterizer::sample::ViewData;

use super::buffer::Buffer;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points};
use crate::physical_device::formats::supported_format;
use crate::vk;

entry_points! {
    PFN_vkCreateBufferView => create_view(_, info, _, view),
    PFN_vkDestroyBufferView => destroy::<BufferView>(_, view, _),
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
