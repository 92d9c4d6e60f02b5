//! `VkInstance`: the settings are read here, once, and make the one physical device.

use tickpipe_wsi::Display;

use crate::debug_utils::Messengers;
use crate::error::{Error, Result};
use crate::extensions::{EnabledExtensions, instance_extensions};
use crate::ffi::{
    ApiObject, Enumeration, FirstArgument, Scope, Shared, api_object, array, destroy, entry_points,
};
use crate::physical_device::PhysicalDevice;
use crate::physical_device::properties::API_VERSION;
use crate::settings::Settings;
use crate::vk;

entry_points! {
    PFN_vkEnumerateInstanceVersion => enumerate_instance_version(version),
    PFN_vkCreateInstance => create_instance(info, _, instance),
    PFN_vkDestroyInstance => destroy::<Instance>(instance, _),
    PFN_vkEnumeratePhysicalDevices => enumerate_physical_devices(instance, [devices]),
    PFN_vkEnumeratePhysicalDeviceGroups => enumerate_physical_device_groups(instance, [groups]),
    PFN_vkCreateDebugUtilsMessengerEXT => create_messenger(instance, info, _, messenger),
    PFN_vkDestroyDebugUtilsMessengerEXT => destroy_messenger(instance, messenger, _),
    PFN_vkSubmitDebugUtilsMessageEXT => submit_message(instance, severity, types, message),
}

pub(crate) struct Instance {
    pub(crate) physical: Shared<PhysicalDevice>,
    messengers: Messengers,
}

api_object!(Instance, vk::Instance, "instance");

impl Drop for Instance {
    fn drop(&mut self) {
        self.physical.display.switch_off();
    }
}

impl FirstArgument for vk::Instance {
    const SCOPE: Scope = Scope::Instance;
}

fn enumerate_instance_version(version: &mut u32) -> Result<()> {
    *version = API_VERSION;
    Ok(())
}

unsafe fn create_instance(info: &vk::InstanceCreateInfo, instance: &mut vk::Instance) -> Result<()> {
    let options = tickpipe_wsi::Settings::from_env()
        .map_err(|error| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
    let display =
        Display::new(&options).map_err(|error| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, error))?;
    let offered =
        instance_extensions().filter(|extension| !display.scenario().hides_extension(extension.name));
    // SAFETY: the array holds that many C strings.
    let extensions = unsafe {
        let names = array(info.enabled_extension_names, info.enabled_extension_count);
        EnabledExtensions::choose(offered, names)?
    };
    let physical = PhysicalDevice {
        instance_extensions: extensions,
        // SAFETY: the pointer is null or valid.
        requested_version: unsafe { info.application_info.as_ref() }.map_or(0, |it| it.api_version),
        settings: Settings::from_environment()?,
        conformance_version: options.conformance_version,
        display,
    };
    *instance =
        Instance { physical: physical.into_shared()?, messengers: Messengers::default() }.into_handle()?;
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

fn create_messenger(
    instance: &Instance,
    info: &vk::DebugUtilsMessengerCreateInfoEXT,
    messenger: &mut vk::DebugUtilsMessengerEXT,
) -> Result<()> {
    *messenger = instance.messengers.add(info)?;
    Ok(())
}

fn destroy_messenger(instance: &Instance, messenger: vk::DebugUtilsMessengerEXT) {
    instance.messengers.remove(messenger);
}

unsafe fn submit_message(
    instance: &Instance,
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    types: vk::DebugUtilsMessageTypeFlagsEXT,
    message: *const vk::DebugUtilsMessengerCallbackDataEXT,
) {
    // SAFETY: the message is valid.
    unsafe { instance.messengers.deliver(severity, types, message) }
}
