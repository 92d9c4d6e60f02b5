//! `VkEvent`.

use tickpipe_wsi::{Time, sanitizer};

use super::{Monitor, Since};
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
    set: Since,
}

api_object!(Event, vk::Event, "event");

impl Event {
    pub(crate) fn is_set_at(&self, time: Time) -> bool {
        self.set.is_raised_at(time)
    }

    pub(crate) fn change(&self, is_set: bool, time: Time, monitor: &Monitor) {
        if is_set {
            self.set.raise(time);
        } else {
            self.set.lower();
        }
        monitor.notify();
    }
}

fn create_event(event: &mut vk::Event) -> Result<()> {
    *event = Event::default().into_handle()?;
    Ok(())
}

fn get_event_status(monitor: &Monitor, event: &Event) -> Result<()> {
    let is_set = monitor.poll(|| event.is_set_at(monitor.clock.now())).is_ok();
    monitor.check_device()?;
    Err(if is_set { vk::Result::EVENT_SET } else { vk::Result::EVENT_RESET }.into())
}

fn set_event(monitor: &Monitor, event: &Event) -> Result<()> {
    sanitizer::release();
    event.change(true, Time::ZERO, monitor);
    Ok(())
}

fn reset_event(monitor: &Monitor, event: &Event) -> Result<()> {
    event.change(false, Time::ZERO, monitor);
    Ok(())
}
