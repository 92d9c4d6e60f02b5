//! A flag that the queue raises, and that the host sees only once that time has come.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use tickpipe_wsi::Time;

pub(crate) struct Since(AtomicU64);

impl Default for Since {
    fn default() -> Self {
        Self(AtomicU64::new(Time::NEVER.as_nanos()))
    }
}

impl Since {
    pub(crate) fn raise(&self, time: Time) {
        self.0.fetch_min(time.as_nanos(), SeqCst);
    }

    pub(crate) fn lower(&self) {
        self.0.store(Time::NEVER.as_nanos(), SeqCst);
    }

    pub(crate) fn is_raised_at(&self, time: Time) -> bool {
        self.0.load(SeqCst) <= time.as_nanos()
    }
}
