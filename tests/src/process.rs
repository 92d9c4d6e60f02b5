//! What the processes that a test starts have in common.

use std::os::unix::process::CommandExt;
use std::process::Command;

/// Tells a child which of its test's closures is its own.
pub(crate) const CHILD_NUMBER: &str = "TEST_CHILD_NUMBER";

pub(crate) fn is_child() -> bool {
    std::env::var_os(CHILD_NUMBER).is_some()
}

/// Has the kernel end the process along with this thread, so that a crashed test leaves nothing running.
pub fn die_with_parent(command: &mut Command) -> &mut Command {
    // SAFETY: prctl is safe to call between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        })
    }
}

/// Keeps this thread, and those that it starts from now on, to the core that it is on.
pub fn keep_to_one_core() {
    // SAFETY: the set is plain data.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu() as usize, &mut cores);
        assert_eq!(libc::sched_setaffinity(0, size_of_val(&cores), &cores), 0);
    }
}
