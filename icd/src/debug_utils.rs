//! VK_EXT_debug_utils. Object names appear in our messages; labels and tags are for other tools.

use std::sync::Arc;

use crate::error::Result;
use crate::ffi::{ApiObject, Header, Owned, api_object, entry_points, text};
use crate::instance::Instance;
use crate::sync::lock;
use crate::vk;

entry_points! {
    PFN_vkSetDebugUtilsObjectNameEXT => set_object_name(_, info),
    PFN_vkSetDebugUtilsObjectTagEXT => ignore_tag(_, _),
    PFN_vkQueueBeginDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkQueueInsertDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkQueueEndDebugUtilsLabelEXT => ignore_label(_),
    PFN_vkCmdBeginDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkCmdInsertDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkCmdEndDebugUtilsLabelEXT => ignore_label(_),
    PFN_vkCreateDebugUtilsMessengerEXT => create_messenger(instance, info, _, messenger),
    PFN_vkDestroyDebugUtilsMessengerEXT => destroy_messenger(instance, messenger, _),
    PFN_vkSubmitDebugUtilsMessageEXT => submit_message(instance, severity, types, message),
}

unsafe fn set_object_name(info: &vk::DebugUtilsObjectNameInfoEXT) -> Result<()> {
    // SAFETY: the handle is a live one of that type, and the name null or a C string.
    let (header, name) =
        unsafe { (Header::of(info.object_type, info.object_handle), text(info.object_name)) };
    if let Some(header) = header {
        *lock(&header.name) = (!name.is_empty()).then(|| name.into());
    }
    Ok(())
}

fn ignore_tag() -> Result<()> {
    Ok(())
}

fn ignore_label() {}

/// The loader calls messengers itself. These serve a program that loads the driver directly.
pub(crate) struct Messenger(vk::DebugUtilsMessengerCreateInfoEXT);

api_object!(Messenger, vk::DebugUtilsMessengerEXT, "messenger");

unsafe fn create_messenger(
    instance: &Instance,
    info: &vk::DebugUtilsMessengerCreateInfoEXT,
    messenger: &mut vk::DebugUtilsMessengerEXT,
) -> Result<()> {
    *messenger = Messenger(*info).into_handle();
    // SAFETY: the handle has just been made.
    lock(&instance.messengers).push(unsafe { Messenger::share(*messenger) });
    Ok(())
}

fn destroy_messenger(instance: &Instance, messenger: Owned<Messenger>) {
    if let Some(messenger) = messenger.0 {
        lock(&instance.messengers).retain(|other| !Arc::ptr_eq(other, &messenger));
    }
}

unsafe fn submit_message(
    instance: &Instance,
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    types: vk::DebugUtilsMessageTypeFlagsEXT,
    message: *const vk::DebugUtilsMessengerCallbackDataEXT,
) {
    let messengers = lock(&instance.messengers).clone();
    for Messenger(info) in messengers.iter().map(|messenger| &***messenger) {
        let wanted = info.message_severity.intersects(severity) && info.message_type.intersects(types);
        if let Some(callback) = info.user_callback.filter(|_| wanted) {
            // SAFETY: the application gave us this function to call with these arguments.
            unsafe { callback(severity, types, message, info.user_data) };
        }
    }
}
