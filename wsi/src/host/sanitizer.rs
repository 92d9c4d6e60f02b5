//! Keeping a host that runs under ThreadSanitizer free of false reports.
//!
//! The sanitizer sees the driver's calls of `malloc` and `memcpy`, but not Rust's locks and atomics, so all that
//! the driver's threads share looks like a race to it. It is told to overlook the driver, and is shown instead
//! the order that Vulkan promises between the host's threads.

use std::ffi::c_void;
use std::marker::PhantomData;

/// Each is null unless the process has the sanitizer.
#[repr(C)]
struct Hooks {
    begin_ignoring: Option<unsafe extern "C" fn()>,
    end_ignoring: Option<unsafe extern "C" fn()>,
    release: Option<unsafe extern "C" fn(*const c_void)>,
    acquire: Option<unsafe extern "C" fn(*const c_void)>,
}

// Stable Rust has no weak references, and `dlsym` would disturb the host's `dlerror`.
std::arch::global_asm!(
    ".weak __tsan_ignore_thread_begin, __tsan_ignore_thread_end, __tsan_release, __tsan_acquire",
    ".pushsection .data.rel.ro.TICKPIPE_SANITIZER_HOOKS, \"aw\"",
    ".balign 8",
    ".globl TICKPIPE_SANITIZER_HOOKS",
    ".hidden TICKPIPE_SANITIZER_HOOKS",
    "TICKPIPE_SANITIZER_HOOKS:",
    ".dc.a __tsan_ignore_thread_begin, __tsan_ignore_thread_end, __tsan_release, __tsan_acquire",
    ".popsection",
);

// SAFETY: the assembly above defines it with this layout, and only the dynamic linker writes it.
unsafe extern "C" {
    safe static TICKPIPE_SANITIZER_HOOKS: Hooks;
}

/// The sanitizer knows a point of synchronization by an address.
static MEETING_POINT: u8 = 0;

/// While it lives, the sanitizer overlooks what this thread reads and writes.
pub struct Unwatched(PhantomData<*const ()>);

impl Unwatched {
    pub fn enter() -> Self {
        if let Some(begin) = TICKPIPE_SANITIZER_HOOKS.begin_ignoring {
            // SAFETY: `drop` makes the matching call on this thread.
            unsafe { begin() };
        }
        Self(PhantomData)
    }
}

impl Drop for Unwatched {
    fn drop(&mut self) {
        if let Some(end) = TICKPIPE_SANITIZER_HOOKS.end_ignoring {
            // SAFETY: it matches the call in `enter`.
            unsafe { end() };
        }
    }
}

/// Call before a change that another of the host's threads can wait for.
pub fn release() {
    meet(TICKPIPE_SANITIZER_HOOKS.release);
}

/// Call after a wait. What any thread did before its last [`release`] then counts as earlier.
pub fn acquire() {
    meet(TICKPIPE_SANITIZER_HOOKS.acquire);
}

fn meet(hook: Option<unsafe extern "C" fn(*const c_void)>) {
    if let Some(hook) = hook {
        // SAFETY: any address will do.
        unsafe { hook((&raw const MEETING_POINT).cast()) };
    }
}
