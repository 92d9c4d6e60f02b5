//! The words of a scenario, and the values that they stand for.

use serde::{Deserialize, Serialize};

use crate::text;

/// A value that scenarios spell with a word.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];
    /// Accepted too.
    const OTHER_NAMES: &[(&str, Self)] = &[];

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
        let mut names = Self::NAMES.iter().chain(Self::OTHER_NAMES);
        let found = names.find(|(name, _)| [folded.as_str(), bare].contains(&text::fold(name).as_str()));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = Self::NAMES.iter().map(|(name, _)| *name).collect();
            let nearest = text::nearest(word, names.iter().copied());
            format!("{} is not one of {}; did you mean \"{nearest}\"?", text::quote(word), names.join(", "))
        })
    }
}

fn without_vulkan_affixes(folded: &str) -> &str {
    let prefixes = ["vk", "error", "presentmode", "timedomain", "format", "colorspace", "surfacetransform"];
    let word = prefixes.iter().fold(folded, |word, prefix| word.strip_prefix(prefix).unwrap_or(word));
    ["khr", "ext", "bit", "pack32"]
        .iter()
        .fold(word, |word, suffix| word.strip_suffix(suffix).unwrap_or(word))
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
    SharedDemandRefresh,
    SharedContinuousRefresh,
}

impl Named for PresentMode {
    const NAMES: &[(&str, Self)] = &[
        ("fifo", Self::Fifo),
        ("fifo-relaxed", Self::FifoRelaxed),
        ("fifo-latest-ready", Self::FifoLatestReady),
        ("mailbox", Self::Mailbox),
        ("immediate", Self::Immediate),
        ("shared-demand-refresh", Self::SharedDemandRefresh),
        ("shared-continuous-refresh", Self::SharedContinuousRefresh),
    ];
}

impl PresentMode {
    /// Whether the swapchain has one image, which the program keeps while the display shows it.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::SharedDemandRefresh | Self::SharedContinuousRefresh)
    }

    /// The mode whose rules its presents follow. A shared image needs no second request in one cycle.
    pub fn queueing(self) -> Self {
        if self.is_shared() { Self::Mailbox } else { self }
    }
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
        "VK_KHR_display",
        "VK_KHR_get_display_properties2",
        "VK_KHR_display_swapchain",
        "VK_EXT_display_surface_counter",
        "VK_EXT_display_control",
        "VK_EXT_swapchain_colorspace",
        "VK_EXT_hdr_metadata",
        "VK_KHR_shared_presentable_image",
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
    ("VK_KHR_get_display_properties2", "VK_KHR_display"),
    ("VK_KHR_display_swapchain", "VK_KHR_display"),
    ("VK_EXT_display_surface_counter", "VK_KHR_display"),
    ("VK_EXT_display_control", "VK_EXT_display_surface_counter"),
    ("VK_KHR_shared_presentable_image", "VK_KHR_get_surface_capabilities2"),
];

impl Extension {
    /// Whether hiding this one hides `name`: it is this one, or depends on it.
    pub(super) fn takes_away(self, name: &str) -> bool {
        name == self.0 || DEPENDENCIES.iter().any(|(user, needed)| *user == name && self.takes_away(needed))
    }
}
