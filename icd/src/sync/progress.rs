//! How far the queue has come, for the objects that must know without knowing the queue.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use tickpipe_wsi::lock;

#[derive(Default)]
pub(crate) struct Progress {
    /// These two count batches.
    submitted: AtomicU64,
    finished: AtomicU64,
    /// Each waits until that many batches are finished.
    kept: Mutex<Vec<(u64, Box<dyn Send>)>>,
}

impl Progress {
    pub(crate) fn submit_batch(&self) {
        self.submitted.fetch_add(1, SeqCst);
    }

    /// The caller notifies the monitor.
    pub(crate) fn finish_batch(&self) {
        let mut kept = lock(&self.kept);
        let finished = self.finished.load(SeqCst) + 1;
        kept.retain(|&(until, _)| until > finished);
        self.finished.store(finished, SeqCst);
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.finished.load(SeqCst) == self.submitted.load(SeqCst)
    }

    /// Commands hold bare addresses of memory. Keeping its owner means that a program which frees memory too
    /// early, as many do when they exit, still gets its work done.
    pub(crate) fn keep_for_pending_work(&self, owner: impl Send + 'static) {
        let mut kept = lock(&self.kept);
        if !self.is_idle() {
            kept.push((self.submitted.load(SeqCst), Box::new(owner)));
        }
    }
}
