//! Surfaces, swapchains and presentation timing.

use tickpipe_wsi::{Clock, Settings};

use crate::error::{Error, Result};
use crate::extensions::Extension;
use crate::ffi::entry_points;
use crate::physical_device::{PhysicalDevice, features};
use crate::vk;

entry_points! {}

features! {}

pub(crate) const INSTANCE_EXTENSIONS: &[Extension] = &[];

pub(crate) const DEVICE_EXTENSIONS: &[Extension] = &[];

/// Tells which instance extensions to leave out of the list, before there is an instance.
pub(crate) fn hidden_instance_extensions() -> impl Fn(&str) -> bool {
    // `vkCreateInstance` reports bad settings.
    let settings = Settings::from_env().ok();
    move |name| settings.as_ref().is_some_and(|settings| settings.scenario.hides_extension(name))
}

/// What an instance knows of the display. Its physical device and its devices share it.
pub(crate) struct InstanceState {
    settings: Settings,
    clock: Clock,
}

impl InstanceState {
    pub(crate) fn from_environment() -> Result<Self> {
        let settings = Settings::from_env()
            .map_err(|error| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
        Ok(Self { clock: Clock::new(&settings.scenario), settings })
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.clock
    }

    pub(crate) fn hides(&self, extension: &str) -> bool {
        self.settings.scenario.hides_extension(extension)
    }
}

pub(crate) struct DeviceState {}

impl DeviceState {
    pub(crate) fn new(_physical: &PhysicalDevice) -> Self {
        Self {}
    }

    /// Called by `vkDestroyDevice`, once the queue's thread has ended.
    pub(crate) fn stop(&self) {}
}

/// The swapchain's image that another is being bound to. There are no swapchains yet.
pub(crate) unsafe fn swapchain_image(
    _info: &vk::BindImageMemorySwapchainInfoKHR,
) -> Option<crate::ffi::Shared<crate::image::Image>> {
    None
}
