//! Conditional rendering: a word in a buffer decides whether draws, dispatches and attachment clears happen.

use super::list::Condition;
use super::{Command, Recorder};
use crate::ffi::{ApiObject, entry_points};
use crate::resource::buffer::Buffer;
use crate::vk;

entry_points! {
    PFN_vkCmdBeginConditionalRenderingEXT => begin(recorder, info),
    PFN_vkCmdEndConditionalRenderingEXT => end(recorder),
}

unsafe fn begin(recorder: &mut Recorder, info: &vk::ConditionalRenderingBeginInfoEXT) {
    // SAFETY: the buffer is alive.
    let word = unsafe { Buffer::get(info.buffer) }.starting_at(info.offset);
    let is_inverted = info.flags.contains(vk::ConditionalRenderingFlagsEXT::INVERTED);
    recorder.push(Command::BeginCondition(Condition { word, is_inverted }));
}

fn end(recorder: &mut Recorder) {
    recorder.push(Command::EndCondition);
}
