//! Surfaces, swapchains and presentation timing: the Vulkan face of the `tickpipe-wsi` crate, which
//! holds the display itself. To follow a frame, read `swapchain`, `present` and `timing`.

pub(crate) mod alias;
pub(crate) mod calibration;
pub(crate) mod capabilities;
mod config;
mod convert;
pub(crate) mod display;
pub(crate) mod display_control;
pub(crate) mod hdr_metadata;
pub(crate) mod present;
pub(crate) mod surface;
pub(crate) mod swapchain;
pub(crate) mod timing;
