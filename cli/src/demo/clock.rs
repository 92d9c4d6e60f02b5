//! Time as the driver tells it, so that the demo runs on the virtual clock as well as the real one.

use tickpipe_client::prelude::*;
use tickpipe_wsi::Time;
use vulkanalia::vk::ExtCalibratedTimestampsExtensionDeviceCommands;

/// Nanoseconds on the clock of VK_GOOGLE_display_timing.
pub(super) fn now(gpu: &Gpu) -> VkResult<u64> {
    if !gpu.has(vk::EXT_CALIBRATED_TIMESTAMPS_EXTENSION) {
        return Ok(Time::host().as_nanos());
    }
    let info = vk::CalibratedTimestampInfoKHR::builder().time_domain(vk::TimeDomainKHR::CLOCK_MONOTONIC);
    // SAFETY: the extension is enabled.
    Ok(unsafe { gpu.get_calibrated_timestamps_ext(&[info]) }?.0[0])
}
