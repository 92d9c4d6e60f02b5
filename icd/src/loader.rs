//! How the Vulkan loader, or a program that loads the driver itself, finds our commands.

use std::ffi::c_char;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::device::Device;
use crate::error::Error;
use crate::extensions::{Extension, device_extensions, instance_extensions, promoted_commands};
use crate::ffi::{ApiObject, EntryPoint, Scope, entry_points, text};
use crate::instance::Instance;
use crate::physical_device::properties::API_VERSION;
use crate::vk;

/// The newest version of the interface between loader and driver that we implement.
const INTERFACE_VERSION: u32 = 7;
/// An older loader makes surfaces of its own, or knows no version of Vulkan but 1.0.
const OLDEST_INTERFACE_VERSION: u32 = 5;

entry_points! {
    PFN_vkGetInstanceProcAddr => get_instance_proc_addr(instance, name),
    PFN_vkGetDeviceProcAddr => get_device_proc_addr(device, name),
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> vk::Result {
    // SAFETY: the loader passes the address of the newest version that it knows.
    let version = unsafe { &mut *version };
    if *version < OLDEST_INTERFACE_VERSION {
        let explanation = "the Vulkan loader is too old: Tickpipe needs that of Vulkan 1.1 or later";
        return Error::new(vk::Result::ERROR_INCOMPATIBLE_DRIVER, explanation).report();
    }
    *version = INTERFACE_VERSION.min(*version);
    vk::Result::SUCCESS
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the loader passes null or an instance of ours, and a C string.
    unsafe { get_instance_proc_addr(Instance::get_optional(instance).map(|instance| &**instance), name) }
}

/// Lets the loader learn that a command which it does not know takes a physical device.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetPhysicalDeviceProcAddr(
    _instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: the loader passes a C string.
    let (scope, function) = find(&unsafe { text(name) })?;
    (scope == Scope::PhysicalDevice).then_some(function)
}

unsafe fn get_instance_proc_addr(instance: Option<&Instance>, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string.
    let name = unsafe { text(name) };
    let export = match &*name {
        "vk_icdNegotiateLoaderICDInterfaceVersion" => vk_icdNegotiateLoaderICDInterfaceVersion as *const (),
        "vk_icdGetPhysicalDeviceProcAddr" => vk_icdGetPhysicalDeviceProcAddr as *const (),
        _ => {
            let (scope, function) = find(&name)?;
            let is_offered = match instance {
                None => scope == Scope::Global || name == "vkGetInstanceProcAddr",
                Some(instance) => scope != Scope::Global && instance_offers(instance, &name),
            };
            return is_offered.then_some(function);
        }
    };
    // SAFETY: `export` is a function, which the loader casts back to its signature.
    Some(unsafe { std::mem::transmute::<*const (), unsafe extern "system" fn()>(export) })
}

/// A device's extensions count as soon as they could be enabled, the instance's only if they are.
fn instance_offers(instance: &Instance, command: &str) -> bool {
    is_core_in(API_VERSION, command)
        || instance.physical.instance_extensions.bring(command)
        || instance.physical.extensions().any(|extension| extension.brings(command))
}

unsafe fn get_device_proc_addr(device: &Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    // SAFETY: the name is a C string.
    let name = unsafe { text(name) };
    let (scope, function) = find(&name)?;
    let is_core = is_core_in(device.version, &name);
    let enabled =
        is_core || device.extensions.bring(&name) || device.physical.instance_extensions.bring(&name);
    (scope == Scope::Device && enabled).then_some(function)
}

fn is_core_in(version: u32, command: &str) -> bool {
    static NEWER_THAN_1_0: LazyLock<FxHashMap<&str, u32>> = LazyLock::new(|| {
        let promoted =
            promoted_commands().filter_map(|(name, version)| Some((without_suffix(name)?, version)));
        // This is the one command of a device that never was an extension's.
        promoted.chain([("vkGetDeviceQueue2", vk::make_version(1, 1, 0))]).collect()
    });
    without_suffix(command).is_none() && NEWER_THAN_1_0.get(command).is_none_or(|&since| since <= version)
}

/// A loader asks for some two thousand names for each device, hence the index.
fn find(name: &str) -> Option<(Scope, unsafe extern "system" fn())> {
    static INDEX: LazyLock<FxHashMap<&str, &EntryPoint>> = LazyLock::new(index_commands);
    INDEX.get(name).map(|entry| (entry.resolve)())
}

fn index_commands() -> FxHashMap<&'static str, &'static EntryPoint> {
    let entries = crate::ENTRY_POINTS.iter().copied().flatten();
    let mut index: FxHashMap<_, _> = entries.map(|entry| (&entry.type_name["PFN_".len()..], entry)).collect();
    for name in instance_extensions().chain(device_extensions()).flat_map(Extension::command_names) {
        let newer = without_suffix(name)
            .and_then(|core| index.get(core).or_else(|| index.get(&*format!("{core}KHR"))));
        if let Some(&newer) = newer {
            index.entry(name).or_insert(newer);
        }
    }
    index
}

/// Gives `vkCmdBeginRendering` for `vkCmdBeginRenderingKHR`, and nothing for a core command.
fn without_suffix(name: &str) -> Option<&str> {
    ["KHR", "EXT", "GOOGLE", "NV"].iter().find_map(|suffix| name.strip_suffix(suffix))
}
