//! `tickpipe demo`: an ordinary Vulkan program that paces itself from the display's feedback.

mod account;
mod clock;
mod frames;
mod pacer;
mod scene;
mod shapes;
mod window;

use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use tickpipe_client::prelude::*;
use tickpipe_wsi::scenario::{Size, units};

use crate::launch::{DisplayOptions, Installation, preload};

use crate::terminal::{self, count};
use frames::Frames;

/// Watch a scene pace itself from the display's feedback, for ten seconds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickpipe demo --scenario vrr-48-144 --trace demo.jsonl")]
pub(crate) struct Arguments {
    /// Open no window
    #[arg(long)]
    headless: bool,
    /// The picture's size
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "640x480", value_parser = parse_size)]
    size: [u32; 2],
    #[command(flatten)]
    display: DisplayOptions,
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let size = units::size(text).ok().filter(|size| *size != Size::ZERO);
    size.map(|size| [size.width, size.height])
        .ok_or(format!("expected a size such as 640x480, with sides up to {}", Size::LARGEST.width))
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let installation = Installation::find_or_create()?;
    let (variables, _) = arguments.display.variables(&installation)?;
    preload::restart_if_needed(&variables)?;
    for (name, value) in variables {
        // SAFETY: the command has only this thread so far.
        unsafe { std::env::set_var(name, value) };
    }
    arguments.display.prepare_trace()?;

    let (driver, mut window) = match open_window(arguments) {
        Ok((loader, window)) => (loader, Some(window)),
        Err(reason) => {
            terminal::print(&format!("Running headless, on the driver directly: {reason}.\n"))?;
            (Driver::direct(&installation.library())?, None)
        }
    };
    let native = window.as_ref().map_or(Ok(Window::Headless), window::Window::native)?;
    let options = Options::default().presenting_to(&native).with_optional_extensions(&[
        vk::GOOGLE_DISPLAY_TIMING_EXTENSION,
        vk::EXT_CALIBRATED_TIMESTAMPS_EXTENSION,
    ]);
    let gpu = Gpu::open(&driver, &options)?;
    let mut frames = Frames::new(&gpu, &native).context("cannot set up the scene")?;
    let pacing = match frames.is_paced() {
        true => "paced by VK_GOOGLE_display_timing",
        false => "unpaced: the scenario hides VK_GOOGLE_display_timing",
    };
    terminal::print(&format!("Drawing on {}, {pacing}.\n\n", gpu.properties().device_name))?;

    let outcome = frames.run(|| window.as_mut().map_or(Some(arguments.size), window::Window::poll));
    let mut lines = frames.account.table();
    lines.push(format!("\n{} presented.", count(frames.presented, "frame")));
    terminal::print_lines(&lines)?;
    if let Err(error) = outcome {
        terminal::warn(format_args!("the demo ended early with {error:?}"));
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

/// The system's loader and a window, or why the demo must do without them.
fn open_window(arguments: &Arguments) -> Result<(Driver, window::Window)> {
    if arguments.headless {
        return Err(anyhow!("--headless was given"));
    }
    let loader = Driver::system().ok().context("there is no Vulkan loader (libvulkan.so.1)")?;
    Ok((loader, window::Window::open(arguments.size)?))
}
