//! The `[[event]]` tables.

use std::time::Duration;

use super::entry::{Entry, Problem, find};
use crate::scenario::{Action, Event, Mode, Monitor, MonitorId, Named, Size, TimeDomain, Trigger, units};

const EVENT_LIMIT: usize = 10_000;
/// The highest number by which an event can name a surface.
const SURFACE_LIMIT: u64 = 100;
pub(super) const KEYS: &[&str] = &[
    "frame",
    "time",
    "every",
    "surface",
    "miss",
    "result",
    "refresh",
    "frame_cost",
    "occlude",
    "throttle",
    "resize",
    "for",
    "lose_time_domain",
    "transform",
    "monitor",
    "mode",
    "plugged",
];

pub(super) fn read(entry: &Entry, monitors: &[Monitor], events: &mut Vec<Event>) -> Result<(), Problem> {
    for table in entry.tables(KEYS) {
        let (offset, entries) = table?;
        let trigger = read_trigger(offset, &entries)?;
        let surface = find(&entries, "surface").map(|entry| entry.count(1..=SURFACE_LIMIT)).transpose()?;
        let before = events.len();
        for entry in &entries {
            let action = read_action(entry, &entries, monitors)?;
            events.extend(action.map(|action| Event { trigger, surface, action }));
        }
        if events.len() == before {
            let actions = "miss, result, refresh, frame_cost, occlude, resize, lose_time_domain, transform, mode or plugged";
            return Err(Problem(offset, format!("this event does nothing; give it {actions}")));
        }
        if events.len() > EVENT_LIMIT {
            return Err(Problem(offset, format!("a scenario may have {EVENT_LIMIT} events at most")));
        }
    }
    Ok(())
}

fn read_trigger(offset: usize, entries: &[Entry]) -> Result<Trigger, Problem> {
    let every = find(entries, "every");
    match (find(entries, "frame"), find(entries, "time")) {
        (Some(frame), None) => Ok(Trigger::Frame {
            first: frame.count(1..=u64::MAX)?,
            every: every.map(|every| every.count(1..=u64::MAX)).transpose()?,
        }),
        (None, Some(time)) => Ok(Trigger::Time {
            first: time.parse(units::duration)?,
            every: every.map(|every| every.duration(Duration::from_millis(1)..=Duration::MAX)).transpose()?,
        }),
        _ => Err(Problem(offset, "an event needs either frame or time".to_owned())),
    }
}

fn read_action(entry: &Entry, entries: &[Entry], monitors: &[Monitor]) -> Result<Option<Action>, Problem> {
    Ok(Some(match entry.key {
        "miss" => Action::Miss(entry.count(1..=100_000)? as u32),
        "result" => Action::Result(entry.parse(Named::from_name)?),
        "refresh" => Action::Refresh(entry.parse(str::parse)?),
        "frame_cost" if find(entries, "surface").is_some() => {
            return Err(entry.refuse("it holds for all surfaces; give it an event without surface"));
        }
        "frame_cost" => Action::FrameCost(entry.parse(units::frame_cost)?),
        "occlude" => Action::Occlude {
            length: entry.parse(units::duration)?,
            throttle: find(entries, "throttle").map(|rate| rate.parse(units::period)).transpose()?,
        },
        "resize" => Action::Resize {
            // Unquoted, TOML reads 0x0 as the hexadecimal number 0, which `size` takes too.
            size: entry.parse::<Size>(units::size)?,
            length: find(entries, "for").map(|length| length.parse(units::duration)).transpose()?,
        },
        "lose_time_domain" => match entry.parse(Named::from_name)? {
            TimeDomain::StageLocal => return Err(entry.refuse("Vulkan requires this domain at all times")),
            domain => Action::LoseTimeDomain(domain),
        },
        "transform" => Action::Transform(entry.parse(Named::from_name)?),
        "mode" | "plugged" if find(entries, "surface").is_some() => {
            return Err(entry.refuse("it is about a monitor; give it an event without surface"));
        }
        "mode" => {
            let monitor = read_monitor(entries, monitors)?;
            Action::Mode { monitor, mode: entry.parse(|mode| mode_of(&monitors[monitor.0], mode))? }
        }
        "plugged" => {
            Action::Plug { monitor: read_monitor(entries, monitors)?, plugged: entry.parse(units::flag)? }
        }
        "monitor" if find(entries, "mode").or(find(entries, "plugged")).is_none() => {
            return Err(entry.refuse("it goes with mode or plugged"));
        }
        "throttle" if find(entries, "occlude").is_none() => return Err(entry.refuse("it goes with occlude")),
        "for" if find(entries, "resize").is_none() => return Err(entry.refuse("it goes with resize")),
        _ => return Ok(None),
    }))
}

/// The first, unless the event names another.
fn read_monitor(entries: &[Entry], monitors: &[Monitor]) -> Result<MonitorId, Problem> {
    let number = find(entries, "monitor").map_or(Ok(1), |entry| entry.count(1..=monitors.len() as u64))?;
    Ok(MonitorId(number as usize - 1))
}

/// A size alone stands for the monitor's first mode of that size.
fn mode_of(monitor: &Monitor, spelling: &str) -> Result<Mode, String> {
    let wanted: Mode = spelling.parse()?;
    let of_that_size =
        || monitor.modes.iter().find(|mode| wanted.refresh.is_none() && mode.size == wanted.size);
    monitor.modes.iter().find(|mode| **mode == wanted).or_else(of_that_size).copied().ok_or_else(|| {
        let modes: Vec<String> = monitor.modes.iter().map(Mode::to_string).collect();
        format!("{wanted} is not among the modes of its [[monitor]]: {}", modes.join(", "))
    })
}
