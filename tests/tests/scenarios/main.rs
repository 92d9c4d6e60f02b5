//! Scenarios, the virtual clock, traces and captures, each seen from outside through Vulkan calls.

mod blame;
mod displays;
mod endings;
mod events;
mod feedback;
mod files;
mod formats;
mod monitor_control;
mod monitors;
mod settings;
mod standstill;
mod surfaces;
mod virtual_clock;

use tickpipe_tests::*;

type Stage = vk::PresentStageFlagsEXT;
type Domain = vk::TimeDomainKHR;

const READY: Stage = Stage::QUEUE_OPERATIONS_END;
const SCANOUT: Stage = Stage::IMAGE_FIRST_PIXEL_OUT;
const VISIBLE: Stage = Stage::IMAGE_FIRST_PIXEL_VISIBLE;
const SUCCESS: VkResult<vk::SuccessCode> = Ok(vk::SuccessCode::SUCCESS);

/// The time from each scanout to the next.
fn gaps(records: &[TimingRecord]) -> Vec<u64> {
    times_of(records, SCANOUT).windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The frames that came more than one cycle after the one before, each with its cycles.
fn stutters(records: &[TimingRecord], period: u64) -> Vec<(u64, u64)> {
    (2..).zip(cycles_between(records, period)).filter(|(_, cycles)| *cycles != 1).collect()
}
