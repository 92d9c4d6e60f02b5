//! Two runs' figures side by side. These structures are the JSON that `compare --json` prints.

use serde::Serialize;

use crate::analysis::{Bin, Spread, Summary, Timeline, histogram};
use crate::report::{Report, Reports};

#[derive(Serialize)]
pub(super) struct Comparison<'a> {
    pub(super) before: Reports<'a>,
    pub(super) after: Reports<'a>,
    #[serde(flatten)]
    pub(super) differences: Differences,
}

#[derive(Serialize)]
pub(super) struct Differences {
    /// Of the runs as a whole.
    pub(super) measures: Vec<Measure>,
    /// The first surface of one run with the first of the other, and so on.
    pub(super) surfaces: Vec<Pair>,
}

#[derive(Serialize)]
pub(super) struct Pair {
    pub(super) measures: Vec<Measure>,
    /// The frames of each bin before and after.
    pub(super) histogram: Vec<Bin<[u64; 2]>>,
}

#[derive(Serialize)]
pub(super) struct Measure {
    name: &'static str,
    pub(super) label: &'static str,
    decimals: usize,
    before: Option<f64>,
    after: Option<f64>,
    change: Option<f64>,
    /// Only if one direction is plainly the better, and the figures differ as they are printed.
    pub(super) verdict: Option<Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Verdict {
    Better,
    Worse,
}

/// A measure's name in JSON, its label, its kind, and where to find it.
type Definition<Source> = (&'static str, &'static str, Kind, fn(&Source) -> Option<f64>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Count,
    Figure,
    /// Less is better of these two.
    Faults,
    Delay,
}

fn median(spread: Option<Spread>) -> Option<f64> {
    Some(spread?.median)
}

fn max(spread: Option<Spread>) -> Option<f64> {
    Some(spread?.max)
}

const OF_A_SURFACE: [Definition<Summary>; 13] = [
    ("shown", "Frames shown", Kind::Count, |it| Some(it.shown as f64)),
    ("dropped", "Frames dropped", Kind::Faults, |it| Some(it.dropped() as f64)),
    ("rate_hz", "Frames a second", Kind::Figure, |it| it.rate_hz),
    ("missed_vblanks", "Missed vblanks", Kind::Faults, |it| Some(it.missed_vblanks as f64)),
    ("cadence_breaks", "Breaks of cadence", Kind::Faults, |it| Some(it.cadence.as_ref()?.breaks as f64)),
    ("interval_median_ms", "Interval, median, ms", Kind::Figure, |it| median(it.interval_ms)),
    ("interval_p99_ms", "Interval, p99, ms", Kind::Delay, |it| Some(it.interval_ms?.p99)),
    ("judder_p99_ms", "Judder, p99, ms", Kind::Delay, |it| Some(it.judder_ms?.p99)),
    ("judder_max_ms", "Judder, max, ms", Kind::Delay, |it| max(it.judder_ms)),
    ("latency_median_ms", "Latency, median, ms", Kind::Delay, |it| median(it.latency_ms)),
    ("latency_max_ms", "Latency, max, ms", Kind::Delay, |it| max(it.latency_ms)),
    ("behind_max_ms", "Behind target, max, ms", Kind::Delay, |it| max(it.behind_ms)),
    ("margin_median_ms", "Margin, median, ms", Kind::Figure, |it| median(it.margin_ms)),
];

impl<'a> Comparison<'a> {
    pub(super) fn new(before: Reports<'a>, after: Reports<'a>) -> Self {
        let of_a_run: [Definition<Reports>; 3] = [
            ("longest_gap_ms", "Longest gap, ms", Kind::Delay, |run| {
                run.iter().filter_map(|it| Some(it.longest_gap?.length_ms)).reduce(f64::max)
            }),
            ("failed_calls", "Failed calls", Kind::Faults, |run| {
                total(run, |report| report.failures.iter().map(|it| it.count as f64).sum())
            }),
            ("dead_windows", "Dead windows", Kind::Faults, |run| {
                total(run, |it| it.dead_windows.len() as f64)
            }),
        ];
        let measures =
            of_a_run.map(|definition| Measure::new(definition, Some(&before), Some(&after))).into();
        let sides = [surfaces_of(&before), surfaces_of(&after)];
        let pair = |place: usize| Pair::new(sides.each_ref().map(|surfaces| surfaces.get(place).copied()));
        let surfaces = (0..sides[0].len().max(sides[1].len())).map(pair).collect();
        Self { differences: Differences { measures, surfaces }, before, after }
    }
}

/// The sum of something that only a trace which says how it ended can tell.
fn total(run: &Reports, figure: fn(&Report) -> f64) -> Option<f64> {
    // An empty sum of floats is -0.
    run.iter().map(|report| report.recording.finish.time().map(|_| figure(report).abs())).sum()
}

fn surfaces_of<'a>(run: &'a Reports) -> Vec<(&'a Summary, &'a Timeline)> {
    run.iter().flat_map(|report| report.surfaces.iter().zip(&report.recording.timelines)).collect()
}

impl Pair {
    fn new(sides: [Option<(&Summary, &Timeline)>; 2]) -> Self {
        let [before, after] = sides.map(|side| side.map(|(summary, _)| summary));
        let intervals = sides.map(|side| side.map(|(_, timeline)| timeline.intervals()).unwrap_or_default());
        Self {
            measures: OF_A_SURFACE.map(|definition| Measure::new(definition, before, after)).into(),
            histogram: histogram(intervals.each_ref().map(Vec::as_slice)),
        }
    }
}

impl Measure {
    fn new<Source>(definition: Definition<Source>, before: Option<&Source>, after: Option<&Source>) -> Self {
        let (name, label, kind, figure) = definition;
        let decimals = if matches!(kind, Kind::Count | Kind::Faults) { 0 } else { 2 };
        let (before, after) = (before.and_then(figure), after.and_then(figure));
        let change = before.zip(after).map(|(before, after)| after - before);
        let mut measure = Self { name, label, decimals, before, after, change, verdict: None };
        if matches!(kind, Kind::Faults | Kind::Delay) && measure.differs() {
            measure.verdict = Some(if after < before { Verdict::Better } else { Verdict::Worse });
        }
        measure
    }

    fn differs(&self) -> bool {
        let step = 0.1_f64.powi(self.decimals as i32);
        self.change.is_some_and(|change| change.abs() >= step / 2.0)
            && self.spell(self.before) != self.spell(self.after)
    }

    fn spell(&self, value: Option<f64>) -> String {
        value.map_or("-".to_owned(), |value| format!("{value:.*}", self.decimals))
    }

    /// Before, after and the change, for people; `None` if neither run has the figure.
    pub(super) fn cells(&self) -> Option<[String; 3]> {
        self.before.or(self.after)?;
        let change =
            self.change.filter(|_| self.differs()).map(|change| format!("{change:+.*}", self.decimals));
        Some([self.spell(self.before), self.spell(self.after), change.unwrap_or_default()])
    }
}
