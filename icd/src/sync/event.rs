//! `VkEvent`.

use std::sync::atomic::{AtomicBool, Ordering};

use tickpipe_wsi::sanitizer;

use super::Monitor;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points};
use crate::vk;

entry_points! {
    PFN_vkCreateEvent => create_event(_, _, _, event),
    PFN_vkDestroyEvent => destroy::<Event>(_, event, _),
    PFN_vkGetEventStatus => get_event_status(monitor, event),
    PFN_vkSetEvent => set_event(monitor, event),
    PFN_vkResetEvent => reset_event(monitor, event),
}

#[derive(Default)]
pub(crate) struct Event {
    is_set: AtomicBool,
}

api_object!(Event, vk::Event, "event");

impl Event {
    pub(crate) fn is_set(&self) -> bool {
        self.is_set.load(Ordering::SeqCst)
    }

    pub(crate) fn change(&self, is_set: bool, monitor: &Monitor) {
        self.is_set.store(is_set, Ordering::SeqCst);
        monitor.notify();
    }
}

fn create_event(event: &mut vk::Event) -> Result<()> {
    *event = Event::default().into_handle()?;
    Ok(())
}

fn get_event_status(monitor: &Monitor, event: &Event) -> Result<()> {
    let is_set = monitor.poll(|| event.is_set()).is_ok();
    monitor.check_device()?;
    Err(if is_set { vk::Result::EVENT_SET } else { vk::Result::EVENT_RESET }.into())
}

fn set_event(monitor: &Monitor, event: &Event) -> Result<()> {
    sanitizer::release();
    event.change(true, monitor);
    Ok(())
}

fn reset_event(monitor: &Monitor, event: &Event) -> Result<()> {
    event.change(false, monitor);
    Ok(())
}
