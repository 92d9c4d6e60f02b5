//! Synchronization between the host and the queue.
//!
//! Fences, semaphores and events are plain atomics. Whoever changes one tells the device's [`Monitor`],
//! where everything that waits sleeps.

pub(crate) mod event;
pub(crate) mod fence;
mod monitor;
pub(crate) mod semaphore;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use event::Event;
pub(crate) use fence::Fence;
pub(crate) use monitor::{FOREVER, Monitor};
pub(crate) use semaphore::Semaphore;

/// Locks a mutex even if a panic has poisoned it: the device is lost then, but teardown must work.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
