//! `VkSwapchainKHR`: making one, and taking images from it.

use std::sync::Arc;

use tickpipe_rasterizer::memory::{Memory, SLACK};
use tickpipe_wsi::scenario::Fault;
use tickpipe_wsi::swapchain::{CreateError, WaitError};
use tickpipe_wsi::trace::{Call, Refusal};
use tickpipe_wsi::window::{Layout, Pixels};

use super::config;
use super::convert::InVulkan;
use super::surface::Surface;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Enumeration, Object, Owned, Shared, api_object, array, array_mut, entry_points};
use crate::resource::image::Image;
use crate::sync::{Fence, Monitor, Semaphore, warn_if_stuck};
use crate::vk;

entry_points! {
    PFN_vkCreateSwapchainKHR => create_swapchain(device, info, _, swapchain),
    PFN_vkCreateSharedSwapchainsKHR => create_shared_swapchains(device, [infos], _, swapchains),
    PFN_vkDestroySwapchainKHR => destroy_swapchain(device, swapchain, _),
    PFN_vkGetSwapchainImagesKHR => get_images(_, swapchain, [images]),
    PFN_vkAcquireNextImageKHR => acquire(_, swapchain, timeout, semaphore, fence, index),
    PFN_vkAcquireNextImage2KHR => acquire2(_, info, index),
    PFN_vkReleaseSwapchainImagesKHR => release_images(_, info),
    PFN_vkGetSwapchainStatusKHR => get_status(_, swapchain),
}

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
    // SAFETY: the description is valid, and there is room for one handle.
    unsafe { create_shared_swapchains(device, std::slice::from_ref(info), handle) }
}

/// All get the images of the first.
unsafe fn create_shared_swapchains(
    device: &Device,
    infos: &[vk::SwapchainCreateInfoKHR],
    handles: *mut vk::SwapchainKHR,
) -> Result<()> {
    // They are retired even if their successors cannot be made.
    // SAFETY: each handle is alive or null.
    for old in infos.iter().filter_map(|info| unsafe { Swapchain::get_optional(info.old_swapchain) }) {
        old.chain.retire();
    }
    device.monitor.check_device()?;
    let mut made: Vec<Shared<Swapchain>> = Vec::new();
    for info in infos {
        // SAFETY: the description is valid.
        made.push(
            unsafe { Swapchain::new(device, info, made.first().map(|first| &***first)) }?.into_shared()?,
        );
    }
    // SAFETY: the application's array has an element for each description.
    for (handle, swapchain) in unsafe { array_mut(handles, infos.len() as u32) }.iter_mut().zip(made) {
        *handle = Swapchain::hand_over(swapchain);
    }
    Ok(())
}

impl Swapchain {
    unsafe fn new(
        device: &Device,
        info: &vk::SwapchainCreateInfoKHR,
        sibling: Option<&Self>,
    ) -> Result<Self> {
        // SAFETY: the surface is alive, and the chain valid.
        let (surface, config) = unsafe {
            let surface = Surface::get(info.surface);
            (surface, config::read(&device.physical, surface, info)?)
        };
        let chain = match sibling {
            Some(sibling) => sibling.chain.sibling(surface, config),
            None => tickpipe_wsi::Swapchain::new(surface, config),
        };
        let chain = chain.map_err(|error| match error {
            CreateError::SurfaceLost(reason) => reason.into(),
            CreateError::WindowInUse => Error::new(vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR, error),
            CreateError::CannotShare => Error::new(vk::Result::ERROR_INCOMPATIBLE_DISPLAY_KHR, error),
            CreateError::Resources(_) => Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, error),
        })?;
        let images = match sibling {
            Some(sibling) => sibling.images.clone(),
            None => chain
                .images()
                .iter()
                .map(|pixels| image_over(pixels, config.layout, info))
                .collect::<Result<_>>()?,
        };
        let display = Arc::clone(&device.physical.display);
        let alarm: Arc<dyn Fn() + Send + Sync> = Arc::new(chain.device_loss_alarm());
        device.monitor.on_loss(Arc::downgrade(&alarm));
        Ok(Self { chain, display, monitor: Arc::clone(&device.monitor), images, _alarm: alarm })
    }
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

fn get_status(swapchain: &Object<Swapchain>) -> Result<()> {
    swapchain.monitor.check_device()?;
    swapchain.status(swapchain.chain.status())
}
