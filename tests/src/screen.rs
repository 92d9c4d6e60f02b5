//! A swapchain with every timing extension, and short ways to present to it and hear back.

use std::ops::{Deref, DerefMut};

use tickpipe_client::prelude::*;
use vulkanalia::vk::KhrPresentWait2ExtensionDeviceCommands;

use crate::{Child, Picture, open, scratch_directory};

pub const MILLISECOND: u64 = 1_000_000;
/// How many times, a millisecond apart, a record is asked for before the test fails.
const POLLS: usize = 30_000;

/// A child process on the virtual clock, whose display follows this scenario text.
pub fn scenario(text: &str) -> Child {
    let path = scratch_directory().join("the scenario.toml");
    if !crate::process::is_child() {
        // An empty file would get a warning.
        std::fs::write(&path, if text.is_empty() { "version = 1" } else { text }).unwrap();
    }
    Child::new().env("TICKPIPE_SCENARIO", path).env("TICKPIPE_CLOCK", "virtual")
}

/// Debian's validation layer is older than these extensions, so a `Screen` runs without it.
pub struct Screen {
    pub swapchain: Swapchain,
    pub surface: Surface,
    pub gpu: Gpu,
    pub info: SwapchainInfo,
    /// The colour of the frames from now on.
    pub color: [f32; 4],
    /// The id of the last frame that was presented or tried.
    pub last_id: u64,
}

impl Screen {
    /// Headless, in FIFO mode.
    pub fn open() -> Self {
        Self::in_mode(vk::PresentModeKHR::FIFO)
    }

    pub fn in_mode(mode: vk::PresentModeKHR) -> Self {
        Self::in_window(&Window::Headless, SwapchainInfo { mode, image_count: 4, ..Default::default() })
    }

    pub fn in_window(window: &Window, info: SwapchainInfo) -> Self {
        let options = Options::default()
            .presenting_to(window)
            .presenting_to(&Window::Headless)
            .with_present_timing()
            .with_instance_extensions(&[
                vk::EXT_SURFACE_MAINTENANCE1_EXTENSION,
                vk::EXT_SWAPCHAIN_COLORSPACE_EXTENSION,
            ])
            .with_extensions(&[
                vk::GOOGLE_DISPLAY_TIMING_EXTENSION,
                vk::KHR_PRESENT_WAIT2_EXTENSION,
                vk::EXT_SWAPCHAIN_MAINTENANCE1_EXTENSION,
                vk::KHR_PRESENT_MODE_FIFO_LATEST_READY_EXTENSION,
            ])
            .with_optional_extensions(&[
                vk::EXT_HDR_METADATA_EXTENSION,
                vk::KHR_SHARED_PRESENTABLE_IMAGE_EXTENSION,
            ]);
        let options = match window {
            Window::Monitor { .. } => options
                .with_instance_extensions(&[vk::EXT_DISPLAY_SURFACE_COUNTER_EXTENSION])
                .with_extensions(&[vk::EXT_DISPLAY_CONTROL_EXTENSION, vk::KHR_DISPLAY_SWAPCHAIN_EXTENSION]),
            _ => options,
        };
        Self::on(&open(&options), window, info)
    }

    /// Another window of a device that a `Screen` has opened.
    pub fn on(gpu: &Gpu, window: &Window, info: SwapchainInfo) -> Self {
        let surface = gpu.surface(window).unwrap();
        let swapchain = surface.swapchain(&info).unwrap();
        swapchain.set_timing_queue_size(1024).unwrap();
        Self { swapchain, surface, gpu: gpu.clone(), info, color: [1.0; 4], last_id: 0 }
    }

    /// Makes a new swapchain, and gives back the retired one.
    pub fn recreate(&mut self) -> VkResult<Swapchain> {
        let swapchain = self.surface.swapchain_replacing(&self.info, Some(&self.swapchain))?;
        swapchain.set_timing_queue_size(1024)?;
        Ok(std::mem::replace(&mut self.swapchain, swapchain))
    }

    pub fn period(&self) -> u64 {
        self.google_refresh_duration().unwrap()
    }

    /// `CLOCK_MONOTONIC`, as the driver tells it.
    pub fn time(&self) -> u64 {
        self.gpu.now(vk::TimeDomainKHR::CLOCK_MONOTONIC).unwrap()
    }

    pub fn sleep(&self, nanoseconds: u64) {
        self.gpu.sleep(nanoseconds).unwrap();
    }

    pub fn domain(&self, kind: vk::TimeDomainKHR) -> TimeDomain {
        self.time_domains().unwrap().into_iter().find(|domain| domain.kind == kind).expect("the time domain")
    }

    /// Asks for all stages in `CLOCK_MONOTONIC`, with this target or none for 0.
    pub fn aim(&self, target: u64) -> vk::PresentTimingInfoEXT {
        vk::PresentTimingInfoEXT {
            target_time: target,
            time_domain_id: self.domain(vk::TimeDomainKHR::CLOCK_MONOTONIC).id,
            present_stage_queries: ALL_STAGES,
            target_time_domain_present_stage: vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_VISIBLE,
            ..Default::default()
        }
    }

    pub fn aim_after(&self, gap: u64) -> vk::PresentTimingInfoEXT {
        vk::PresentTimingInfoEXT {
            flags: vk::PresentTimingInfoFlagsEXT::PRESENT_AT_RELATIVE_TIME,
            ..self.aim(gap)
        }
    }

    /// Acquires, draws and presents a frame under the next id.
    pub fn try_show(&mut self, present: Present) -> VkResult<vk::SuccessCode> {
        self.last_id += 1;
        self.swapchain.show_color(self.color, &Present { id: Some(self.last_id), ..present })
    }

    #[track_caller]
    pub fn show(&mut self, timing: vk::PresentTimingInfoEXT) {
        let result = self.try_show(Present { timing: Some(timing), ..Default::default() });
        assert_eq!(result, Ok(vk::SuccessCode::SUCCESS));
    }

    #[track_caller]
    pub fn show_google(&mut self, desired_present_time: u64) {
        let time = vk::PresentTimeGOOGLE { present_id: self.last_id as u32 + 1, desired_present_time };
        let result = self.try_show(Present { google: Some(time), ..Default::default() });
        assert_eq!(result, Ok(vk::SuccessCode::SUCCESS));
    }

    /// Presents a picture of the swapchain's size, which must be BGRA.
    pub fn show_picture(
        &mut self,
        pixel: impl Fn(u32, u32) -> [u8; 4],
        present: Present,
    ) -> VkResult<vk::SuccessCode> {
        let [width, height] = self.size();
        let pixels = Picture::from_fn(width, height, pixel).pixels;
        let bgra = Vec::from_iter(pixels.iter().map(|&[red, green, blue, alpha]| [blue, green, red, alpha]));
        let frame = self.acquire()?;
        self.render(frame, |_, _| {})?;
        self.gpu.wait_idle()?;
        self.images[frame.index as usize].write(Subresource::default(), &bgra);
        self.last_id += 1;
        self.swapchain.present(frame, &Present { id: Some(self.last_id), ..present })
    }

    /// Presents frames without a target as fast as the swapchain takes them, and gives their records.
    #[track_caller]
    pub fn run(&mut self, frames: usize) -> Vec<TimingRecord> {
        (0..frames).for_each(|_| self.show(self.aim(0)));
        self.records(frames)
    }

    /// Presents one frame, and gives its record.
    #[track_caller]
    pub fn show_and_hear(&mut self, timing: vk::PresentTimingInfoEXT) -> TimingRecord {
        self.show(timing);
        self.records(1).remove(0)
    }

    /// Waits for exactly this many complete EXT records.
    #[track_caller]
    pub fn records(&self, count: usize) -> Vec<TimingRecord> {
        self.gather(count, || self.timing_records().unwrap())
    }

    #[track_caller]
    pub fn google(&self, count: usize) -> Vec<vk::PastPresentationTimingGOOGLE> {
        self.gather(count, || self.google_records().unwrap())
    }

    #[track_caller]
    pub fn gather<T>(&self, count: usize, mut poll: impl FnMut() -> Vec<T>) -> Vec<T> {
        let mut records = poll();
        for _ in 0..POLLS {
            if records.len() >= count {
                break;
            }
            self.sleep(MILLISECOND);
            records.extend(poll());
        }
        assert_eq!(records.len(), count, "the number of records");
        records
    }

    pub fn wait_for(&self, present_id: u64, timeout: u64) -> VkResult<vk::SuccessCode> {
        let info = vk::PresentWait2InfoKHR { present_id, timeout, ..Default::default() };
        // SAFETY: the swapchain is alive, and was made with the flag.
        unsafe { self.gpu.wait_for_present2_khr(*self.handle, &info) }
    }

    /// Waits until the last frame is on the screen.
    #[track_caller]
    pub fn catch_up(&self) {
        assert_eq!(self.wait_for(self.last_id, 60_000 * MILLISECOND), Ok(vk::SuccessCode::SUCCESS));
    }
}

impl Deref for Screen {
    type Target = Swapchain;

    fn deref(&self) -> &Swapchain {
        &self.swapchain
    }
}

impl DerefMut for Screen {
    fn deref_mut(&mut self) -> &mut Swapchain {
        &mut self.swapchain
    }
}

/// When the images that reached `stage` did so.
pub fn times_of(records: &[TimingRecord], stage: vk::PresentStageFlagsEXT) -> Vec<u64> {
    records.iter().filter_map(|record| record.time(stage)).collect()
}

/// The cycles from each scanout to the next. The test fails unless each is a whole number.
#[track_caller]
pub fn cycles_between(records: &[TimingRecord], period: u64) -> Vec<u64> {
    let scanouts = times_of(records, vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_OUT);
    let gaps: Vec<u64> = scanouts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(gaps.iter().all(|gap| gap % period == 0), "{gaps:?} are not all multiples of {period}");
    gaps.iter().map(|gap| gap / period).collect()
}
