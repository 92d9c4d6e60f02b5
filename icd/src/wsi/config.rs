//! From `VkSwapchainCreateInfoKHR` to what the display needs to know.

use tickpipe_rasterizer::memory::SLACK;
use tickpipe_wsi::picture::{Alpha, Fit, Gravity, Look, Scaling};
use tickpipe_wsi::scenario::{PresentMode, Size, Transform};
use tickpipe_wsi::swapchain::Config;
use tickpipe_wsi::window::Layout;

use super::capabilities::present_modes;
use super::convert::{InVulkan, size, size_within};
use super::surface::Surface;
use crate::error::{Error, Result};
use crate::ffi::extension;
use crate::physical_device::PhysicalDevice;
use crate::vk;

pub(super) unsafe fn read(
    device: &PhysicalDevice,
    surface: &Surface,
    info: &vk::SwapchainCreateInfoKHR,
) -> Result<Config> {
    let scenario = device.display.scenario();
    let refuse = |what: String| {
        Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, format!("the surface does not support {what}"))
    };
    let size = size_within(info.image_extent, Size::LARGEST)
        .ok_or_else(|| refuse(format!("a swapchain of {}", size(info.image_extent))))?;
    let asked = (info.image_format, info.image_color_space);
    let offered =
        scenario.formats.iter().find(|it| (it.format.to_vulkan(), it.color_space.to_vulkan()) == asked);
    let offered = offered.ok_or_else(|| refuse(format!("the format {:?} in {:?}", asked.0, asked.1)))?;
    if info.image_array_layers != 1 {
        return Err(refuse(format!("{} layers", info.image_array_layers)));
    }
    if info.min_image_count > scenario.max_images {
        return Err(refuse(format!("{} images; the most is {}", info.min_image_count, scenario.max_images)));
    }
    let mode = PresentMode::from_vulkan(info.present_mode)
        .filter(|mode| present_modes(device, surface).contains(mode));
    let mode = mode.ok_or_else(|| refuse(format!("the present mode {:?}", info.present_mode)))?;
    // Programs that leave the field at 0 mean no turn.
    let transform = Transform::from_vulkan(info.pre_transform)
        .or(info.pre_transform.is_empty().then_some(Transform::Identity));
    let transform = transform.filter(|transform| surface.transforms().contains(transform));
    let rows = Layout::tight(size, offered.format);
    Ok(Config {
        layout: Layout { length: rows.length.next_multiple_of(SLACK) + SLACK, ..rows },
        images: if mode.is_shared() { 1 } else { info.min_image_count.max(scenario.min_images) },
        mode,
        look: Look {
            color_space: offered.color_space,
            alpha: match info.composite_alpha {
                vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED => Alpha::PreMultiplied,
                vk::CompositeAlphaFlagsKHR::POST_MULTIPLIED => Alpha::PostMultiplied,
                _ => Alpha::Opaque,
            },
            transform: transform.ok_or_else(|| refuse(format!("the transform {:?}", info.pre_transform)))?,
            // SAFETY: the chain is valid.
            scaling: unsafe { extension(info.next) }.and_then(scaling),
        },
    })
}

fn scaling(info: &vk::SwapchainPresentScalingCreateInfoKHR) -> Option<Scaling> {
    let fit = match info.scaling_behavior {
        vk::PresentScalingFlagsKHR::ONE_TO_ONE => Fit::OneToOne,
        vk::PresentScalingFlagsKHR::ASPECT_RATIO_STRETCH => Fit::AspectRatioStretch,
        vk::PresentScalingFlagsKHR::STRETCH => Fit::Stretch,
        _ => return None,
    };
    let gravity = [info.present_gravity_x, info.present_gravity_y].map(|gravity| match gravity {
        vk::PresentGravityFlagsKHR::CENTERED => Gravity::Centered,
        vk::PresentGravityFlagsKHR::MAX => Gravity::Max,
        _ => Gravity::Min,
    });
    Some(Scaling { fit, gravity })
}
