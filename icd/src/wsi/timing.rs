//! The queries of VK_EXT_present_timing and VK_GOOGLE_display_timing.

use tickpipe_wsi::clock::nanos;
use tickpipe_wsi::scenario::UnknownRefresh;
use tickpipe_wsi::swapchain::{DomainId, Report, ReportOptions};

use super::convert::InVulkan;
use super::swapchain::Swapchain;
use crate::error::Result;
use crate::ffi::{ApiObject, Enumeration, bool32, entry_points};
use crate::vk;

entry_points! {
    PFN_vkSetSwapchainPresentTimingQueueSizeEXT => set_queue_size(_, swapchain, size),
    PFN_vkGetSwapchainTimingPropertiesEXT => get_timing_properties(_, swapchain, properties, counter),
    PFN_vkGetSwapchainTimeDomainPropertiesEXT => get_time_domains(_, swapchain, properties, counter),
    PFN_vkGetPastPresentationTimingEXT => get_past_timing(_, info, properties),
    PFN_vkGetRefreshCycleDurationGOOGLE => get_refresh_duration(_, swapchain, duration),
    PFN_vkGetPastPresentationTimingGOOGLE => get_past_google_timing(_, swapchain, [timings]),
}

fn set_queue_size(swapchain: &Swapchain, size: u32) -> Result<()> {
    if swapchain.chain.set_timing_queue_size(size) { Ok(()) } else { Err(vk::Result::NOT_READY.into()) }
}

fn get_timing_properties(
    swapchain: &Swapchain,
    properties: &mut vk::SwapchainTimingPropertiesEXT,
    counter: Option<&mut u64>,
) -> Result<()> {
    let (refresh, changes) = swapchain.chain.timing_properties();
    if let Some(counter) = counter {
        *counter = changes;
    }
    properties.refresh_duration = refresh.map_or(0, |refresh| nanos(refresh.period()));
    properties.refresh_interval = refresh.map_or(0, |refresh| refresh.step().map_or(u64::MAX, nanos));
    if refresh == Err(UnknownRefresh::NotReady) { Err(vk::Result::NOT_READY.into()) } else { Ok(()) }
}

unsafe fn get_time_domains(
    swapchain: &Swapchain,
    properties: &mut vk::SwapchainTimeDomainPropertiesEXT,
    counter: Option<&mut u64>,
) -> Result<()> {
    let (domains, changes) = swapchain.chain.time_domains();
    if let Some(counter) = counter {
        *counter = changes;
    }
    let mut id_count = properties.time_domain_count;
    // SAFETY: both arrays are null, or have `time_domain_count` elements.
    let (ids, kinds) = unsafe {
        let ids = Enumeration::new(&mut id_count, properties.time_domain_ids);
        (ids, Enumeration::new(&mut properties.time_domain_count, properties.time_domains))
    };
    let ids_filled = ids.fill(domains.iter().map(|domain| DomainId::of(*domain).0));
    kinds.fill(domains.iter().map(|domain| domain.to_vulkan())).and(ids_filled)
}

unsafe fn get_past_timing(
    info: &vk::PastPresentationTimingInfoEXT,
    properties: &mut vk::PastPresentationTimingPropertiesEXT,
) -> Result<()> {
    use vk::PastPresentationTimingFlagsEXT as Flags;
    // SAFETY: the swapchain is alive, and the array null or as long as its count.
    let (swapchain, timings) = unsafe {
        let timings =
            Enumeration::new(&mut properties.presentation_timing_count, properties.presentation_timings);
        (Swapchain::get(info.swapchain), timings)
    };
    let found = swapchain.chain.reports(ReportOptions {
        partial: info.flags.contains(Flags::ALLOW_PARTIAL_RESULTS),
        out_of_order: info.flags.contains(Flags::ALLOW_OUT_OF_ORDER_RESULTS),
        take: timings.capacity(),
    });
    properties.timing_properties_counter = found.timing_counter;
    properties.time_domains_counter = found.domains_counter;
    // SAFETY: VUID-vkGetPastPresentationTimingEXT-flags-12230 and 12231 promise room for the stages.
    timings.fill_with(found.reports, |out, report| unsafe { write_report(out, &report) })
}

/// The incoming `presentStageCount` is not looked at: programs leave it as the last call set it,
/// which after a partial record is less than the room that they have.
///
/// # Safety
/// `out` has room for all stages that were asked for.
unsafe fn write_report(out: &mut vk::PastPresentationTimingEXT, report: &Report) {
    out.present_id = report.present_id;
    out.target_time = report.target;
    out.time_domain = report.domain.to_vulkan();
    out.time_domain_id = DomainId::of(report.domain).0;
    out.report_complete = bool32(report.complete);
    out.present_stage_count = report.stages.len() as u32;
    let stages =
        report.stages.iter().map(|&(stage, time)| vk::PresentStageTimeEXT { stage: stage.to_vulkan(), time });
    // SAFETY: the caller's promise.
    let _ = unsafe { Enumeration::new(&mut out.present_stage_count, out.present_stages) }.fill(stages);
}

fn get_refresh_duration(swapchain: &Swapchain, duration: &mut vk::RefreshCycleDurationGOOGLE) -> Result<()> {
    duration.refresh_duration = nanos(swapchain.chain.refresh().period());
    Ok(())
}

fn get_past_google_timing(
    swapchain: &Swapchain,
    out: Enumeration<vk::PastPresentationTimingGOOGLE>,
) -> Result<()> {
    let timings = swapchain.chain.google_timings(out.capacity());
    out.fill(timings.into_iter().map(|timing| vk::PastPresentationTimingGOOGLE {
        present_id: timing.id,
        desired_present_time: timing.desired,
        actual_present_time: timing.actual,
        earliest_present_time: timing.earliest,
        present_margin: timing.margin,
    }))
}
