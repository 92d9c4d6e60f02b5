//! `tickpipe scenarios`: the presets.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use tickpipe_wsi::Scenario;
use tickpipe_wsi::scenario::PRESETS;

use crate::terminal::{self, BOLD};

/// List the preset scenarios, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickpipe scenarios hostile > mine.toml")]
pub(crate) struct Arguments {
    /// A preset to print, or a scenario file to check and print
    #[arg(value_name = "NAME|FILE")]
    scenario: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    match &arguments.scenario {
        Some(name) => terminal::print(&Scenario::load(name)?.source)?,
        None => {
            let width = PRESETS.iter().map(|preset| preset.name.len()).max().unwrap_or_default();
            let lines = PRESETS
                .iter()
                .map(|preset| format!("{BOLD}{:width$}{BOLD:#}  {}", preset.name, preset.summary()));
            terminal::print_lines(&lines.collect::<Vec<_>>())?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
