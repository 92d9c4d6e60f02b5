//! The `TICKPIPE_*` variables that the command has options for. An empty variable counts as unset.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::conformance::ConformanceVersion;
use crate::host::WarnOnce;
use crate::scenario::{Named, Scenario, units};
use crate::text;

/// Holds the name of an abstract socket.
pub const SCREEN_SOCKET_VARIABLE: &str = "TICKPIPE_SCREEN_SOCKET";

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// `TICKPIPE_SCENARIO`, with `TICKPIPE_REFRESH`, `TICKPIPE_CLOCK` and `TICKPIPE_SEED` applied.
    pub scenario: Scenario,
    /// `TICKPIPE_TRACE`: the file for the trace.
    pub trace: Option<PathBuf>,
    /// `TICKPIPE_CAPTURE`: the folder for pictures.
    pub capture: Option<PathBuf>,
    /// `TICKPIPE_CAPTURE_FRAMES`: the frames to save there.
    pub capture_frames: FrameSet,
    /// `TICKPIPE_FRAMES`: the process ends with status 0 when it presents one frame more than this.
    pub frame_limit: Option<u64>,
    /// `TICKPIPE_CONFORMANCE_VERSION`: what the driver is to pose as having.
    pub conformance_version: Option<ConformanceVersion>,
    /// `TICKPIPE_SCREEN_SOCKET`: where the screen of `tickpipe run` hears what the scenario does.
    pub screen_socket: Option<String>,
    /// `TICKPIPE_VIEWER_SOCKET`: where the viewer of `tickpipe run` takes images to show.
    pub viewer_socket: Option<String>,
}

/// One line that names the variable and what it accepts.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{variable}: {problem}")]
pub struct SettingsError {
    pub variable: &'static str,
    pub problem: String,
}

impl Settings {
    pub fn from_env() -> Result<Self, SettingsError> {
        // A program has the settings read many times.
        static EMPTY_SCENARIO: WarnOnce = WarnOnce::new();
        let settings = Self::from_variables(|name| std::env::var_os(name))?;
        let file = std::env::var_os("TICKPIPE_SCENARIO").filter(|file| !file.is_empty());
        if let Some(file) = file.filter(|_| settings.scenario.is_blank()) {
            EMPTY_SCENARIO
                .warn(format_args!("the scenario {file:?} is empty, so the display is the default one"));
        }
        Ok(settings)
    }

    /// Reads the settings from wherever `variable` finds them.
    pub fn from_variables(variable: impl Fn(&str) -> Option<OsString>) -> Result<Self, SettingsError> {
        let variables = Variables(&variable);
        let mut scenario = match variables.path("TICKPIPE_SCENARIO") {
            Some(path) => load_scenario(&path)
                .map_err(|problem| SettingsError { variable: "TICKPIPE_SCENARIO", problem })?,
            None => Scenario::default(),
        };
        let count_from = |least: u64| move |text: &str| units::count(text, least..=u64::MAX);
        scenario.refresh = variables.parse("TICKPIPE_REFRESH", str::parse)?.unwrap_or(scenario.refresh);
        scenario.clock = variables.parse("TICKPIPE_CLOCK", Named::from_name)?.unwrap_or(scenario.clock);
        scenario.seed = variables.parse("TICKPIPE_SEED", count_from(0))?.unwrap_or(scenario.seed);
        Ok(Self {
            scenario,
            trace: variables.path("TICKPIPE_TRACE"),
            capture: variables.path("TICKPIPE_CAPTURE"),
            capture_frames: variables.parse("TICKPIPE_CAPTURE_FRAMES", str::parse)?.unwrap_or_default(),
            frame_limit: variables.parse("TICKPIPE_FRAMES", count_from(1))?,
            conformance_version: variables.parse("TICKPIPE_CONFORMANCE_VERSION", str::parse)?,
            screen_socket: variables.parse(SCREEN_SOCKET_VARIABLE, |name| Ok(name.to_owned()))?,
            viewer_socket: variables.parse(crate::viewer::SOCKET_VARIABLE, |name| Ok(name.to_owned()))?,
        })
    }
}

/// The settings are read many times in a run, and a pipe would be empty from the second time on.
fn load_scenario(path: &Path) -> Result<Scenario, String> {
    if path.metadata().is_ok_and(|file| file.file_type().is_fifo()) {
        return Err(format!("{path:?} is a pipe, which can be read only once; save the scenario as a file"));
    }
    Scenario::load(path).map_err(|error| error.to_string())
}

struct Variables<'a>(&'a dyn Fn(&str) -> Option<OsString>);

impl Variables<'_> {
    fn path(&self, variable: &str) -> Option<PathBuf> {
        self.0(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    fn parse<T>(
        &self,
        variable: &'static str,
        parser: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, SettingsError> {
        let value = self.0(variable).unwrap_or_default();
        // Docker's env files keep the quotes around a value.
        match value.to_string_lossy().trim().trim_matches(['"', '\'']) {
            "" => Ok(None),
            value => parser(value).map(Some).map_err(|problem| SettingsError { variable, problem }),
        }
    }
}

/// A choice of frames, such as `1, 50, 100..110, every 60` or `all`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameSet(Vec<FrameChoice>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum FrameChoice {
    Range(RangeInclusive<u64>),
    Every(u64),
}

impl Default for FrameSet {
    fn default() -> Self {
        Self(vec![FrameChoice::Range(1..=1), FrameChoice::Every(60)])
    }
}

impl FrameSet {
    pub(crate) fn contains(&self, frame: u64) -> bool {
        self.0.iter().any(|choice| match choice {
            FrameChoice::Range(range) => range.contains(&frame),
            FrameChoice::Every(step) => frame.is_multiple_of(*step),
        })
    }
}

impl FrameChoice {
    fn parse(choice: &str) -> Option<Self> {
        let number = |digits: &str| units::count(digits, 1..=u64::MAX).ok();
        if choice == "all" {
            return Some(Self::Every(1));
        }
        if let Some(step) = choice.strip_prefix("every") {
            return number(step).map(Self::Every);
        }
        let (first, last) = choice.split_once("..").or(choice.split_once('-')).unwrap_or((choice, choice));
        Some(number(first)?..=number(last)?).filter(|range| !range.is_empty()).map(Self::Range)
    }
}

impl FromStr for FrameSet {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let choices: Option<_> =
            list.to_lowercase().split(',').map(str::trim).map(FrameChoice::parse).collect();
        choices.map(Self).ok_or_else(|| {
            format!(
                "{} is not a list of frames such as \"1, 100..110, every 60\" or \"all\"",
                text::quote(list)
            )
        })
    }
}
