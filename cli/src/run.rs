//! `tickpipe run`: a program on the driver.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use anyhow::Result;

use crate::display_options::DisplayOptions;
use crate::installation::Installation;
use crate::terminal;

/// The statuses that shells give for the same troubles.
const NOT_EXECUTABLE: u8 = 126;
const NOT_FOUND: u8 = 127;

/// Run a program on the driver
#[derive(clap::Args)]
#[command(after_help = "The exit status is the program's.

Example:
  tickpipe run --refresh 144 --clock virtual --trace cube.jsonl --frames 600 -- vkcube")]
pub(crate) struct Arguments {
    #[command(flatten)]
    display: DisplayOptions,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_hint = clap::ValueHint::CommandWithArguments)]
    program: Vec<OsString>,
}

/// The command turns into the program, so signals and the exit status need no passing on.
pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let variables = arguments.display.variables(&Installation::find_or_create()?)?;
    arguments.display.prepare_trace()?;
    let program = &arguments.program[0];
    let error = Command::new(program)
        .args(&arguments.program[1..])
        .envs(variables)
        // These filters, set for some other driver's sake, would hide ours.
        .env_remove("VK_LOADER_DRIVERS_SELECT")
        .env_remove("VK_LOADER_DRIVERS_DISABLE")
        .exec();
    terminal::warn(format_args!("cannot run {}: {error}", program.display()));
    Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { NOT_FOUND } else { NOT_EXECUTABLE }))
}
