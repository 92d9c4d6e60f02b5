//! `VkSemaphore`, binary and timeline.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use tickpipe_wsi::sanitizer;

use super::Monitor;
use crate::error::{Result, warn};
use crate::ffi::{ApiObject, Object, api_object, array, destroy, entry_points, extension};
use crate::vk;

entry_points! {
    PFN_vkCreateSemaphore => create_semaphore(_, info, _, semaphore),
    PFN_vkDestroySemaphore => destroy::<Semaphore>(_, semaphore, _),
    PFN_vkGetSemaphoreCounterValue => get_counter_value(monitor, semaphore, value),
    PFN_vkSignalSemaphore => signal_semaphore(monitor, info),
    PFN_vkWaitSemaphores => wait_semaphores(monitor, info, timeout),
}

pub(crate) enum Semaphore {
    /// Its signal must be submitted before its wait, and the one queue runs in order, so nothing ever
    /// has to wait for it. The flag is there to catch a wait that has no signal.
    Binary { signal_submitted: AtomicBool },
    Timeline {
        value: AtomicU64,
        /// On a virtual clock the queue gets to a signal before the host may know of it.
        highest_on_the_queue: AtomicU64,
        highest_submitted: AtomicU64,
    },
}

api_object!(Semaphore, vk::Semaphore, "semaphore");

impl Semaphore {
    /// Notes that a signal is on its way. For a binary semaphore that is all there is to do.
    pub(crate) fn submit_signal(&self, new_value: u64) {
        match self {
            Self::Binary { signal_submitted } => signal_submitted.store(true, SeqCst),
            Self::Timeline { highest_submitted, .. } => _ = highest_submitted.fetch_max(new_value, SeqCst),
        }
    }

    pub(crate) fn reach_on_the_queue(&self, new_value: u64) {
        if let Self::Timeline { highest_on_the_queue, .. } = self {
            highest_on_the_queue.fetch_max(new_value, SeqCst);
        }
    }

    pub(crate) fn lets_the_queue_pass(&self, wanted: u64) -> bool {
        self.has_reached(wanted)
            || matches!(self, Self::Timeline { highest_on_the_queue, .. } if highest_on_the_queue.load(SeqCst) >= wanted)
    }

    /// The caller notifies the monitor.
    pub(crate) fn signal(&self, new_value: u64) {
        if let Self::Timeline { value, .. } = self {
            value.fetch_max(new_value, SeqCst);
        }
    }

    pub(crate) fn has_reached(&self, wanted: u64) -> bool {
        match self {
            Self::Binary { .. } => true,
            Self::Timeline { value, .. } => value.load(SeqCst) >= wanted,
        }
    }

    pub(crate) fn value(&self) -> u64 {
        match self {
            Self::Binary { .. } => 0,
            Self::Timeline { value, .. } => value.load(SeqCst),
        }
    }

    fn will_reach(&self, wanted: u64) -> bool {
        self.has_reached(wanted)
            || matches!(self, Self::Timeline { highest_submitted, .. } if highest_submitted.load(SeqCst) >= wanted)
    }
}

impl Object<Semaphore> {
    /// Uses up a binary semaphore's signal. Without one a GPU would hang; we say so and go on.
    pub(crate) fn submit_wait(&self, command: &str) {
        if let Semaphore::Binary { signal_submitted } = &**self
            && !signal_submitted.swap(false, SeqCst)
        {
            warn(format_args!(
                "{command} waits for {self}, which has no signal pending; the wait is skipped"
            ));
        }
    }
}

unsafe fn create_semaphore(info: &vk::SemaphoreCreateInfo, handle: &mut vk::Semaphore) -> Result<()> {
    // SAFETY: the chain is valid.
    let semaphore = match unsafe { extension::<vk::SemaphoreTypeCreateInfo>(info.next) } {
        Some(kind) if kind.semaphore_type == vk::SemaphoreType::TIMELINE => Semaphore::Timeline {
            value: kind.initial_value.into(),
            highest_on_the_queue: 0.into(),
            highest_submitted: 0.into(),
        },
        _ => Semaphore::Binary { signal_submitted: AtomicBool::new(false) },
    };
    *handle = semaphore.into_handle()?;
    Ok(())
}

fn get_counter_value(monitor: &Monitor, semaphore: &Semaphore, value: &mut u64) -> Result<()> {
    // On the virtual clock, this lets time pass for a loop that watches the counter.
    let _ = monitor.poll(|| !semaphore.will_reach(semaphore.value().saturating_add(1)));
    *value = semaphore.value();
    sanitizer::acquire();
    monitor.check_device()
}

unsafe fn signal_semaphore(monitor: &Monitor, info: &vk::SemaphoreSignalInfo) -> Result<()> {
    sanitizer::release();
    // SAFETY: the semaphore is alive.
    unsafe { Semaphore::get(info.semaphore) }.signal(info.value);
    monitor.notify();
    Ok(())
}

unsafe fn wait_semaphores(monitor: &Monitor, info: &vk::SemaphoreWaitInfo, timeout: u64) -> Result<()> {
    // SAFETY: both arrays have that many elements, and the semaphores stay alive during the wait.
    let waits = unsafe {
        let semaphores =
            array(info.semaphores, info.semaphore_count).iter().map(|&handle| Semaphore::get(handle));
        semaphores.zip(array(info.values, info.semaphore_count).iter().copied())
    };
    let enough = |test: fn(&Semaphore, u64) -> bool| {
        let mut passed = waits.clone().map(|(semaphore, value)| test(semaphore, value));
        if info.flags.contains(vk::SemaphoreWaitFlags::ANY) {
            passed.any(|it| it)
        } else {
            passed.all(|it| it)
        }
    };
    let obstacle = || {
        let (semaphore, value) = waits.clone().find(|(semaphore, value)| !semaphore.will_reach(*value))?;
        (!enough(Semaphore::will_reach)).then(|| {
            format!("vkWaitSemaphores is waiting for {semaphore} to reach {value}, which no submitted work signals")
        })
    };
    monitor.wait(timeout, || enough(Semaphore::has_reached), obstacle)
}
