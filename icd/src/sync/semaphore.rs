//! `VkSemaphore`, binary and timeline.

use std::sync::{Arc, Mutex};

use smallvec::SmallVec;
use tickpipe_wsi::{lock, sanitizer};

use super::Monitor;
use super::payload::{FILE_SIZE, Payload, wait_listening};
use crate::error::{Result, warn};
use crate::ffi::{ApiObject, Shared, api_object, array, destroy, entry_points, extension};
use crate::shared_file::SharedFile;
use crate::vk;

entry_points! {
    PFN_vkCreateSemaphore => create_semaphore(_, info, _, semaphore),
    PFN_vkDestroySemaphore => destroy::<Semaphore>(_, semaphore, _),
    PFN_vkGetSemaphoreCounterValue => get_counter_value(monitor, semaphore, value),
    PFN_vkSignalSemaphore => signal_semaphore(monitor, info),
    PFN_vkWaitSemaphores => wait_semaphores(monitor, info, timeout),
}

pub(crate) struct Semaphore {
    is_binary: bool,
    payloads: Mutex<Payloads>,
}

struct Payloads {
    permanent: Arc<Payload>,
    /// An import that stands in for the other until the next wait.
    temporary: Option<Arc<Payload>>,
}

api_object!(Semaphore, vk::Semaphore, "semaphore");

impl Semaphore {
    pub(super) fn payload(&self) -> Arc<Payload> {
        let payloads = lock(&self.payloads);
        Arc::clone(payloads.temporary.as_ref().unwrap_or(&payloads.permanent))
    }

    pub(super) fn adopt(&self, payload: Payload, flags: vk::SemaphoreImportFlags) {
        let (mut payloads, payload) = (lock(&self.payloads), Arc::new(payload));
        if flags.contains(vk::SemaphoreImportFlags::TEMPORARY) {
            payloads.temporary = Some(payload);
        } else {
            *payloads = Payloads { permanent: payload, temporary: None };
        }
    }

    /// Signals a binary semaphore without the queue.
    pub(crate) fn signal_now(&self) {
        let payload = self.payload();
        payload.signal(payload.promise_next());
    }
}

/// A wait or a signal of the queue.
pub(crate) struct SemaphoreValue {
    pub(crate) semaphore: Shared<Semaphore>,
    /// That of the time of submission, whatever is imported later.
    pub(crate) payload: Arc<Payload>,
    /// For a binary semaphore, it is chosen at submission.
    pub(crate) value: u64,
}

impl SemaphoreValue {
    pub(crate) fn new(semaphore: Shared<Semaphore>, value: u64) -> Self {
        Self { payload: semaphore.payload(), semaphore, value }
    }

    pub(crate) fn submit_as_signal(&mut self) {
        // A wait in the same submission may have ended a temporary import.
        self.payload = self.semaphore.payload();
        if self.semaphore.is_binary {
            self.value = self.payload.promise_next();
        } else {
            self.payload.promise(self.value);
        }
    }

    /// Uses up a binary semaphore's signal. Without one a GPU would hang; we say so and go on.
    pub(crate) fn submit_as_wait(&mut self, command: &str) {
        let semaphore = &self.semaphore;
        if !semaphore.is_binary {
            return;
        }
        self.payload = semaphore.payload();
        lock(&semaphore.payloads).temporary = None;
        self.value = self.payload.claim_last().unwrap_or_else(|| {
            warn(format_args!(
                "{command} waits for {semaphore}, which has no signal pending; the wait is skipped"
            ));
            0
        });
    }
}

unsafe fn create_semaphore(info: &vk::SemaphoreCreateInfo, handle: &mut vk::Semaphore) -> Result<()> {
    // SAFETY: the chain is valid.
    let (kind, export) = unsafe {
        (
            extension::<vk::SemaphoreTypeCreateInfo>(info.next),
            extension::<vk::ExportSemaphoreCreateInfo>(info.next),
        )
    };
    let payload = match export.is_some_and(|export| !export.handle_types.is_empty()) {
        true => Payload::in_file(SharedFile::new(c"tickpipe-semaphore", FILE_SIZE)?)?,
        false => Payload::private(),
    };
    let timeline = kind.filter(|kind| kind.semaphore_type == vk::SemaphoreType::TIMELINE);
    payload.signal(timeline.map_or(0, |timeline| timeline.initial_value));
    let payloads = Mutex::new(Payloads { permanent: Arc::new(payload), temporary: None });
    *handle = Semaphore { is_binary: timeline.is_none(), payloads }.into_handle()?;
    Ok(())
}

fn get_counter_value(monitor: &Monitor, semaphore: &Semaphore, value: &mut u64) -> Result<()> {
    let payload = semaphore.payload();
    // On the virtual clock, this lets time pass for a loop that watches the counter.
    let _ = monitor.poll(|| !payload.will_reach(payload.value().saturating_add(1)));
    *value = payload.value();
    sanitizer::acquire();
    monitor.check_device()
}

unsafe fn signal_semaphore(monitor: &Monitor, info: &vk::SemaphoreSignalInfo) -> Result<()> {
    sanitizer::release();
    // SAFETY: the semaphore is alive.
    unsafe { Semaphore::get(info.semaphore) }.payload().signal(info.value);
    monitor.notify();
    Ok(())
}

unsafe fn wait_semaphores(monitor: &Monitor, info: &vk::SemaphoreWaitInfo, timeout: u64) -> Result<()> {
    // SAFETY: both arrays have that many elements, and the semaphores are alive.
    let waits: SmallVec<[SemaphoreValue; 4]> = unsafe {
        let pairs =
            array(info.semaphores, info.semaphore_count).iter().zip(array(info.values, info.semaphore_count));
        pairs.map(|(&handle, &value)| SemaphoreValue::new(Semaphore::share(handle), value)).collect()
    };
    let enough = |test: fn(&Payload, u64) -> bool| {
        let mut passed = waits.iter().map(|wait| test(&wait.payload, wait.value));
        if info.flags.contains(vk::SemaphoreWaitFlags::ANY) {
            passed.any(|it| it)
        } else {
            passed.all(|it| it)
        }
    };
    let obstacle = || {
        let SemaphoreValue { semaphore, value, .. } =
            waits.iter().find(|it| !it.payload.will_reach(it.value))?;
        (!enough(Payload::will_reach)).then(|| {
            format!("vkWaitSemaphores is waiting for {semaphore} to reach {value}, which no submitted work signals")
        })
    };
    let sleeps_on = waits.iter().filter(|_| timeout > 0).map(|wait| (&*wait.payload, wait.value));
    wait_listening(monitor, sleeps_on, || monitor.wait(timeout, || enough(Payload::has_reached), obstacle))
}
