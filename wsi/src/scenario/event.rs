//! What a scenario does to the display in mid-run.

use std::fmt;
use std::time::Duration;

use super::{FrameCost, Mode, MonitorId, Named, Refresh, Size, TimeDomain, Transform};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub trigger: Trigger,
    /// The one surface that it is about, counted from 1 in the order of creation.
    pub surface: Option<u64>,
    pub action: Action,
}

/// When an event happens, and how often it then repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// Frames are the program's calls of `vkQueuePresentKHR`, counted from 1.
    Frame { first: u64, every: Option<u64> },
    /// Time counts from the creation of the first swapchain.
    Time { first: Duration, every: Option<Duration> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// This many vblanks take no new image.
    Miss(u32),
    Result(Fault),
    Refresh(Refresh),
    FrameCost(FrameCost),
    /// The window is hidden. It takes no image, or one in each `throttle`.
    Occlude {
        length: Duration,
        throttle: Option<Duration>,
    },
    /// The window takes this size, for good or for `length`.
    Resize {
        size: Size,
        length: Option<Duration>,
    },
    LoseTimeDomain(TimeDomain),
    Transform(Transform),
    /// Someone other than the program sets the monitor's mode.
    Mode {
        monitor: MonitorId,
        mode: Mode,
    },
    Plug {
        monitor: MonitorId,
        plugged: bool,
    },
}

/// A result that the swapchains give from now on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Suboptimal,
    OutOfDate,
    SurfaceLost,
    DeviceLost,
}

impl Named for Fault {
    const NAMES: &[(&str, Self)] = &[
        ("suboptimal", Self::Suboptimal),
        ("out-of-date", Self::OutOfDate),
        ("surface-lost", Self::SurfaceLost),
        ("device-lost", Self::DeviceLost),
    ];
}

impl Trigger {
    pub(crate) fn fires_at_frame(self, frame: u64) -> bool {
        let Self::Frame { first, every } = self else { return false };
        frame == first || frame > first && every.is_some_and(|every| (frame - first).is_multiple_of(every))
    }
}

impl Action {
    /// The scenario key that asks for it.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Miss(_) => "miss",
            Self::Result(_) => "result",
            Self::Refresh(_) => "refresh",
            Self::FrameCost(_) => "frame_cost",
            Self::Occlude { .. } => "occlude",
            Self::Resize { .. } => "resize",
            Self::LoseTimeDomain(_) => "lose_time_domain",
            Self::Transform(_) => "transform",
            Self::Mode { .. } => "mode",
            Self::Plug { .. } => "plugged",
        }
    }
}

/// The value of that key, for people.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Miss(count) => write!(f, "{count}"),
            Self::Result(fault) => f.write_str(fault.name()),
            Self::Refresh(refresh) => write!(f, "{refresh}"),
            Self::FrameCost(FrameCost { least, most }) if least == most => write!(f, "{least:?}"),
            Self::FrameCost(FrameCost { least, most }) => write!(f, "{least:?}..{most:?}"),
            Self::Occlude { length, throttle: None } => write!(f, "{length:?}"),
            Self::Occlude { length, throttle: Some(gap) } => write!(f, "{length:?}, one image in {gap:?}"),
            Self::Resize { size, length: None } => write!(f, "{size}"),
            Self::Resize { size, length: Some(length) } => write!(f, "{size} for {length:?}"),
            Self::Transform(transform) => f.write_str(transform.name()),
            Self::Mode { monitor, mode } => write!(f, "{mode} on monitor {}", monitor.number()),
            Self::Plug { monitor, plugged } => write!(f, "{plugged} for monitor {}", monitor.number()),
            Self::LoseTimeDomain(domain) => f.write_str(domain.name()),
        }
    }
}
