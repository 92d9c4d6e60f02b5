//! The interface to the loader: exports, negotiation, and which commands can be looked up where.

use std::ffi::{CStr, c_char};
use std::process::Command;

use tickpipe_tests::*;

use crate::common::*;

type LookUp = unsafe extern "system" fn(vk::Instance, *const c_char) -> vk::PFN_vkVoidFunction;

fn export<T: Copy>(name: &CStr) -> T {
    let path = std::ffi::CString::new(library().to_str().unwrap()).unwrap();
    unsafe {
        let symbol = libc::dlsym(libc::dlopen(path.as_ptr(), libc::RTLD_NOW), name.as_ptr());
        assert!(!symbol.is_null(), "{name:?} is not exported");
        std::mem::transmute_copy(&symbol)
    }
}

fn has_device_command(gpu: &Gpu, name: &CStr) -> bool {
    let look_up: LookUp = export(c"vk_icdGetInstanceProcAddr");
    unsafe {
        let get: vk::PFN_vkGetDeviceProcAddr =
            std::mem::transmute(look_up(gpu.instance().handle(), c"vkGetDeviceProcAddr".as_ptr()).unwrap());
        get(gpu.handle(), name.as_ptr()).is_some()
    }
}

/// The names of all commands that the Vulkan headers know, but for the global ones.
fn all_commands() -> Vec<&'static CStr> {
    let names = std::cell::RefCell::new(Vec::new());
    let note = |name| {
        names.borrow_mut().push(unsafe { CStr::from_ptr(name) });
        None
    };
    unsafe {
        vk::InstanceCommands::load(note);
        vk::DeviceCommands::load(note);
    }
    names.into_inner()
}

#[test]
fn only_the_loaders_three_functions_are_exported() {
    let output = Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(library()).output().unwrap();
    let names = String::from_utf8(output.stdout).unwrap();
    let expected = [
        "vk_icdGetInstanceProcAddr",
        "vk_icdGetPhysicalDeviceProcAddr",
        "vk_icdNegotiateLoaderICDInterfaceVersion",
    ];
    assert_eq!(names.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn negotiation_settles_on_the_older_version() {
    let negotiate: unsafe extern "system" fn(*mut u32) -> vk::Result =
        export(c"vk_icdNegotiateLoaderICDInterfaceVersion");
    for (mut version, expected) in [(5, 5), (7, 7), (9, 7)] {
        assert_eq!(unsafe { negotiate(&mut version) }, vk::Result::SUCCESS);
        assert_eq!(version, expected);
    }
    let outcome = Child::new().run(|| unsafe { negotiate(&mut 4) }.as_raw());
    assert_eq!(outcome.value, vk::Result::ERROR_INCOMPATIBLE_DRIVER.as_raw());
    assert_one_line(&outcome.stderr, &["loader is too old"]);
}

#[test]
fn every_command_of_vulkan_1_4_is_there() {
    let gpu = direct_gpu();
    let look_up: LookUp = export(c"vk_icdGetInstanceProcAddr");
    let is_core = |name: &&CStr| !name.to_bytes().iter().rev().take(2).all(u8::is_ascii_uppercase);
    let core: Vec<_> = all_commands().into_iter().filter(is_core).collect();
    assert!(core.len() > 200);
    for name in core {
        assert!(unsafe { look_up(gpu.instance().handle(), name.as_ptr()) }.is_some(), "{name:?}");
    }
}

#[test]
fn with_maintenance5_a_device_hides_the_commands_of_versions_that_were_not_asked_for() {
    let application = vk::ApplicationInfo::builder().api_version(vk::make_version(1, 1, 0));
    let info = vk::InstanceCreateInfo::builder().application_info(&application);
    let instance = unsafe { direct_driver().entry.create_instance(&info, None) }.unwrap();
    for maintenance5 in [false, true] {
        let mut features = vk::PhysicalDeviceMaintenance5Features::builder().maintenance5(maintenance5);
        let queues = [vk::DeviceQueueCreateInfo::builder().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::builder().queue_create_infos(&queues).push_next(&mut features);
        unsafe {
            let device = instance
                .create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None)
                .unwrap();
            let has = |name: &CStr| {
                (instance.commands().get_device_proc_addr)(device.handle(), name.as_ptr()).is_some()
            };
            assert!(has(c"vkCmdDraw") && has(c"vkGetDeviceQueue2") && has(c"vkTrimCommandPool"));
            assert_eq!(
                [c"vkWaitSemaphores", c"vkCmdSetCullMode", c"vkMapMemory2"].map(has),
                [!maintenance5; 3]
            );
            device.destroy_device(None);
        }
    }
    unsafe { instance.destroy_instance(None) };
}

#[test]
fn without_an_instance_only_global_commands_are_found() {
    let look_up: LookUp = export(c"vk_icdGetInstanceProcAddr");
    let is_found = |name: &CStr| unsafe { look_up(vk::Instance::null(), name.as_ptr()) }.is_some();
    assert!(is_found(c"vkCreateInstance") && is_found(c"vkEnumerateInstanceVersion"));
    assert!(is_found(c"vk_icdGetPhysicalDeviceProcAddr"));
    assert!(!is_found(c"vkCreateDevice") && !is_found(c"vkCmdDraw") && !is_found(c""));
}

#[test]
fn an_instance_has_the_commands_of_its_enabled_extensions_and_of_the_devices_offered_ones() {
    let gpu = direct_gpu();
    let look_up: LookUp = export(c"vk_icdGetInstanceProcAddr");
    let is_found = |name: &CStr| unsafe { look_up(gpu.instance().handle(), name.as_ptr()) }.is_some();
    for name in [c"vkGetInstanceProcAddr", c"vkSetDebugUtilsObjectNameEXT", c"vkCmdBeginRenderingKHR"] {
        assert!(is_found(name), "{name:?}");
    }
    for name in [c"vkCreateInstance", c"vkCreateHeadlessSurfaceEXT", c"vkGetPhysicalDeviceFeatures2KHR"] {
        assert!(!is_found(name), "{name:?}");
    }
}

#[test]
fn the_physical_device_lookup_finds_nothing_else() {
    let gpu = direct_gpu();
    let look_up: LookUp = export(c"vk_icdGetPhysicalDeviceProcAddr");
    let is_found = |name: &CStr| unsafe { look_up(gpu.instance().handle(), name.as_ptr()) }.is_some();
    assert!(is_found(c"vkGetPhysicalDeviceFeatures2KHR") && is_found(c"vkGetPhysicalDeviceToolProperties"));
    assert!(!is_found(c"vkCmdDraw") && !is_found(c"vkDestroyInstance") && !is_found(c"vkCreateInstance"));
}

#[test]
fn an_extensions_commands_come_with_the_extension() {
    let with = Options::default().with_extensions(&[vk::KHR_DYNAMIC_RENDERING_EXTENSION]);
    assert!(has_device_command(&Gpu::open(direct_driver(), &with).unwrap(), c"vkCmdBeginRenderingKHR"));
    let without = direct_gpu();
    assert!(has_device_command(&without, c"vkCmdBeginRendering"));
    for absent in [c"vkCmdBeginRenderingKHR", c"vkCmdDrawKHR", c"vkCreateDevice", c"vkCmdTraceRaysKHR"] {
        assert!(!has_device_command(&without, absent), "{absent:?}");
    }
}

#[test]
fn every_extension_can_be_enabled_and_brings_its_older_names() {
    let first = direct_gpu();
    let offered =
        unsafe { first.instance().enumerate_device_extension_properties(first.physical_device(), None) };
    let options = Options {
        instance_extensions: direct_driver().instance_extensions().unwrap(),
        extensions: offered.unwrap().iter().map(|extension| extension.extension_name).collect(),
        ..Options::default()
    };
    let gpu = Gpu::open(direct_driver(), &options).unwrap();
    let commands = all_commands();
    let is_alias_of_ours = |name: &&&CStr| {
        let text = name.to_str().unwrap();
        let core = text.strip_suffix("KHR").or(text.strip_suffix("EXT"));
        let is_ours = |other: &&CStr| other.to_str().ok() == core && has_device_command(&gpu, other);
        commands.iter().any(is_ours)
    };
    let missing: Vec<_> =
        commands.iter().filter(is_alias_of_ours).filter(|name| !has_device_command(&gpu, name)).collect();
    // This one belongs to VK_EXT_buffer_device_address, which Vulkan 1.2 did not adopt.
    assert_eq!(missing, [&c"vkGetBufferDeviceAddressEXT"]);
    // An older name leads to the very function that the tests of the core command run.
    let look_up: LookUp = export(c"vk_icdGetInstanceProcAddr");
    let address =
        |name: &CStr| unsafe { look_up(gpu.instance().handle(), name.as_ptr()) }.map(|it| it as usize);
    let mut older_names = 0;
    for name in commands.iter().filter(|name| address(name).is_some()) {
        let stem = &name.to_bytes()[..name.count_bytes() - 3];
        if let Some(core) = commands.iter().find(|core| core.to_bytes() == stem && address(core).is_some()) {
            let is_alias = name.to_bytes().ends_with(b"KHR") || name.to_bytes().ends_with(b"EXT");
            assert!(!is_alias || address(name) == address(core), "{name:?}");
            older_names += usize::from(is_alias);
        }
    }
    assert!(older_names > 70, "{older_names}");
    draw_and_check(&gpu);
}
