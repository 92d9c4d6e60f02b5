//! The queries of VK_GOOGLE_display_timing and VK_EXT_present_timing.

use vulkanalia::vk::{
    ExtPresentTimingExtensionDeviceCommands, GoogleDisplayTimingExtensionDeviceCommands,
    KhrCalibratedTimestampsExtensionDeviceCommands, PresentStageFlagsEXT as Stage,
};

use crate::prelude::*;

pub const ALL_STAGES: Stage = Stage::all();
const STAGE_COUNT: usize = ALL_STAGES.bits().count_ones() as usize;

/// One of a swapchain's clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeDomain {
    pub kind: vk::TimeDomainKHR,
    pub id: u64,
}

/// What VK_EXT_present_timing reports of one present.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimingRecord {
    pub id: u64,
    pub target: u64,
    pub stages: Vec<vk::PresentStageTimeEXT>,
    pub domain: TimeDomain,
    pub complete: bool,
}

impl TimingRecord {
    /// When the image reached `stage`, unless that is absent or reported as 0.
    pub fn time(&self, stage: Stage) -> Option<u64> {
        self.stages.iter().find(|entry| entry.stage == stage && entry.time != 0).map(|entry| entry.time)
    }
}

impl Gpu {
    /// Sleeps on the driver's clock, real or virtual, by letting a wait time out.
    pub fn sleep(&self, nanoseconds: u64) -> VkResult<()> {
        let never_signalled = self.fence();
        // SAFETY: the fence is this device's.
        unsafe { self.wait_for_fences(&[*never_signalled], true, nanoseconds) }.map(drop)
    }

    /// The time now in a domain that needs no swapchain. Needs VK_KHR_calibrated_timestamps.
    pub fn now(&self, kind: vk::TimeDomainKHR) -> VkResult<u64> {
        let info = vk::CalibratedTimestampInfoKHR::builder().time_domain(kind);
        // SAFETY: the extension is enabled.
        Ok(unsafe { self.get_calibrated_timestamps_khr(&[info]) }?.0[0])
    }
}

/// VK_GOOGLE_display_timing.
impl Swapchain {
    pub fn google_refresh_duration(&self) -> VkResult<u64> {
        // SAFETY: the swapchain is alive.
        Ok(unsafe { self.gpu().get_refresh_cycle_duration_google(*self.handle) }?.refresh_duration)
    }

    /// The records that have arrived since the last call.
    pub fn google_records(&self) -> VkResult<Vec<vk::PastPresentationTimingGOOGLE>> {
        let (device, query) =
            (self.gpu().handle(), self.gpu().commands().get_past_presentation_timing_google);
        let mut count = 0;
        // SAFETY: with no array, only the count is written.
        succeeded(unsafe { query(device, *self.handle, &mut count, std::ptr::null_mut()) })?;
        let mut records = vec![vk::PastPresentationTimingGOOGLE::default(); count as usize];
        if count > 0 {
            // SAFETY: the array holds `count` records.
            succeeded(unsafe { query(device, *self.handle, &mut count, records.as_mut_ptr()) })?;
        }
        records.truncate(count as usize);
        Ok(records)
    }
}

/// VK_EXT_present_timing.
impl Swapchain {
    pub fn set_timing_queue_size(&self, size: u32) -> VkResult<vk::SuccessCode> {
        // SAFETY: the swapchain is alive.
        unsafe { self.gpu().set_swapchain_present_timing_queue_size_ext(*self.handle, size) }
    }

    /// The refresh duration and interval with their counter; `None` while they are not known.
    pub fn timing_properties(&self) -> VkResult<Option<(vk::SwapchainTimingPropertiesEXT, u64)>> {
        let (device, query) =
            (self.gpu().handle(), self.gpu().commands().get_swapchain_timing_properties_ext);
        let (mut properties, mut counter) = (vk::SwapchainTimingPropertiesEXT::default(), 0);
        // SAFETY: both pointers are to locals.
        let result = succeeded(unsafe { query(device, *self.handle, &mut properties, &mut counter) })?;
        Ok((result != vk::Result::NOT_READY).then_some((properties, counter)))
    }

    pub fn time_domains(&self) -> VkResult<Vec<TimeDomain>> {
        let (device, query) =
            (self.gpu().handle(), self.gpu().commands().get_swapchain_time_domain_properties_ext);
        let mut list = vk::SwapchainTimeDomainPropertiesEXT::default();
        // SAFETY: with no arrays, only the count is written.
        succeeded(unsafe { query(device, *self.handle, &mut list, std::ptr::null_mut()) })?;
        let mut kinds = vec![vk::TimeDomainKHR::default(); list.time_domain_count as usize];
        let mut ids = vec![0; kinds.len()];
        (list.time_domains, list.time_domain_ids) = (kinds.as_mut_ptr(), ids.as_mut_ptr());
        // SAFETY: both arrays hold as many entries as the count says.
        succeeded(unsafe { query(device, *self.handle, &mut list, std::ptr::null_mut()) })?;
        let domains = kinds.into_iter().zip(ids).map(|(kind, id)| TimeDomain { kind, id });
        Ok(domains.take(list.time_domain_count as usize).collect())
    }

    /// The time now on one of the swapchain's clocks. `stage` picks among stage-local ones.
    pub fn now(&self, domain: TimeDomain, stage: Stage) -> VkResult<u64> {
        let local = [vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT, vk::TimeDomainKHR::SWAPCHAIN_LOCAL_EXT];
        if !local.contains(&domain.kind) {
            return self.gpu().now(domain.kind);
        }
        let mut clock = vk::SwapchainCalibratedTimestampInfoEXT::builder()
            .swapchain(*self.handle)
            .present_stage(stage)
            .time_domain_id(domain.id);
        let info = vk::CalibratedTimestampInfoKHR::builder().time_domain(domain.kind).push_next(&mut clock);
        // SAFETY: a local domain comes with its swapchain.
        Ok(unsafe { self.gpu().get_calibrated_timestamps_khr(&[info]) }?.0[0])
    }

    /// The complete records that have arrived since the last call, in order.
    pub fn timing_records(&self) -> VkResult<Vec<TimingRecord>> {
        self.timing_records_with(vk::PastPresentationTimingFlagsEXT::empty())
    }

    pub fn timing_records_with(
        &self,
        flags: vk::PastPresentationTimingFlagsEXT,
    ) -> VkResult<Vec<TimingRecord>> {
        let (device, query) = (self.gpu().handle(), self.gpu().commands().get_past_presentation_timing_ext);
        let info = vk::PastPresentationTimingInfoEXT { flags, swapchain: *self.handle, ..Default::default() };
        let mut list = vk::PastPresentationTimingPropertiesEXT::default();
        // SAFETY: with no array, only the count and the counters are written.
        succeeded(unsafe { query(device, &info, &mut list) })?;
        if list.presentation_timing_count == 0 {
            return Ok(Vec::new());
        }

        let mut stages =
            vec![[vk::PresentStageTimeEXT::default(); STAGE_COUNT]; list.presentation_timing_count as usize];
        let room_for = |stages: &mut [_; STAGE_COUNT]| vk::PastPresentationTimingEXT {
            present_stage_count: STAGE_COUNT as u32,
            present_stages: stages.as_mut_ptr(),
            ..Default::default()
        };
        let mut records: Vec<_> = stages.iter_mut().map(room_for).collect();
        list.presentation_timings = records.as_mut_ptr();
        // SAFETY: the array holds as many records as the count says, each with room for every stage.
        succeeded(unsafe { query(device, &info, &mut list) })?;

        let records = records.iter().zip(&stages).map(|(record, stages)| TimingRecord {
            id: record.present_id,
            target: record.target_time,
            stages: stages[..record.present_stage_count as usize].to_vec(),
            domain: TimeDomain { kind: record.time_domain, id: record.time_domain_id },
            complete: record.report_complete == vk::TRUE,
        });
        Ok(records.take(list.presentation_timing_count as usize).collect())
    }
}

/// Unlike vulkanalia's wrappers, takes `INCOMPLETE` for the success that it is.
fn succeeded(result: vk::Result) -> VkResult<vk::Result> {
    if result >= vk::Result::SUCCESS { Ok(result) } else { Err(result.into()) }
}
