//! Commands on queries.

use super::{Command, QueryCommand, Recorder};
use crate::ffi::{Shared, entry_points};
use crate::query::{QueryPool, ResultRequest};
use crate::resource::buffer::Buffer;
use crate::vk;

entry_points! {
    PFN_vkCmdResetQueryPool => reset_queries(recorder, pool, first, query_count),
    PFN_vkCmdBeginQuery => begin_query(recorder, pool, _, _),
    PFN_vkCmdEndQuery => end_query(recorder, pool, query),
    PFN_vkCmdBeginQueryIndexedEXT => begin_stream_query(recorder, pool, _, _, stream),
    PFN_vkCmdEndQueryIndexedEXT => end_stream_query(recorder, pool, query, stream),
    PFN_vkCmdWriteTimestamp => write_timestamp(recorder, _, pool, query),
    PFN_vkCmdWriteTimestamp2 => write_timestamp(recorder, _, pool, query),
    PFN_vkCmdCopyQueryPoolResults => copy_results(recorder, pool, first, query_count, buffer, offset, stride, flags),
}

fn reset_queries(recorder: &mut Recorder, pool: Shared<QueryPool>, first: u32, count: u32) {
    recorder.push(Command::Query(pool, QueryCommand::Reset { first, count }));
}

fn begin_query(recorder: &mut Recorder, pool: Shared<QueryPool>) {
    begin_stream_query(recorder, pool, 0);
}

fn end_query(recorder: &mut Recorder, pool: Shared<QueryPool>, query: u32) {
    end_stream_query(recorder, pool, query, 0);
}

fn begin_stream_query(recorder: &mut Recorder, pool: Shared<QueryPool>, stream: u32) {
    recorder.push(Command::Query(pool, QueryCommand::Begin { stream }));
}

fn end_stream_query(recorder: &mut Recorder, pool: Shared<QueryPool>, query: u32, stream: u32) {
    recorder.push(Command::Query(pool, QueryCommand::End { query, stream }));
}

fn write_timestamp(recorder: &mut Recorder, pool: Shared<QueryPool>, query: u32) {
    recorder.push(Command::Query(pool, QueryCommand::Timestamp(query)));
}

#[expect(clippy::too_many_arguments, reason = "those of the Vulkan command")]
fn copy_results(
    recorder: &mut Recorder,
    pool: Shared<QueryPool>,
    first: u32,
    count: u32,
    buffer: &Buffer,
    offset: vk::DeviceSize,
    stride: vk::DeviceSize,
    flags: vk::QueryResultFlags,
) {
    let request = ResultRequest { first, count, stride, flags };
    recorder.push(Command::Query(pool, QueryCommand::CopyResults(request, buffer.starting_at(offset))));
}
