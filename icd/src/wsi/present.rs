//! `vkQueuePresentKHR`, and waiting for its effect.

use std::ffi::c_void;

use tickpipe_wsi::Frame;
use tickpipe_wsi::clock::WorkClock;
use tickpipe_wsi::picture::Placement;
use tickpipe_wsi::scenario::{Named, PresentMode, Stage};
use tickpipe_wsi::swapchain::{DomainId, GoogleTime, Present, PresentError, Ticket, TimingRequest};
use tickpipe_wsi::trace::Call;

use super::convert::{InVulkan, rectangle};
use super::swapchain::Swapchain;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, array, entry_points};
use crate::queue::{Batch, Queue};
use crate::sync::{Fence, Semaphore, SemaphoreValue, warn_if_stuck};
use crate::vk;

entry_points! {
    PFN_vkQueuePresentKHR => queue_present(queue, info),
    PFN_vkWaitForPresentKHR => wait_for_present(_, swapchain, id, timeout),
    PFN_vkWaitForPresent2KHR => wait_for_present2(_, swapchain, info),
}

/// When swapchains differ, the call returns the first of these that any of them gave.
const PRECEDENCE: [vk::Result; 5] = [
    vk::Result::ERROR_DEVICE_LOST,
    vk::Result::ERROR_SURFACE_LOST_KHR,
    vk::Result::ERROR_OUT_OF_DATE_KHR,
    vk::Result::ERROR_PRESENT_TIMING_QUEUE_FULL_EXT,
    vk::Result::ERROR_UNKNOWN,
];

/// The `sType` of every structure that an extension adds is at least this.
const FIRST_EXTENSION_TYPE: i32 = 1_000_000_000;

/// What the chain of a present holds. Each array is empty, or has an element for every swapchain.
#[derive(Default)]
struct Extensions<'a> {
    ids: &'a [u64],
    ids2: &'a [u64],
    google_times: &'a [vk::PresentTimeGOOGLE],
    timings: &'a [vk::PresentTimingInfoEXT],
    modes: &'a [vk::PresentModeKHR],
    fences: &'a [vk::Fence],
    placement: Option<Placement>,
}

unsafe fn queue_present(queue: &Queue, info: &vk::PresentInfoKHR) -> Result<()> {
    // SAFETY: the arrays, the chain and the handles in them are valid.
    let (swapchains, images, waits, extensions) = unsafe {
        let swapchains = array(info.swapchains, info.swapchain_count).iter().map(|&it| Swapchain::get(it));
        let semaphores = array(info.wait_semaphores, info.wait_semaphore_count).iter();
        let waits = semaphores.map(|&it| SemaphoreValue::new(Semaphore::share(it), 0));
        let images = array(info.image_indices, info.swapchain_count);
        (swapchains.collect::<Vec<_>>(), images, waits.collect(), Extensions::read(info.next))
    };
    let first = swapchains.first().ok_or_else(|| Error::misuse("vkQueuePresentKHR names no swapchain"))?;
    let frame = first.display.begin_frame();

    let mut tickets = Vec::new();
    let results: Vec<vk::Result> = (swapchains.iter().zip(images).enumerate())
        .map(|(place, (swapchain, &image))| {
            let queued = queue_image(swapchain, frame, extensions.present(place, image), &mut tickets);
            queued.map_or_else(Error::report, |()| vk::Result::SUCCESS)
        })
        .collect();

    // The semaphores are waited for and the fences signalled even if every image was refused.
    let rendered = move |work: &WorkClock| {
        work.end_frame();
        tickets.iter().for_each(Ticket::drawn);
        work.when_done(|| tickets.into_iter().for_each(Ticket::ready));
    };
    queue.enqueue(
        "vkQueuePresentKHR",
        Batch { waits, callback: Some(Box::new(rendered)), ..Batch::default() },
    );
    // SAFETY: each fence is alive or null.
    for fence in extensions.fences.iter().filter_map(|&fence| unsafe { Fence::share_optional(fence) }) {
        queue.enqueue("vkQueuePresentKHR", Batch { fence: Some(fence), ..Batch::default() });
    }
    swapchains.iter().for_each(|swapchain| swapchain.chain.finish_present());

    if !info.results.is_null() {
        // SAFETY: the application's array has an element for each swapchain.
        unsafe { info.results.copy_from_nonoverlapping(results.as_ptr(), results.len()) };
    }
    let rank =
        |result: &vk::Result| PRECEDENCE.iter().position(|it| it == result).unwrap_or(PRECEDENCE.len());
    let worst = results.into_iter().filter(|result| *result != vk::Result::SUCCESS).min_by_key(rank);
    worst.map_or(Ok(()), |result| Err(result.into()))
}

fn queue_image(
    swapchain: &Object<Swapchain>,
    frame: Frame,
    present: Present,
    tickets: &mut Vec<Ticket>,
) -> Result<()> {
    swapchain.check_device(Call::Present)?;
    match swapchain.chain.present(frame, present) {
        Ok((ticket, fault)) => {
            tickets.push(ticket);
            swapchain.status(fault)
        }
        Err(PresentError::Fault(fault)) => swapchain.status(Some(fault)),
        Err(PresentError::QueueFull) => Err(vk::Result::ERROR_PRESENT_TIMING_QUEUE_FULL_EXT.into()),
        // VUID-VkPresentInfoKHR-pImageIndices-01430
        Err(PresentError::NotAcquired) => Err(Error::misuse(format!(
            "image {} of {swapchain} is presented, but not acquired",
            present.image
        ))),
    }
}

impl Extensions<'_> {
    /// # Safety
    /// The chain and its arrays are valid, and outlive the result.
    unsafe fn read(mut link: *const c_void) -> Self {
        use vk::StructureType as Type;
        let mut found = Self::default();
        // SAFETY: each link begins like `BaseInStructure`, and its `sType` tells what it is.
        unsafe {
            while let Some(base) = link.cast::<vk::BaseInStructure>().as_ref() {
                match base.s_type {
                    Type::PRESENT_ID_KHR => found.ids = elements(link),
                    Type::PRESENT_ID_2_KHR => found.ids2 = elements(link),
                    Type::PRESENT_TIMES_INFO_GOOGLE => found.google_times = elements(link),
                    Type::PRESENT_TIMINGS_INFO_EXT => found.timings = elements(link),
                    Type::SWAPCHAIN_PRESENT_MODE_INFO_KHR => found.modes = elements(link),
                    Type::SWAPCHAIN_PRESENT_FENCE_INFO_KHR => found.fences = elements(link),
                    Type::DISPLAY_PRESENT_INFO_KHR => {
                        let info = &*link.cast::<vk::DisplayPresentInfoKHR>();
                        found.placement =
                            Some(Placement { from: rectangle(info.src_rect), to: rectangle(info.dst_rect) });
                    }

                    // No core structure extends a present, so this is no structure at all. Widely
                    // shipped programs chain one that has gone out of scope; its `pNext` is garbage.
                    other if other.as_raw() < FIRST_EXTENSION_TYPE => break,
                    _ => {}
                }
                link = base.next.cast();
            }
        }
        found
    }

    fn present(&self, place: usize, image: u32) -> Present {
        let id = |ids: &[u64]| ids.get(place).copied().filter(|id| *id != 0);
        let google = self.google_times.get(place);
        Present {
            image,
            place,
            placement: self.placement,
            mode: self.modes.get(place).and_then(|mode| PresentMode::from_vulkan(*mode)),
            present_id: id(self.ids2).or(id(self.ids)),
            google: google.map(|time| GoogleTime { id: time.present_id, desired: time.desired_present_time }),
            timing: self.timings.get(place).map(timing_request),
        }
    }
}

/// The shape of every structure that gives an array to [`Extensions`].
#[repr(C)]
struct PerSwapchain<T> {
    base: vk::BaseInStructure,
    swapchain_count: u32,
    elements: *const T,
}

/// # Safety
/// `structure` has the shape of `PerSwapchain<T>`, and it and its array outlive the result.
unsafe fn elements<'a, T>(structure: *const c_void) -> &'a [T] {
    // SAFETY: the caller's promise.
    unsafe {
        let structure = &*structure.cast::<PerSwapchain<T>>();
        array(structure.elements, structure.swapchain_count)
    }
}

fn timing_request(info: &vk::PresentTimingInfoEXT) -> TimingRequest {
    use vk::PresentTimingInfoFlagsEXT as Flags;
    TimingRequest {
        target: info.target_time,
        relative: info.flags.contains(Flags::PRESENT_AT_RELATIVE_TIME),
        nearest: info.flags.contains(Flags::PRESENT_AT_NEAREST_REFRESH_CYCLE),
        domain: DomainId(info.time_domain_id),
        target_stage: Stage::from_vulkan(info.target_time_domain_present_stage).unwrap_or(Stage::Visible),
        queries: Stage::all()
            .filter(|stage| info.present_stage_queries.contains(stage.to_vulkan()))
            .collect(),
    }
}

fn wait_for_present(swapchain: &Object<Swapchain>, id: u64, timeout: u64) -> Result<()> {
    swapchain.monitor.check_device()?;
    let obstacle = || {
        let line = || {
            format!(
                "vkWaitForPresentKHR is waiting for the id {id}, which was never presented to {swapchain}"
            )
        };
        swapchain.chain.lacks_present(id).then(line)
    };
    match warn_if_stuck(timeout, || swapchain.chain.wait_for_present(id, timeout), obstacle) {
        Ok(fault) => swapchain.status(fault),
        Err(error) => swapchain.failed_wait(error, vk::Result::TIMEOUT),
    }
}

fn wait_for_present2(swapchain: &Object<Swapchain>, info: &vk::PresentWait2InfoKHR) -> Result<()> {
    wait_for_present(swapchain, info.present_id, info.timeout)
}
