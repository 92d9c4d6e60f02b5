//! VK_EXT_debug_utils. Object names appear in our messages; labels and tags are for other tools.

use std::sync::Mutex;

use tickpipe_wsi::lock;

use crate::error::Result;
use crate::ffi::{ApiObject, Header, Shared, api_object, entry_points, text};
use crate::{host_memory, vk};

entry_points! {
    PFN_vkSetDebugUtilsObjectNameEXT => set_object_name(_, info),
    PFN_vkSetDebugUtilsObjectTagEXT => ignore_tag(_, _),
    PFN_vkQueueBeginDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkQueueInsertDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkQueueEndDebugUtilsLabelEXT => ignore_label(_),
    PFN_vkCmdBeginDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkCmdInsertDebugUtilsLabelEXT => ignore_label(_, _),
    PFN_vkCmdEndDebugUtilsLabelEXT => ignore_label(_),
}

unsafe fn set_object_name(info: &vk::DebugUtilsObjectNameInfoEXT) -> Result<()> {
    host_memory::check()?;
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

struct Messenger(vk::DebugUtilsMessengerCreateInfoEXT);

api_object!(Messenger, vk::DebugUtilsMessengerEXT, "messenger");

/// The loader calls messengers itself. These serve a program that loads the driver directly.
#[derive(Default)]
pub(crate) struct Messengers(Mutex<Vec<Shared<Messenger>>>);

impl Messengers {
    pub(crate) fn add(
        &self,
        info: &vk::DebugUtilsMessengerCreateInfoEXT,
    ) -> Result<vk::DebugUtilsMessengerEXT> {
        let messenger = Messenger(*info).into_shared()?;
        lock(&self.0).push(Shared::clone(&messenger));
        Ok(messenger.handle())
    }

    pub(crate) fn remove(&self, handle: vk::DebugUtilsMessengerEXT) {
        lock(&self.0).retain(|messenger| messenger.handle() != handle);
    }

    pub(crate) unsafe fn deliver(
        &self,
        severity: vk::DebugUtilsMessageSeverityFlagsEXT,
        types: vk::DebugUtilsMessageTypeFlagsEXT,
        message: *const vk::DebugUtilsMessengerCallbackDataEXT,
    ) {
        // No lock is held while the application's code runs.
        let messengers = lock(&self.0).clone();
        for Messenger(info) in messengers.iter().map(|messenger| &***messenger) {
            let wanted = info.message_severity.intersects(severity) && info.message_type.intersects(types);
            if let Some(callback) = info.user_callback.filter(|_| wanted) {
                // SAFETY: the application gave us this function to call with these arguments.
                unsafe { callback(severity, types, message, info.user_data) };
            }
        }
    }
}
