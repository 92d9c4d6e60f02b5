//! Commands that draw or dispatch.

use super::{Command, DrawCall, IndirectDraws, Recorder};
use crate::ffi::entry_points;
use crate::resource::buffer::Buffer;
use crate::vk;

entry_points! {
    PFN_vkCmdDraw => draw(recorder, vertex_count, instance_count, first_vertex, first_instance),
    PFN_vkCmdDrawIndexed =>
        draw_indexed(recorder, index_count, instance_count, first_index, vertex_offset, first_instance),
    PFN_vkCmdDrawMultiEXT => draw_multi(recorder, count, draws, instance_count, first_instance, stride),
    PFN_vkCmdDrawMultiIndexedEXT =>
        draw_multi_indexed(recorder, count, draws, instance_count, first_instance, stride, vertex_offset),
    PFN_vkCmdDrawIndirect => draw_indirect::<UNINDEXED>(recorder, buffer, offset, draw_count, stride),
    PFN_vkCmdDrawIndexedIndirect => draw_indirect::<INDEXED>(recorder, buffer, offset, draw_count, stride),
    PFN_vkCmdDrawIndirectCount =>
        draw_indirect_count::<UNINDEXED>(recorder, buffer, offset, count_buffer, count_offset, max_count, stride),
    PFN_vkCmdDrawIndexedIndirectCount =>
        draw_indirect_count::<INDEXED>(recorder, buffer, offset, count_buffer, count_offset, max_count, stride),
    PFN_vkCmdDispatch => dispatch(recorder, x, y, z),
    PFN_vkCmdDispatchBase => dispatch_base(recorder, base_x, base_y, base_z, x, y, z),
    PFN_vkCmdDispatchIndirect => dispatch_indirect(recorder, buffer, offset),
}

const INDEXED: bool = true;
const UNINDEXED: bool = false;

fn draw(recorder: &mut Recorder, count: u32, instance_count: u32, first: u32, first_instance: u32) {
    recorder.push(Command::Draw(DrawCall::direct([count, instance_count, first, first_instance]), 0));
}

fn draw_indexed(
    recorder: &mut Recorder,
    count: u32,
    instance_count: u32,
    first: u32,
    vertex_offset: i32,
    first_instance: u32,
) {
    let parameters = [count, instance_count, first, vertex_offset.cast_unsigned(), first_instance];
    recorder.push(Command::Draw(DrawCall::indexed(parameters), 0));
}

unsafe fn draw_multi(
    recorder: &mut Recorder,
    count: u32,
    draws: *const vk::MultiDrawInfoEXT,
    instance_count: u32,
    first_instance: u32,
    stride: u32,
) {
    for index in 0..count {
        // SAFETY: there are that many draws, `stride` bytes apart.
        let draw = unsafe { draws.byte_add(index as usize * stride as usize).read_unaligned() };
        let parameters = [draw.vertex_count, instance_count, draw.first_vertex, first_instance];
        recorder.push(Command::Draw(DrawCall::direct(parameters), index));
    }
}

unsafe fn draw_multi_indexed(
    recorder: &mut Recorder,
    count: u32,
    draws: *const vk::MultiDrawIndexedInfoEXT,
    instance_count: u32,
    first_instance: u32,
    stride: u32,
    common_offset: Option<&i32>,
) {
    for index in 0..count {
        // SAFETY: there are that many draws, `stride` bytes apart. With a common offset they may lack their own.
        let (first, count, offset) = unsafe {
            let draw = draws.byte_add(index as usize * stride as usize);
            let offset = common_offset.copied().unwrap_or_else(|| (*draw).vertex_offset);
            ((*draw).first_index, (*draw).index_count, offset)
        };
        let parameters = [count, instance_count, first, offset.cast_unsigned(), first_instance];
        recorder.push(Command::Draw(DrawCall::indexed(parameters), index));
    }
}

fn draw_indirect<const IS_INDEXED: bool>(
    recorder: &mut Recorder,
    buffer: &Buffer,
    offset: u64,
    max_count: u32,
    stride: u32,
) {
    let parameters = buffer.starting_at(offset);
    let draws = IndirectDraws { parameters, stride, is_indexed: IS_INDEXED, max_count, count: None };
    recorder.push(Command::DrawIndirect(draws));
}

fn draw_indirect_count<const IS_INDEXED: bool>(
    recorder: &mut Recorder,
    buffer: &Buffer,
    offset: u64,
    count_buffer: &Buffer,
    count_offset: u64,
    max_count: u32,
    stride: u32,
) {
    let (parameters, count) = (buffer.starting_at(offset), Some(count_buffer.starting_at(count_offset)));
    let draws = IndirectDraws { parameters, stride, is_indexed: IS_INDEXED, max_count, count };
    recorder.push(Command::DrawIndirect(draws));
}

fn dispatch(recorder: &mut Recorder, x: u32, y: u32, z: u32) {
    dispatch_base(recorder, 0, 0, 0, x, y, z);
}

fn dispatch_base(recorder: &mut Recorder, base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32) {
    recorder.push(Command::Dispatch { base: [base_x, base_y, base_z], count: [x, y, z] });
}

fn dispatch_indirect(recorder: &mut Recorder, buffer: &Buffer, offset: u64) {
    recorder.push(Command::DispatchIndirect(buffer.starting_at(offset)));
}
