//! Commands that bind pipelines, shaders, buffers, descriptors and push constants.

use std::ffi::c_void;
use std::sync::Arc;

use smallvec::SmallVec;
use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::state::IndexBuffer;

use super::{Recorder, Setting};
use crate::descriptor::template::apply_template;
use crate::descriptor::update::apply_write;
use crate::descriptor::{DescriptorSet, PipelineLayout, UpdateTemplate};
use crate::error::Error;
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
    PFN_vkCmdBindDescriptorSets => bind_sets(recorder, bind_point, layout, first, [sets], [dynamic_offsets]),
    PFN_vkCmdBindDescriptorSets2 => bind_sets2(recorder, info),
    PFN_vkCmdPushDescriptorSet => push_writes(recorder, bind_point, layout, number, [writes]),
    PFN_vkCmdPushDescriptorSet2 => push_writes2(recorder, info),
    PFN_vkCmdPushDescriptorSetWithTemplate => push_template(recorder, template, layout, number, data),
    PFN_vkCmdPushDescriptorSetWithTemplate2 => push_template2(recorder, info),
    PFN_vkCmdPushConstants => push_constants(recorder, _, stages, offset, [bytes]),
    PFN_vkCmdPushConstants2 => push_constants2(recorder, info),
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

unsafe fn bind_sets(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: vk::PipelineLayout,
    first: u32,
    sets: &[vk::DescriptorSet],
    mut dynamic_offsets: &[u32],
) {
    for (number, &set) in (first..=u32::MAX).zip(sets) {
        // SAFETY: the layout is alive, and the set null or alive.
        let (layout, set) = unsafe { (PipelineLayout::share(layout), DescriptorSet::share_optional(set)) };
        let Some(set) = set else { continue };
        let count = dynamic_offsets.len().min(set.layout().dynamic_count() as usize);
        let own_offsets;
        (own_offsets, dynamic_offsets) = dynamic_offsets.split_at(count);
        recorder.set(Setting::DescriptorSet {
            bind_point,
            layout,
            number,
            set,
            dynamic_offsets: own_offsets.into(),
        });
    }
}

/// The `2` commands name stages, and so can reach both bind points at once.
fn bind_points(stages: vk::ShaderStageFlags) -> impl Iterator<Item = vk::PipelineBindPoint> {
    let all = [
        (vk::ShaderStageFlags::ALL_GRAPHICS, vk::PipelineBindPoint::GRAPHICS),
        (vk::ShaderStageFlags::COMPUTE, vk::PipelineBindPoint::COMPUTE),
    ];
    all.into_iter().filter_map(move |(own, bind_point)| stages.intersects(own).then_some(bind_point))
}

unsafe fn bind_sets2(recorder: &mut Recorder, info: &vk::BindDescriptorSetsInfo) {
    // SAFETY: the arrays have the stated lengths, and the handles are alive.
    unsafe {
        let sets = array(info.descriptor_sets, info.descriptor_set_count);
        let dynamic_offsets = array(info.dynamic_offsets, info.dynamic_offset_count);
        for bind_point in bind_points(info.stage_flags) {
            bind_sets(recorder, bind_point, info.layout, info.first_set, sets, dynamic_offsets);
        }
    }
}

unsafe fn push_writes2(recorder: &mut Recorder, info: &vk::PushDescriptorSetInfo) {
    // SAFETY: the array has that many valid writes, and the layout is alive.
    unsafe {
        let writes = array(info.descriptor_writes, info.descriptor_write_count);
        for bind_point in bind_points(info.stage_flags) {
            push_writes(recorder, bind_point, PipelineLayout::share(info.layout), info.set, writes);
        }
    }
}

unsafe fn push_template2(recorder: &mut Recorder, info: &vk::PushDescriptorSetWithTemplateInfo) {
    // SAFETY: the handles are alive, and the data is laid out as the template says.
    unsafe {
        let template = UpdateTemplate::get(info.descriptor_update_template);
        push_template(recorder, template, PipelineLayout::share(info.layout), info.set, info.data);
    }
}

unsafe fn push_writes(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: Shared<PipelineLayout>,
    number: u32,
    writes: &[vk::WriteDescriptorSet],
) {
    // SAFETY: the writes are valid.
    let update = |set: &DescriptorSet| writes.iter().for_each(|write| unsafe { apply_write(set, write) });
    push_set(recorder, bind_point, layout, number, update);
}

unsafe fn push_template(
    recorder: &mut Recorder,
    template: &UpdateTemplate,
    layout: Shared<PipelineLayout>,
    number: u32,
    data: *const c_void,
) {
    // SAFETY: the data is laid out as the template says.
    push_set(recorder, template.bind_point, layout, number, |set| unsafe {
        apply_template(set, template, data)
    });
}

/// Each push makes a new set, because earlier draws still need the old one. It starts as a copy of that.
fn push_set(
    recorder: &mut Recorder,
    bind_point: vk::PipelineBindPoint,
    layout: Shared<PipelineLayout>,
    number: u32,
    update: impl FnOnce(&DescriptorSet),
) {
    recorder.attempt(|recorder| {
        let set_layout = layout.sets.get(number as usize);
        let set_layout = set_layout.ok_or_else(|| Error::misuse(format!("{layout} has no set {number}")))?;
        let latest = &mut recorder.pushed_sets[usize::from(bind_point == vk::PipelineBindPoint::COMPUTE)];
        let set = match latest {
            Some(previous) if Arc::ptr_eq(previous.layout(), &set_layout.layout) => previous.duplicate()?,
            Some(previous) => {
                let set = DescriptorSet::new(&set_layout.layout)?;
                for &(binding, count) in &set_layout.counts {
                    set.copy((binding, 0), previous, (binding, 0), count);
                }
                set
            }
            None => DescriptorSet::new(&set_layout.layout)?,
        };
        update(&set);
        let set = Shared::clone(latest.insert(set.into_shared()?));
        recorder.set(Setting::DescriptorSet {
            bind_point,
            layout,
            number,
            set,
            dynamic_offsets: Default::default(),
        });
        Ok(())
    });
}

/// Long updates are recorded in pieces that fit in a command, which is cheaper than an allocation.
fn push_constants(recorder: &mut Recorder, stages: vk::ShaderStageFlags, offset: u32, bytes: &[u8]) {
    const PIECE: usize = 32;
    for (offset, piece) in (offset..=u32::MAX).step_by(PIECE).zip(bytes.chunks(PIECE)) {
        recorder.set(Setting::PushConstants { stages, offset, bytes: SmallVec::from_slice(piece) });
    }
}

unsafe fn push_constants2(recorder: &mut Recorder, info: &vk::PushConstantsInfo) {
    // SAFETY: there are that many bytes.
    push_constants(recorder, info.stage_flags, info.offset, unsafe { array(info.values.cast(), info.size) });
}
