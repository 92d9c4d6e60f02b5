//! The `tickpipe` command: it puts the driver in a program's way, and makes sense of the trace.
//!
//! Each subcommand has a module of its name. `run`, `env` and `demo` share what it takes to `launch`
//! a program on the driver; `report`, `check` and `compare` share the `analysis` of a trace. `run` leaves a
//! `keeper` process behind for a `screen`, or to `show` what has no window.
//!
//! It may touch the terminal, files and the program that it becomes. It uses the driver as any program
//! does, through Vulkan's C interface. With `tickpipe-wsi` it shares what the two must agree on: settings,
//! scenarios, traces, and which windows can be drawn in.

mod analysis;
mod check;
mod compare;
mod demo;
mod doctor;
mod env;
mod keeper;
mod launch;
mod progress;
mod report;
mod run;
mod scenarios;
mod screen;
mod show;
mod socket;
mod terminal;
mod window_system;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// The exit status for arguments or files that cannot be used.
const BAD_INPUT: u8 = 2;

/// A Vulkan driver that needs no GPU, with a display that tests can script
#[derive(Parser)]
#[command(
    name = "tickpipe",
    version,
    after_help = "Example:
  tickpipe run --scenario tv-59.94 --trace cube.jsonl --frames 300 -- vkcube
  tickpipe report cube.jsonl"
)]
enum Command {
    Demo(demo::Arguments),
    Run(run::Arguments),
    Report(report::Arguments),
    Check(check::Arguments),
    Compare(compare::Arguments),
    Scenarios(scenarios::Arguments),
    Env(env::Arguments),
    /// Say what the driver would use on this machine, and what is missing
    #[command(
        after_help = "Exits with 1 if programs could not use the driver.\n\nExample:\n  tickpipe doctor"
    )]
    Doctor,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(tickpipe completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Demo(arguments) => demo::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Scenarios(arguments) => scenarios::run(&arguments),
        Command::Env(arguments) => env::run(&arguments),
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => print_completions(shell),
    };
    outcome.unwrap_or_else(|error| {
        terminal::warn(format_args!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "tickpipe", &mut script);
    terminal::print(&String::from_utf8(script)?)?;
    Ok(ExitCode::SUCCESS)
}
