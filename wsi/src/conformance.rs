//! The conformance version that a user has the driver pose as having.
//!
//! It is no part of the display. It is here because the driver and the command must read it alike.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::text;

/// Major, minor, subminor and patch. The default, 0.0.0.0, claims nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ConformanceVersion(pub [u8; 4]);

impl ConformanceVersion {
    /// Some programs want a version that is no older than the device's Vulkan version.
    pub const SUGGESTED: Self = Self([1, 3, 0, 0]);
}

/// Numbers left off the end are zero.
impl FromStr for ConformanceVersion {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut numbers = text.trim_start_matches(['v', 'V']).split('.').map(|number| number.trim().parse());
        let parts = [(); 4].map(|()| numbers.next().unwrap_or(Ok(0)));
        match (parts, numbers.next()) {
            ([Ok(major), Ok(minor), Ok(subminor), Ok(patch)], None) => {
                Ok(Self([major, minor, subminor, patch]))
            }
            _ => Err(format!(
                "{} is not a version such as {}, of up to four numbers from 0 to 255",
                text::quote(text),
                Self::SUGGESTED
            )),
        }
    }
}

impl Display for ConformanceVersion {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [major, minor, subminor, patch] = self.0;
        write!(formatter, "{major}.{minor}.{subminor}.{patch}")
    }
}
