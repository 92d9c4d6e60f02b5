//! The monitors that a program finds through VK_KHR_display.

use std::ffi::CString;
use std::fmt;
use std::str::FromStr;

use super::{Refresh, Size, units};
use crate::text;

/// A monitor's place in the scenario's list, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MonitorId(pub usize);

impl MonitorId {
    /// As people count.
    pub fn number(self) -> u64 {
        self.0 as u64 + 1
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Monitor {
    pub name: CString,
    /// Never empty. The first is the preferred one, in which the monitor starts.
    pub modes: Vec<Mode>,
    /// At the start.
    pub plugged: bool,
}

impl Monitor {
    pub(super) fn usual(id: MonitorId) -> Self {
        Self {
            name: CString::new(format!("Tickpipe monitor {}", id.number())).unwrap_or_default(),
            modes: vec![Mode { size: Size { width: 1920, height: 1080 }, refresh: None }],
            plugged: true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub size: Size,
    /// `None` for the scenario's, whatever that is at the time.
    pub refresh: Option<Refresh>,
}

impl FromStr for Mode {
    type Err = String;

    fn from_str(spelling: &str) -> Result<Self, String> {
        let lowercase = spelling.to_lowercase();
        let parts = lowercase.split_once('@').or(lowercase.split_once(" at "));
        let (size, refresh) =
            parts.map_or((lowercase.as_str(), None), |(size, rate)| (size, Some(rate.trim())));
        let size = units::size(size).ok().filter(|size| *size != Size::ZERO).ok_or_else(|| {
            let examples = "\"1920x1080\" or \"1280x720 @ 144 Hz\"";
            format!("{} is not a mode up to 16384 a side, such as {examples}", text::quote(spelling))
        })?;
        Ok(Self { size, refresh: refresh.map(str::parse).transpose()? })
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.size)?;
        self.refresh.map_or(Ok(()), |refresh| write!(f, " @ {refresh}"))
    }
}
