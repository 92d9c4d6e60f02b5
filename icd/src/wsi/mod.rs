//! Surfaces, swapchains and presentation timing: the Vulkan face of the `tickpipe-wsi` crate, which
//! holds the display itself. To follow a frame, read `swapchain`, `present` and `timing`.

pub(crate) mod calibration;
pub(crate) mod capabilities;
mod convert;
mod extensions;
pub(crate) mod present;
pub(crate) mod surface;
pub(crate) mod swapchain;
pub(crate) mod timing;

use std::sync::Arc;

use tickpipe_wsi::{Clock, Display, Settings};

use crate::error::{Error, Result};
use crate::vk;
pub(crate) use extensions::{DEVICE_EXTENSIONS, FEATURES, INSTANCE_EXTENSIONS};
pub(crate) use swapchain::swapchain_image;

/// Tells which instance extensions to leave out of the list, before there is an instance.
pub(crate) fn hidden_instance_extensions() -> impl Fn(&str) -> bool {
    // `vkCreateInstance` reports bad settings.
    let settings = Settings::from_env().ok();
    move |name| settings.as_ref().is_some_and(|settings| settings.scenario.hides_extension(name))
}

/// What an instance knows of the display. Its physical device and its devices share it.
pub(crate) struct InstanceState {
    display: Arc<Display>,
    clock: Clock,
}

impl InstanceState {
    pub(crate) fn from_environment() -> Result<Self> {
        let settings = Settings::from_env()
            .map_err(|error| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
        let clock = Clock::new(&settings.scenario);
        Ok(Self { display: Display::new(&settings, &clock), clock })
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.clock
    }

    /// Whether the scenario has hidden every extension that brings this feature structure.
    pub(crate) fn hides_features(&self, structure: vk::StructureType) -> bool {
        let owners = extensions::extensions_with(structure);
        !owners.is_empty() && owners.iter().all(|extension| self.hides(extension))
    }

    pub(crate) fn hides(&self, extension: &str) -> bool {
        self.display.scenario().hides_extension(extension)
    }
}
