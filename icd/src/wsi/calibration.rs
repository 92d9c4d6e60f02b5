//! Calibrated timestamps: several clocks, read at one moment.

use tickpipe_wsi::clock::nanos;
use tickpipe_wsi::scenario::{Stage, TimeDomain};
use tickpipe_wsi::swapchain::{Reading, calibrate};

use super::convert::InVulkan;
use super::swapchain::Swapchain;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Enumeration, entry_points, extension};
use crate::physical_device::PhysicalDevice;
use crate::vk;

entry_points! {
    PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsKHR => get_time_domains(device, [domains]),
    PFN_vkGetCalibratedTimestampsKHR => get_timestamps(device, [infos], timestamps, deviation),
}

/// The local domains belong to VK_EXT_present_timing, and go when a scenario hides it.
fn get_time_domains(device: &PhysicalDevice, out: Enumeration<vk::TimeDomainKHR>) -> Result<()> {
    let mut domains = vec![TimeDomain::Device, TimeDomain::Monotonic, TimeDomain::MonotonicRaw];
    if !device.hides("VK_EXT_present_timing") {
        domains.extend([TimeDomain::StageLocal, TimeDomain::SwapchainLocal]);
    }
    out.fill(domains.into_iter().map(TimeDomain::to_vulkan))
}

unsafe fn get_timestamps(
    device: &Device,
    infos: &[vk::CalibratedTimestampInfoKHR],
    timestamps: *mut u64,
    max_deviation: &mut u64,
) -> Result<()> {
    // SAFETY: the chains are valid, and the swapchains in them alive.
    let readings = infos.iter().map(|info| unsafe { reading(info) }).collect::<Result<Vec<_>>>()?;
    let (times, deviation) = calibrate(&device.monitor.clock, &readings);
    // SAFETY: the application's array has an element for each info.
    unsafe { timestamps.copy_from_nonoverlapping(times.as_ptr(), times.len()) };
    *max_deviation = nanos(deviation);
    Ok(())
}

/// # Safety
/// The chain is valid, and a swapchain in it outlives the result.
unsafe fn reading(info: &vk::CalibratedTimestampInfoKHR) -> Result<Reading<'_>> {
    let domain = TimeDomain::from_vulkan(info.time_domain).ok_or_else(|| {
        Error::misuse(format!("the time domain {:?} cannot be calibrated", info.time_domain))
    })?;
    // SAFETY: the caller's promise.
    let local =
        unsafe { extension::<vk::SwapchainCalibratedTimestampInfoEXT>(info.next) }.and_then(|local| {
            // SAFETY: as above.
            let swapchain = unsafe { Swapchain::get_optional(local.swapchain) }?;
            Some((&swapchain.chain, Stage::from_vulkan(local.present_stage).unwrap_or(Stage::Visible)))
        });
    Ok(Reading { domain, local })
}
