//! From TOML to a [`Scenario`]. Every refusal names its line and, for a word, the nearest right one.

mod entry;
mod events;
mod monitors;

use std::time::Duration;

use toml::Spanned;
use toml::de::DeTable;

use super::{
    Action, IMAGE_LIMIT, Named, PresentMode, Scenario, ScenarioError, Stage, SurfaceFormat, UnknownRefresh,
    bounds, units,
};
use crate::text;
use entry::{Entry, Problem, entries, find};

/// The newest format of scenario that this release reads.
const VERSION: u64 = 3;
const KEYS: &[&str] = &[
    "version",
    "refresh",
    "clock",
    "frame_cost",
    "seed",
    "panel_latency",
    "jitter",
    "miss_chance",
    "feedback_delay",
    "feedback_loss",
    "zero_stages",
    "refresh_unknown_at_first",
    "refresh_unknown",
    "present_targets",
    "first_acquire_delay",
    "stage_clocks",
    "drift",
    "min_images",
    "max_images",
    "present_modes",
    "formats",
    "transform",
    "hide_extensions",
    "monitor",
    "event",
];

/// Each part of a file has its keys, and words for where it is.
const PARTS: [(&[&str], &str); 3] = [
    (events::KEYS, "in an [[event]]"),
    (KEYS, "above the first [[event]] or [[monitor]]"),
    (monitors::KEYS, "in a [[monitor]]"),
];

pub(super) fn scenario(name: &str, source: &str) -> Result<Scenario, ScenarioError> {
    let tidied = tidy(source);
    let mut scenario = Scenario { name: name.to_owned(), source: source.to_owned(), ..Scenario::default() };
    match read(&tidied, &mut scenario) {
        Ok(()) => Ok(scenario),
        Err(Problem(offset, problem)) => {
            let line = 1 + tidied.bytes().take(offset).filter(|byte| *byte == b'\n').count();
            Err(ScenarioError { file: name.to_owned(), line: Some(line), problem })
        }
    }
}

/// Undoes what word processors and web pages do to pasted text.
pub(super) fn tidy(source: &str) -> String {
    let source =
        source.replace(['\u{201c}', '\u{201d}', '\u{201e}'], "\"").replace(['\u{2018}', '\u{2019}'], "'");
    source.replace(['\u{a0}', '\u{202f}'], " ").replace(['\u{200b}', '\u{feff}', '\u{1a}'], "")
}

fn read(source: &str, scenario: &mut Scenario) -> Result<(), Problem> {
    let table = parse_toml(source)?;
    check_version(table.get_ref())?;
    let entries = entries(table.get_ref(), KEYS)?;
    // Events refer to them, wherever in the file they stand.
    if let Some(entry) = find(&entries, "monitor") {
        scenario.monitors = monitors::read(entry)?;
    }
    for entry in &entries {
        read_setting(entry, scenario)?;
    }
    scenario.names_frame_cost = find(&entries, "frame_cost").is_some()
        || scenario.events.iter().any(|event| matches!(event.action, Action::FrameCost(_)));
    match find(&entries, "max_images") {
        Some(entry) if scenario.max_images < scenario.min_images => {
            Err(entry.refuse(format!("it is less than min_images, {}", scenario.min_images)))
        }
        _ => Ok(()),
    }
}

fn parse_toml(source: &str) -> Result<Spanned<DeTable<'_>>, Problem> {
    let parse = |source| {
        DeTable::parse(source).map_err(|error| {
            let message = error.message().replace(char::is_control, " ");
            let problem = format!("not valid TOML: {message} (words and values with a unit go in quotes)");
            Problem(error.span().map_or(0, |span| span.start), problem)
        })
    };
    let Some((offset, excess)) = bounds::first_excess(source) else { return parse(source) };
    // Brackets that were left open add up, and then the first of them is the mistake.
    let earlier_lines = &source[..source[..offset].rfind('\n').unwrap_or(0)];
    let mistake = parse(earlier_lines).err().filter(|Problem(place, _)| *place < earlier_lines.len());
    Err(mistake.unwrap_or(Problem(offset, excess)))
}

/// Comes before all else, because a newer file's unknown keys are not the user's mistake.
fn check_version(table: &DeTable) -> Result<(), Problem> {
    let Some((key, value)) = table.iter().find(|(key, _)| text::fold(key.get_ref()) == "version") else {
        return Ok(());
    };
    let entry = Entry { key: "version", offset: key.span().start, value: value.get_ref() };
    match entry.count(1..=u64::MAX)? {
        ..=VERSION => Ok(()),
        newer => {
            Err(entry.refuse(format!("{newer} is from a newer Tickpipe; this one reads up to {VERSION}")))
        }
    }
}

fn read_setting(entry: &Entry, scenario: &mut Scenario) -> Result<(), Problem> {
    let images = 1..=u64::from(IMAGE_LIMIT);
    match entry.key {
        "refresh" => scenario.refresh = entry.parse(str::parse)?,
        "clock" => scenario.clock = entry.parse(Named::from_name)?,
        "frame_cost" => scenario.frame_cost = entry.parse(units::frame_cost)?,
        "seed" => scenario.seed = entry.count(0..=u64::MAX)?,
        "panel_latency" => {
            scenario.panel_latency = entry.duration(Duration::ZERO..=Duration::from_secs(1))?
        }
        "jitter" => scenario.jitter = entry.duration(Duration::ZERO..=Duration::from_millis(100))?,
        "miss_chance" => scenario.miss_chance = entry.parse(|share| units::share(share, 0.9))?,
        "feedback_delay" => scenario.feedback_delay = entry.count(0..=240)? as u32,
        "feedback_loss" => scenario.feedback_loss = entry.parse(|share| units::share(share, 1.0))?,
        "zero_stages" => scenario.zero_stages = entry.words::<Stage>()?,
        "refresh_unknown_at_first" => scenario.refresh_unknown_at_first = entry.parse(units::flag)?,
        "refresh_unknown" => {
            scenario.refresh_unknown = match entry.parse(units::flag) {
                Ok(unknown) => unknown.then_some(UnknownRefresh::Zero),
                Err(_) => Some(entry.parse(Named::from_name)?),
            }
        }
        "present_targets" => scenario.present_targets = entry.words()?,
        "first_acquire_delay" => {
            scenario.first_acquire_delay = entry.duration(Duration::ZERO..=Duration::from_secs(1))?
        }
        "stage_clocks" => scenario.stage_clocks = entry.parse(units::flag)?,
        "drift" => scenario.drift_ppm = entry.parse(units::ppm)?,
        "min_images" => scenario.min_images = entry.count(images)? as u32,
        "max_images" => scenario.max_images = entry.count(2..=*images.end())? as u32,
        "present_modes" => {
            scenario.present_modes = entry.words()?;
            if !scenario.present_modes.contains(&PresentMode::Fifo) {
                return Err(entry.refuse("Vulkan requires \"fifo\" among them"));
            }
        }
        "hide_extensions" => scenario.hide_extensions = entry.words()?,
        "formats" => {
            scenario.formats = entry.list(str::parse)?;
            SurfaceFormat::check_list(&scenario.formats).map_err(|why| entry.refuse(why))?;
        }
        "transform" => scenario.transform = entry.parse(Named::from_name)?,
        "event" => events::read(entry, &scenario.monitors, &mut scenario.events)?,
        _ => {}
    }
    Ok(())
}
