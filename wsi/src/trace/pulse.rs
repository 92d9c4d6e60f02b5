//! Signs of life from a process that shows no frames.
//!
//! A process that is killed cannot say when, and on the virtual clock a hang takes no time at all. So
//! the writer notes, by the host's clock, that the process is still there. Such a note differs from run
//! to run, and is taken back as soon as the trace goes on.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::clock::{Clock, Time, nanos};

/// The least time between two signs of life.
pub(super) const INTERVAL: Duration = Duration::from_millis(100);

/// The process was still there, though it had shown no frame for a while.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alive {
    pub time: u64,
    /// The host's time since the last frame was shown.
    pub idle: u64,
    /// The host's time from one shown frame to the next, on average.
    pub pace: u64,
}

pub(super) struct Pulse {
    clock: Clock,
    frames: u64,
    first_frame: Time,
    last_frame: Time,
    next_beat: Time,
}

impl Pulse {
    pub(super) fn new(clock: Clock) -> Self {
        let now = Time::host();
        Self { clock, frames: 0, first_frame: now, last_frame: now, next_beat: now + INTERVAL }
    }

    pub(super) fn frame_shown(&mut self) {
        self.last_frame = Time::host();
        if self.frames == 0 {
            self.first_frame = self.last_frame;
        }
        self.frames += 1;
        self.start_over();
    }

    /// The earlier signs of life have been taken back.
    pub(super) fn start_over(&mut self) {
        self.next_beat = self.last_frame + INTERVAL;
    }

    /// A sign of life, if one is due. They grow rarer, so that a week's hang takes 250 lines.
    pub(super) fn beat(&mut self) -> Option<Alive> {
        let now = Time::host();
        if now < self.next_beat {
            return None;
        }
        let idle = now - self.last_frame;
        self.next_beat = now + INTERVAL.max(idle / 16);
        let pace = nanos(self.last_frame - self.first_frame) / self.frames.saturating_sub(1).max(1);
        Some(Alive { time: self.clock.now().as_nanos(), idle: nanos(idle), pace })
    }
}
