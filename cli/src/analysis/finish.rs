//! How a run ended.

use tickpipe_wsi::trace::{Alive, End};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finish {
    /// Version 1 does not say.
    Unknown,
    Ended(End),
    /// It was killed, has crashed or is still running. `time` is the last that is known of it.
    Killed {
        time: u64,
        alive: Option<Alive>,
    },
}

impl Finish {
    pub(crate) fn time(self) -> Option<u64> {
        match self {
            Self::Unknown => None,
            Self::Ended(End { time, .. }) | Self::Killed { time, .. } => Some(time),
        }
    }
}
