//! Output for people: colour where it is wanted, and names that cannot steer a terminal.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::builder::styling::{AnsiColor, Style};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();

/// Writes to stdout, without styles if that is no terminal or `NO_COLOR` is set.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write the output"),
    }
}

pub(crate) fn print_lines(lines: &[String]) -> Result<()> {
    print(&(lines.join("\n") + "\n"))
}

/// Writes one line to stderr, as the driver does.
pub(crate) fn warn(message: impl Display) {
    tickpipe_wsi::warn(plain(message));
}

/// Text from outside, with its line breaks and escape sequences made harmless.
pub(crate) fn plain(text: impl Display) -> String {
    text.to_string().replace(char::is_control, "?")
}

/// "1 frame", "2 frames".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A table, or nothing if it has no rows.
pub(crate) fn table(heading: &str, rows: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = rows.collect();
    if !lines.is_empty() {
        lines.insert(0, format!("\n{BOLD}{heading}{BOLD:#}"));
    }
    lines
}
