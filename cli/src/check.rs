//! `tickpipe check`: holds a trace against limits, for CI.

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use tickpipe_wsi::scenario::units;

use crate::analysis::{Pattern, Recording, Shown, Source, Timeline, explain, milliseconds, seconds};
use crate::terminal::{self, BAD, BOLD, GOOD, count};

/// How many of the frames at fault are listed under a limit.
const FAULTS_LISTED: usize = 20;

/// Hold a trace against limits
#[derive(clap::Args)]
#[command(
    after_help = "Exits with 0 if every limit holds, 1 if one does not or no frame was shown, and 2 on bad input.

Example:
  tickpipe check cube.jsonl --skip 5 --max-missed 0 --cadence 1 --max-latency 70ms"
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten, next_help_heading = "Limits (at least one)")]
    limits: Limits,
    /// How often the cadence may break [default: 0]
    #[arg(long, value_name = "N", requires = "cadence")]
    max_breaks: Option<u64>,
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
struct Limits {
    /// The most vblanks that frames may miss, in all
    #[arg(long, value_name = "N")]
    max_missed: Option<u64>,
    /// The lowest mean of frames shown per second
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    min_rate: Option<f64>,
    /// The highest mean of frames shown per second
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    max_rate: Option<f64>,
    /// The longest time from acquiring an image until it is visible, such as 50ms
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    max_latency: Option<Duration>,
    /// The most that one interval between frames may differ from the one before
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    max_judder: Option<Duration>,
    /// The vblanks from each frame to the next: 1, 2, or a pattern such as 3:2
    #[arg(long, value_name = "PATTERN")]
    cadence: Option<Pattern>,
}

fn parse_rate(text: &str) -> Result<f64, String> {
    let number = text.to_lowercase().replace(',', ".");
    let number = number.trim().trim_end_matches("hz").trim_end_matches("fps").trim().parse::<f64>();
    number
        .ok()
        .filter(|rate| rate.is_finite() && *rate >= 0.0)
        .ok_or("expected a rate such as 59.5".to_owned())
}

/// How one limit fared.
struct Verdict<'a> {
    holds: bool,
    finding: String,
    at_fault: Vec<Shown<'a>>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let recording = arguments.source.read()?;
    let mut lines = Vec::new();
    let mut all_hold = !recording.timelines.is_empty();
    if !all_hold {
        lines.push(format!("{BAD}FAILED{BAD:#}  the trace has no frames to check"));
    }
    for timeline in &recording.timelines {
        if recording.timelines.len() > 1 {
            lines.push(format!("{BOLD}Surface {}{BOLD:#}", timeline.surface()));
        }
        for verdict in judge(arguments, timeline)? {
            all_hold &= verdict.holds;
            lines.extend(verdict.lines(&recording));
        }
    }
    terminal::print_lines(&lines)?;
    Ok(if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn judge<'a>(arguments: &Arguments, timeline: &'a Timeline) -> Result<Vec<Verdict<'a>>> {
    if timeline.shown().next().is_none() {
        return Ok(vec![Verdict::failed("no frame was shown")]);
    }
    let limits = &arguments.limits;
    let breaks_allowed = arguments.max_breaks.unwrap_or(0);
    let verdicts = [
        limits.max_missed.map(|limit| missed(timeline, limit)),
        limits.cadence.as_ref().map(|pattern| cadence(timeline, pattern, breaks_allowed)).transpose()?,
        limits.min_rate.map(|limit| rate(timeline, "at least", limit, f64::ge)),
        limits.max_rate.map(|limit| rate(timeline, "at most", limit, f64::le)),
        limits.max_latency.map(|limit| peak(timeline, "latency", limit, |frame| Some(frame.latency()))),
        limits.max_judder.map(|limit| peak(timeline, "judder", limit, |frame| frame.judder)),
    ];
    Ok(verdicts.into_iter().flatten().collect())
}

fn late_frames(timeline: &Timeline) -> Vec<Shown<'_>> {
    timeline.shown().filter(|frame| frame.present.missed > 0).collect()
}

fn missed(timeline: &Timeline, limit: u64) -> Verdict<'_> {
    let (missed, shown) = (timeline.missed_vblanks(), timeline.shown().count() as u64);
    let finding =
        format!("{} in {} (at most {limit})", count(missed, "missed vblank"), count(shown, "frame"));
    Verdict { holds: missed <= limit, finding, at_fault: late_frames(timeline) }
}

fn cadence<'a>(timeline: &'a Timeline, pattern: &Pattern, limit: u64) -> Result<Verdict<'a>> {
    ensure!(
        !timeline.presents.iter().any(|present| present.variable),
        "--cadence counts vblanks, which needs a fixed refresh rate; for this trace use --max-judder"
    );
    let frames: Vec<_> = timeline.shown().filter(|frame| frame.vblanks.is_some()).collect();
    if frames.is_empty() {
        return Ok(Verdict::failed("too few frames to measure the cadence"));
    }
    let breaks = pattern.breaks(frames.iter().filter_map(|frame| frame.vblanks));
    let at_fault: Vec<_> = breaks.map(|position| frames[position]).collect();
    let finding =
        format!("{} of the cadence {pattern} (at most {limit})", count(at_fault.len() as u64, "break"));
    Ok(Verdict { holds: at_fault.len() as u64 <= limit, finding, at_fault })
}

fn rate<'a>(timeline: &'a Timeline, bound: &str, limit: f64, holds: fn(&f64, &f64) -> bool) -> Verdict<'a> {
    let Some(rate) = timeline.rate() else { return Verdict::failed("too few frames to measure the rate") };
    // A period is whole nanoseconds, so 60 Hz is 59.999999: compare the rate as it is printed.
    let rate = (rate * 100.0).round() / 100.0;
    let at_fault = if rate < limit { late_frames(timeline) } else { Vec::new() };
    Verdict {
        holds: holds(&rate, &limit),
        finding: format!("{rate:.2} frames a second ({bound} {limit})"),
        at_fault,
    }
}

fn peak<'a>(
    timeline: &'a Timeline,
    name: &str,
    limit: Duration,
    measure: fn(&Shown) -> Option<u64>,
) -> Verdict<'a> {
    let Some(peak) = timeline.shown().filter_map(|frame| measure(&frame)).max() else {
        return Verdict::failed(&format!("too few frames to measure the {name}"));
    };
    let exceeds = |frame: &Shown| measure(frame).is_some_and(|value| Duration::from_nanos(value) > limit);
    let at_fault: Vec<_> = timeline.shown().filter(exceeds).collect();
    let finding =
        format!("{name} up to {:.2} ms (at most {} ms)", milliseconds(peak), limit.as_nanos() as f64 / 1e6);
    Verdict { holds: at_fault.is_empty(), finding, at_fault }
}

impl Verdict<'_> {
    fn failed(finding: &str) -> Self {
        Self { holds: false, finding: finding.to_owned(), at_fault: Vec::new() }
    }

    fn lines(&self, recording: &Recording) -> Vec<String> {
        if self.holds {
            return vec![format!("{GOOD}ok{GOOD:#}      {}", self.finding)];
        }
        let mut lines = vec![format!("{BAD}FAILED{BAD:#}  {}", self.finding)];
        lines.extend(self.at_fault.iter().take(FAULTS_LISTED).map(|frame| describe(recording, frame)));
        if self.at_fault.len() > FAULTS_LISTED {
            lines.push(format!("        and {} more", self.at_fault.len() - FAULTS_LISTED));
        }
        lines
    }
}

fn describe(recording: &Recording, frame: &Shown) -> String {
    let present = frame.present;
    let mut facts = Vec::new();
    if let Some(interval) = frame.interval {
        let vblanks = frame.vblanks.map(|vblanks| format!(" ({})", count(vblanks, "vblank")));
        facts.push(format!("{:.2} ms{} after the last", milliseconds(interval), vblanks.unwrap_or_default()));
    }
    facts.push(format!("latency {:.2} ms", milliseconds(frame.latency())));
    if present.missed > 0 {
        facts.push(format!("missed {}: {}", present.missed, explain(present.cause)));
    }
    format!(
        "        frame {} at {:.3} s: {}",
        present.frame,
        seconds(recording.elapsed(frame.scanout)),
        facts.join(", ")
    )
}
