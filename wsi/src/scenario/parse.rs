//! From TOML to a [`Scenario`]. Every refusal names its line and, for a word, the nearest right one.

use std::ops::RangeInclusive;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{
    Action, Event, IMAGE_LIMIT, Named, PresentMode, Scenario, ScenarioError, Size, Stage, TimeDomain,
    Trigger, UnknownRefresh, bounds, units,
};
use crate::text;

/// The newest format of scenario that this release reads.
const VERSION: u64 = 2;
const EVENT_LIMIT: usize = 10_000;
/// The highest number by which an event can name a surface.
const SURFACE_LIMIT: u64 = 100;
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
    "hide_extensions",
    "event",
];
const EVENT_KEYS: &[&str] = &[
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
];

/// A problem at a byte offset of the source.
struct Problem(usize, String);

/// One `key = value`, with the key in its right spelling.
struct Entry<'a> {
    key: &'static str,
    offset: usize,
    value: &'a DeValue<'a>,
}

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
        "event" => read_events(entry, &mut scenario.events)?,
        _ => {}
    }
    Ok(())
}

fn read_events(entry: &Entry, events: &mut Vec<Event>) -> Result<(), Problem> {
    let tables: Vec<(usize, &DeValue)> = match entry.value {
        DeValue::Array(items) => items.iter().map(|item| (item.span().start, item.get_ref())).collect(),
        single => vec![(entry.offset, single)],
    };
    for (offset, table) in tables {
        let DeValue::Table(table) = table else {
            return Err(entry.refuse("each event is a table that begins with [[event]]"));
        };
        let entries = entries(table, EVENT_KEYS)?;
        let trigger = read_trigger(offset, &entries)?;
        let surface = find(&entries, "surface").map(|entry| entry.count(1..=SURFACE_LIMIT)).transpose()?;
        let before = events.len();
        for entry in &entries {
            events.extend(read_action(entry, &entries)?.map(|action| Event { trigger, surface, action }));
        }
        if events.len() == before {
            let actions = "miss, result, refresh, frame_cost, occlude, resize or lose_time_domain";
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

fn read_action(entry: &Entry, entries: &[Entry]) -> Result<Option<Action>, Problem> {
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
        "throttle" if find(entries, "occlude").is_none() => return Err(entry.refuse("it goes with occlude")),
        "for" if find(entries, "resize").is_none() => return Err(entry.refuse("it goes with resize")),
        _ => return Ok(None),
    }))
}

/// The table's entries in the order of the file, each matched to one of `known`.
fn entries<'a>(table: &'a DeTable<'a>, known: &[&'static str]) -> Result<Vec<Entry<'a>>, Problem> {
    let mut pairs: Vec<(&Spanned<_>, _)> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let mut entries = Vec::new();
    for (spelled, value) in pairs {
        let offset = spelled.span().start;
        let key = known_key(spelled.get_ref(), known).map_err(|problem| Problem(offset, problem))?;
        if key != "event" && find(&entries, key).is_some() {
            return Err(Problem(offset, format!("{key} is given twice")));
        }
        entries.push(Entry { key, offset, value: value.get_ref() });
    }
    Ok(entries)
}

fn known_key(spelled: &str, known: &[&'static str]) -> Result<&'static str, String> {
    let among =
        |keys: &[&'static str]| keys.iter().copied().find(|key| text::fold(key) == text::fold(spelled));
    among(known).ok_or_else(|| match (among(KEYS), among(EVENT_KEYS)) {
        (Some(key), _) => format!("{key} belongs above the first [[event]]"),
        (_, Some(key)) => format!("{key} belongs in an [[event]]"),
        _ => {
            let nearest = text::nearest(spelled, known.iter().copied());
            format!("unknown key {}; did you mean \"{nearest}\"?", text::quote(spelled))
        }
    })
}

fn find<'a, 'b>(entries: &'b [Entry<'a>], key: &str) -> Option<&'b Entry<'a>> {
    entries.iter().find(|entry| entry.key == key)
}

impl Entry<'_> {
    fn refuse(&self, why: impl AsRef<str>) -> Problem {
        Problem(self.offset, format!("{}: {}", self.key, why.as_ref()))
    }

    /// Numbers may be quoted or not, so every single value is read from its text.
    fn spelling(&self, value: &DeValue) -> Result<String, Problem> {
        match value {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string())),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            DeValue::Boolean(flag) => Ok(flag.to_string()),
            other => {
                Err(self.refuse(format!("expected a number or a text in quotes, found {}", other.type_str())))
            }
        }
    }

    fn parse<T>(&self, parser: impl Fn(&str) -> Result<T, String>) -> Result<T, Problem> {
        parser(&self.spelling(self.value)?).map_err(|why| self.refuse(why))
    }

    fn count(&self, range: RangeInclusive<u64>) -> Result<u64, Problem> {
        self.parse(|spelling| units::count(spelling, range.clone()))
    }

    fn duration(&self, range: RangeInclusive<Duration>) -> Result<Duration, Problem> {
        match self.parse(units::duration)? {
            short if short < *range.start() => Err(self.refuse(format!("the least is {:?}", range.start()))),
            long if long > *range.end() => Err(self.refuse(format!("the most is {:?}", range.end()))),
            duration => Ok(duration),
        }
    }

    /// An array of words, or one text with commas.
    fn words<T: Named>(&self) -> Result<Vec<T>, Problem> {
        let spellings = match self.value {
            DeValue::Array(items) => items.iter().map(|item| self.spelling(item.get_ref())).collect(),
            single => self.spelling(single).map(|spelling| vec![spelling]),
        }?;
        let mut values = Vec::new();
        for word in spellings.iter().flat_map(|list| list.split(',')).filter(|word| !word.trim().is_empty()) {
            let value = T::from_name(word).map_err(|why| self.refuse(why))?;
            if !values.contains(&value) {
                values.push(value);
            }
        }
        Ok(values)
    }
}
