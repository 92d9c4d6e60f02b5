//! `VkDevice`.

use std::sync::Arc;

use tickpipe_rasterizer::state::DepthRange;

use crate::error::{Error, Result};
use crate::extensions::EnabledExtensions;
use crate::ffi::{ApiObject, FirstArgument, FromC, Scope, Shared, api_object, array, destroy, entry_points};
use crate::memory::Heap;
use crate::physical_device::properties::API_VERSION;
use crate::physical_device::{
    PhysicalDevice, check_requested_features, note_device_wanted, requests_maintenance5,
};
use crate::queue::Queue;
use crate::resource::registry::Registry;
use crate::sync::Monitor;
use crate::vk;

entry_points! {
    PFN_vkCreateDevice => create_device(physical, info, _, device),
    PFN_vkDestroyDevice => destroy::<Device>(device, _),
    PFN_vkGetDeviceQueue => get_queue(device, _, _, queue),
    PFN_vkGetDeviceQueue2 => get_queue2(device, info, queue),
    PFN_vkDeviceWaitIdle => wait_idle(device),
    PFN_vkGetDeviceGroupPeerMemoryFeatures => get_peer_memory_features(_, _, _, _, features),
}

pub(crate) struct Device {
    pub(crate) physical: Shared<PhysicalDevice>,
    pub(crate) extensions: EnabledExtensions,
    /// The newest version of Vulkan whose commands the program can look up.
    pub(crate) version: u32,
    pub(crate) monitor: Arc<Monitor>,
    /// Comes before the heap, so that its thread has ended when the memory goes.
    pub(crate) queue: Shared<Queue>,
    heap: Arc<Heap>,
    registry: Arc<Registry>,
}

api_object!(Device, vk::Device, "device");

impl FirstArgument for vk::Device {
    const SCOPE: Scope = Scope::Device;

    unsafe fn lose_device(self) {
        // SAFETY: the caller promises a live handle.
        if let Some(device) = unsafe { Device::get_optional(self) } {
            device.monitor.lose_device();
        }
    }
}

/// Lets a command take the one part of the device that it needs, so that no part has to know the whole.
macro_rules! parts {
    ($($field:ident: $type:ty),*) => {$(
        impl FromC<vk::Device> for &$type {
            unsafe fn from_c(handle: vk::Device) -> Self {
                // SAFETY: the device is alive.
                &unsafe { Device::get(handle) }.$field
            }
        }
    )*};
}
parts!(monitor: Monitor, monitor: Arc<Monitor>, heap: Arc<Heap>, registry: Registry);

unsafe fn create_device(
    physical: Shared<PhysicalDevice>,
    info: &vk::DeviceCreateInfo,
    device: &mut vk::Device,
) -> Result<()> {
    note_device_wanted();
    // SAFETY: the chain and the arrays are valid.
    let extensions = unsafe {
        check_requested_features(info)?;
        check_requested_queues(array(info.queue_create_infos, info.queue_create_info_count))?;
        let names = array(info.enabled_extension_names, info.enabled_extension_count);
        EnabledExtensions::choose(physical.extensions(), names)?
    };
    // SAFETY: the chain is valid.
    let version = match unsafe { requests_maintenance5(info) } {
        true => physical.requested_version.min(API_VERSION),
        false => API_VERSION,
    };
    let monitor = Arc::new(Monitor::new(physical.display.clock()));
    let registry = Arc::default();
    let depth_range = match extensions.contain("VK_EXT_depth_range_unrestricted") {
        true => DepthRange::Unrestricted,
        false => DepthRange::ZeroToOne,
    };
    let queue = Queue::start(&physical.settings, depth_range, &monitor, &registry)?.into_shared()?;
    *device = Device { physical, extensions, version, monitor, queue, heap: Arc::default(), registry }
        .into_handle()?;
    Ok(())
}

fn check_requested_queues(requests: &[vk::DeviceQueueCreateInfo]) -> Result<()> {
    match requests.iter().find(|request| request.queue_family_index != 0 || request.queue_count > 1) {
        None => Ok(()),
        Some(request) => Err(Error::new(
            vk::Result::ERROR_INITIALIZATION_FAILED,
            format!(
                "vkCreateDevice asks for {} queues of family {}; there is one queue, in family 0",
                request.queue_count, request.queue_family_index
            ),
        )),
    }
}

fn get_queue(device: &Device, queue: &mut vk::Queue) {
    *queue = device.queue.handle();
}

fn get_queue2(device: &Device, info: &vk::DeviceQueueInfo2, queue: &mut vk::Queue) {
    *queue = if info.flags.is_empty() { device.queue.handle() } else { vk::Queue::default() };
}

fn wait_idle(device: &Device) -> Result<()> {
    device.queue.wait_idle()
}

fn get_peer_memory_features(features: &mut vk::PeerMemoryFeatureFlags) {
    *features = vk::PeerMemoryFeatureFlags::all();
}
