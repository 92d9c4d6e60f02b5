//! The words of a scenario, and the values that they stand for.

use serde::{Deserialize, Serialize};

use crate::text;

/// A value that scenarios spell with a word.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];

    fn all() -> impl Iterator<Item = Self> {
        Self::NAMES.iter().map(|(_, value)| *value)
    }

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }

    /// Takes any letter case, and Vulkan's own spelling (`VK_ERROR_OUT_OF_DATE_KHR`).
    fn from_name(word: &str) -> Result<Self, String> {
        let folded = text::fold(word);
        let bare = without_vulkan_affixes(&folded);
        let found =
            Self::NAMES.iter().find(|(name, _)| [folded.as_str(), bare].contains(&text::fold(name).as_str()));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = Self::NAMES.iter().map(|(name, _)| *name).collect();
            let nearest = text::nearest(word, names.iter().copied());
            format!("{} is not one of {}; did you mean \"{nearest}\"?", text::quote(word), names.join(", "))
        })
    }
}

fn without_vulkan_affixes(folded: &str) -> &str {
    let prefixes = ["vk", "error", "presentmode", "timedomain"];
    let word = prefixes.iter().fold(folded, |word, prefix| word.strip_prefix(prefix).unwrap_or(word));
    ["khr", "ext"].iter().fold(word, |word, suffix| word.strip_suffix(suffix).unwrap_or(word))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClockKind {
    #[default]
    Real,
    Virtual,
    /// The virtual clock, with the program on it too.
    Lockstep,
}

impl Named for ClockKind {
    const NAMES: &[(&str, Self)] =
        &[("real", Self::Real), ("virtual", Self::Virtual), ("lockstep", Self::Lockstep)];
}

/// The two kinds of target in VK_EXT_present_timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Absolute,
    Relative,
}

impl Named for TargetKind {
    const NAMES: &[(&str, Self)] = &[("absolute", Self::Absolute), ("relative", Self::Relative)];
}

/// The two ways in which VK_EXT_present_timing lets a driver say that it does not know the refresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnknownRefresh {
    /// The query succeeds, with a duration and an interval of 0.
    Zero,
    NotReady,
}

impl Named for UnknownRefresh {
    const NAMES: &[(&str, Self)] = &[("zero", Self::Zero), ("not-ready", Self::NotReady)];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PresentMode {
    #[default]
    Fifo,
    FifoRelaxed,
    FifoLatestReady,
    Mailbox,
    Immediate,
}

impl Named for PresentMode {
    const NAMES: &[(&str, Self)] = &[
        ("fifo", Self::Fifo),
        ("fifo-relaxed", Self::FifoRelaxed),
        ("fifo-latest-ready", Self::FifoLatestReady),
        ("mailbox", Self::Mailbox),
        ("immediate", Self::Immediate),
    ];
}

/// The stages of a present, in the order in which an image passes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Ready,
    Dequeued,
    Scanout,
    Visible,
}

impl Named for Stage {
    const NAMES: &[(&str, Self)] = &[
        ("ready", Self::Ready),
        ("dequeued", Self::Dequeued),
        ("scanout", Self::Scanout),
        ("visible", Self::Visible),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeDomain {
    StageLocal,
    SwapchainLocal,
    Monotonic,
    MonotonicRaw,
    Device,
}

impl Named for TimeDomain {
    const NAMES: &[(&str, Self)] = &[
        ("present-stage-local", Self::StageLocal),
        ("swapchain-local", Self::SwapchainLocal),
        ("clock-monotonic", Self::Monotonic),
        ("clock-monotonic-raw", Self::MonotonicRaw),
        ("device", Self::Device),
    ];
}

/// An extension that a scenario can hide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extension(&'static str);

macro_rules! extensions {
    ($($name:literal,)*) => { &[$(($name, Extension($name))),*] };
}

impl Named for Extension {
    const NAMES: &[(&str, Self)] = extensions![
        "VK_EXT_present_timing",
        "VK_GOOGLE_display_timing",
        "VK_KHR_present_id",
        "VK_KHR_present_id2",
        "VK_KHR_present_wait",
        "VK_KHR_present_wait2",
        "VK_KHR_calibrated_timestamps",
        "VK_EXT_calibrated_timestamps",
        "VK_KHR_swapchain_maintenance1",
        "VK_EXT_swapchain_maintenance1",
        "VK_KHR_present_mode_fifo_latest_ready",
        "VK_EXT_present_mode_fifo_latest_ready",
        "VK_KHR_incremental_present",
        "VK_KHR_swapchain_mutable_format",
        "VK_KHR_get_surface_capabilities2",
        "VK_KHR_surface_maintenance1",
        "VK_EXT_surface_maintenance1",
        "VK_EXT_headless_surface",
        "VK_KHR_xcb_surface",
        "VK_KHR_xlib_surface",
        "VK_KHR_wayland_surface",
    ];
}

/// Pairs of an extension and one that it depends on. A driver may not offer the first without the second.
const DEPENDENCIES: &[(&str, &str)] = &[
    ("VK_EXT_present_timing", "VK_KHR_present_id2"),
    ("VK_EXT_present_timing", "VK_KHR_calibrated_timestamps"),
    ("VK_KHR_present_wait", "VK_KHR_present_id"),
    ("VK_KHR_present_wait2", "VK_KHR_present_id2"),
    ("VK_KHR_present_id2", "VK_KHR_get_surface_capabilities2"),
    ("VK_KHR_surface_maintenance1", "VK_KHR_get_surface_capabilities2"),
    ("VK_EXT_surface_maintenance1", "VK_KHR_get_surface_capabilities2"),
    ("VK_KHR_swapchain_maintenance1", "VK_KHR_surface_maintenance1"),
    ("VK_EXT_swapchain_maintenance1", "VK_EXT_surface_maintenance1"),
];

impl Extension {
    /// Whether hiding this one hides `name`: it is this one, or depends on it.
    pub(super) fn takes_away(self, name: &str) -> bool {
        name == self.0 || DEPENDENCIES.iter().any(|(user, needed)| *user == name && self.takes_away(needed))
    }
}
