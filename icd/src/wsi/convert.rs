//! Between Vulkan's values and the display's.

use tickpipe_wsi::SurfaceLost;
use tickpipe_wsi::scenario::{Fault, Named, PresentMode, Size, Stage, TimeDomain};

use crate::error::Error;
use crate::vk;

/// A value of the display that Vulkan has a name for.
pub(super) trait InVulkan: Named {
    type Vulkan: Copy + PartialEq;

    fn to_vulkan(self) -> Self::Vulkan;

    fn from_vulkan(value: Self::Vulkan) -> Option<Self> {
        Self::all().find(|ours| ours.to_vulkan() == value)
    }
}

impl InVulkan for PresentMode {
    type Vulkan = vk::PresentModeKHR;

    fn to_vulkan(self) -> vk::PresentModeKHR {
        match self {
            Self::Fifo => vk::PresentModeKHR::FIFO,
            Self::FifoRelaxed => vk::PresentModeKHR::FIFO_RELAXED,
            Self::FifoLatestReady => vk::PresentModeKHR::FIFO_LATEST_READY,
            Self::Mailbox => vk::PresentModeKHR::MAILBOX,
            Self::Immediate => vk::PresentModeKHR::IMMEDIATE,
        }
    }
}

impl InVulkan for Stage {
    type Vulkan = vk::PresentStageFlagsEXT;

    fn to_vulkan(self) -> vk::PresentStageFlagsEXT {
        match self {
            Self::Ready => vk::PresentStageFlagsEXT::QUEUE_OPERATIONS_END,
            Self::Dequeued => vk::PresentStageFlagsEXT::REQUEST_DEQUEUED,
            Self::Scanout => vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_OUT,
            Self::Visible => vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_VISIBLE,
        }
    }
}

impl InVulkan for TimeDomain {
    type Vulkan = vk::TimeDomainKHR;

    fn to_vulkan(self) -> vk::TimeDomainKHR {
        match self {
            Self::StageLocal => vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT,
            Self::SwapchainLocal => vk::TimeDomainKHR::SWAPCHAIN_LOCAL_EXT,
            Self::Monotonic => vk::TimeDomainKHR::CLOCK_MONOTONIC,
            Self::MonotonicRaw => vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW,
            Self::Device => vk::TimeDomainKHR::DEVICE,
        }
    }
}

impl InVulkan for Fault {
    type Vulkan = vk::Result;

    fn to_vulkan(self) -> vk::Result {
        match self {
            Self::Suboptimal => vk::Result::SUBOPTIMAL_KHR,
            Self::OutOfDate => vk::Result::ERROR_OUT_OF_DATE_KHR,
            Self::SurfaceLost => vk::Result::ERROR_SURFACE_LOST_KHR,
            Self::DeviceLost => vk::Result::ERROR_DEVICE_LOST,
        }
    }
}

impl From<SurfaceLost> for Error {
    fn from(_: SurfaceLost) -> Self {
        vk::Result::ERROR_SURFACE_LOST_KHR.into()
    }
}

pub(super) fn extent(size: Size) -> vk::Extent2D {
    vk::Extent2D { width: size.width, height: size.height }
}
