//! `VkQueue`. Submission only hands a [`Batch`] to the queue's thread, which runs batches in order.

mod submit;
mod thread;

use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam::queue::SegQueue;
use tickpipe_rasterizer::state::DepthRange;
use tickpipe_wsi::clock::WorkClock;
use tickpipe_wsi::sanitizer;

use crate::command::Recording;
use crate::error::{Error, Result};
use crate::execute::Executor;
use crate::ffi::{ApiObject, FirstArgument, Scope, Shared, api_object, entry_points};
use crate::resource::registry::Registry;
use crate::settings::Settings;
use crate::sync::{FOREVER, Fence, Monitor, SemaphoreValue};
use crate::{host_memory, vk};

entry_points! {
    PFN_vkQueueSubmit => submit::submit(queue, [submits], fence),
    PFN_vkQueueSubmit2 => submit::submit2(queue, [submits], fence),
    PFN_vkQueueWaitIdle => Queue::wait_idle(queue),
}

/// Waits, then work, then signals.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) waits: Vec<SemaphoreValue>,
    pub(crate) recordings: Vec<Recording>,
    /// Runs on the queue's thread after the commands. If the device is lost it is dropped instead.
    pub(crate) callback: Option<Callback>,
    pub(crate) signals: Vec<SemaphoreValue>,
    pub(crate) fence: Option<Shared<Fence>>,
}

type Callback = Box<dyn FnOnce(&WorkClock) + Send>;

pub(crate) struct Queue {
    pub(crate) monitor: Arc<Monitor>,
    backlog: Arc<Backlog>,
    thread: Option<JoinHandle<()>>,
}

/// The batches that the thread has not begun. `None` ends it.
type Backlog = SegQueue<Option<Batch>>;

api_object!(Queue, vk::Queue, "queue");

impl FirstArgument for vk::Queue {
    const SCOPE: Scope = Scope::Device;

    unsafe fn lose_device(self) {
        // SAFETY: the caller promises a live handle.
        if let Some(queue) = unsafe { Queue::get_optional(self) } {
            queue.monitor.lose_device();
        }
    }
}

impl Queue {
    pub(crate) fn start(
        settings: &Settings,
        depth_range: DepthRange,
        monitor: &Arc<Monitor>,
        registry: &Arc<Registry>,
    ) -> Result<Self> {
        let backlog = Arc::<Backlog>::default();
        let worker = thread::QueueThread {
            executor: Executor::new(settings, depth_range, monitor, registry),
            monitor: Arc::clone(monitor),
            backlog: Arc::clone(&backlog),
        };
        host_memory::check()?;
        let thread = monitor.clock.spawn("tickpipe-queue", || worker.run()).map_err(|error| {
            Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, format!("cannot start a thread: {error}"))
        })?;
        Ok(Self { monitor: Arc::clone(monitor), backlog, thread: Some(thread) })
    }

    /// Puts a batch behind all earlier ones. `command` names the caller in messages.
    pub(crate) fn enqueue(&self, command: &str, mut batch: Batch) {
        sanitizer::release();
        for wait in &mut batch.waits {
            wait.submit_as_wait(command);
        }
        for signal in &mut batch.signals {
            signal.submit_as_signal();
        }
        if let Some(fence) = &batch.fence {
            fence.mark_pending();
        }
        self.monitor.progress.submit_batch();
        self.backlog.push(Some(batch));
        self.monitor.notify();
    }

    pub(crate) fn wait_idle(&self) -> Result<()> {
        self.monitor.wait(FOREVER, || self.monitor.progress.is_idle(), || None)
    }
}

impl Drop for Queue {
    /// Abandons any work that is left, and joins the thread.
    fn drop(&mut self) {
        self.backlog.push(None);
        self.monitor.lose_device();
        if let Some(thread) = self.thread.take() {
            // The thread has reported its own panics.
            let _ = thread.join();
        }
    }
}
