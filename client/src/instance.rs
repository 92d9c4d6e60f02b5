//! The instance, and what the validation layer says about it.

use std::ffi::{CStr, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use vulkanalia::vk::ExtDebugUtilsExtensionInstanceCommands;

use crate::prelude::*;

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

struct ValidationLog {
    allowed: Vec<&'static str>,
    messages: Mutex<Vec<String>>,
}

pub(crate) struct Instance {
    pub(crate) raw: vulkanalia::Instance,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    log: Arc<ValidationLog>,
}

/// The validation layer lists a process's instances and devices without a lock, and can crash if two threads make or
/// destroy them at once. A driver must bear that, so without the layer nobody waits.
fn turn_with_layer(uses_layer: bool) -> Option<MutexGuard<'static, ()>> {
    static LISTS: Mutex<()> = Mutex::new(());
    uses_layer.then(|| LISTS.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Instance {
    pub(crate) fn new(driver: &Driver, options: &Options) -> Result<Self> {
        let mut extensions: Vec<_> = options.instance_extensions.iter().map(|name| name.as_ptr()).collect();
        let mut layers = Vec::new();
        let debug_utils = vk::EXT_DEBUG_UTILS_EXTENSION.name;
        if options.validation {
            extensions.push(debug_utils.as_ptr());
            layers.push(VALIDATION_LAYER.as_ptr());
        }
        let application = vk::ApplicationInfo::builder().api_version(vk::make_version(1, 3, 0));
        let info = vk::InstanceCreateInfo::builder()
            .application_info(&application)
            .enabled_extension_names(&extensions)
            .enabled_layer_names(&layers);
        let turn = turn_with_layer(options.validation);
        // SAFETY: the names outlive the call.
        let raw = unsafe { driver.entry.create_instance(&info, None) }.context("vkCreateInstance")?;
        drop(turn);

        let log = ValidationLog { allowed: options.allowed_messages.clone(), messages: Mutex::default() };
        let mut instance = Self { raw, messenger: None, log: Arc::new(log) };
        if options.validation {
            instance.listen()?;
        }
        Ok(instance)
    }

    /// To be held while a device is made or destroyed.
    pub(crate) fn turn(&self) -> Option<MutexGuard<'static, ()>> {
        turn_with_layer(self.messenger.is_some())
    }

    fn listen(&mut self) -> VkResult<()> {
        use vk::DebugUtilsMessageSeverityFlagsEXT as Severity;
        let info = vk::DebugUtilsMessengerCreateInfoEXT {
            message_severity: Severity::WARNING | Severity::ERROR,
            message_type: vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION,
            user_callback: Some(record_message),
            user_data: Arc::as_ptr(&self.log).cast_mut().cast(),
            ..Default::default()
        };
        // SAFETY: the log outlives the messenger.
        self.messenger = Some(unsafe { self.raw.create_debug_utils_messenger_ext(&info, None) }?);
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let _turn = self.turn();
        // SAFETY: every child of the instance keeps it alive, so none is left.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.raw.destroy_debug_utils_messenger_ext(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
        let messages = self.log.messages.lock().unwrap();
        if !messages.is_empty() && !std::thread::panicking() {
            panic!("the validation layer objected {} times, first with: {}", messages.len(), messages[0]);
        }
    }
}

unsafe extern "system" fn record_message(
    _severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    log: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes a valid message, and the pointer that `listen` gave it.
    let (message, log) = unsafe { (CStr::from_ptr((*data).message), &*log.cast::<ValidationLog>()) };
    let message = message.to_string_lossy();
    if !log.allowed.iter().any(|allowed| message.contains(allowed)) {
        // Printed at once, in case the fault that it describes ends the process.
        eprintln!("{message}");
        log.messages.lock().unwrap().push(message.into_owned());
    }
    vk::FALSE
}
