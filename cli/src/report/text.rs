//! The report for a terminal.

use tickpipe_wsi::scenario::Named;

use super::Report;
use crate::analysis::{Bin, Spread, Summary, explain, fate};
use crate::terminal::{BAD, BOLD, GOOD, count, plain, table};

pub(super) const EVENTS_LISTED: usize = 10;
/// The length of the histogram's longest bar.
const BAR: u64 = 40;

/// What ran on which display, with the names from the trace put through `quote`.
pub(crate) fn setting(report: &Report, quote: fn(&str) -> String) -> String {
    let trace = report.trace.as_deref().map(|trace| format!("{}: ", quote(trace))).unwrap_or_default();
    let [program, refresh, scenario] = [report.program, report.refresh, report.scenario].map(quote);
    format!("{trace}{program} at {refresh}, scenario \"{scenario}\", {} clock", report.clock.name())
}

pub(super) fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!("{BOLD}{}{BOLD:#}", setting(report, |name| plain(name)))];
    lines.extend(report.warnings().iter().map(|warning| format!("{BAD}{warning}{BAD:#}")));
    if report.surfaces.is_empty() {
        lines.push("\nThe trace has no frames.".to_owned());
    }
    for summary in &report.surfaces {
        let several = report.surfaces.len() > 1;
        lines.push(if several {
            format!("\n{BOLD}Surface {}{BOLD:#}", summary.surface)
        } else {
            String::new()
        });
        lines.extend(headlines(summary).map(|(topic, text)| format!("{topic:9}{text}")));
        lines.extend(spread_table(summary));
        lines.extend(histogram(summary));
        lines.extend(worst_frames(summary));
        lines.extend(worst_drops(summary));
    }
    let of_the_run = report.headlines();
    lines.extend((!of_the_run.is_empty()).then(String::new));
    lines.extend(of_the_run.iter().map(|(topic, text)| format!("{topic:9}{text}")));
    lines.extend(events(report));
    lines
}

pub(super) fn headlines(summary: &Summary) -> [(&'static str, String); 4] {
    let Summary { frames, shown, replaced, discarded, .. } = summary;
    let rate = match summary.rate_hz {
        Some(rate) => format!("{rate:.2} frames a second, over {:.2} s", summary.duration_s),
        None => "too few frames".to_owned(),
    };
    let cadence = match &summary.cadence {
        Some(cadence) => {
            format!("{} (vblanks per frame), with {}", cadence.pattern, count(cadence.breaks, "break"))
        }
        None if summary.shown < 2 => "too few frames".to_owned(),
        None => "none: the refresh rate is variable".to_owned(),
    };
    let missed = match summary.missed_vblanks {
        0 => format!("{GOOD}no vblanks{GOOD:#}"),
        missed => format!(
            "{BAD}{}{BAD:#}, by {}",
            count(missed, "vblank"),
            count(summary.late_frames, "late frame")
        ),
    };
    let scripted = match summary.scripted_vblanks {
        0 => String::new(),
        scripted => format!("; {scripted} scripted"),
    };
    let causes = summary
        .missed_by_cause
        .iter()
        .map(|(&cause, missed)| format!("\n{missed:12}  {}", explain(Some(cause))));
    [
        ("Frames", format!("{frames} presented: {shown} shown, {replaced} replaced, {discarded} discarded")),
        ("Rate", rate),
        ("Cadence", cadence),
        ("Missed", missed + &scripted + &causes.collect::<String>()),
    ]
}

/// Each measure that the surface has: its name, its spread and what it means.
pub(super) fn spreads(summary: &Summary) -> impl Iterator<Item = (&'static str, Spread, &'static str)> {
    let rows = [
        ("Interval", summary.interval_ms, "from one frame's scanout to the next"),
        ("Judder", summary.judder_ms, "change from one interval to the next"),
        ("Latency", summary.latency_ms, "from acquired to visible"),
        ("Margin", summary.margin_ms, "ready this long before its deadline"),
        ("Behind", summary.behind_ms, "from its target to scanout"),
    ];
    rows.into_iter().filter_map(|(name, spread, meaning)| Some((name, spread?, meaning)))
}

fn spread_table(summary: &Summary) -> Vec<String> {
    let rows = spreads(summary).map(|(name, Spread { min, median, p99, max }, meaning)| {
        format!("{name:8} {min:7.2} {median:7.2} {p99:7.2} {max:7.2}  {meaning}")
    });
    table("In ms        min  median     p99     max", rows)
}

/// Even a single frame has a mark.
pub(super) fn bar(bin: &Bin<u64>, summary: &Summary) -> String {
    let fullest = summary.histogram.iter().map(|bin| bin.frames).max().unwrap_or(1);
    "\u{2588}".repeat((bin.frames * BAR).div_ceil(fullest) as usize)
}

fn histogram(summary: &Summary) -> Vec<String> {
    let rows = summary
        .histogram
        .iter()
        .map(|bin| format!("{:>24} {:7}  {}", bin.label(), bin.frames, bar(bin, summary)));
    table("            Interval, ms  frames", rows)
}

fn worst_frames(summary: &Summary) -> Vec<String> {
    let rows = summary.worst_frames.iter().map(|late| {
        format!("{:11} {:10.3} s {:7}  {}", late.frame, late.time_s, late.missed, explain(late.cause))
    });
    table("Worst frame         time  missed  cause", rows)
}

fn worst_drops(summary: &Summary) -> Vec<String> {
    let rows = summary.worst_drops.iter().map(|drops| {
        format!("{:11} {:10.3} s {:7}  {}", drops.frame, drops.time_s, drops.frames, fate(drops.outcome))
    });
    table("Dropped from        time  frames  fate", rows)
}

pub(super) fn unlisted_events(report: &Report) -> Option<String> {
    let unlisted = report.events.len().saturating_sub(EVENTS_LISTED);
    (unlisted > 0).then(|| format!("and {unlisted} more"))
}

fn events(report: &Report) -> Vec<String> {
    let rows =
        report.events.iter().take(EVENTS_LISTED).map(|event| {
            format!("{:11} {:10.3} s  {}", event.frame, event.time_s, plain(&event.description))
        });
    let more = unlisted_events(report).map(|more| format!("{:26}{more}", ""));
    table("   At frame         time  scenario event", rows.chain(more))
}
