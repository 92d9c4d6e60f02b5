//! The report for a terminal.

use tickpipe_wsi::scenario::Named;

use super::Report;
use crate::analysis::{Spread, Summary, explain};
use crate::terminal::{BAD, BOLD, GOOD, count, plain, table};

const EVENTS_LISTED: usize = 10;

pub(super) fn lines(report: &Report) -> Vec<String> {
    let mut lines = vec![format!(
        "{BOLD}{}{BOLD:#} at {}, scenario \"{}\", {} clock",
        plain(report.program),
        plain(report.refresh),
        plain(report.scenario),
        report.clock.name()
    )];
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
        lines.extend(spreads(summary));
        lines.extend(worst_frames(summary));
    }
    lines.extend(events(report));
    lines
}

fn headlines(summary: &Summary) -> [(&'static str, String); 4] {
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
    let causes = summary
        .missed_by_cause
        .iter()
        .map(|(&cause, missed)| format!("\n{missed:12}  {}", explain(Some(cause))));
    [
        ("Frames", format!("{frames} presented: {shown} shown, {replaced} replaced, {discarded} discarded")),
        ("Rate", rate),
        ("Cadence", cadence),
        ("Missed", missed + &causes.collect::<String>()),
    ]
}

fn spreads(summary: &Summary) -> Vec<String> {
    let rows = [
        ("Interval", summary.interval_ms, "from one frame's scanout to the next"),
        ("Judder", summary.judder_ms, "change from one interval to the next"),
        ("Latency", summary.latency_ms, "from acquired to visible"),
        ("Margin", summary.margin_ms, "ready this long before its deadline"),
    ];
    let rows = rows.into_iter().filter_map(|(name, spread, meaning)| {
        let Spread { min, median, p99, max } = spread?;
        Some(format!("{name:8} {min:7.2} {median:7.2} {p99:7.2} {max:7.2}  {meaning}"))
    });
    table("In ms        min  median     p99     max", rows)
}

fn worst_frames(summary: &Summary) -> Vec<String> {
    let rows = summary.worst_frames.iter().map(|late| {
        format!("{:11} {:10.3} s {:7}  {}", late.frame, late.time_s, late.missed, explain(late.cause))
    });
    table("Worst frame         time  missed  cause", rows)
}

fn events(report: &Report) -> Vec<String> {
    let rows = report.events.iter().take(EVENTS_LISTED).map(|event| {
        format!(
            "{:11} {:10.3} s  {} = {}",
            event.frame,
            event.time_s,
            plain(event.action),
            plain(event.value)
        )
    });
    let unlisted = report.events.len().saturating_sub(EVENTS_LISTED);
    let more = (unlisted > 0).then(|| format!("{:26}and {unlisted} more", ""));
    table("   At frame         time  scenario event", rows.chain(more))
}
