//! How often the display refreshes.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::units;
use crate::text;

/// Every cycle is a whole number of nanoseconds: exactly the one that the driver reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refresh {
    /// FRR: a vblank every period.
    Fixed(Duration),
    /// VRR: a cycle ends when an image comes, within these limits.
    Variable { shortest: Duration, longest: Duration },
    /// ARR: as VRR, but every cycle is a multiple of `step`.
    Stepped { shortest: Duration, longest: Duration, step: Duration },
}

impl Default for Refresh {
    fn default() -> Self {
        Self::Fixed(Duration::from_nanos(16_666_667))
    }
}

impl Refresh {
    /// The shortest cycle, which Vulkan calls the refresh duration.
    pub fn period(self) -> Duration {
        match self {
            Self::Fixed(shortest) | Self::Variable { shortest, .. } | Self::Stepped { shortest, .. } => {
                shortest
            }
        }
    }

    /// The step between possible cycles, which Vulkan calls the refresh interval. VRR has none.
    pub fn step(self) -> Option<Duration> {
        match self {
            Self::Fixed(step) | Self::Stepped { step, .. } => Some(step),
            Self::Variable { .. } => None,
        }
    }

    fn parse(spelling: &str) -> Option<Self> {
        let (rates, step) = spelling.split_once("step").map_or((spelling, None), |(a, b)| (a, Some(b)));
        let Some((first, second)) = units::split_range(rates) else {
            return units::period(rates).ok().filter(|_| step.is_none()).map(Self::Fixed);
        };
        let (first, second) = (units::period(&first).ok()?, units::period(&second).ok()?);
        let (shortest, longest) = (first.min(second), first.max(second));
        let Some(step) = step else {
            return Some(if shortest == longest {
                Self::Fixed(shortest)
            } else {
                Self::Variable { shortest, longest }
            });
        };
        let step = units::period(step).ok()?;
        // Each period was rounded to a nanosecond on its own; the multiples must be exact.
        let multiple = |cycle: Duration| {
            let steps = cycle.div_duration_f64(step);
            (steps > 0.5 && (steps - steps.round()).abs() < 0.01).then(|| step * steps.round() as u32)
        };
        Some(Self::Stepped { shortest: multiple(shortest)?, longest: multiple(longest)?, step })
    }
}

impl FromStr for Refresh {
    type Err = String;

    fn from_str(spelling: &str) -> Result<Self, String> {
        Self::parse(&spelling.to_lowercase()).ok_or_else(|| {
            format!(
                "{} is not a refresh rate from 1 to 2000 Hz, such as 144, \"59.94 Hz\", \"60000/1001\", \"48..144\" \
                 or \"30..120 step 240\" (a step that both ends divide)",
                text::quote(spelling)
            )
        })
    }
}

impl fmt::Display for Refresh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hertz = |period: Duration| (1e3 / period.as_secs_f64()).round() / 1e3;
        match *self {
            Self::Fixed(period) => write!(f, "{} Hz", hertz(period)),
            Self::Variable { shortest, longest } => write!(f, "{}..{} Hz", hertz(longest), hertz(shortest)),
            Self::Stepped { shortest, longest, step } => {
                write!(f, "{}..{} Hz step {} Hz", hertz(longest), hertz(shortest), hertz(step))
            }
        }
    }
}
