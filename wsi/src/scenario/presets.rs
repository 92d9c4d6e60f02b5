//! The scenarios that are built in. Each is an ordinary file under `presets/`.

use crate::text;

#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    /// The scenario file.
    pub text: &'static str,
}

macro_rules! presets {
    ($($name:literal,)*) => {
        &[$(Preset { name: $name, text: include_str!(concat!("../../presets/", $name, ".toml")) }),*]
    };
}

pub const PRESETS: &[Preset] = presets![
    "tv-59.94",
    "fast-144",
    "vrr-48-144",
    "arr-30-120",
    "rate-switch",
    "late-feedback",
    "drifting-clocks",
    "occluded",
    "resizing",
    "sparse-timing",
    "no-timing",
    "hdr10",
    "rotated-phone",
    "hostile",
];

impl Preset {
    pub fn find(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| text::fold(preset.name) == text::fold(name))
    }

    /// The comment on the file's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }
}
