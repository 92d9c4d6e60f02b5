//! The thread that keeps the script going while the program looks elsewhere.
//!
//! Whoever asks for the display's conditions plays the events that are due, and mostly that is enough.
//! But a program whose window is hidden may only wait to hear that it is back.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Display;
use super::screen::Visibility;
use crate::clock::{POLL_STEP, Signal, Time, Wake, lock};
use crate::host::warn;
use crate::scenario::{Action, Event, Size};

/// The real time for which the virtual clock may stand still while a window is hidden. Then it runs on at
/// the host's pace, in the steps that a polling program would make it take.
const STANDSTILL: Duration = Duration::from_millis(250);
/// How often it looks whether the program has moved the virtual clock past an event.
const GLANCE: Duration = Duration::from_millis(50);

/// Stops and joins the thread when dropped.
#[derive(Debug)]
pub(super) struct Stagehand {
    cue: Arc<Cue>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Debug)]
struct Cue {
    signal: Signal,
    stop: AtomicBool,
}

impl Display {
    /// Starts the stagehand if the script needs one. Call it once the first swapchain has been born.
    pub(crate) fn keep_script_going(self: &Arc<Self>) {
        let events = &self.scenario().events;
        let minimises = |event: &Event| matches!(event.action, Action::Resize { size: Size::ZERO, .. });
        let needed = self.has_screen() && !events.is_empty()
            || self.clock.can_stand_still() && events.iter().any(minimises);
        let mut stagehand = lock(&self.stagehand);
        if needed && stagehand.is_none() {
            *stagehand = Stagehand::start(self)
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

impl Stagehand {
    fn start(display: &Arc<Display>) -> io::Result<Self> {
        let cue = Arc::new(Cue { signal: Signal::new(&display.clock), stop: AtomicBool::new(false) });
        let (weak, shared) = (Arc::downgrade(display), Arc::clone(&cue));
        let thread = display.clock.spawn("tickpipe-script", move || run(&weak, &shared))?;
        Ok(Self { cue, thread: Some(thread) })
    }

    /// The conditions have changed.
    pub(super) fn wake(&self) {
        self.cue.signal.notify();
    }
}

impl Drop for Stagehand {
    fn drop(&mut self) {
        self.cue.stop.store(true, Ordering::SeqCst);
        self.wake();
        // The thread itself may have had the last reference to the display.
        if let Some(thread) = self.thread.take().filter(|it| it.thread().id() != thread::current().id()) {
            let _ = thread.join();
        }
    }
}

fn run(display: &Weak<Display>, cue: &Cue) {
    let mut standstill = None;
    loop {
        let seen = cue.signal.news();
        let Some(display) = display.upgrade().filter(|_| !cue.stop.load(Ordering::SeqCst)) else { return };
        let wake = follow_script(&display, &mut standstill);
        drop(display);
        cue.signal.wait_for_news(seen, wake);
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
