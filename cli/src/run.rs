//! `tickpipe run`: a program on the driver.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use tickpipe_wsi::scenario::{ClockKind, Size};

use crate::launch::{DisplayOptions, Installation, preload};
use crate::screen::{self, Screen};
use crate::{show, terminal};

/// The statuses that shells give for the same troubles.
const NOT_EXECUTABLE: u8 = 126;
const NOT_FOUND: u8 = 127;

/// Run a program on the driver
#[derive(clap::Args)]
#[command(after_help = "The exit status is the program's.

Example:
  tickpipe run --screen 1280x720 --refresh 144 --clock lockstep --trace cube.jsonl --frames 600 -- vkcube")]
pub(crate) struct Arguments {
    #[command(flatten)]
    display: DisplayOptions,
    /// Give the program an X server of its own, of this size, that follows the scenario (needs Xvfb)
    #[arg(long, value_name = "WxH", value_parser = screen::size)]
    screen: Option<Size>,
    /// Open a window for each surface that has none. In it, O shows an overlay; Space pauses and Right steps a virtual clock
    #[arg(long)]
    show: bool,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_hint = clap::ValueHint::CommandWithArguments)]
    program: Vec<OsString>,
}

/// The command turns into the program, so signals and the exit status need no passing on.
pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (variables, scenario) = arguments.display.variables(&Installation::find_or_create()?)?;
    let program = &arguments.program[0];
    if scenario.clock == ClockKind::Lockstep {
        preload::check_program(program)?;
    }
    let mut command = Command::new(program);
    if arguments.show {
        // SAFETY: `run` starts no thread.
        let socket = unsafe { show::start(program) }.context("--show")?;
        command.env(tickpipe_wsi::viewer::SOCKET_VARIABLE, socket);
    }
    arguments.display.prepare_trace()?;
    if let Some(size) = arguments.screen {
        // SAFETY: `run` starts no thread.
        unsafe { Screen::start(size, scenario.refresh) }.context("--screen")?.offer_to(&mut command);
    }
    let error = command
        .args(&arguments.program[1..])
        .envs(variables)
        // These filters, set for some other driver's sake, would hide ours.
        .env_remove("VK_LOADER_DRIVERS_SELECT")
        .env_remove("VK_LOADER_DRIVERS_DISABLE")
        .exec();
    terminal::warn(format_args!("cannot run {}: {error}", program.display()));
    Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { NOT_FOUND } else { NOT_EXECUTABLE }))
}
