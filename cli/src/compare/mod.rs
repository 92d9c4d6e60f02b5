//! `tickpipe compare`: what changed from one run to another.

mod measures;

use std::path::PathBuf;
use std::process::ExitCode;
use std::slice;

use anyhow::Result;
use serde::Serialize;

use crate::analysis::Selection;
use crate::report::{self, Forms, Reports, html, markdown, setting};
use crate::terminal::{self, BAD, BOLD, GOOD, plain, table};
use measures::{Comparison, Measure, Pair, Verdict};

/// Set two runs' figures side by side
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickpipe compare main.jsonl branch.jsonl --html changes.html")]
pub(crate) struct Arguments {
    /// The trace to compare with
    before: PathBuf,
    /// The trace of the new run
    after: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    forms: Forms,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let read = |path| arguments.selection.read(slice::from_ref(path));
    let (before, after) = (read(&arguments.before)?, read(&arguments.after)?);
    let comparison = Comparison::new(Reports::named(&before), Reports::named(&after));
    let (forms, sources) = (&arguments.forms, || before.iter().chain(&after));
    if let Some(path) = &forms.html {
        let reports = comparison.before.iter().chain(comparison.after.iter());
        let pairs = comparison.differences.surfaces.iter();
        let extra = OnThePage {
            runs_before: before.len(),
            pairs: pairs
                .map(|pair| (rows(pair.measures.iter().chain(&comparison.differences.measures)), pair))
                .collect(),
        };
        report::write_file(path, sources(), |file| html::write(file, reports, Some(extra)))?;
    }
    if let Some(path) = &forms.markdown {
        report::append_markdown(path, sources(), &in_markdown(&comparison))?;
    }
    let lines =
        if forms.json { vec![serde_json::to_string_pretty(&comparison)?] } else { in_text(&comparison) };
    terminal::print_lines(&lines)?;
    Ok(ExitCode::SUCCESS)
}

/// What the page needs besides the reports.
#[derive(Serialize)]
struct OnThePage<'a> {
    /// How many of the reports are of the earlier run.
    runs_before: usize,
    pairs: Vec<(Vec<Row>, &'a Pair)>,
}

/// A measure for people: its label, before, after and the change.
#[derive(Serialize)]
struct Row {
    cells: [String; 4],
    verdict: Option<Verdict>,
}

fn rows<'a>(measures: impl IntoIterator<Item = &'a Measure>) -> Vec<Row> {
    let row = |measure: &Measure| {
        let [before, after, change] = measure.cells()?;
        Some(Row { cells: [measure.label.to_owned(), before, after, change], verdict: measure.verdict })
    };
    measures.into_iter().filter_map(row).collect()
}

/// Each table's title and rows, and the pair of surfaces that it is about.
fn tables<'a>(comparison: &'a Comparison) -> Vec<(String, Vec<Row>, Option<&'a Pair>)> {
    let pairs = &comparison.differences.surfaces;
    let title = |number| if pairs.len() > 1 { format!("Surface {number}") } else { "Measure".to_owned() };
    let surfaces =
        pairs.iter().zip(1..).map(|(pair, number)| (title(number), rows(&pair.measures), Some(pair)));
    surfaces.chain([("Whole run".to_owned(), rows(&comparison.differences.measures), None)]).collect()
}

fn sides<'a>(comparison: &'a Comparison) -> [(&'static str, &'a Reports<'a>); 2] {
    [("Before", &comparison.before), ("After", &comparison.after)]
}

fn in_text(comparison: &Comparison) -> Vec<String> {
    let mut lines = Vec::new();
    for (side, run) in sides(comparison) {
        for report in run.iter() {
            lines.push(format!("{BOLD}{side:8}{BOLD:#}{}", setting(report, |name| plain(name))));
            lines.extend(report.warnings().iter().map(|warning| format!("{:8}{BAD}{warning}{BAD:#}", "")));
        }
    }
    for (title, rows, pair) in tables(comparison) {
        let rows = rows.iter().map(|Row { cells: [label, before, after, change], verdict }| {
            let verdict = match verdict {
                Some(Verdict::Better) => format!("  {GOOD}better{GOOD:#}"),
                Some(Verdict::Worse) => format!("  {BAD}worse{BAD:#}"),
                None => String::new(),
            };
            format!("{label:22} {before:>9} {after:>9} {change:>9}{verdict}").trim_end().to_owned()
        });
        lines.extend(table(&format!("{title:22}    before     after    change"), rows));
        let bins = pair.iter().flat_map(|pair| &pair.histogram);
        let bins = bins.map(|bin| format!("{:>22} {:9} {:9}", bin.label(), bin.frames[0], bin.frames[1]));
        lines.extend(table("Frames by interval, ms    before     after", bins));
    }
    lines
}

fn in_markdown(comparison: &Comparison) -> Vec<String> {
    let mut lines = vec!["### Frame pacing, before and after".to_owned()];
    for (side, run) in sides(comparison) {
        for report in run.iter() {
            lines.push(format!("\n**{side}:** {}", setting(report, markdown::quote)));
            lines.extend(markdown::warnings(report));
        }
    }
    for (title, rows, _) in tables(comparison) {
        let rows = rows.into_iter().map(|Row { cells: [label, before, after, change], verdict }| {
            let verdict = match verdict {
                Some(Verdict::Better) => "better",
                Some(Verdict::Worse) => "**worse**",
                None => "",
            };
            [label, before, after, change, verdict.to_owned()]
        });
        lines.extend(markdown::table([&title, "Before", "After", "Change", ""], "lrrrl", rows));
    }
    lines
}
