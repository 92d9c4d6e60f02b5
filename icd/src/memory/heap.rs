//! How much memory a device may allocate. The kernel would grant far more than it has, and kill the
//! process later.

use std::fs;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// Where a container finds its own limit, under the second and the first version of cgroups.
const LIMIT_FILES: [&str; 2] = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];

/// The size of the machine's memory, or of the container's share.
pub(crate) fn heap_size() -> u64 {
    static SIZE: LazyLock<u64> = LazyLock::new(|| {
        let limits = LIMIT_FILES.iter().filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok());
        limits.chain(physical_memory()).min().unwrap_or(1 << 30)
    });
    *SIZE
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` only returns a number.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    u64::try_from(pages * page_size).ok()
}

#[derive(Default)]
pub(crate) struct Heap {
    used: AtomicU64,
}

impl Heap {
    /// Tells whether there was room.
    pub(super) fn reserve(&self, size: u64) -> bool {
        let grow = |used: u64| Some(used + size).filter(|&used| used <= heap_size());
        self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow).is_ok()
    }

    pub(super) fn release(&self, size: u64) {
        self.used.fetch_sub(size, Ordering::Relaxed);
    }
}
