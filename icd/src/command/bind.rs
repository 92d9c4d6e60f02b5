//! Commands that bind pipelines, shaders, and index and vertex buffers.

use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::state::IndexBuffer;

use super::{Recorder, Setting};
use crate::ffi::{ApiObject, Shared, array, entry_points};
use crate::pipeline::Pipeline;
use crate::pipeline::shader_object::ShaderObject;
use crate::pipeline::state::StateChange;
use crate::resource::buffer::Buffer;
use crate::vk;

entry_points! {
    PFN_vkCmdBindPipeline => bind_pipeline(recorder, _, pipeline),
    PFN_vkCmdBindShadersEXT => bind_shaders(recorder, [stages], shaders),
    PFN_vkCmdBindIndexBuffer => bind_index_buffer(recorder, buffer, offset, index_type),
    PFN_vkCmdBindIndexBuffer2 => bind_index_buffer2(recorder, buffer, offset, size, index_type),
    PFN_vkCmdBindVertexBuffers => bind_vertex_buffers(recorder, first, [buffers], offsets),
    PFN_vkCmdBindVertexBuffers2 => bind_vertex_buffers2(recorder, first, [buffers], offsets, sizes, strides),
}

fn bind_pipeline(recorder: &mut Recorder, pipeline: Shared<Pipeline>) {
    recorder.set(Setting::Pipeline(pipeline));
}

unsafe fn bind_shaders(
    recorder: &mut Recorder,
    stages: &[vk::ShaderStageFlags],
    shaders: *const vk::ShaderEXT,
) {
    // SAFETY: the array is null or has an element for each stage.
    let shaders = unsafe { array(shaders, stages.len() as u32) };
    for (index, &stage) in stages.iter().enumerate() {
        // SAFETY: the shader is null or alive.
        let shader = shaders.get(index).and_then(|&shader| unsafe { ShaderObject::share_optional(shader) });
        recorder.set(Setting::Shader(stage, shader));
    }
}

fn bind_index_buffer(
    recorder: &mut Recorder,
    buffer: Option<&Buffer>,
    offset: u64,
    index_type: vk::IndexType,
) {
    bind_index_buffer2(recorder, buffer, offset, vk::WHOLE_SIZE, index_type);
}

fn bind_index_buffer2(
    recorder: &mut Recorder,
    buffer: Option<&Buffer>,
    offset: u64,
    size: u64,
    index_type: vk::IndexType,
) {
    let memory = buffer.map_or(Memory::default(), |buffer| buffer.range(offset, size));
    recorder.set(Setting::IndexBuffer(IndexBuffer { memory, index_type }));
}

unsafe fn bind_vertex_buffers(
    recorder: &mut Recorder,
    first: u32,
    buffers: &[vk::Buffer],
    offsets: *const u64,
) {
    // SAFETY: the sizes and the strides are optional.
    unsafe { bind_vertex_buffers2(recorder, first, buffers, offsets, std::ptr::null(), std::ptr::null()) }
}

unsafe fn bind_vertex_buffers2(
    recorder: &mut Recorder,
    first: u32,
    buffers: &[vk::Buffer],
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
    strides: *const vk::DeviceSize,
) {
    // SAFETY: each array is null or has an element for each buffer.
    let [offsets, sizes, strides] =
        [offsets, sizes, strides].map(|it| unsafe { array(it, buffers.len() as u32) });
    for (index, (&buffer, &offset)) in buffers.iter().zip(offsets).enumerate() {
        let binding = first.saturating_add(index as u32);
        let size = sizes.get(index).copied().unwrap_or(vk::WHOLE_SIZE);
        // SAFETY: the buffer is null or alive.
        let memory =
            unsafe { Buffer::get_optional(buffer) }.map_or(Memory::default(), |it| it.range(offset, size));
        recorder.set(Setting::VertexBuffer { binding, memory });
        if let Some(&stride) = strides.get(index) {
            recorder.set(Setting::State(StateChange::VertexStride(binding, stride as u32)));
        }
    }
}
