//! `VkSwapchainKHR`: making one, and taking images from it.

use std::sync::Arc;

use tickpipe_rasterizer::memory::{Memory, SLACK};
use tickpipe_wsi::scenario::{Fault, PresentMode, Size};
use tickpipe_wsi::swapchain::{Config, CreateError, WaitError};
use tickpipe_wsi::trace::{Call, Refusal};
use tickpipe_wsi::window::{Alpha, Layout, Pixels};

use super::capabilities::{FORMATS, present_modes};
use super::convert::InVulkan;
use super::surface::Surface;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Enumeration, Object, Owned, Shared, api_object, array, entry_points};
use crate::resource::image::Image;
use crate::sync::{Fence, Monitor, Semaphore, warn_if_stuck};
use crate::vk;

entry_points! {
    PFN_vkCreateSwapchainKHR => create_swapchain(device, info, _, swapchain),
    PFN_vkDestroySwapchainKHR => destroy_swapchain(device, swapchain, _),
    PFN_vkGetSwapchainImagesKHR => get_images(_, swapchain, [images]),
    PFN_vkAcquireNextImageKHR => acquire(_, swapchain, timeout, semaphore, fence, index),
    PFN_vkAcquireNextImage2KHR => acquire2(_, info, index),
    PFN_vkReleaseSwapchainImagesKHR => release_images(_, info),
}

const BYTES_PER_PIXEL: usize = 4;

pub(crate) struct Swapchain {
    pub(super) chain: tickpipe_wsi::Swapchain,
    pub(super) display: Arc<tickpipe_wsi::Display>,
    pub(super) monitor: Arc<Monitor>,
    pub(super) images: Vec<Shared<Image>>,
    /// Ends the swapchain's waits if the device is lost.
    _alarm: Arc<dyn Fn() + Send + Sync>,
}
api_object!(Swapchain, vk::SwapchainKHR, "swapchain");

impl Object<Swapchain> {
    /// Turns what is wrong with the swapchain into a result. A scenario loses the device this way.
    pub(super) fn status(&self, fault: Option<Fault>) -> Result<()> {
        if fault == Some(Fault::DeviceLost) {
            self.monitor.lose_device();
        }
        fault.map_or(Ok(()), |fault| Err(fault.to_vulkan().into()))
    }

    /// Fails an acquire or a present if the device is lost, and has that traced.
    pub(super) fn check_device(&self, call: Call) -> Result<()> {
        self.monitor.check_device().inspect_err(|_| self.chain.note_failure(call, Refusal::DeviceLost))
    }

    pub(super) fn failed_wait(&self, error: WaitError, timed_out: vk::Result) -> Result<()> {
        match error {
            WaitError::Fault(fault) => self.status(Some(fault)),
            WaitError::Timeout => Err(timed_out.into()),
            // VUID-vkAcquireNextImageKHR-surface-07783
            WaitError::AllImagesAcquired => Err(Error::misuse(self.no_image_left())),
        }
    }

    fn no_image_left(&self) -> String {
        format!("vkAcquireNextImageKHR waits in vain: every image that {self} can give is already acquired")
    }
}

unsafe fn create_swapchain(
    device: &Device,
    info: &vk::SwapchainCreateInfoKHR,
    handle: &mut vk::SwapchainKHR,
) -> Result<()> {
    // SAFETY: the handles are alive.
    let (surface, old) = unsafe { (Surface::get(info.surface), Swapchain::get_optional(info.old_swapchain)) };
    // It is retired even if its successor cannot be made.
    if let Some(old) = old {
        old.chain.retire();
    }
    device.monitor.check_device()?;
    let config = config(device, info)?;
    let chain = tickpipe_wsi::Swapchain::new(surface, config).map_err(|error| match error {
        CreateError::SurfaceLost(reason) => reason.into(),
        CreateError::WindowInUse => Error::new(vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR, error),
        CreateError::Resources(_) => Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, error),
    })?;
    let images =
        chain.images().iter().map(|pixels| image_over(pixels, config.layout, info)).collect::<Result<_>>()?;
    let display = Arc::clone(&device.physical.display);
    let alarm: Arc<dyn Fn() + Send + Sync> = Arc::new(chain.device_loss_alarm());
    device.monitor.on_loss(Arc::downgrade(&alarm));
    *handle = Swapchain { chain, display, monitor: Arc::clone(&device.monitor), images, _alarm: alarm }
        .into_handle()?;
    Ok(())
}

fn config(device: &Device, info: &vk::SwapchainCreateInfoKHR) -> Result<Config> {
    let refuse = |what: String| {
        Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, format!("the surface does not support {what}"))
    };
    let vk::Extent2D { width, height } = info.image_extent;
    if !(1..=Size::LARGEST.width).contains(&width) || !(1..=Size::LARGEST.height).contains(&height) {
        return Err(refuse(format!("a swapchain of {width}x{height}")));
    }
    if !FORMATS.contains(&info.image_format) || info.image_array_layers != 1 {
        return Err(refuse(format!(
            "{} layers of the format {:?}",
            info.image_array_layers, info.image_format
        )));
    }
    let scenario = device.physical.display.scenario();
    if info.min_image_count > scenario.max_images {
        return Err(refuse(format!("{} images; the most is {}", info.min_image_count, scenario.max_images)));
    }
    let offered = present_modes(&device.physical).contains(&info.present_mode);
    let mode = PresentMode::from_vulkan(info.present_mode).filter(|_| offered);
    let row_pitch = width as usize * BYTES_PER_PIXEL;
    Ok(Config {
        layout: Layout {
            size: Size { width, height },
            row_pitch,
            length: (row_pitch * height as usize).next_multiple_of(SLACK) + SLACK,
        },
        images: info.min_image_count.max(scenario.min_images),
        mode: mode.ok_or_else(|| refuse(format!("the present mode {:?}", info.present_mode)))?,
        alpha: match info.composite_alpha {
            vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED => Alpha::Premultiplied,
            _ => Alpha::Ignored,
        },
    })
}

/// The program draws straight into the memory that the window system reads.
fn image_over(
    pixels: &Arc<Pixels>,
    layout: Layout,
    swapchain: &vk::SwapchainCreateInfoKHR,
) -> Result<Shared<Image>> {
    let mut info = vk::ImageCreateInfo {
        image_type: vk::ImageType::_2D,
        format: swapchain.image_format,
        extent: vk::Extent3D { width: layout.size.width, height: layout.size.height, depth: 1 },
        mip_levels: 1,
        array_layers: 1,
        samples: vk::SampleCountFlags::_1,
        tiling: vk::ImageTiling::LINEAR,
        usage: swapchain.image_usage,
        ..Default::default()
    };
    if swapchain.flags.contains(vk::SwapchainCreateFlagsKHR::MUTABLE_FORMAT) {
        info.flags = vk::ImageCreateFlags::MUTABLE_FORMAT | vk::ImageCreateFlags::EXTENDED_USAGE;
    }
    // SAFETY: the mapping has `length` bytes, of which the last are the slack, and the image keeps it
    // alive. `info` has no chain.
    unsafe { Image::over(&info, Memory::new(pixels.start(), layout.length - SLACK), pixels.clone()) }
}

fn destroy_swapchain(device: &Device, swapchain: Owned<Swapchain>) {
    if let Some(swapchain) = swapchain.0 {
        device.monitor.progress.keep_for_pending_work(swapchain.images.clone());
    }
}

fn get_images(swapchain: &Swapchain, images: Enumeration<vk::Image>) -> Result<()> {
    images.fill(swapchain.images.iter().map(|image| image.handle()))
}

fn acquire(
    swapchain: &Object<Swapchain>,
    timeout: u64,
    semaphore: Option<&Semaphore>,
    fence: Option<&Fence>,
    index: &mut u32,
) -> Result<()> {
    swapchain.check_device(Call::Acquire)?;
    let obstacle = || swapchain.chain.all_images_acquired().then(|| swapchain.no_image_left());
    let (image, fault) = match warn_if_stuck(timeout, || swapchain.chain.acquire(timeout), obstacle) {
        Ok(acquired) => acquired,
        Err(error) if timeout == 0 => return swapchain.failed_wait(error, vk::Result::NOT_READY),
        Err(error) => return swapchain.failed_wait(error, vk::Result::TIMEOUT),
    };
    *index = image;
    // An image is given out only when the window system has done with it, so both signal at once.
    if let Some(semaphore) = semaphore {
        semaphore.signal_now();
    }
    if let Some(fence) = fence {
        fence.signal();
        swapchain.monitor.notify();
    }
    swapchain.status(fault)
}

unsafe fn acquire2(info: &vk::AcquireNextImageInfoKHR, index: &mut u32) -> Result<()> {
    // SAFETY: the swapchain is alive; the other two are alive or null.
    let (swapchain, semaphore, fence) = unsafe {
        (
            Swapchain::get(info.swapchain),
            Semaphore::get_optional(info.semaphore),
            Fence::get_optional(info.fence),
        )
    };
    acquire(swapchain, info.timeout, semaphore.map(|it| &**it), fence.map(|it| &**it), index)
}

unsafe fn release_images(info: &vk::ReleaseSwapchainImagesInfoKHR) -> Result<()> {
    // SAFETY: the swapchain is alive and the array valid.
    let (swapchain, images) =
        unsafe { (Swapchain::get(info.swapchain), array(info.image_indices, info.image_index_count)) };
    images.iter().for_each(|image| swapchain.chain.release(*image));
    Ok(())
}
