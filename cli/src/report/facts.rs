//! What every form of the report says. These structures are the top level of its JSON.

use std::collections::BTreeMap;

use serde::Serialize;
use tickpipe_wsi::scenario::ClockKind;
use tickpipe_wsi::trace::{Call, Ending, Refusal};

use crate::analysis::{
    Finish, Gap, HOST_PACED, PATIENCE, Recording, Scripted, Summary, describe_event, describe_failures, gaps,
    seconds,
};

/// The first trace's report, with the others' inside it.
#[derive(Serialize)]
pub(crate) struct Reports<'a> {
    #[serde(flatten)]
    pub(crate) first: Report<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    others: Vec<Report<'a>>,
}

#[derive(Serialize)]
pub(crate) struct Report<'a> {
    #[serde(skip)]
    pub(crate) recording: &'a Recording,
    /// The file, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trace: Option<String>,
    pub(crate) program: &'a str,
    pub(crate) scenario: &'a str,
    pub(crate) refresh: &'a str,
    pub(crate) clock: ClockKind,
    truncated: bool,
    host_paced: bool,
    pub(crate) surfaces: Vec<Summary>,
    pub(crate) events: Vec<Event<'a>>,
    pub(crate) longest_gap: Option<Gap>,
    pub(crate) failures: Vec<Failures>,
    pub(crate) dead_windows: Vec<DeadWindow>,
    end: Option<End>,
}

#[derive(Serialize)]
pub(crate) struct Event<'a> {
    pub(crate) time_s: f64,
    pub(crate) frame: u64,
    action: &'a str,
    value: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    surface: Option<u64>,
    #[serde(skip)]
    pub(crate) description: String,
}

#[derive(Serialize)]
pub(crate) struct Failures {
    call: Call,
    result: Refusal,
    pub(crate) count: u64,
}

#[derive(Serialize)]
pub(crate) struct DeadWindow {
    surface: u64,
    /// Its last frame, and when that was shown.
    frame: Option<u64>,
    time_s: f64,
    reason: String,
}

#[derive(Serialize)]
struct End {
    how: How,
    time_s: f64,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
enum How {
    Killed,
    #[serde(untagged)]
    Ended(Ending),
}

impl<'a> Reports<'a> {
    /// There is at least one recording.
    pub(crate) fn new(recordings: &'a [Recording]) -> Self {
        Self::with_names(recordings, recordings.len() > 1)
    }

    /// Names the files, even if there is only one.
    pub(crate) fn named(recordings: &'a [Recording]) -> Self {
        Self::with_names(recordings, true)
    }

    fn with_names(recordings: &'a [Recording], named: bool) -> Self {
        let report = |recording| Report::new(recording, named);
        Self { first: report(&recordings[0]), others: recordings[1..].iter().map(report).collect() }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Report<'a>> {
        [&self.first].into_iter().chain(&self.others)
    }
}

impl<'a> Report<'a> {
    fn new(recording: &'a Recording, named: bool) -> Self {
        let header = &recording.header;
        let time_s = |time| seconds(recording.elapsed(time));
        let events = recording.events.iter().map(|event| Event {
            time_s: time_s(event.time),
            frame: event.frame,
            action: &event.action,
            value: &event.value,
            surface: event.surface,
            description: describe_event(event),
        });
        let dead_windows = recording.silences.iter().filter_map(|silence| {
            let reason = silence.death(PATIENCE, Scripted::Counted)?;
            Some(DeadWindow {
                surface: silence.surface,
                frame: silence.frame,
                time_s: time_s(silence.since),
                reason,
            })
        });
        Self {
            recording,
            trace: named.then(|| recording.path.display().to_string()),
            program: &header.program,
            scenario: &header.scenario,
            refresh: &header.refresh,
            clock: header.clock,
            truncated: recording.truncated,
            host_paced: recording.host_paced,
            surfaces: recording.timelines.iter().map(|timeline| Summary::new(recording, timeline)).collect(),
            events: events.collect(),
            longest_gap: gaps(recording, Scripted::Counted).into_iter().rev().max_by_key(|gap| gap.length),
            failures: failures(recording),
            dead_windows: dead_windows.collect(),
            end: match recording.finish {
                Finish::Unknown => None,
                Finish::Ended(end) => Some(End { how: How::Ended(end.how), time_s: time_s(end.time) }),
                Finish::Killed { time, .. } => Some(End { how: How::Killed, time_s: time_s(time) }),
            },
        }
    }

    /// What makes the figures misleading, as whole sentences.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let pacing = self.host_paced.then(|| format!("Warning: {HOST_PACED}."));
        let dead =
            self.dead_windows.iter().map(|it| format!("Warning: on surface {} {}.", it.surface, it.reason));
        pacing.into_iter().chain(dead).collect()
    }

    /// What holds for all surfaces, by topic.
    pub(crate) fn headlines(&self) -> Vec<(&'static str, String)> {
        let gap = self.longest_gap.map(|Gap { frame, time_s, length_ms, .. }| {
            format!("{length_ms:.2} ms at most without a new frame, after frame {frame} at {time_s:.3} s")
        });
        let failures: Vec<_> =
            self.failures.iter().map(|it| describe_failures(it.count, it.call, it.result)).collect();
        let end = self.end.as_ref().map(|End { how, time_s }| match how {
            How::Ended(Ending::InstanceDestroyed) => {
                format!("at {time_s:.3} s: the program destroyed its instance")
            }
            How::Ended(Ending::Exit) => format!("at {time_s:.3} s: the process exited"),
            How::Ended(Ending::FrameLimit) => format!("at {time_s:.3} s: the limit on frames was reached"),
            How::Killed => {
                format!("at about {time_s:.2} s: the process was killed, has crashed or still runs")
            }
        });
        let topics =
            [("Gap", gap), ("Failed", (!failures.is_empty()).then(|| failures.join(", "))), ("End", end)];
        topics.into_iter().filter_map(|(topic, text)| Some((topic, text?))).collect()
    }
}

fn failures(recording: &Recording) -> Vec<Failures> {
    let mut counts = BTreeMap::<(Call, Refusal), u64>::new();
    for failure in &recording.failures {
        let count = counts.entry((failure.call, failure.result)).or_default();
        *count = count.saturating_add(failure.count);
    }
    counts.into_iter().map(|((call, result), count)| Failures { call, result, count }).collect()
}
