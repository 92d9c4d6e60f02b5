//! Makes new code visible to the part of the processor that fetches instructions. x86 sees to that itself.

pub(crate) use host::Publication;

#[cfg(target_arch = "aarch64")]
mod host {
    use std::cell::Cell;
    use std::sync::atomic::{AtomicU64, Ordering};

    unsafe extern "C" {
        /// From the compiler's runtime: cleans the data cache and invalidates the instruction caches of all cores.
        fn __clear_cache(start: *const u8, end: *const u8);
    }

    /// Code that the caches agree on, numbered in the order in which they came to.
    pub(crate) struct Publication(u64);

    impl Publication {
        pub(crate) fn new(code: &[u8]) -> Self {
            static COUNT: AtomicU64 = AtomicU64::new(0);
            let range = code.as_ptr_range();
            // SAFETY: the range is mapped and readable.
            unsafe { __clear_cache(range.start, range.end) };
            Self(COUNT.fetch_add(1, Ordering::AcqRel) + 1)
        }

        /// Another core may already have fetched what was at this address before. One barrier discards that, for
        /// this code and all that is older.
        #[inline]
        pub(crate) fn receive(&self) {
            thread_local!(static NEWEST: Cell<u64> = const { Cell::new(0) });
            if NEWEST.get() < self.0 {
                // SAFETY: the barrier changes no register and no memory.
                unsafe { std::arch::asm!("isb", options(nostack, preserves_flags)) };
                NEWEST.set(self.0);
            }
        }
    }
}

#[cfg(not(target_arch = "aarch64"))]
mod host {
    pub(crate) struct Publication;

    impl Publication {
        pub(crate) fn new(_code: &[u8]) -> Self {
            Self
        }

        #[inline]
        pub(crate) fn receive(&self) {}
    }
}
