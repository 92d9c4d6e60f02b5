//! `tickpipe env`: the variables that `run` would set, for a shell or a CI job.

use std::process::ExitCode;

use anyhow::{Context, Result};

use crate::launch::{DisplayOptions, Installation};
use crate::terminal;

/// Print the variables that make programs use the driver
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  eval "$(tickpipe env)"
  tickpipe env --format fish | source
  tickpipe env --format github --clock virtual >> "$GITHUB_ENV""#)]
pub(crate) struct Arguments {
    /// Who will read them
    #[arg(long, value_enum, default_value_t = Format::Sh)]
    format: Format,
    #[command(flatten)]
    display: DisplayOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// sh, bash or zsh
    Sh,
    Fish,
    /// NAME=value, for $GITHUB_ENV or an env file
    Github,
}

impl Format {
    fn assignment(self, name: &str, value: &str) -> String {
        match self {
            Self::Sh => format!("export {name}='{}'", value.replace('\'', r"'\''")),
            Self::Fish => format!("set -gx {name} '{}'", value.replace('\\', r"\\").replace('\'', r"\'")),
            Self::Github => format!("{name}={value}"),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut lines = Vec::new();
    let (variables, _) = arguments.display.variables(&Installation::find_or_create()?)?;
    for (name, value) in variables {
        // A line break would begin a second assignment.
        let value = value.to_str().filter(|value| !value.contains(char::is_control));
        let value = value.with_context(|| format!("the value of {name} is not one line of UTF-8 text"))?;
        lines.push(arguments.format.assignment(name, value));
    }
    terminal::print_lines(&lines)?;
    Ok(ExitCode::SUCCESS)
}
