//! Synchronization between the host and the queue.
//!
//! Fences, semaphores and events are plain atomics. Whoever changes one tells the device's [`Monitor`],
//! where everything that waits sleeps.

pub(crate) mod event;
pub(crate) mod fence;
mod monitor;
mod payload;
mod progress;
pub(crate) mod semaphore;
pub(crate) mod semaphore_fd;
mod since;
mod spinning;

pub(crate) use event::Event;
pub(crate) use fence::Fence;
pub(crate) use monitor::{FOREVER, Monitor, warn_if_stuck};
pub(crate) use payload::wait_listening;
pub(crate) use semaphore::{Semaphore, SemaphoreValue};
pub(crate) use since::Since;
