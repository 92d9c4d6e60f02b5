//! How exactly Tickpipe keeps its vblank, beside a bare sleeping thread in the same run.
//!
//! The refresh rate and the trace are settings of a process, so each row is measured in a child.

mod host_clock;
mod load;
mod measure;

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use serde::de::DeserializeOwned;

use measure::Row;

const RATES: [u32; 3] = [60, 144, 240];

/// Measures how far each copy starts from its vblank, idle and with every core rasterizing.
#[derive(Parser)]
struct Arguments {
    /// Tickpipe's manifest.
    #[arg(long, default_value = "icd.json")]
    driver: PathBuf,
    /// The length of each of the six runs.
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=3600))]
    seconds: u32,
    /// Presents to a window on $DISPLAY rather than to a headless surface.
    #[arg(long)]
    x11: bool,
    /// In a child: the frames to present.
    #[arg(long, hide = true)]
    frames: Option<u32>,
    /// In a child: whether to keep every core rasterizing.
    #[arg(long, hide = true)]
    loaded: bool,
    /// In a child: the frames to present by the C library's clock.
    #[arg(long, hide = true)]
    sleeping_frames: Option<u32>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if let Some(frames) = arguments.frames {
        println!("{}", serde_json::to_string(&measure::run(&arguments, frames)?)?);
        return Ok(());
    }
    if let Some(frames) = arguments.sleeping_frames {
        println!("{}", host_clock::run(&arguments, frames)?);
        return Ok(());
    }
    println!("{} s a row at 640x480, {}", arguments.seconds, if arguments.x11 { "X11" } else { "headless" });
    println!(
        "{:14}{:^24}{:^24}{:>14}{:^20}",
        "", "copy start late, us", "bare timer late, us", "missed", "% of a core"
    );
    println!(
        "{:14}{:>8}{:>8}{:>8}{:>8}{:>8}{:>8}{:>14}{:>10}{:>10}",
        "", "p50", "p99", "max", "p50", "p99", "max", "when ready", "presenter", "process"
    );
    for loaded in [false, true] {
        for rate in RATES {
            let row = run_child(&arguments, "real", rate, rate * arguments.seconds, loaded)?;
            print!("{:<14}", format!("{rate} Hz {}", if loaded { "loaded" } else { "idle" }));
            row.copy_lateness.iter().chain(&row.timer_lateness).for_each(|micros| print!("{micros:>8.1}"));
            let missed = format!("{}/{}", row.missed_when_ready, row.ready_in_time);
            println!("{missed:>14}{:>10.2}{:>10.1}", row.presenter_cpu * 100.0, row.process_cpu * 100.0);
        }
    }
    let minute = run_child(&arguments, "virtual", 60, 3600, false)?;
    println!("A minute at 60 Hz on the virtual clock took {:.2} s.", minute.seconds);
    measure_lockstep(&arguments)
}

fn measure_lockstep(arguments: &Arguments) -> Result<()> {
    let library = std::env::current_exe()?.with_file_name("libtickpipe_lockstep.so");
    let plain: f64 = result_of(child(arguments, "real", 100)?.args(["--sleeping-frames", "1"]))?;
    let mut minute = child(arguments, "lockstep", 100)?;
    let start = Instant::now();
    let preloaded: f64 = result_of(minute.args(["--sleeping-frames", "1800"]).env("LD_PRELOAD", library))?;
    println!("A minute of sleeping to 30 frames a second in lockstep took {:.2?}.", start.elapsed());
    println!("A reading of the clock took {preloaded:.0} ns there, and {plain:.0} ns on the real clock.");
    Ok(())
}

fn run_child(arguments: &Arguments, clock: &str, rate: u32, frames: u32, loaded: bool) -> Result<Row> {
    let folder = tempfile::tempdir()?;
    let mut child = child(arguments, clock, rate)?;
    child.args(["--frames", &frames.to_string()]).env("TICKPIPE_TRACE", folder.path().join("trace.jsonl"));
    result_of(child.args(loaded.then_some("--loaded")).args(arguments.x11.then_some("--x11")))
}

fn child(arguments: &Arguments, clock: &str, rate: u32) -> Result<Command> {
    let mut child = Command::new(std::env::current_exe()?);
    child.arg("--driver").arg(&arguments.driver).env_remove("TICKPIPE_SCENARIO");
    child.env("TICKPIPE_CLOCK", clock).env("TICKPIPE_REFRESH", rate.to_string());
    Ok(child)
}

fn result_of<T: DeserializeOwned>(child: &mut Command) -> Result<T> {
    let output = child.output().context("cannot start a measurement")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(serde_json::from_slice(&output.stdout)?)
}
