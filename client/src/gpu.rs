//! An open device with its one queue.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, Result, bail};

use crate::features::FeatureChain;
use crate::instance::Instance;
use crate::prelude::*;

/// How to open a device.
#[derive(Clone)]
pub struct Options {
    pub instance_extensions: Vec<vk::ExtensionName>,
    /// Opening fails without these. The presentation extensions' features are enabled with them.
    pub extensions: Vec<vk::ExtensionName>,
    /// Enabled where the device has them; ask [`Gpu::has`].
    pub optional_extensions: Vec<vk::ExtensionName>,
    /// Further feature structures, each enabled as far as the device supports it.
    pub feature_structures: Vec<vk::StructureType>,
    /// Edits the core features, which begin as all that the device has except robust access.
    pub features: fn(&mut Features),
    /// Turns the validation layer on. Its messages are printed, and closing the device then panics.
    pub validation: bool,
    /// Validation messages that contain any of these are expected.
    pub allowed_messages: Vec<&'static str>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            instance_extensions: Vec::new(),
            extensions: Vec::new(),
            optional_extensions: Vec::new(),
            feature_structures: Vec::new(),
            features: |_| {},
            validation: false,
            allowed_messages: Vec::new(),
        }
    }
}

impl Options {
    pub fn with_instance_extensions(mut self, extensions: &[vk::Extension]) -> Self {
        add_names(&mut self.instance_extensions, extensions);
        self
    }

    pub fn with_extensions(mut self, extensions: &[vk::Extension]) -> Self {
        add_names(&mut self.extensions, extensions);
        self
    }

    pub fn with_optional_extensions(mut self, extensions: &[vk::Extension]) -> Self {
        add_names(&mut self.optional_extensions, extensions);
        self
    }

    /// Adds what it takes to present to this kind of window.
    pub fn presenting_to(self, window: &Window) -> Self {
        self.with_instance_extensions(&[
            vk::KHR_SURFACE_EXTENSION,
            vk::KHR_GET_SURFACE_CAPABILITIES2_EXTENSION,
            window.extension(),
        ])
        .with_extensions(&[vk::KHR_SWAPCHAIN_EXTENSION])
    }

    /// Adds VK_EXT_present_timing and the extensions that it needs.
    pub fn with_present_timing(self) -> Self {
        self.with_extensions(&[
            vk::EXT_PRESENT_TIMING_EXTENSION,
            vk::KHR_PRESENT_ID2_EXTENSION,
            vk::KHR_CALIBRATED_TIMESTAMPS_EXTENSION,
        ])
    }
}

fn add_names(names: &mut Vec<vk::ExtensionName>, extensions: &[vk::Extension]) {
    for extension in extensions {
        if !names.contains(&extension.name) {
            names.push(extension.name);
        }
    }
}

/// The driver's first device. Clones share it, and it closes after the last object made from it.
#[derive(Clone)]
pub struct Gpu(Arc<Shared>);

struct Shared {
    device: vulkanalia::Device,
    queue: Mutex<vk::Queue>,
    instance: Instance,
}

impl Gpu {
    /// The family of the one queue. The first family of every software driver can do everything.
    pub(crate) const QUEUE_FAMILY: u32 = 0;

    pub fn open(driver: &Driver, options: &Options) -> Result<Self> {
        let instance = Instance::new(driver, options)?;
        // SAFETY: the instance is alive.
        let physical_devices = unsafe { instance.raw.enumerate_physical_devices() };
        let physical = *physical_devices?.first().context("the driver has no device")?;

        let extensions = choose_extensions(&instance.raw, physical, options)?;
        let mut features =
            FeatureChain::supported(&instance.raw, physical, &extensions, &options.feature_structures);
        features.core.v1_0.robust_buffer_access = vk::FALSE;
        features.core.v1_3.robust_image_access = vk::FALSE;
        (options.features)(&mut features.core);

        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let queues = [vk::DeviceQueueCreateInfo::builder()
            .queue_family_index(Self::QUEUE_FAMILY)
            .queue_priorities(&[1.0])];
        let mut info = vk::DeviceCreateInfo::builder()
            .queue_create_infos(&queues)
            .enabled_extension_names(&names)
            .build();
        let feature_head = features.link();
        info.next = (&raw const feature_head).cast();
        let _turn = instance.turn();
        // SAFETY: everything that `info` points to outlives the call.
        let device =
            unsafe { instance.raw.create_device(physical, &info, None) }.context("vkCreateDevice")?;
        // SAFETY: the device was created with this queue.
        let queue = Mutex::new(unsafe { device.get_device_queue(Self::QUEUE_FAMILY, 0) });
        Ok(Self(Arc::new(Shared { device, queue, instance })))
    }

    pub fn instance(&self) -> &vulkanalia::Instance {
        &self.0.instance.raw
    }

    /// The queue, locked because Vulkan lets only one thread use it at a time.
    pub fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.0.queue.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Whether a device extension is enabled.
    pub fn has(&self, extension: vk::Extension) -> bool {
        self.extensions().contains(&extension.name)
    }

    pub fn properties(&self) -> vk::PhysicalDeviceProperties {
        // SAFETY: the physical device belongs to the instance.
        unsafe { self.instance().get_physical_device_properties(self.physical_device()) }
    }

    pub fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        // SAFETY: the physical device belongs to the instance.
        unsafe { self.instance().get_physical_device_format_properties(self.physical_device(), format) }
    }

    pub fn wait_idle(&self) -> VkResult<()> {
        // SAFETY: the queue is locked.
        unsafe { self.queue_wait_idle(*self.queue()) }
    }
}

fn choose_extensions(
    instance: &vulkanalia::Instance,
    device: vk::PhysicalDevice,
    options: &Options,
) -> Result<Vec<vk::ExtensionName>> {
    // SAFETY: the physical device belongs to the instance.
    let offered = unsafe { instance.enumerate_device_extension_properties(device, None) }?;
    let is_offered = |name: &vk::ExtensionName| offered.iter().any(|offer| offer.extension_name == *name);
    if let Some(missing) = options.extensions.iter().find(|name| !is_offered(name)) {
        bail!("the device lacks {missing}");
    }
    let optional = options.optional_extensions.iter().copied().filter(is_offered);
    Ok(options.extensions.iter().copied().chain(optional).collect())
}

impl Deref for Gpu {
    type Target = vulkanalia::Device;

    fn deref(&self) -> &Self::Target {
        &self.0.device
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: every object holds a `Gpu`, so none is left. A lost device is idle too.
        unsafe {
            let _ = self.device.device_wait_idle();
            let _turn = self.instance.turn();
            self.device.destroy_device(None);
        }
    }
}
