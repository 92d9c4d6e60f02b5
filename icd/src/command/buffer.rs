//! `VkCommandPool`, and the life cycle of a `VkCommandBuffer`.

use std::cell::UnsafeCell;
use std::sync::Arc;

use super::{Recorder, Recording};
use crate::error::{Error, Result};
use crate::ffi::{
    ApiObject, FirstArgument, FromC, Object, Scope, api_object, array_mut, destroy, entry_points,
};
use crate::pool::Pool;
use crate::sync::Monitor;
use crate::vk;

entry_points! {
    PFN_vkCreateCommandPool => create_pool(_, _, _, pool),
    PFN_vkDestroyCommandPool => destroy::<CommandPool>(_, pool, _),
    PFN_vkResetCommandPool => reset_pool(_, pool, flags),
    PFN_vkTrimCommandPool => trim_pool(_, _, _),
    PFN_vkAllocateCommandBuffers => allocate_buffers(monitor, info, buffers),
    PFN_vkFreeCommandBuffers => free_buffers(_, pool, [buffers]),
    PFN_vkBeginCommandBuffer => begin(recorder, _),
    PFN_vkEndCommandBuffer => Recorder::finish(recorder),
    PFN_vkResetCommandBuffer => reset(recorder, flags),
    PFN_vkCmdExecuteCommands => execute_commands(recorder, [buffers]),
}

/// Primary and secondary buffers are alike: a secondary runs in whatever pass and query it finds.
pub(crate) struct CommandBuffer {
    recorder: UnsafeCell<Recorder>,
    monitor: Arc<Monitor>,
}

// SAFETY: Vulkan has the application keep all other threads away from a buffer that it changes.
unsafe impl Sync for CommandBuffer {}

type CommandPool = Pool<CommandBuffer>;

api_object!(CommandBuffer, vk::CommandBuffer, "command buffer");
api_object!(CommandPool, vk::CommandPool, "command pool");

impl FromC<vk::CommandBuffer> for &mut Recorder {
    unsafe fn from_c(handle: vk::CommandBuffer) -> Self {
        // SAFETY: the buffer is alive, and externally synchronized in every command that is called on it.
        unsafe { &mut *CommandBuffer::get(handle).recorder.get() }
    }
}

impl FirstArgument for vk::CommandBuffer {
    const SCOPE: Scope = Scope::Device;

    unsafe fn lose_device(self) {
        // SAFETY: the caller promises a live handle.
        if let Some(buffer) = unsafe { CommandBuffer::get_optional(self) } {
            buffer.monitor.lose_device();
        }
    }

    unsafe fn fail(self, mistake: Error) {
        // SAFETY: the buffer is null or alive, and still ours: the command has let go of its recorder.
        match unsafe { CommandBuffer::get_optional(self).map(|buffer| &mut *buffer.recorder.get()) } {
            Some(recorder) => recorder.fail(mistake),
            None => _ = mistake.report(),
        }
    }
}

impl Object<CommandBuffer> {
    /// # Safety
    /// No thread is recording or resetting the buffer.
    pub(crate) unsafe fn recording(&self) -> Result<Recording> {
        // SAFETY: the caller's promise.
        let recording = unsafe { &*self.recorder.get() }.recording();
        recording
            .ok_or_else(|| Error::misuse(format!("{self} cannot run: vkEndCommandBuffer has not succeeded")))
    }
}

fn create_pool(pool: &mut vk::CommandPool) -> Result<()> {
    *pool = CommandPool::new().into_handle()?;
    Ok(())
}

unsafe fn reset_pool(pool: &CommandPool, flags: vk::CommandPoolResetFlags) -> Result<()> {
    let release_memory = flags.contains(vk::CommandPoolResetFlags::RELEASE_RESOURCES);
    // SAFETY: synchronizing the pool covers all of its buffers.
    pool.for_each(|buffer| unsafe { &mut *buffer.recorder.get() }.reset(release_memory));
    Ok(())
}

/// A pool has no memory but that of its buffers.
fn trim_pool() {}

unsafe fn allocate_buffers(
    monitor: &Arc<Monitor>,
    info: &vk::CommandBufferAllocateInfo,
    buffers: *mut vk::CommandBuffer,
) -> Result<()> {
    let make = |_| Ok(CommandBuffer { recorder: UnsafeCell::default(), monitor: Arc::clone(monitor) });
    // SAFETY: the pool is alive, and there is room for that many handles.
    unsafe {
        CommandPool::get(info.command_pool).allocate(array_mut(buffers, info.command_buffer_count), make)
    }
}

fn free_buffers(pool: &CommandPool, buffers: &[vk::CommandBuffer]) {
    pool.free(buffers);
}

fn begin(recorder: &mut Recorder) -> Result<()> {
    reset(recorder, vk::CommandBufferResetFlags::empty())
}

fn reset(recorder: &mut Recorder, flags: vk::CommandBufferResetFlags) -> Result<()> {
    recorder.reset(flags.contains(vk::CommandBufferResetFlags::RELEASE_RESOURCES));
    Ok(())
}

unsafe fn execute_commands(recorder: &mut Recorder, buffers: &[vk::CommandBuffer]) {
    for &buffer in buffers {
        // SAFETY: the secondary buffer is alive and executable, so nothing changes it.
        let (recording, depth) = unsafe {
            let secondary = CommandBuffer::get(buffer);
            (secondary.recording(), (*secondary.recorder.get()).depth)
        };
        match recording {
            Ok(recording) => recorder.execute(recording, depth),
            Err(error) => recorder.fail(error),
        }
    }
}
