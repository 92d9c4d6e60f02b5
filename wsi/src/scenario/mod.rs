//! Scenarios: what kind of display the program meets, and what happens to it during the run.

mod bounds;
mod event;
mod format;
mod monitor;
mod names;
mod parse;
mod presets;
mod refresh;
pub mod units;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::text;
pub use event::{Action, Event, Fault, Trigger};
pub use format::{ColorSpace, PixelFormat, SurfaceFormat, Transform};
pub use monitor::{Mode, Monitor, MonitorId};
pub use names::{ClockKind, Extension, Named, PresentMode, Stage, TargetKind, TimeDomain, UnknownRefresh};
pub use presets::{PRESETS, Preset};
pub use refresh::Refresh;

/// The largest scenario file that is read.
const SIZE_LIMIT: u64 = 1 << 20;
/// The most images that a swapchain can have.
pub(crate) const IMAGE_LIMIT: u32 = 64;

/// A display and its script. The default is a faultless 60 Hz panel on the real clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// The preset or file that it came from.
    pub name: String,
    /// The text that it was read from.
    pub source: String,
    pub refresh: Refresh,
    pub clock: ClockKind,
    pub frame_cost: FrameCost,
    /// Whether the text gives a frame cost, for the start or in an event.
    pub names_frame_cost: bool,
    pub seed: u64,
    /// From the first pixel out to the first pixel visible.
    pub panel_latency: Duration,
    /// Each vblank comes up to this much after its place on the grid.
    pub jitter: Duration,
    /// The share of vblanks that take no new image.
    pub miss_chance: f64,
    /// Records are held back for this many refresh cycles.
    pub feedback_delay: u32,
    /// The share of VK_GOOGLE_display_timing records that never arrive.
    pub feedback_loss: f64,
    /// Stages that are reported with the time 0.
    pub zero_stages: Vec<Stage>,
    /// Whether the refresh duration is unknown until a swapchain has shown an image.
    pub refresh_unknown_at_first: bool,
    /// If the refresh duration is never known: how the driver says so.
    pub refresh_unknown: Option<UnknownRefresh>,
    /// The kinds of target that surfaces take.
    pub present_targets: Vec<TargetKind>,
    /// From a swapchain's first acquire until it has an image to give.
    pub first_acquire_delay: Duration,
    /// Whether each stage has an epoch of its own in the stage-local time domain.
    pub stage_clocks: bool,
    /// How much faster the local clocks run than the host's, in parts per million.
    pub drift_ppm: f64,
    pub min_images: u32,
    pub max_images: u32,
    pub present_modes: Vec<PresentMode>,
    pub formats: Vec<SurfaceFormat>,
    /// The `currentTransform` of windows at the start.
    pub transform: Transform,
    pub monitors: Vec<Monitor>,
    pub hide_extensions: Vec<Extension>,
    pub events: Vec<Event>,
}

/// How long a frame takes on the virtual clock: a seeded draw from this range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameCost {
    pub least: Duration,
    pub most: Duration,
}

/// A width and height in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const ZERO: Self = Self { width: 0, height: 0 };
    /// Of a swapchain image.
    pub const LARGEST: Self = Self { width: 16384, height: 16384 };
    pub const SMALLEST: Self = Self { width: 1, height: 1 };

    pub fn pixels(self) -> usize {
        self.width as usize * self.height as usize
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// Why a scenario was refused, as one line: `FILE:LINE: what is wrong`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {problem}", file.replace(char::is_control, "?"), line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct ScenarioError {
    pub file: String,
    pub line: Option<usize>,
    pub problem: String,
}

impl Default for Scenario {
    fn default() -> Self {
        let frame_cost = Duration::from_millis(1);
        Self {
            name: "default".to_owned(),
            source: String::new(),
            refresh: Refresh::default(),
            clock: ClockKind::Real,
            frame_cost: FrameCost { least: frame_cost, most: frame_cost },
            names_frame_cost: false,
            seed: 0,
            panel_latency: Duration::ZERO,
            jitter: Duration::ZERO,
            miss_chance: 0.0,
            feedback_delay: 0,
            feedback_loss: 0.0,
            zero_stages: Vec::new(),
            refresh_unknown_at_first: false,
            refresh_unknown: None,
            present_targets: TargetKind::all().collect(),
            first_acquire_delay: Duration::ZERO,
            stage_clocks: false,
            drift_ppm: 0.0,
            min_images: 2,
            max_images: IMAGE_LIMIT,
            present_modes: PresentMode::all().collect(),
            formats: SurfaceFormat::USUAL.to_vec(),
            transform: Transform::Identity,
            monitors: vec![Monitor::usual(MonitorId(0))],
            hide_extensions: Vec::new(),
            events: Vec::new(),
        }
    }
}

impl Scenario {
    /// Reads the preset of that name, or else the file at that path.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, ScenarioError> {
        let path = name_or_path.as_ref();
        let name = path.to_string_lossy();
        if let Some(preset) = Preset::find(&name) {
            return Self::parse(preset.name, preset.text.as_bytes());
        }
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)) {
            Ok(_) => Self::parse(&name, &bytes),
            Err(error) => {
                let nearest = text::nearest(&name, PRESETS.iter().map(|preset| preset.name));
                let problem =
                    format!("neither a scenario file ({error}) nor a preset (the nearest is \"{nearest}\")");
                Err(ScenarioError { file: name.into_owned(), line: None, problem })
            }
        }
    }

    /// Reads the contents of a scenario file; `name` is for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, ScenarioError> {
        if bytes.len() as u64 > SIZE_LIMIT {
            let problem = "a scenario may be 1 MiB at most".to_owned();
            return Err(ScenarioError { file: name.to_owned(), line: None, problem });
        }
        parse::scenario(name, &text::decode(bytes))
    }

    /// Whether its text has nothing but comments and space.
    pub(crate) fn is_blank(&self) -> bool {
        parse::tidy(&self.source).lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#'))
    }

    /// Whether windows are ever turned, as those of a phone are.
    pub fn turns_windows(&self) -> bool {
        self.transform != Transform::Identity
            || self.events.iter().any(|event| matches!(event.action, Action::Transform(_)))
    }

    /// Whether the driver must not offer the extension with this Vulkan name.
    pub fn hides_extension(&self, name: &str) -> bool {
        self.hide_extensions.iter().any(|hidden| hidden.takes_away(name))
    }
}
