//! The `[[monitor]]` tables.

use std::ffi::CString;

use super::entry::{Entry, Problem};
use crate::scenario::{Mode, Monitor, MonitorId, units};

const MONITOR_LIMIT: usize = 16;
const MODE_LIMIT: usize = 64;
const NAME_LIMIT: usize = 64;
pub(super) const KEYS: &[&str] = &["name", "modes", "plugged"];

pub(super) fn read(entry: &Entry) -> Result<Vec<Monitor>, Problem> {
    let mut monitors = Vec::new();
    for table in entry.tables(KEYS) {
        let (offset, entries) = table?;
        if monitors.len() == MONITOR_LIMIT {
            return Err(Problem(offset, format!("a scenario may have {MONITOR_LIMIT} monitors at most")));
        }
        let mut monitor = Monitor::usual(MonitorId(monitors.len()));
        for entry in &entries {
            match entry.key {
                "name" => monitor.name = entry.parse(name)?,
                "modes" => monitor.modes = read_modes(entry)?,
                _ => monitor.plugged = entry.parse(units::flag)?,
            }
        }
        monitors.push(monitor);
    }
    if monitors.is_empty() {
        return Err(entry.refuse("for no monitor, give one [[monitor]] with plugged = false"));
    }
    Ok(monitors)
}

fn name(spelling: &str) -> Result<CString, String> {
    let fits = spelling.chars().count() <= NAME_LIMIT && !spelling.contains(char::is_control);
    let name = CString::new(spelling.trim()).ok().filter(|_| fits);
    name.ok_or_else(|| format!("it may have one line of {NAME_LIMIT} characters at most"))
}

/// A comma may be a decimal one here, so it does not part modes.
fn read_modes(entry: &Entry) -> Result<Vec<Mode>, Problem> {
    let spellings = entry.spellings()?;
    if !(1..=MODE_LIMIT).contains(&spellings.len()) {
        return Err(entry.refuse(format!("a monitor has 1 to {MODE_LIMIT} of them")));
    }
    let mut modes = Vec::new();
    for spelling in spellings {
        let mode: Mode = spelling.parse().map_err(|why: String| entry.refuse(why))?;
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }
    Ok(modes)
}
