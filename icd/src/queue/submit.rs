//! `vkQueueSubmit`, in both its forms.

use super::{Batch, Queue};
use crate::command::CommandBuffer;
use crate::error::Result;
use crate::ffi::{ApiObject, Shared, array, extension};
use crate::host_memory::{self, collect, try_collect};
use crate::sync::{Fence, Semaphore, SemaphoreValue};
use crate::vk;

pub(super) unsafe fn submit(
    queue: &Queue,
    submits: &[vk::SubmitInfo],
    fence: Option<Shared<Fence>>,
) -> Result<()> {
    // SAFETY: each submit info is valid.
    let batches = submits.iter().map(|info| unsafe { read_batch(info) });
    enqueue_all(queue, "vkQueueSubmit", try_collect(batches)?, fence)
}

pub(super) unsafe fn submit2(
    queue: &Queue,
    submits: &[vk::SubmitInfo2],
    fence: Option<Shared<Fence>>,
) -> Result<()> {
    // SAFETY: each submit info is valid.
    let batches = submits.iter().map(|info| unsafe { read_batch2(info) });
    enqueue_all(queue, "vkQueueSubmit2", try_collect(batches)?, fence)
}

fn enqueue_all(
    queue: &Queue,
    command: &str,
    mut batches: Vec<Batch>,
    fence: Option<Shared<Fence>>,
) -> Result<()> {
    queue.monitor.check_device()?;
    host_memory::check()?;
    match batches.last_mut() {
        Some(last) => last.fence = fence,
        None => batches.push(Batch { fence, ..Batch::default() }),
    }
    for batch in batches {
        queue.enqueue(command, batch);
    }
    Ok(())
}

unsafe fn read_batch(info: &vk::SubmitInfo) -> Result<Batch> {
    // SAFETY: the chain and the arrays are valid, the handles alive and the command buffers executable.
    unsafe {
        let timeline: vk::TimelineSemaphoreSubmitInfo = extension(info.next).copied().unwrap_or_default();
        // There need be no values if all the semaphores are binary.
        let pair_up = |semaphores: &[vk::Semaphore], values: &[u64]| {
            let pairs = semaphores.iter().zip(values.iter().chain(std::iter::repeat(&0)));
            collect(pairs.map(|(&handle, &value)| SemaphoreValue::new(Semaphore::share(handle), value)))
        };
        let buffers = array(info.command_buffers, info.command_buffer_count).iter();
        Ok(Batch {
            waits: pair_up(
                array(info.wait_semaphores, info.wait_semaphore_count),
                array(timeline.wait_semaphore_values, timeline.wait_semaphore_value_count),
            )?,
            recordings: try_collect(buffers.map(|&buffer| CommandBuffer::get(buffer).recording()))?,
            signals: pair_up(
                array(info.signal_semaphores, info.signal_semaphore_count),
                array(timeline.signal_semaphore_values, timeline.signal_semaphore_value_count),
            )?,
            ..Batch::default()
        })
    }
}

unsafe fn read_batch2(info: &vk::SubmitInfo2) -> Result<Batch> {
    // SAFETY: the arrays are valid, the handles alive and the command buffers executable.
    unsafe {
        let read = |info: &vk::SemaphoreSubmitInfo| {
            SemaphoreValue::new(Semaphore::share(info.semaphore), info.value)
        };
        let buffers = array(info.command_buffer_infos, info.command_buffer_info_count).iter();
        Ok(Batch {
            waits: collect(
                array(info.wait_semaphore_infos, info.wait_semaphore_info_count).iter().map(read),
            )?,
            recordings: try_collect(buffers.map(|it| CommandBuffer::get(it.command_buffer).recording()))?,
            signals: collect(
                array(info.signal_semaphore_infos, info.signal_semaphore_info_count).iter().map(read),
            )?,
            ..Batch::default()
        })
    }
}
