//! Between Vulkan's values and the display's.

use tickpipe_wsi::SurfaceLost;
use tickpipe_wsi::picture::Rectangle;
use tickpipe_wsi::scenario::{
    ColorSpace, Fault, Named, PixelFormat, PresentMode, Size, Stage, TimeDomain, Transform,
};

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
            Self::SharedDemandRefresh => vk::PresentModeKHR::SHARED_DEMAND_REFRESH,
            Self::SharedContinuousRefresh => vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH,
        }
    }
}

impl InVulkan for PixelFormat {
    type Vulkan = vk::Format;

    fn to_vulkan(self) -> vk::Format {
        match self {
            Self::Bgra8Srgb => vk::Format::B8G8R8A8_SRGB,
            Self::Bgra8 => vk::Format::B8G8R8A8_UNORM,
            Self::Rgba8Srgb => vk::Format::R8G8B8A8_SRGB,
            Self::Rgba8 => vk::Format::R8G8B8A8_UNORM,
            Self::Rgb10 => vk::Format::A2B10G10R10_UNORM_PACK32,
            Self::Bgr10 => vk::Format::A2R10G10B10_UNORM_PACK32,
            Self::RgbaHalf => vk::Format::R16G16B16A16_SFLOAT,
        }
    }
}

impl InVulkan for ColorSpace {
    type Vulkan = vk::ColorSpaceKHR;

    fn to_vulkan(self) -> vk::ColorSpaceKHR {
        match self {
            Self::Srgb => vk::ColorSpaceKHR::SRGB_NONLINEAR,
            Self::DisplayP3 => vk::ColorSpaceKHR::DISPLAY_P3_NONLINEAR_EXT,
            Self::Scrgb => vk::ColorSpaceKHR::EXTENDED_SRGB_LINEAR_EXT,
            Self::Hdr10 => vk::ColorSpaceKHR::HDR10_ST2084_EXT,
        }
    }
}

impl InVulkan for Transform {
    type Vulkan = vk::SurfaceTransformFlagsKHR;

    fn to_vulkan(self) -> vk::SurfaceTransformFlagsKHR {
        match self {
            Self::Identity => vk::SurfaceTransformFlagsKHR::IDENTITY,
            Self::Rotate90 => vk::SurfaceTransformFlagsKHR::ROTATE_90,
            Self::Rotate180 => vk::SurfaceTransformFlagsKHR::ROTATE_180,
            Self::Rotate270 => vk::SurfaceTransformFlagsKHR::ROTATE_270,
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

pub(super) fn size(extent: vk::Extent2D) -> Size {
    Size { width: extent.width, height: extent.height }
}

/// `None` unless both sides are from 1 to those of `largest`.
pub(super) fn size_within(extent: vk::Extent2D, largest: Size) -> Option<Size> {
    let fits = (1..=largest.width).contains(&extent.width) && (1..=largest.height).contains(&extent.height);
    fits.then(|| size(extent))
}

pub(super) fn rectangle(rectangle: vk::Rect2D) -> Rectangle {
    Rectangle { corner: [rectangle.offset.x, rectangle.offset.y], size: size(rectangle.extent) }
}
