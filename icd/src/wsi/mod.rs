//! Surfaces, swapchains and presentation timing: the Vulkan face of the `tickpipe-wsi` crate, which
//! holds the display itself. To follow a frame, read `swapchain`, `present` and `timing`.

pub(crate) mod alias;
pub(crate) mod calibration;
pub(crate) mod capabilities;
mod convert;
pub(crate) mod present;
pub(crate) mod surface;
pub(crate) mod swapchain;
pub(crate) mod timing;
