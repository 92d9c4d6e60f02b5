//! What the driver and the lockstep library agree on. They meet only at run time, through `dlsym`.

#![no_std]

use core::ffi::CStr;

/// Where virtual time starts, in nanoseconds. About 93 days: later than most hosts' uptime, so that a
/// time taken from the host's clock stands out, yet small enough for a double to hold exactly.
pub const EPOCH: u64 = 8_000_000_000_000_000;

/// How far `CLOCK_MONOTONIC_RAW` is ahead of `CLOCK_MONOTONIC` in virtual time.
pub const RAW_OFFSET: u64 = 1_250_000_000;

/// The name of the library's [`Entry`]. Its number changes with [`Interface`].
pub const ENTRY: &CStr = c"tickpipe_lockstep_1";

/// Gives nothing if the process was not started for the lockstep clock.
pub type Entry = extern "C" fn() -> Option<&'static Interface>;

#[repr(C)]
#[derive(Debug)]
pub struct Interface {
    /// From now on, time moves only when the process is idle. Tells whether that can be arranged.
    pub attach: extern "C" fn() -> bool,
    /// The program's `CLOCK_MONOTONIC`, in nanoseconds.
    pub now: extern "C" fn() -> u64,
    /// Chooses whether the calling thread's clocks and waits are the host's. Gives the previous choice.
    pub use_host_time: extern "C" fn(bool) -> bool,
    /// Time stands still until as many calls of `release`, even if every thread sleeps.
    pub hold: extern "C" fn(),
    pub release: extern "C" fn(),
    /// The calling thread has presented a frame, so it is not spinning on the clock.
    pub note_frame: extern "C" fn(),
}
