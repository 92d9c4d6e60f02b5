//! What tools hang on the API: private data and debug messengers.

use std::ffi::c_void;

use tickpipe_tests::*;
use vulkanalia::vk::ExtDebugUtilsExtensionInstanceCommands;

use crate::common::*;

#[test]
fn private_data_belongs_to_one_object_and_one_slot() {
    let gpu = direct_gpu();
    let (fence, other) = (gpu.fence(), gpu.fence());
    unsafe {
        let new_slot =
            || gpu.create_private_data_slot(&vk::PrivateDataSlotCreateInfo::default(), None).unwrap();
        let get = |fence: vk::Fence, slot| gpu.get_private_data(vk::ObjectType::FENCE, fence.as_raw(), slot);
        let slot = new_slot();
        gpu.set_private_data(vk::ObjectType::FENCE, fence.as_raw(), slot, 42).unwrap();
        assert_eq!([get(*fence, slot), get(*other, slot)], [42, 0]);
        gpu.destroy_private_data_slot(slot, None);
        let slot = new_slot();
        assert_eq!(get(*fence, slot), 0);
        gpu.destroy_private_data_slot(slot, None);
    }
}

#[test]
fn without_a_loader_the_driver_delivers_debug_messages_itself() {
    use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
    unsafe extern "system" fn count(
        _: Severity,
        _: Kind,
        _: *const vk::DebugUtilsMessengerCallbackDataEXT,
        calls: *mut c_void,
    ) -> vk::Bool32 {
        unsafe { *calls.cast::<u32>() += 1 };
        vk::FALSE
    }
    let (gpu, mut calls) = (direct_gpu(), 0_u32);
    let info = vk::DebugUtilsMessengerCreateInfoEXT::builder()
        .message_severity(Severity::ERROR)
        .message_type(Kind::all());
    let message = vk::DebugUtilsMessengerCallbackDataEXT::builder().message(b"hello\0");
    unsafe {
        let submit =
            |severity| gpu.instance().submit_debug_utils_message_ext(severity, Kind::GENERAL, &message);
        let info = info.user_callback(Some(count)).user_data(&mut calls);
        let messenger = gpu.instance().create_debug_utils_messenger_ext(&info, None).unwrap();
        submit(Severity::ERROR);
        submit(Severity::INFO);
        gpu.instance().destroy_debug_utils_messenger_ext(messenger, None);
        submit(Severity::ERROR);
    }
    assert_eq!(calls, 1);
}
