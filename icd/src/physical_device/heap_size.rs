//! How much memory a device may allocate. The kernel would grant far more than it has, and kill the
//! process later.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// For the second and the first version of cgroups: the controller's name in `/proc/self/cgroup`, where
/// its tree is mounted, and the file with a group's limit.
const CGROUP_TREES: [(&str, &str, &str); 2] =
    [("", "/sys/fs/cgroup", "memory.max"), ("memory", "/sys/fs/cgroup/memory", "memory.limit_in_bytes")];

/// The size of the machine's memory, or of the process's share.
pub(crate) fn heap_size() -> u64 {
    static SIZE: LazyLock<u64> =
        LazyLock::new(|| cgroup_limit().into_iter().chain(physical_memory()).min().unwrap_or(1 << 30));
    *SIZE
}

/// The lowest limit on our group or on one above it. In a container, the root of the tree has its limit.
fn cgroup_limit() -> Option<u64> {
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = CGROUP_TREES.into_iter().flat_map(|(controller, mount, file)| {
        let own_group = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
            controllers.split(',').any(|name| name == controller).then_some(group)
        });
        Path::new(own_group.unwrap_or_default()).ancestors().filter_map(move |group| {
            fs::read_to_string(Path::new(mount).join(group).join(file)).ok()?.trim().parse().ok()
        })
    });
    limits.min()
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` only returns a number.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    u64::try_from(pages * page_size).ok()
}

/// The kernel's estimate of what can still be allocated without swapping.
pub(super) fn available_memory() -> Option<u64> {
    let figures = fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes =
        figures.lines().find_map(|line| line.strip_prefix("MemAvailable:")?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<u64>().ok()? << 10)
}
