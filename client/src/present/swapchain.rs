//! Swapchains: acquire, render, present.

use vulkanalia::vk::KhrSwapchainExtensionDeviceCommands;

use crate::prelude::*;

#[derive(Clone, Debug)]
pub struct SwapchainInfo {
    /// Used as far as the surface leaves the size to the swapchain, and as it is with a scaling or a transform.
    pub size: [u32; 2],
    /// Brought within the surface's limits.
    pub image_count: u32,
    pub format: vk::Format,
    pub color_space: vk::ColorSpaceKHR,
    pub alpha: vk::CompositeAlphaFlagsKHR,
    /// How far the program turns its picture.
    pub transform: vk::SurfaceTransformFlagsKHR,
    /// Needs swapchain_maintenance1.
    pub scaling: Option<vk::SwapchainPresentScalingCreateInfoKHR>,
    pub mode: vk::PresentModeKHR,
    /// Modes that presents may switch to (swapchain_maintenance1), `mode` among them.
    pub switchable_modes: Vec<vk::PresentModeKHR>,
    /// The flags that the device's enabled extensions need are added to these.
    pub flags: vk::SwapchainCreateFlagsKHR,
}

impl Default for SwapchainInfo {
    fn default() -> Self {
        Self {
            size: [64, 64],
            image_count: 3,
            format: vk::Format::B8G8R8A8_UNORM,
            color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR,
            alpha: vk::CompositeAlphaFlagsKHR::OPAQUE,
            transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
            scaling: None,
            mode: vk::PresentModeKHR::FIFO,
            switchable_modes: Vec::new(),
            flags: vk::SwapchainCreateFlagsKHR::empty(),
        }
    }
}

/// An acquired image.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub index: u32,
    pub suboptimal: bool,
}

/// What a present asks for, beyond showing its image.
#[derive(Clone, Copy, Debug, Default)]
pub struct Present {
    /// Sent through present_id2 if that is enabled, else through present_id.
    pub id: Option<u64>,
    /// VK_GOOGLE_display_timing.
    pub google: Option<vk::PresentTimeGOOGLE>,
    /// VK_EXT_present_timing.
    pub timing: Option<vk::PresentTimingInfoEXT>,
    pub mode: Option<vk::PresentModeKHR>,
    pub fence: Option<vk::Fence>,
    /// VK_KHR_display_swapchain.
    pub rectangles: Option<vk::DisplayPresentInfoKHR>,
}

/// What each image needs to be in flight by itself.
struct Slot {
    commands: Commands,
    acquired: Owned<vk::Semaphore>,
    rendered: Owned<vk::Semaphore>,
    finished: Owned<vk::Fence>,
    in_flight: bool,
    /// Whether `rendered` has a signal that no present has waited for.
    awaits_present: bool,
}

pub struct Swapchain {
    pub images: Vec<Image>,
    pub handle: Owned<vk::SwapchainKHR>,
    slots: Vec<Slot>,
    /// Which image comes next is unknown until after the acquire, so one semaphore is kept spare.
    spare_semaphore: Owned<vk::Semaphore>,
    present_layout: vk::ImageLayout,
}

impl Surface {
    pub fn swapchain(&self, info: &SwapchainInfo) -> VkResult<Swapchain> {
        self.swapchain_replacing(info, None)
    }

    /// A swapchain that retires `old`. Fails with `OUT_OF_DATE_KHR` while the window is minimised.
    pub fn swapchain_replacing(&self, info: &SwapchainInfo, old: Option<&Swapchain>) -> VkResult<Swapchain> {
        use vk::ImageUsageFlags as Usage;
        let gpu = &self.gpu;
        let limits = self.capabilities()?;
        // A minimised window cannot have a swapchain, which the caller learns as it would from a present.
        let mut extent = choose_extent(&limits, info.size).ok_or(vk::ErrorCode::OUT_OF_DATE_KHR)?;
        if info.scaling.is_some() || info.transform != vk::SurfaceTransformFlagsKHR::IDENTITY {
            [extent.width, extent.height] = info.size;
        }
        let most_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        let is_shared =
            [vk::PresentModeKHR::SHARED_DEMAND_REFRESH, vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH]
                .contains(&info.mode);
        let usage = (Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
            & limits.supported_usage_flags;
        let mut modes =
            vk::SwapchainPresentModesCreateInfoKHR::builder().present_modes(&info.switchable_modes);
        let mut create_info = vk::SwapchainCreateInfoKHR::builder()
            .flags(info.flags | flags_for_extensions(gpu))
            .surface(self.handle)
            .min_image_count(if is_shared {
                1
            } else {
                info.image_count.clamp(limits.min_image_count, most_images)
            })
            .image_format(info.format)
            .image_color_space(info.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(info.transform)
            .composite_alpha(info.alpha)
            .present_mode(info.mode)
            .old_swapchain(old.map_or(vk::SwapchainKHR::null(), |old| *old.handle));
        if !info.switchable_modes.is_empty() {
            create_info = create_info.push_next(&mut modes);
        }
        let mut scaling = info.scaling;
        if let Some(scaling) = &mut scaling {
            create_info = create_info.push_next(scaling);
        }
        // SAFETY: the description keeps within the surface's capabilities.
        let handle = gpu.own(unsafe { gpu.create_swapchain_khr(&create_info, None) }?);
        // SAFETY: the swapchain is alive.
        let handles = unsafe { gpu.get_swapchain_images_khr(*handle) }?;

        let image_info =
            ImageInfo { usage: Some(usage), ..ImageInfo::new(info.format, extent.width, extent.height) };
        Ok(Swapchain {
            images: handles.iter().map(|&image| Image::borrowed(gpu, image, image_info)).collect(),
            slots: handles.iter().map(|_| Slot::new(gpu)).collect(),
            spare_semaphore: gpu.semaphore(),
            present_layout: if is_shared {
                vk::ImageLayout::SHARED_PRESENT_KHR
            } else {
                vk::ImageLayout::PRESENT_SRC_KHR
            },
            handle,
        })
    }
}

fn choose_extent(limits: &vk::SurfaceCapabilitiesKHR, [width, height]: [u32; 2]) -> Option<vk::Extent2D> {
    let (least, most) = (limits.min_image_extent, limits.max_image_extent);
    let extent = match limits.current_extent {
        vk::Extent2D { width: u32::MAX, .. } => vk::Extent2D {
            width: width.max(least.width).min(most.width),
            height: height.max(least.height).min(most.height),
        },
        fixed => fixed,
    };
    (extent.width > 0 && extent.height > 0).then_some(extent)
}

fn flags_for_extensions(gpu: &Gpu) -> vk::SwapchainCreateFlagsKHR {
    use vk::SwapchainCreateFlagsKHR as Flags;
    [
        (vk::EXT_PRESENT_TIMING_EXTENSION, Flags::PRESENT_TIMING_EXT),
        (vk::KHR_PRESENT_ID2_EXTENSION, Flags::PRESENT_ID_2),
        (vk::KHR_PRESENT_WAIT2_EXTENSION, Flags::PRESENT_WAIT_2),
    ]
    .into_iter()
    .filter_map(|(extension, flag)| gpu.has(extension).then_some(flag))
    .collect()
}

impl Slot {
    fn new(gpu: &Gpu) -> Self {
        Self {
            commands: gpu.record(|_| {}),
            acquired: gpu.semaphore(),
            rendered: gpu.semaphore(),
            finished: gpu.fence(),
            in_flight: false,
            awaits_present: false,
        }
    }
}

impl Swapchain {
    pub fn gpu(&self) -> &Gpu {
        &self.handle.gpu
    }

    pub fn size(&self) -> [u32; 2] {
        [self.images[0].info.width, self.images[0].info.height]
    }

    /// Waits for an image for as long as it takes.
    pub fn acquire(&mut self) -> VkResult<Frame> {
        Ok(self.acquire_within(u64::MAX)?.expect("a wait without limit cannot time out"))
    }

    /// Waits for an image; `None` if there is none within `timeout` nanoseconds.
    pub fn acquire_within(&mut self, timeout: u64) -> VkResult<Option<Frame>> {
        let gpu = &self.handle.gpu;
        // SAFETY: the spare semaphore is unsignalled and out of use.
        let (index, code) = unsafe {
            gpu.acquire_next_image_khr(*self.handle, timeout, *self.spare_semaphore, vk::Fence::null())
        }?;
        if code == vk::SuccessCode::TIMEOUT || code == vk::SuccessCode::NOT_READY {
            return Ok(None);
        }
        let slot = &mut self.slots[index as usize];
        if std::mem::take(&mut slot.in_flight) {
            // SAFETY: the fence was submitted with the image's last frame.
            unsafe {
                gpu.wait_for_fences(&[*slot.finished], true, u64::MAX)?;
                gpu.reset_fences(&[*slot.finished])?;
            }
        }
        std::mem::swap(&mut slot.acquired, &mut self.spare_semaphore);
        Ok(Some(Frame { index, suboptimal: code == vk::SuccessCode::SUBOPTIMAL_KHR }))
    }

    /// Records and submits the commands that draw `frame`, once for each acquire. It does not wait.
    pub fn render(&mut self, frame: Frame, record: impl FnOnce(&Commands, &Image)) -> VkResult<()> {
        use vk::ImageLayout as Layout;
        let (image, slot) = (&self.images[frame.index as usize], &mut self.slots[frame.index as usize]);
        slot.commands.record_again(|commands| {
            commands.transition(image, Layout::UNDEFINED, Layout::GENERAL);
            record(commands, image);
            commands.transition(image, Layout::GENERAL, self.present_layout);
        });
        slot.commands.submit(&[*slot.acquired], &[*slot.rendered], *slot.finished)?;
        (slot.in_flight, slot.awaits_present) = (true, true);
        Ok(())
    }

    /// The semaphore that [`Self::render`] signals, for presents made by hand.
    pub fn rendered(&self, frame: Frame) -> vk::Semaphore {
        *self.slots[frame.index as usize].rendered
    }

    /// Presents a rendered frame. After `PRESENT_TIMING_QUEUE_FULL_EXT` it may be called again.
    pub fn present(&mut self, frame: Frame, present: &Present) -> VkResult<vk::SuccessCode> {
        let gpu = &self.handle.gpu;
        let slot = &mut self.slots[frame.index as usize];
        let wait = std::mem::take(&mut slot.awaits_present).then_some(*slot.rendered);
        let (swapchains, indices) = ([*self.handle], [frame.index]);
        let mut info = vk::PresentInfoKHR::builder()
            .wait_semaphores(wait.as_slice())
            .swapchains(&swapchains)
            .image_indices(&indices);

        let mut id = vk::PresentIdKHR::builder().present_ids(present.id.as_slice());
        let mut id2 = vk::PresentId2KHR::builder().present_ids(present.id.as_slice());
        let mut google = vk::PresentTimesInfoGOOGLE::builder().times(present.google.as_slice());
        let mut timing = vk::PresentTimingsInfoEXT::builder().timing_infos(present.timing.as_slice());
        let mut mode = vk::SwapchainPresentModeInfoKHR::builder().present_modes(present.mode.as_slice());
        let mut fence = vk::SwapchainPresentFenceInfoKHR::builder().fences(present.fence.as_slice());
        if present.id.is_some() {
            let second_version = gpu.has(vk::KHR_PRESENT_ID2_EXTENSION);
            info = if second_version { info.push_next(&mut id2) } else { info.push_next(&mut id) };
        }
        if present.google.is_some() {
            info = info.push_next(&mut google);
        }
        if present.timing.is_some() {
            info = info.push_next(&mut timing);
        }
        if present.mode.is_some() {
            info = info.push_next(&mut mode);
        }
        if present.fence.is_some() {
            info = info.push_next(&mut fence);
        }
        let mut rectangles = present.rectangles;
        if let Some(rectangles) = &mut rectangles {
            info = info.push_next(rectangles);
        }
        // SAFETY: the queue is locked, and the image acquired.
        unsafe { gpu.queue_present_khr(*gpu.queue(), &info) }
    }

    /// Acquires an image, fills it with one colour and presents it.
    pub fn show_color(&mut self, color: [f32; 4], present: &Present) -> VkResult<vk::SuccessCode> {
        let frame = self.acquire()?;
        self.render(frame, |commands, image| commands.clear(image, color))?;
        self.present(frame, present)
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // A lost device has nothing in flight either.
        let _ = self.gpu().wait_idle();
    }
}
