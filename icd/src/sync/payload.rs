//! A semaphore's state: counters that only rise, in this process or in a page that others have too.
//!
//! A binary semaphore is a timeline whose values we choose: each signal takes the next one, and a wait is for
//! the last that has been taken.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::SeqCst};
use std::thread;

use tickpipe_wsi::sanitizer::Unwatched;
use tickpipe_wsi::without_signals;

use super::Monitor;
use crate::error::{Error, Result};
use crate::shared_file::SharedFile;
use crate::vk;

pub(super) const FILE_SIZE: usize = size_of::<Counters>();

#[derive(Default)]
#[repr(C)]
struct Counters {
    value: AtomicU64,
    highest_submitted: AtomicU64,
    /// The last signal of a binary semaphore that a wait has used up.
    highest_claimed: AtomicU64,
    /// A futex that changes with the value of a shared payload.
    news: AtomicU32,
}

enum Home {
    Here(Counters),
    Shared(SharedFile, NonNull<Counters>),
}

pub(crate) struct Payload {
    home: Home,
    /// On a virtual clock the queue gets to a signal before the host may know of it.
    highest_on_the_queue: AtomicU64,
}

// SAFETY: the pointer leads to atomics, in a mapping that the payload owns.
unsafe impl Send for Payload {}
// SAFETY: as for `Send`.
unsafe impl Sync for Payload {}

impl Payload {
    pub(super) fn private() -> Self {
        Self { home: Home::Here(Counters::default()), highest_on_the_queue: 0.into() }
    }

    /// The file has [`FILE_SIZE`] bytes.
    pub(super) fn in_file(file: SharedFile) -> Result<Self> {
        // SAFETY: the mapping is a new one.
        let counters = unsafe { file.map(None) }?.cast();
        Ok(Self { home: Home::Shared(file, counters), highest_on_the_queue: 0.into() })
    }

    pub(crate) fn file(&self) -> Option<&SharedFile> {
        match &self.home {
            Home::Here(_) => None,
            Home::Shared(file, _) => Some(file),
        }
    }

    fn counters(&self) -> &Counters {
        match &self.home {
            Home::Here(counters) => counters,
            // SAFETY: the mapping lasts as long as the payload, and any bits are valid counters.
            Home::Shared(_, counters) => unsafe { counters.as_ref() },
        }
    }

    /// Notes that a signal is on its way.
    pub(super) fn promise(&self, value: u64) {
        self.counters().highest_submitted.fetch_max(value, SeqCst);
    }

    pub(super) fn promise_next(&self) -> u64 {
        self.counters().highest_submitted.fetch_add(1, SeqCst).wrapping_add(1)
    }

    /// The value of the last promise, unless an earlier wait has had it.
    pub(super) fn claim_last(&self) -> Option<u64> {
        let last = self.counters().highest_submitted.load(SeqCst);
        (self.counters().highest_claimed.fetch_max(last, SeqCst) < last).then_some(last)
    }

    pub(crate) fn reach_on_the_queue(&self, value: u64) {
        self.highest_on_the_queue.fetch_max(value, SeqCst);
    }

    pub(crate) fn lets_the_queue_pass(&self, wanted: u64) -> bool {
        self.has_reached(wanted) || self.highest_on_the_queue.load(SeqCst) >= wanted
    }

    /// The caller notifies its own monitor.
    pub(crate) fn signal(&self, value: u64) {
        self.counters().value.fetch_max(value, SeqCst);
        if self.file().is_some() {
            self.wake_listeners();
        }
    }

    pub(super) fn value(&self) -> u64 {
        self.counters().value.load(SeqCst)
    }

    pub(super) fn has_reached(&self, wanted: u64) -> bool {
        self.value() >= wanted
    }

    pub(crate) fn will_reach(&self, wanted: u64) -> bool {
        self.has_reached(wanted) || self.counters().highest_submitted.load(SeqCst) >= wanted
    }

    fn wake_listeners(&self) {
        let news = &self.counters().news;
        news.fetch_add(1, SeqCst);
        // SAFETY: the word is alive.
        unsafe { libc::syscall(libc::SYS_futex, news.as_ptr(), libc::FUTEX_WAKE, i32::MAX) };
    }

    fn listen(&self, monitor: &Monitor, is_over: &AtomicBool) {
        let _unwatched = Unwatched::enter();
        let (news, no_timeout) = (&self.counters().news, std::ptr::null::<libc::timespec>());
        loop {
            let seen = news.load(SeqCst);
            if is_over.load(SeqCst) {
                return;
            }
            monitor.notify();
            // SAFETY: the word is alive.
            unsafe { libc::syscall(libc::SYS_futex, news.as_ptr(), libc::FUTEX_WAIT, seen, no_timeout) };
        }
    }
}

impl Drop for Payload {
    fn drop(&mut self) {
        if let Home::Shared(_, counters) = self.home {
            // SAFETY: the mapping is ours, and nothing borrows it.
            unsafe { libc::munmap(counters.as_ptr().cast(), FILE_SIZE) };
        }
    }
}

/// Runs a wait on the monitor. Other devices cannot notify that, so meanwhile a thread listens to each shared
/// payload that has not reached its value.
pub(crate) fn wait_listening<'a>(
    monitor: &Monitor,
    wanted: impl Iterator<Item = (&'a Payload, u64)>,
    wait: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let unmet = wanted.filter(|(payload, value)| payload.file().is_some() && !payload.has_reached(*value));
    let payloads: Vec<&Payload> = unmet.map(|(payload, _)| payload).collect();
    if payloads.is_empty() {
        return wait();
    }
    let is_over = &AtomicBool::new(false);
    thread::scope(|scope| {
        let start = |&payload: &&'a Payload| {
            let listen = move || payload.listen(monitor, is_over);
            without_signals(|| thread::Builder::new().spawn_scoped(scope, listen)).map(drop).map_err(
                |error| {
                    Error::new(
                        vk::Result::ERROR_OUT_OF_HOST_MEMORY,
                        format!("cannot start a thread: {error}"),
                    )
                },
            )
        };
        let outcome = payloads.iter().try_for_each(start).and_then(|()| wait());
        is_over.store(true, SeqCst);
        payloads.iter().for_each(|payload| payload.wake_listeners());
        outcome
    })
}
