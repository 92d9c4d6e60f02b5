//! Time as the driver tells it, so that the demo runs on the virtual clock as well as the real one.

use tickpipe_client::prelude::*;
use vulkanalia::vk::ExtCalibratedTimestampsExtensionDeviceCommands;

/// Nanoseconds on the clock of VK_GOOGLE_display_timing.
pub(super) fn now(gpu: &Gpu) -> VkResult<u64> {
    if !gpu.has(vk::EXT_CALIBRATED_TIMESTAMPS_EXTENSION) {
        return Ok(host_time());
    }
    let info = vk::CalibratedTimestampInfoKHR::builder().time_domain(vk::TimeDomainKHR::CLOCK_MONOTONIC);
    // SAFETY: the extension is enabled.
    Ok(unsafe { gpu.get_calibrated_timestamps_ext(&[info]) }?.0[0])
}

fn host_time() -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a local.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
