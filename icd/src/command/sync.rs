//! Barriers, events and queries.
//!
//! Commands run one after another in coherent memory, so a barrier's masks and layouts say nothing that
//! we need.

use super::{Command, QueryCommand, Recorder};
use crate::ffi::{ApiObject, Shared, entry_points};
use crate::query::{QueryPool, ResultRequest};
use crate::resource::buffer::Buffer;
use crate::sync::Event;
use crate::vk;

entry_points! {
    PFN_vkCmdPipelineBarrier => barrier(recorder, _, _, _, _, _, _, _, _, _),
    PFN_vkCmdPipelineBarrier2 => barrier(recorder, _),
    PFN_vkCmdSetEvent => set_event(recorder, event, _),
    PFN_vkCmdSetEvent2 => set_event(recorder, event, _),
    PFN_vkCmdResetEvent => reset_event(recorder, event, _),
    PFN_vkCmdResetEvent2 => reset_event(recorder, event, _),
    PFN_vkCmdWaitEvents => wait_for_events(recorder, [events], _, _, _, _, _, _, _, _),
    PFN_vkCmdWaitEvents2 => wait_for_events(recorder, [events], _),
    PFN_vkCmdResetQueryPool => reset_queries(recorder, pool, first, query_count),
    PFN_vkCmdBeginQuery => begin_query(recorder, pool, _, _),
    PFN_vkCmdEndQuery => end_query(recorder, pool, query),
    PFN_vkCmdWriteTimestamp => write_timestamp(recorder, _, pool, query),
    PFN_vkCmdWriteTimestamp2 => write_timestamp(recorder, _, pool, query),
    PFN_vkCmdCopyQueryPoolResults => copy_results(recorder, pool, first, query_count, buffer, offset, stride, flags),
}

fn barrier(recorder: &mut Recorder) {
    recorder.push(Command::Barrier);
}

fn set_event(recorder: &mut Recorder, event: Shared<Event>) {
    recorder.push(Command::ChangeEvent { event, is_set: true });
}

fn reset_event(recorder: &mut Recorder, event: Shared<Event>) {
    recorder.push(Command::ChangeEvent { event, is_set: false });
}

unsafe fn wait_for_events(recorder: &mut Recorder, events: &[vk::Event]) {
    for &event in events {
        // SAFETY: the event is alive.
        recorder.push(Command::WaitForEvent(unsafe { Event::share(event) }));
    }
    barrier(recorder);
}

fn reset_queries(recorder: &mut Recorder, pool: Shared<QueryPool>, first: u32, count: u32) {
    recorder.push(Command::Query(pool, QueryCommand::Reset { first, count }));
}

fn begin_query(recorder: &mut Recorder, pool: Shared<QueryPool>) {
    recorder.push(Command::Query(pool, QueryCommand::Begin));
}

fn end_query(recorder: &mut Recorder, pool: Shared<QueryPool>, query: u32) {
    recorder.push(Command::Query(pool, QueryCommand::End(query)));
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
