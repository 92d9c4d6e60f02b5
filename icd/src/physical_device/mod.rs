//! `VkPhysicalDevice`: everything that a program can ask before it creates a device.

mod conformance;
mod features;
pub(crate) mod formats;
mod heap_size;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod properties;
mod property_chain;

use std::ffi::c_char;
use std::sync::Arc;

use tickpipe_wsi::{ConformanceVersion, Display};

pub(crate) use conformance::note_device_wanted;
pub(crate) use features::{check_requested_features, requests_maintenance5};
pub(crate) use heap_size::heap_size;

use crate::error::Result;
use crate::extensions::{
    EnabledExtensions, Extension, device_extensions, display_extensions_with, list_extensions,
};
use crate::ffi::{Enumeration, FirstArgument, Scope, api_object, entry_points, extension_mut};
use crate::settings::Settings;
use crate::vk;

entry_points! {
    PFN_vkEnumerateDeviceExtensionProperties => enumerate_extensions(device, layer, [properties]),
    PFN_vkGetPhysicalDeviceFeatures => features::get_features(device, features),
    PFN_vkGetPhysicalDeviceFeatures2 => features::get_features2(device, features),
    PFN_vkGetPhysicalDeviceProperties => properties::get_properties(device, properties),
    PFN_vkGetPhysicalDeviceProperties2 => property_chain::get_properties2(device, properties),
    PFN_vkGetPhysicalDeviceFormatProperties => formats::get_format_properties(_, format, properties),
    PFN_vkGetPhysicalDeviceFormatProperties2 => formats::get_format_properties2(_, format, properties),
    PFN_vkGetPhysicalDeviceImageFormatProperties =>
        formats::get_image_format_properties(_, format, kind, tiling, usage, flags, properties),
    PFN_vkGetPhysicalDeviceImageFormatProperties2 => formats::get_image_format_properties2(_, info, properties),
    PFN_vkGetPhysicalDeviceQueueFamilyProperties => get_queue_families(_, [families]),
    PFN_vkGetPhysicalDeviceQueueFamilyProperties2 => get_queue_families2(_, [families]),
    PFN_vkGetPhysicalDeviceMemoryProperties => memory::get_properties(_, properties),
    PFN_vkGetPhysicalDeviceMemoryProperties2 => memory::get_properties2(_, properties),
    PFN_vkGetPhysicalDeviceExternalBufferProperties => memory::get_external_buffer_properties(_, info, properties),
    PFN_vkGetPhysicalDeviceExternalFenceProperties => get_external_fence_properties(_, _, properties),
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties => get_external_semaphore_properties(_, info, properties),
    PFN_vkGetPhysicalDeviceMultisamplePropertiesEXT => get_multisample_properties(_, samples, properties),
    PFN_vkGetPhysicalDeviceToolProperties => get_tools(_, [tools]),
}

pub(crate) struct PhysicalDevice {
    pub(crate) instance_extensions: EnabledExtensions,
    /// The version of Vulkan that the program was written for.
    pub(crate) requested_version: u32,
    pub(crate) settings: Settings,
    /// Only if the user has chosen one.
    pub(crate) conformance_version: Option<ConformanceVersion>,
    /// All the devices and surfaces of an instance share it.
    pub(crate) display: Arc<Display>,
}

api_object!(PhysicalDevice, vk::PhysicalDevice, "physical device");

impl FirstArgument for vk::PhysicalDevice {
    const SCOPE: Scope = Scope::PhysicalDevice;
}

impl PhysicalDevice {
    pub(crate) fn extensions(&self) -> impl Iterator<Item = &'static Extension> + Clone {
        device_extensions().filter(|extension| !self.hides(extension.name))
    }

    /// Whether the scenario has hidden this extension.
    pub(crate) fn hides(&self, extension: &str) -> bool {
        self.display.scenario().hides_extension(extension)
    }

    /// Whether the scenario has hidden every extension that brings this feature structure.
    pub(crate) fn hides_features(&self, structure: vk::StructureType) -> bool {
        let owners = display_extensions_with(structure);
        !owners.is_empty() && owners.iter().all(|extension| self.hides(extension))
    }
}

fn enumerate_extensions(
    device: &PhysicalDevice,
    layer: Option<&c_char>,
    properties: Enumeration<vk::ExtensionProperties>,
) -> Result<()> {
    list_extensions(device.extensions(), layer, properties)
}

/// One family of one queue: a single queue already keeps every core busy.
fn queue_family() -> vk::QueueFamilyProperties {
    vk::QueueFamilyProperties {
        queue_flags: vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER,
        queue_count: 1,
        timestamp_valid_bits: 64,
        min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
    }
}

fn get_queue_families(families: Enumeration<vk::QueueFamilyProperties>) {
    // This command has no result through which to report INCOMPLETE.
    let _ = families.fill([queue_family()]);
}

/// A priority is a hint. Any may be asked for, and the kernel shares out the cores as before.
const GLOBAL_PRIORITIES: [vk::QueueGlobalPriority; 4] = [
    vk::QueueGlobalPriority::LOW,
    vk::QueueGlobalPriority::MEDIUM,
    vk::QueueGlobalPriority::HIGH,
    vk::QueueGlobalPriority::REALTIME,
];

unsafe fn get_queue_families2(families: Enumeration<vk::QueueFamilyProperties2>) {
    let _ = families.fill_with([queue_family()], |out, family| {
        out.queue_family_properties = family;
        // SAFETY: the chain is valid and ours to write.
        if let Some(out) = unsafe { extension_mut::<vk::QueueFamilyGlobalPriorityProperties>(out.next) } {
            out.priority_count = GLOBAL_PRIORITIES.len() as u32;
            out.priorities[..GLOBAL_PRIORITIES.len()].copy_from_slice(&GLOBAL_PRIORITIES);
        }
        // SAFETY: the chain is valid and ours to write.
        if let Some(out) = unsafe { extension_mut::<vk::QueueFamilyOwnershipTransferPropertiesKHR>(out.next) }
        {
            // The bit of the one family.
            out.optimal_image_transfer_to_queue_families = 1;
        }
    });
}

/// No fence can be imported or exported.
fn get_external_fence_properties(properties: &mut vk::ExternalFenceProperties) {
    *properties = vk::ExternalFenceProperties { next: properties.next, ..Default::default() };
}

fn get_external_semaphore_properties(
    info: &vk::PhysicalDeviceExternalSemaphoreInfo,
    properties: &mut vk::ExternalSemaphoreProperties,
) {
    *properties = vk::ExternalSemaphoreProperties { next: properties.next, ..Default::default() };
    if info.handle_type == vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD {
        use vk::ExternalSemaphoreFeatureFlags as Features;
        properties.external_semaphore_features = Features::IMPORTABLE | Features::EXPORTABLE;
        properties.export_from_imported_handle_types = info.handle_type;
        properties.compatible_handle_types = info.handle_type;
    }
}

fn get_multisample_properties(samples: vk::SampleCountFlags, properties: &mut vk::MultisamplePropertiesEXT) {
    let can_move = limits::MOVABLE_SAMPLE_COUNTS.intersects(samples);
    properties.max_sample_location_grid_size =
        if can_move { limits::SAMPLE_LOCATION_GRID } else { Default::default() };
}

fn get_tools(tools: Enumeration<vk::PhysicalDeviceToolProperties>) -> Result<()> {
    tools.fill([])
}
