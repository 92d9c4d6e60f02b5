//! `VkInstance`: the settings are read here, once, and make the one physical device.

use std::sync::Mutex;

use crate::debug_utils::Messenger;
use crate::error::Result;
use crate::extensions::{EnabledExtensions, instance_extensions};
use crate::ffi::{
    ApiObject, Enumeration, FirstArgument, Scope, Shared, api_object, array, destroy, entry_points,
};
use crate::physical_device::PhysicalDevice;
use crate::settings::Settings;
use crate::{vk, wsi};

pub(crate) const API_VERSION: u32 = vk::make_version(1, 3, 0);

entry_points! {
    PFN_vkEnumerateInstanceVersion => enumerate_instance_version(version),
    PFN_vkCreateInstance => create_instance(info, _, instance),
    PFN_vkDestroyInstance => destroy::<Instance>(instance, _),
    PFN_vkEnumeratePhysicalDevices => enumerate_physical_devices(instance, [devices]),
    PFN_vkEnumeratePhysicalDeviceGroups => enumerate_physical_device_groups(instance, [groups]),
}

pub(crate) struct Instance {
    pub(crate) physical: Shared<PhysicalDevice>,
    pub(crate) messengers: Mutex<Vec<Shared<Messenger>>>,
}

api_object!(Instance, vk::Instance, "instance");

impl FirstArgument for vk::Instance {
    const SCOPE: Scope = Scope::Instance;
}

fn enumerate_instance_version(version: &mut u32) -> Result<()> {
    *version = API_VERSION;
    Ok(())
}

unsafe fn create_instance(info: &vk::InstanceCreateInfo, instance: &mut vk::Instance) -> Result<()> {
    let wsi = wsi::InstanceState::from_environment()?;
    let offered = instance_extensions().filter(|extension| !wsi.hides(extension.name));
    // SAFETY: the array holds that many C strings.
    let extensions = unsafe {
        let names = array(info.enabled_extension_names, info.enabled_extension_count);
        EnabledExtensions::choose(offered, names)?
    };
    let physical =
        PhysicalDevice { instance_extensions: extensions, settings: Settings::from_environment()?, wsi };
    *instance = Instance { physical: physical.into_shared(), messengers: Mutex::default() }.into_handle();
    Ok(())
}

fn enumerate_physical_devices(instance: &Instance, devices: Enumeration<vk::PhysicalDevice>) -> Result<()> {
    devices.fill([instance.physical.handle()])
}

fn enumerate_physical_device_groups(
    instance: &Instance,
    groups: Enumeration<vk::PhysicalDeviceGroupProperties>,
) -> Result<()> {
    groups.fill_with([instance.physical.handle()], |group, device| {
        *group = vk::PhysicalDeviceGroupProperties { next: group.next, ..Default::default() };
        group.physical_device_count = 1;
        group.physical_devices[0] = device;
    })
}
