//! Sending an image to the window ahead of its vblank. Its record, and so its times, stay as they would be.
//!
//! A Wayland compositor may be sent an image only while the program is in `vkQueuePresentKHR`. Holding the
//! call until the vblank would halve the rate of a thread with two windows and make `MAILBOX` block. So
//! the image goes as soon as it is next in line and its target has come, as with a GPU's driver.
//!
//! The virtual clock does not reach the vblank at all while the program waits outside the driver. Moving
//! it then would make the times depend on the host, so the window is brought up to date instead.

use std::sync::Arc;
use std::time::Duration;

use super::{Engine, Record, State};
use crate::clock::{Time, Wake};
use crate::scenario::PresentMode;
use crate::window::Port;

/// The real time without a new frame after which a program counts as idle.
const IDLE: Duration = Duration::from_millis(50);
/// Whoever steps through vblanks must not be shown a later frame because the host is busy.
const IDLE_IN_THE_VIEWER: Duration = Duration::from_secs(2);

pub(super) enum Early {
    Send { record: Box<Record>, port: Arc<Port> },
    Wait(Wake),
}

/// What to do while no image is due.
pub(super) fn decide(engine: &Engine, state: &State) -> Early {
    let clock = &engine.display.clock;
    let queued = || state.chains.iter().flat_map(|chain| chain.in_flight().map(|it| (it, &chain.port)));
    let mut unsent =
        queued().filter(|(record, _)| state.is_drawn(record) && !state.is_sent(record)).peekable();
    let Some(&(next, port)) = unsent.peek() else { return Early::Wait(Wake::NEVER) };

    if engine.window.takes_images_in_the_call() {
        let mut before = queued().filter(|(record, _)| record.serial < next.serial);
        return match earliest_time(next) {
            _ if !before.all(|(older, _)| may_replace(next, older)) => Early::Wait(Wake::NEVER),
            time if time > clock.now() => Early::Wait(Wake::at(time)),
            _ => send(next, port),
        };
    }
    if !clock.can_stand_still() || !engine.is_seen() {
        return Early::Wait(Wake::NEVER);
    }
    let patience = if engine.window.is_real() { IDLE } else { IDLE_IN_THE_VIEWER };
    let idle = Time::host() - state.last_drawn_at;
    let had_time_run_on = clock.now() + idle;
    match unsent.take_while(|(record, _)| record.target <= Some(had_time_run_on)).last() {
        Some((newest, port)) if idle >= patience => send(newest, port),
        _ => Early::Wait(Wake::after_real(IDLE)),
    }
}

fn send(record: &Record, port: &Arc<Port>) -> Early {
    Early::Send { record: Box::new(*record), port: Arc::clone(port) }
}

/// A relative target has no time until its image is latched, so that one is sent at its vblank.
fn earliest_time(record: &Record) -> Time {
    let relative = record.timing.is_some_and(|timing| timing.relative && timing.target != 0);
    if relative { Time::NEVER } else { record.target.unwrap_or_default() }
}

fn may_replace(newer: &Record, older: &Record) -> bool {
    older.mode.queueing() == PresentMode::Mailbox
        || [older.mode, newer.mode] == [PresentMode::FifoLatestReady; 2]
}
