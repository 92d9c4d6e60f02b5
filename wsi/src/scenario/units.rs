//! Quantities as people type them: `"16,67 ms"`, `"120 hz"`, `"60000/1001"`, `"2%"`, `"800x600"`.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{FrameCost, Size};
use crate::text::quote;

const LONGEST: Duration = Duration::from_secs(24 * 3600);
const PERIODS: RangeInclusive<Duration> = Duration::from_micros(500)..=Duration::from_secs(1);

/// Splits `"2,5 ms"` into 2.5 and `"ms"`. The number may be a fraction.
fn quantity(spelling: &str) -> Option<(f64, String)> {
    let compact: String = spelling.to_lowercase().replace('\u{2212}', "-").split_whitespace().collect();
    let (digits, unit) = compact.split_at(unit_start(&compact));
    let number = |digits: &str| digits.replace(',', ".").parse::<f64>().ok();
    let value = match digits.split_once('/') {
        Some((above, below)) => number(above)? / number(below)?,
        None => number(digits)?,
    };
    value.is_finite().then(|| (value, unit.to_owned()))
}

fn unit_start(spelling: &str) -> usize {
    spelling.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || c == '%').len()
}

/// Refuses `"1,000 ms"`, which is a second in one country and a millisecond in the next.
fn unambiguous(spelling: &str) -> Result<(), String> {
    let Some((whole, rest)) = spelling.trim().split_once(',') else { return Ok(()) };
    if rest.chars().take_while(char::is_ascii_digit).count() == 3
        && whole.len() <= 3
        && !whole.starts_with('0')
    {
        return Err(format!(
            "the comma in {} may mark thousands or decimals; drop it or use a point",
            quote(spelling)
        ));
    }
    Ok(())
}

/// Splits `"4..9 ms"` into `"4 ms"` and `"9 ms"`.
pub(super) fn split_range(spelling: &str) -> Option<(String, String)> {
    let (low, high) =
        ["..", "\u{2026}", "\u{2013}", "-"].iter().find_map(|mark| spelling.split_once(mark))?;
    let has_unit = !low[unit_start(low)..].trim().is_empty();
    let unit = if has_unit { "" } else { &high[unit_start(high)..] };
    Some((format!("{low}{unit}"), high.to_owned()))
}

/// A length of time up to a day, with its unit.
pub fn duration(spelling: &str) -> Result<Duration, String> {
    unambiguous(spelling)?;
    let parsed = quantity(spelling).and_then(|(value, unit)| {
        let scale = match unit.as_str() {
            "ns" => 1.0,
            "us" | "\u{b5}s" | "\u{3bc}s" => 1e3,
            "ms" | "msec" => 1e6,
            "s" | "sec" | "second" | "seconds" => 1e9,
            "min" | "minute" | "minutes" => 60e9,
            "h" => 3600e9,
            "" if value == 0.0 => 0.0,
            _ => return None,
        };
        (value >= 0.0).then(|| Duration::from_nanos((value * scale).round() as u64))
    });
    parsed.filter(|duration| *duration <= LONGEST).ok_or_else(|| {
        format!(
            "{} is not a time from 0 to 24 h with its unit, such as \"4 ms\" or \"2.5 s\"",
            quote(spelling)
        )
    })
}

/// One cycle of a rate from 1 to 2000 Hz, given as the rate or as the cycle.
pub fn period(spelling: &str) -> Result<Duration, String> {
    let parsed = match quantity(spelling) {
        Some((rate, unit)) if matches!(unit.as_str(), "" | "hz" | "fps") => {
            unambiguous(spelling)?;
            period_of(rate)
        }
        _ => duration(spelling).ok(),
    };
    parsed
        .filter(|period| PERIODS.contains(period))
        .ok_or_else(|| format!("{} is not a rate from 1 to 2000 Hz", quote(spelling)))
}

/// `None` unless the rate is from 1 to 2000 Hz.
pub fn period_of(hertz: f64) -> Option<Duration> {
    Some(Duration::from_nanos((1e9 / hertz).round() as u64)).filter(|period| PERIODS.contains(period))
}

pub(super) fn frame_cost(spelling: &str) -> Result<FrameCost, String> {
    let (first, second) = match split_range(spelling) {
        Some((low, high)) if duration(&low).is_ok() => (duration(&low)?, duration(&high)?),
        _ => (duration(spelling)?, duration(spelling)?),
    };
    Ok(FrameCost { least: first.min(second), most: first.max(second) })
}

/// A share from 0 to `most`, as `"2%"` or `0.02`.
pub(super) fn share(spelling: &str, most: f64) -> Result<f64, String> {
    let parsed = quantity(spelling).and_then(|(value, unit)| match unit.as_str() {
        "%" => Some(value / 100.0),
        "" => Some(value),
        _ => None,
    });
    parsed.filter(|share| (0.0..=most).contains(share)).ok_or_else(|| {
        format!("{} is not a share from 0 to {}%, such as \"2%\" or 0.02", quote(spelling), most * 100.0)
    })
}

pub(super) fn ppm(spelling: &str) -> Result<f64, String> {
    match quantity(spelling) {
        Some((value, unit)) if matches!(unit.as_str(), "" | "ppm") && value.abs() <= 1e4 => Ok(value),
        _ => {
            Err(format!("{} is not a drift within 10000 ppm either way, such as \"50 ppm\"", quote(spelling)))
        }
    }
}

/// A whole number in `range`, perhaps followed by what it counts.
pub(crate) fn count(spelling: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let (digits, unit) = spelling.split_at(unit_start(spelling));
    let unit = unit.trim().to_lowercase();
    let counts =
        matches!(unit.trim_end_matches('s'), "frame" | "vblank" | "cycle" | "image") || unit.is_empty();
    let digits = digits.trim();
    let number = digits.strip_suffix(".0").unwrap_or(digits).parse().ok();
    number.filter(|number| counts && range.contains(number)).ok_or_else(|| match range.into_inner() {
        (least, u64::MAX) => format!("{} is not a whole number from {least} up", quote(spelling)),
        (least, most) => format!("{} is not a whole number from {least} to {most}", quote(spelling)),
    })
}

pub(super) fn flag(spelling: &str) -> Result<bool, String> {
    match spelling.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err(format!("{} is neither true nor false", quote(spelling))),
    }
}

/// A width and a height that are both at least 1, or both 0.
pub fn size(spelling: &str) -> Result<Size, String> {
    let side = |side: &str| side.trim().parse().ok().filter(|side| *side <= Size::LARGEST.width);
    let (width, height) = spelling.split_once(['x', 'X', '\u{d7}']).unwrap_or((spelling, "0"));
    match (side(width), side(height)) {
        (Some(0), Some(0)) => Ok(Size::ZERO),
        (Some(width @ 1..), Some(height @ 1..)) => Ok(Size { width, height }),
        _ => Err(format!(
            "{} is not a size up to 16384 a side, such as \"800x600\" or \"0x0\"",
            quote(spelling)
        )),
    }
}
