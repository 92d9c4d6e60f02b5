//! `tickpipe report`: the `facts` of traces as text, JSON, Markdown or a page, and their frames as CSV or
//! for Perfetto.

mod csv;
mod facts;
mod files;
pub(crate) mod html;
pub(crate) mod markdown;
mod perfetto;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::analysis::Source;
use crate::terminal;
pub(crate) use facts::{Report, Reports};
use files::Output;
pub(crate) use files::{append_markdown, write_file};
pub(crate) use text::setting;

/// Say how smoothly a trace's frames were shown, and why not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickpipe report cube.jsonl --html cube.html")]
pub(crate) struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    forms: Forms,
    /// Also write a row for each frame, with PresentMon's column names
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also write a file for the Perfetto viewer
    #[arg(long, value_name = "FILE")]
    perfetto: Option<PathBuf>,
}

/// The forms that both a report and a comparison take.
#[derive(clap::Args)]
pub(crate) struct Forms {
    /// Print JSON in place of text
    #[arg(long)]
    pub(crate) json: bool,
    /// Also write a self-contained page with a timeline and plots
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    /// Also append a summary to this file as Markdown, such as "$GITHUB_STEP_SUMMARY"
    #[arg(long, value_name = "FILE")]
    pub(crate) markdown: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let recordings = arguments.source.read()?;
    let (reports, forms) = (Reports::new(&recordings), &arguments.forms);
    if let Some(path) = &forms.html {
        write_file(path, &recordings, |file| html::write(file, reports.iter(), None::<()>))?;
    }
    if let Some(path) = &arguments.csv {
        write_file(path, &recordings, |file| csv::write(file, &recordings))?;
    }
    if let Some(path) = &arguments.perfetto {
        write_file(path, &recordings, |file| perfetto::write(file, &recordings))?;
    }
    if let Some(path) = &forms.markdown {
        append_markdown(path, &recordings, &reports.iter().flat_map(markdown::lines).collect::<Vec<_>>())?;
    }
    let lines = if forms.json {
        vec![serde_json::to_string_pretty(&reports)?]
    } else {
        reports.iter().map(text::lines).collect::<Vec<_>>().join(&String::new())
    };
    terminal::print_lines(&lines)?;
    Ok(ExitCode::SUCCESS)
}
