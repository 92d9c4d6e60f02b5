//! `tickpipe-bench one`: one workload in this process, for profilers and as the child of `compare`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::output::Output;
use crate::session::{Measurement, Session};
use crate::{positive_number, workloads};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The driver's manifest
    manifest: PathBuf,
    workload: String,
    /// How long to repeat the workload
    #[arg(long, default_value_t = 3.0, value_parser = positive_number)]
    seconds: f64,
    /// Multiplies the pixels, triangles, draws or shader length
    #[arg(long, default_value_t = 1.0, value_parser = positive_number)]
    scale: f64,
    /// Saves the picture in this directory
    #[arg(long, value_name = "DIRECTORY")]
    pictures: Option<PathBuf>,
    /// Hands the result to `compare` through this file, in place of printing it
    #[arg(long, hide = true)]
    report: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let [workload] = workloads::select(std::slice::from_ref(&arguments.workload))?[..] else {
        bail!("{} is a group; name one of its workloads", arguments.workload);
    };
    select_driver(&arguments.manifest)?;
    let duration = Duration::try_from_secs_f64(arguments.seconds)?;
    let (measurement, output) = Session::measure(workload.run, arguments.scale, duration)?;
    if let Some(directory) = &arguments.pictures {
        output.save(directory, workload.name)?;
    }
    match &arguments.report {
        Some(path) => write_report(path, &measurement, &output)?,
        None => println!("{}: {measurement}", workload.name),
    }
    Ok(())
}

/// Has the loader take this driver alone, with no implicit layer and no shader cache on disk.
fn select_driver(manifest: &Path) -> Result<()> {
    ensure!(manifest.is_file(), "there is no driver manifest at {}", manifest.display());
    let manifest = std::path::absolute(manifest)?;
    // SAFETY: the process has no other thread yet.
    unsafe {
        std::env::set_var("VK_DRIVER_FILES", &manifest);
        std::env::set_var("VK_ICD_FILENAMES", &manifest);
        std::env::set_var("VK_LOADER_LAYERS_DISABLE", "~implicit~");
        std::env::set_var("MESA_SHADER_CACHE_DISABLE", "true");
    }
    Ok(())
}

/// A report is one line of JSON, then the output's bytes.
fn write_report(path: &Path, measurement: &Measurement, output: &Output) -> Result<()> {
    let (shape, bytes) = output.to_bytes();
    let mut file = File::create(path)?;
    writeln!(file, "{}", serde_json::to_string(&(measurement, shape))?)?;
    Ok(file.write_all(bytes)?)
}

pub(crate) fn read_report(path: &Path) -> Result<(Measurement, Output)> {
    let report = fs::read(path)?;
    let line_end = report.iter().position(|&byte| byte == b'\n').context("the run left no result")?;
    let (measurement, shape) = serde_json::from_slice(&report[..line_end])?;
    Ok((measurement, Output::from_bytes(shape, &report[line_end + 1..])))
}
