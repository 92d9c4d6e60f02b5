//! The options that `run`, `env` and `demo` share. Each stands for one of the driver's variables.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail};
use tickpipe_wsi::Settings;
use tickpipe_wsi::scenario::{ClockKind, Preset, Scenario};
use tickpipe_wsi::trace::{Reader, TraceError, numbered_traces};

use super::{Installation, Variables, preload};

/// Without this, wgpu hides a driver that claims no Khronos conformance version.
const WGPU_SWITCH: &str = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";

#[derive(clap::Args)]
pub(crate) struct DisplayOptions {
    /// A preset (see `tickpipe scenarios`) or a scenario file
    #[arg(long, value_name = "NAME|FILE")]
    scenario: Option<PathBuf>,
    /// The refresh rate: 144, "59.94 Hz", 60000/1001, or 48..144 for variable refresh
    #[arg(long, value_name = "RATE")]
    refresh: Option<String>,
    /// "real"; "lockstep" to put the program on the display's time and skip all waiting; or "virtual" to do so for Vulkan's times alone
    #[arg(long)]
    clock: Option<String>,
    /// The seed of the scenario's random choices
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Record every present in this file, for `report` and `check`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Save frames in this directory, as PNG or, if they are floats, as PFM
    #[arg(long, value_name = "DIR")]
    capture: Option<PathBuf>,
    /// The frames to save, such as "1, 100..110" or "all" [default: "1, every 60"]
    #[arg(long, value_name = "LIST", requires = "capture")]
    capture_frames: Option<String>,
    /// End the program, with status 0, after this many frames
    #[arg(long, value_name = "N")]
    frames: Option<String>,
    /// Pose as a driver with this conformance version, such as 1.3.0.0, for programs that hide one with none
    #[arg(long, value_name = "VERSION")]
    conformance_version: Option<String>,
}

impl DisplayOptions {
    /// What a program needs in its environment to use the driver with these options, and the scenario that
    /// the driver will then read.
    ///
    /// Values are checked here, where a refusal can name the option. Paths are made absolute, because
    /// the program may change directory.
    pub(crate) fn variables(&self, installation: &Installation) -> Result<(Variables, Scenario)> {
        let absolute = |path: &Option<PathBuf>| path.as_ref().map(path::absolute).transpose();
        let is_file = |name: &PathBuf| Preset::find(&name.to_string_lossy()).is_none() && name.exists();
        let scenario_file = absolute(&self.scenario.clone().filter(is_file))?;
        let options = [
            ("TICKPIPE_SCENARIO", scenario_file.or(self.scenario.clone()).map(OsString::from)),
            ("TICKPIPE_REFRESH", self.refresh.as_ref().map(OsString::from)),
            ("TICKPIPE_CLOCK", self.clock.as_ref().map(OsString::from)),
            ("TICKPIPE_SEED", self.seed.as_ref().map(OsString::from)),
            ("TICKPIPE_TRACE", absolute(&self.trace)?.map(OsString::from)),
            ("TICKPIPE_CAPTURE", absolute(&self.capture)?.map(OsString::from)),
            ("TICKPIPE_CAPTURE_FRAMES", self.capture_frames.as_ref().map(OsString::from)),
            ("TICKPIPE_FRAMES", self.frames.as_ref().map(OsString::from)),
            ("TICKPIPE_CONFORMANCE_VERSION", self.conformance_version.as_ref().map(OsString::from)),
        ];
        let mut given: Variables =
            options.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        let scenario = settings(&given)?.scenario;
        let lockstep = scenario.clock == ClockKind::Lockstep;
        let preload =
            if lockstep { preload::variables(&installation.lockstep_library()) } else { Vec::new() };
        given.retain(|(name, _)| preload.iter().all(|(other, _)| other != name));

        // Loaders before 1.3.207 know only the second name.
        let manifest =
            ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, installation.manifest().into()));
        let wgpu = (WGPU_SWITCH, std::env::var_os(WGPU_SWITCH).unwrap_or_else(|| "1".into()));
        Ok((manifest.into_iter().chain([wgpu]).chain(given).chain(preload).collect(), scenario))
    }

    /// Clears the way for the trace, so that `check` cannot pass on what an earlier run left.
    pub(crate) fn prepare_trace(&self) -> Result<()> {
        let Some(path) = &self.trace else { return Ok(()) };
        let numbered = numbered_traces(path);
        let remove = |path: &PathBuf| {
            remove_earlier_trace(path).with_context(|| format!("--trace {}", path.display()))
        };
        [path].into_iter().chain(&numbered).try_for_each(remove)
    }
}

/// What the driver will read from an environment with these variables added.
fn settings(given: &Variables) -> Result<Settings> {
    let option =
        |wanted: &str| given.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.clone());
    match Settings::from_variables(|name| option(name).or_else(|| std::env::var_os(name))) {
        Ok(settings) => Ok(settings),
        Err(error) if option(error.variable).is_none() => Err(error.into()),
        Err(error) => {
            let flag = error.variable.replace("TICKPIPE_", "--").replace('_', "-").to_lowercase();
            bail!("{flag}: {}", error.problem)
        }
    }
}

fn remove_earlier_trace(path: &Path) -> Result<()> {
    if path.is_dir() {
        bail!("this is a directory; name a file");
    }
    if !path.is_file() {
        return Ok(fs::create_dir_all(path::absolute(path)?.with_file_name(""))?);
    }
    match Reader::open(path) {
        Ok(_) | Err(TraceError::Empty | TraceError::Newer(_)) => {}
        Err(TraceError::Io(error)) => return Err(error.into()),
        Err(_) => bail!("this file is not a trace, so it is not overwritten"),
    }
    // A link, which may be /dev/stdout, stays and keeps its meaning.
    Ok(if path.is_symlink() { fs::write(path, "") } else { fs::remove_file(path) }?)
}
