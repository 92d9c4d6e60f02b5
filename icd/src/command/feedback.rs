//! The commands of transform feedback.

use super::{Command, Feedback, FeedbackCounters, Recorder, Setting};
use crate::ffi::{ApiObject, array, entry_points};
use crate::resource::buffer::Buffer;
use crate::vk;

entry_points! {
    PFN_vkCmdBindTransformFeedbackBuffersEXT => bind_buffers(recorder, first, [buffers], offsets, sizes),
    PFN_vkCmdBeginTransformFeedbackEXT => begin(recorder, first, [counters], offsets),
    PFN_vkCmdEndTransformFeedbackEXT => end(recorder, first, [counters], offsets),
    PFN_vkCmdDrawIndirectByteCountEXT =>
        draw_captured(recorder, instance_count, first_instance, counter, counter_offset, skipped_bytes, stride),
}

unsafe fn bind_buffers(
    recorder: &mut Recorder,
    first: u32,
    buffers: &[vk::Buffer],
    offsets: *const vk::DeviceSize,
    sizes: *const vk::DeviceSize,
) {
    // SAFETY: each array is null or has an element for each buffer.
    let [offsets, sizes] = [offsets, sizes].map(|it| unsafe { array(it, buffers.len() as u32) });
    for (index, (&buffer, &offset)) in buffers.iter().zip(offsets).enumerate() {
        let size = sizes.get(index).copied().unwrap_or(vk::WHOLE_SIZE);
        // SAFETY: the buffer is null or alive.
        let memory = unsafe { Buffer::get_optional(buffer) }.map(|it| it.range(offset, size));
        recorder.set(Setting::FeedbackBuffer { binding: first.saturating_add(index as u32), memory });
    }
}

unsafe fn begin(recorder: &mut Recorder, first: u32, buffers: &[vk::Buffer], offsets: *const vk::DeviceSize) {
    // SAFETY: the caller's promise.
    recorder.push_boxed(Command::Feedback, Feedback::Begin(unsafe { counters(first, buffers, offsets) }));
}

unsafe fn end(recorder: &mut Recorder, first: u32, buffers: &[vk::Buffer], offsets: *const vk::DeviceSize) {
    // SAFETY: the caller's promise.
    recorder.push_boxed(Command::Feedback, Feedback::End(unsafe { counters(first, buffers, offsets) }));
}

unsafe fn counters(first: u32, buffers: &[vk::Buffer], offsets: *const vk::DeviceSize) -> FeedbackCounters {
    // SAFETY: the array is null or has an element for each buffer.
    let offsets = unsafe { array(offsets, buffers.len() as u32) };
    std::array::from_fn(|binding| {
        let index = binding.checked_sub(first as usize)?;
        // SAFETY: the buffer is null or alive.
        let buffer = unsafe { Buffer::get_optional(*buffers.get(index)?) }?;
        Some(buffer.starting_at(offsets.get(index).copied().unwrap_or(0)))
    })
}

fn draw_captured(
    recorder: &mut Recorder,
    instance_count: u32,
    first_instance: u32,
    counter: &Buffer,
    counter_offset: vk::DeviceSize,
    skipped_bytes: u32,
    stride: u32,
) {
    let counter = counter.starting_at(counter_offset);
    let draw = Feedback::Draw { counter, skipped_bytes, stride, instance_count, first_instance };
    recorder.push_boxed(Command::Feedback, draw);
}
