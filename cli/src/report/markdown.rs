//! The report as GitHub's Markdown, for a job's summary.

use anstream::adapter::strip_str;

use super::{Report, text};
use crate::analysis::{Spread, Summary, explain, fate};
use crate::terminal::plain;

/// Text from outside, as code: there it is no markup, link, mention or emoji. Not for a table's cell.
pub(crate) fn quote(text: &str) -> String {
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let padding = if longest_run > 0 || text.is_empty() { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", plain(text))
}

/// A table of our own words, or nothing if it has no rows. `alignment` has an `l` or `r` for each column.
pub(crate) fn table<const COLUMNS: usize>(
    heading: [&str; COLUMNS],
    alignment: &str,
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> Vec<String> {
    let mut lines: Vec<_> = rows.map(|cells| format!("| {} |", cells.join(" | "))).collect();
    if !lines.is_empty() {
        let rule: String = alignment.chars().map(|side| if side == 'r' { "--:|" } else { "---|" }).collect();
        lines.insert(0, format!("\n| {} |\n|{rule}", heading.join(" | ")));
    }
    lines
}

pub(crate) fn warnings(report: &Report) -> impl Iterator<Item = String> + use<> {
    report.warnings().into_iter().map(|warning| format!("\n> **{warning}**"))
}

pub(super) fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!("\n### {}", text::setting(report, quote))];
    lines.extend(warnings(report));
    if report.surfaces.is_empty() {
        lines.push("\nThe trace has no frames.".to_owned());
    }
    for summary in &report.surfaces {
        lines.extend((report.surfaces.len() > 1).then(|| format!("\n#### Surface {}", summary.surface)));
        lines.extend(list(text::headlines(summary)));
        lines.extend(tables(summary));
    }
    lines.extend(list(report.headlines()));
    let listed = report.events.iter().take(text::EVENTS_LISTED).map(|event| {
        let action = quote(&event.description);
        format!("- Frame {}, {:.3} s: {action}", event.frame, event.time_s)
    });
    lines.extend((!report.events.is_empty()).then(|| "\nScenario events:\n".to_owned()));
    lines.extend(listed.chain(text::unlisted_events(report).map(|more| format!("- {more}"))));
    lines
}

/// The lines that follow a headline's first become a list of their own.
fn list(headlines: impl IntoIterator<Item = (&'static str, String)>) -> impl Iterator<Item = String> {
    let item = |(topic, text): (&str, String)| {
        let text = strip_str(&text).to_string();
        let lines: Vec<_> = text.lines().map(|line| line.trim().replacen("  ", ": ", 1)).collect();
        format!("- **{topic}:** {}", lines.join("\n  - "))
    };
    [String::new()].into_iter().chain(headlines.into_iter().map(item))
}

fn tables(summary: &Summary) -> Vec<String> {
    let spreads = text::spreads(summary).map(|(name, Spread { min, median, p99, max }, meaning)| {
        let [min, median, p99, max] = [min, median, p99, max].map(|value| format!("{value:.2}"));
        [name.to_owned(), min, median, p99, max, meaning.to_owned()]
    });
    let bins =
        summary.histogram.iter().map(|bin| [bin.label(), bin.frames.to_string(), text::bar(bin, summary)]);
    let late = summary.worst_frames.iter().map(|late| {
        [
            late.frame.to_string(),
            format!("{:.3} s", late.time_s),
            late.missed.to_string(),
            explain(late.cause).to_owned(),
        ]
    });
    let drops = summary.worst_drops.iter().map(|drops| {
        [
            drops.frame.to_string(),
            format!("{:.3} s", drops.time_s),
            drops.frames.to_string(),
            fate(drops.outcome).to_owned(),
        ]
    });
    [
        table(["In ms", "min", "median", "p99", "max", ""], "lrrrrl", spreads),
        table(["Interval, ms", "Frames", ""], "rrl", bins),
        table(["Worst frame", "Time", "Missed", "Cause"], "rrrl", late),
        table(["Dropped from frame", "Time", "Frames", "Fate"], "rrrl", drops),
    ]
    .concat()
}
