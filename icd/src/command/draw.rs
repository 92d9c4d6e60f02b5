//! Commands that draw or dispatch.

use super::{Command, DrawCall, IndirectDraws, Recorder};
use crate::ffi::entry_points;
use crate::resource::buffer::Buffer;

entry_points! {
    PFN_vkCmdDraw => draw(recorder, vertex_count, instance_count, first_vertex, first_instance),
    PFN_vkCmdDrawIndexed =>
        draw_indexed(recorder, index_count, instance_count, first_index, vertex_offset, first_instance),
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
    recorder.push(Command::Draw(DrawCall::direct([count, instance_count, first, first_instance])));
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
    recorder.push(Command::Draw(DrawCall::indexed(parameters)));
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
