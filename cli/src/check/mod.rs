//! `tickpipe check`: holds traces against limits, for CI.
//!
//! Each of the `limits` gives a `verdict`, for each `surface` or for the whole `trace`.

mod limits;
mod surface;
mod trace;
mod verdict;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::analysis::{Recording, Scripted, Source};
use crate::report::{self, markdown};
use crate::terminal::{self, BOLD, plain};
use limits::{Allowances, Limits};
use verdict::Verdict;

/// Hold traces against limits
#[derive(clap::Args)]
#[command(
    after_help = "Exits with 0 if every limit holds, 1 if one does not or no frame was shown, and 2 on bad input.

Example:
  tickpipe check cube.jsonl --skip 5 --min-frames 290 --max-missed 0 --cadence 1 --max-latency 70ms"
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Also append the verdicts to this file as Markdown, such as "$GITHUB_STEP_SUMMARY"
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Limits (at least one)")]
    limits: Limits,
    #[command(flatten, next_help_heading = "Allowances")]
    allowances: Allowances,
}

/// One trace, and what it is held against.
struct Trial<'a> {
    recording: &'a Recording,
    limits: &'a Limits,
    allowances: &'a Allowances,
    scripted: Scripted,
}

/// Verdicts under one heading.
struct Section {
    /// Named if there are several.
    trace: Option<String>,
    /// Named if the trace has several.
    part: Option<String>,
    verdicts: Vec<Verdict>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let recordings = arguments.source.read()?;
    let Arguments { limits, allowances, .. } = arguments;
    let scripted = if allowances.ignore_scripted { Scripted::Ignored } else { Scripted::Counted };
    let mut sections = Vec::new();
    for recording in &recordings {
        let trial = Trial { recording, limits, allowances, scripted };
        let parts = if trial.is_a_probe_among(&recordings) {
            vec![(None, vec![Verdict::new(true, "it made a swapchain, and went on to another trace")])]
        } else {
            trial.verdicts_by_part()?
        };
        let trace = (recordings.len() > 1).then(|| recording.path.display().to_string());
        let parts = parts.into_iter().filter(|(_, verdicts)| !verdicts.is_empty());
        sections.extend(parts.map(|(part, verdicts)| Section { trace: trace.clone(), part, verdicts }));
    }
    let all_hold = sections.iter().flat_map(|section| &section.verdicts).all(|verdict| verdict.holds);
    if let Some(path) = &arguments.markdown {
        report::append_markdown(path, &recordings, &in_markdown(&recordings[0], &sections, all_hold))?;
    }
    terminal::print_lines(&in_text(&sections))?;
    Ok(if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Trial<'_> {
    fn verdicts_by_part(&self) -> Result<Vec<(Option<String>, Vec<Verdict>)>> {
        let timelines = &self.recording.timelines;
        let name = |name: String| (timelines.len() > 1).then_some(name);
        let mut parts = Vec::new();
        for timeline in timelines {
            parts.push((name(format!("Surface {}", timeline.surface())), self.surface_verdicts(timeline)?));
        }
        parts.push((name("All surfaces".to_owned()), self.trace_verdicts()));
        Ok(parts)
    }

    /// Programs try a driver out with an instance that they then destroy. That leaves a trace without
    /// frames, which is no fault if the same run has one with frames.
    fn is_a_probe_among(&self, recordings: &[Recording]) -> bool {
        let same_run = |other: &&Recording| other.run == self.recording.run;
        self.recording.has_only_probed()
            && recordings.iter().filter(same_run).any(|it| !it.timelines.is_empty())
    }
}

impl Section {
    fn heading(&self, quote: fn(&str) -> String) -> Option<String> {
        let names: Vec<_> = self.trace.as_deref().map(quote).into_iter().chain(self.part.clone()).collect();
        (!names.is_empty()).then(|| names.join(": "))
    }
}

fn in_text(sections: &[Section]) -> Vec<String> {
    let (mut lines, mut current) = (Vec::new(), None);
    for section in sections {
        let heading = section.heading(|name| plain(name));
        if heading != current {
            lines.extend(heading.iter().map(|heading| format!("{BOLD}{heading}{BOLD:#}")));
            current = heading;
        }
        lines.extend(section.verdicts.iter().flat_map(Verdict::in_text));
    }
    lines
}

fn in_markdown(first: &Recording, sections: &[Section], all_hold: bool) -> Vec<String> {
    let outcome = if all_hold { "passed" } else { "FAILED" };
    let mut lines =
        vec![format!("### Frame pacing of {}: {outcome}\n", markdown::quote(&first.header.program))];
    let mut current = None;
    for section in sections {
        let heading = section.heading(markdown::quote);
        if heading != current {
            lines.extend(heading.iter().map(|heading| format!("\n#### {heading}\n")));
            current = heading;
        }
        lines.extend(section.verdicts.iter().flat_map(Verdict::in_markdown));
    }
    lines
}
