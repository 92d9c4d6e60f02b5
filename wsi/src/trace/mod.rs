//! Traces: JSON Lines, with a header and then a line for each swapchain, present, failure and event.
//!
//! Each line is an object with one key, which names its kind: `{"present":{...}}`. Times are
//! nanoseconds on the run's clock and are the display's truth, whatever the scenario did to the
//! feedback. A field that does not apply is left out.

mod failures;
mod numbered;
mod pulse;
mod reader;
mod writer;

use serde::{Deserialize, Serialize};

use crate::picture::{Alpha, Scaling};
use crate::scenario::{ClockKind, ColorSpace, PixelFormat, PresentMode, Transform};
pub use failures::{Call, Failure, Refusal};
pub use numbered::numbered_traces;
pub use pulse::Alive;
pub use reader::{Reader, TraceError};
pub(crate) use writer::Writer;

/// The format that this release writes, and the newest that it reads.
pub const VERSION: u32 = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Line {
    Header(Header),
    Swapchain(Swapchain),
    HdrMetadata(HdrMetadata),
    Present(Present),
    Event(Event),
    Failure(Failure),
    Destroyed(Destroyed),
    /// The program kept time by the host's clock while the display's was virtual, so the times of this
    /// trace are not those that it would have had.
    HostPaced {},
    Alive(Alive),
    End(End),
}

/// The first line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Header {
    pub version: u32,
    /// The release of Tickpipe that wrote it.
    pub driver: String,
    pub program: String,
    pub pid: u32,
    pub clock: ClockKind,
    /// The refresh at the start, as a scenario spells it.
    pub refresh: String,
    /// The shortest refresh cycle at the start.
    pub period: u64,
    pub seed: u64,
    /// When the first swapchain was created.
    pub start: u64,
    /// The name of the preset or file.
    pub scenario: String,
    pub scenario_text: String,
    /// Whether it has a number in its name because the file that was asked for was taken.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub numbered: bool,
}

/// A swapchain was created.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Swapchain {
    /// Counted from 1.
    pub swapchain: u64,
    /// Counted from 1. A swapchain continues the picture of the one before it on the same surface.
    pub surface: u64,
    pub time: u64,
    /// `headless`, `display`, `x11` or `wayland`.
    pub platform: String,
    pub width: u32,
    pub height: u32,
    pub images: u32,
    pub mode: PresentMode,
    /// This and the next three are there from version 3 on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<PixelFormat>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_space: Option<ColorSpace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alpha: Option<Alpha>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transform: Option<Transform>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scaling: Option<Scaling>,
    /// For a display surface. Counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub monitor: Option<u64>,
}

/// From this frame on, the swapchain's images have this metadata.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HdrMetadata {
    pub swapchain: u64,
    pub surface: u64,
    pub frame: u64,
    pub time: u64,
    #[serde(flatten)]
    pub mastering: Mastering,
}

/// `VkHdrMetadataEXT`: colours as x and y of CIE 1931, and light in cd/m². What is unknown is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mastering {
    pub red: [f32; 2],
    pub green: [f32; 2],
    pub blue: [f32; 2],
    pub white: [f32; 2],
    pub max_luminance: f32,
    pub min_luminance: f32,
    pub max_content_light_level: f32,
    pub max_frame_average_light_level: f32,
}

/// A swapchain was destroyed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Destroyed {
    pub swapchain: u64,
    pub surface: u64,
    pub time: u64,
}

/// One present, written when its fate is known: an image that was replaced may precede an older one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Present {
    /// The program's calls of `vkQueuePresentKHR`, counted from 1.
    pub frame: u64,
    pub swapchain: u64,
    pub surface: u64,
    pub image: u32,
    pub mode: PresentMode,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub present_id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub google_id: Option<u32>,
    /// The scanout time that the program's target came to, whatever its kind and time domain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<u64>,
    /// When the program got the image.
    pub acquired: u64,
    /// When it called `vkQueuePresentKHR`.
    pub presented: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ready: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dequeued: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scanout: Option<u64>,
    /// When the copy to the window began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub copy_start: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub visible: Option<u64>,
    /// The scanout that it could have had without its target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earliest: Option<u64>,
    /// How long before the deadline for `earliest` it was ready.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<u64>,
    /// The refresh cycle in which it appeared, counted from the start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vblank: Option<u64>,
    /// The shortest refresh cycle at that time.
    pub period: u64,
    /// Whether the refresh was variable or stepped at that time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub variable: bool,
    pub outcome: Outcome,
    /// How many vblanks after the one that it was due at it appeared. It is due at the first vblank
    /// after the previous image's that its target allows.
    #[serde(default)]
    pub missed: u64,
    /// Why, if `missed` is not 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// How many of the missed vblanks the scenario had taken away.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub scripted: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    #[default]
    Shown,
    /// A newer image took its place, as the present mode allows.
    Replaced,
    /// The swapchain was out of date, lost or destroyed first.
    Discarded,
}

/// Why an image was late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// The program presented it after the deadline.
    PresentedLate,
    /// It was presented in time, but its rendering ended after the deadline.
    RenderedLate,
    /// The scenario made the display skip vblanks.
    DisplayMiss,
    /// The scenario had hidden the window.
    Occluded,
    /// The window system was slow to take this image or the one before.
    WindowSystem,
    /// The host woke the presentation thread too late.
    DriverLate,
    /// The scenario had minimised the window.
    Minimised,
}

/// An event of the scenario happened.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time: u64,
    /// The number of frames presented until then.
    pub frame: u64,
    /// The one surface that it is about, if it is not about all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surface: Option<u64>,
    /// Its key in the scenario, such as `miss`.
    pub action: String,
    /// Its value, for people.
    pub value: String,
    /// If it hides or minimises the window: until when, unless a later resize comes first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hidden_until: Option<u64>,
}

/// The last line, unless the process was killed or crashed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct End {
    pub time: u64,
    pub how: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    InstanceDestroyed,
    /// The process exited and left its instance behind.
    Exit,
    /// `TICKPIPE_FRAMES` ended the process.
    FrameLimit,
}
