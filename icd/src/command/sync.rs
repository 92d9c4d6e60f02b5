//! Barriers and events.
//!
//! Commands run one after another in coherent memory, so a barrier's masks and layouts say nothing that
//! we need.

use super::{Command, Recorder};
use crate::ffi::{ApiObject, Shared, entry_points};
use crate::sync::Event;
use crate::vk;

entry_points! {
    PFN_vkCmdPipelineBarrier => barrier(recorder, _, _, _, _, _, _, _, _, _),
    PFN_vkCmdPipelineBarrier2 => barrier(recorder, _),
    PFN_vkCmdSetEvent => set_event(recorder, event, _),
    PFN_vkCmdSetEvent2 => set_event(recorder, event, _),
    PFN_vkCmdResetEvent => reset_event(recorder, event, _),
    PFN_vkCmdResetEvent2 => reset_event(recorder, event, _),
    PFN_vkCmdWaitEvents => wait_for_events(recorder, [events], _, _, _, _, _, _, _, _),
    PFN_vkCmdWaitEvents2 => wait_for_events(recorder, [events], _),
}

fn barrier(recorder: &mut Recorder) {
    recorder.push(Command::Barrier);
}

fn set_event(recorder: &mut Recorder, event: Shared<Event>) {
    recorder.push(Command::ChangeEvent { event, is_set: true });
}

fn reset_event(recorder: &mut Recorder, event: Shared<Event>) {
    recorder.push(Command::ChangeEvent { event, is_set: false });
}

unsafe fn wait_for_events(recorder: &mut Recorder, events: &[vk::Event]) {
    for &event in events {
        // SAFETY: the event is alive.
        recorder.push(Command::WaitForEvent(unsafe { Event::share(event) }));
    }
    barrier(recorder);
}
