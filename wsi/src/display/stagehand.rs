//! The thread that keeps the script going while the program looks elsewhere.
//!
//! Whoever asks for the display's conditions plays the events that are due, and mostly that is enough.
//! But a program whose window is hidden may only wait to hear that it is back.

use std::sync::Arc;
use std::time::Duration;

use super::Display;
use super::conditions::Visibility;
use super::helper::Helper;
use crate::clock::{POLL_STEP, Time, Wake, lock};
use crate::host::warn;
use crate::scenario::{Action, Event, Size};

/// The real time for which the virtual clock may stand still while a window is hidden. Then it runs on at
/// the host's pace, in the steps that a polling program would make it take.
const STANDSTILL: Duration = Duration::from_millis(250);
/// How often it looks whether the program has moved the virtual clock past an event.
const GLANCE: Duration = Duration::from_millis(50);

impl Display {
    /// Starts the stagehand if the script needs one. Call it once the first swapchain has been born.
    pub(crate) fn keep_script_going(self: &Arc<Self>) {
        let events = &self.scenario().events;
        let minimises = |event: &Event| matches!(event.action, Action::Resize { size: Size::ZERO, .. });
        let needed = self.has_screen() && !events.is_empty()
            || self.clock.can_stand_still() && events.iter().any(minimises);
        let mut stagehand = lock(&self.stagehand);
        if needed && stagehand.is_none() {
            let mut standstill = None;
            *stagehand = Helper::start(self, "tickpipe-script", move |display| {
                follow_script(display, &mut standstill)
            })
            .inspect_err(|error| {
                warn(format_args!("cannot start a thread for the scenario's events: {error}"))
            })
            .ok();
        }
    }

    /// Whether a window is hidden in a way that its program can know of.
    fn hides_a_window(&self) -> bool {
        let conditions = self.conditions();
        conditions.any_window_is(Visibility::Minimised)
            || self.has_screen() && conditions.any_window_is(Visibility::Covered)
    }
}

/// Where the virtual clock stands, and since when on the host's.
struct Standstill {
    at: Time,
    since: Time,
}

fn follow_script(display: &Display, standstill: &mut Option<Standstill>) -> Wake {
    let clock = &display.clock;
    let hidden = display.hides_a_window();
    let next = display.next_event();
    if next == Time::NEVER || !clock.can_stand_still() {
        return Wake::at(next);
    }
    standstill.take_if(|still| !hidden || still.at != clock.now());
    if !hidden {
        return Wake::after_real(GLANCE);
    }
    let still = standstill.get_or_insert(Standstill { at: clock.now(), since: Time::host() });
    if Time::host() - still.since >= STANDSTILL {
        clock.step_unasked();
        still.at = clock.now();
    }
    Wake::after_real(POLL_STEP)
}
