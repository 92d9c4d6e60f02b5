//! The display: vblank model, scheduler, presentation thread, windows, scenarios and traces.
//!
//! A [`Display`] belongs to a Vulkan instance. It keeps the timeline of vblanks and plays the
//! [`Scenario`]. Each [`Surface`] on it has an `engine`: a queue of presents, a `scheduler` that decides
//! when each is shown, and a thread that carries the decisions out on a [`window`]. A [`Swapchain`] lends
//! images to the program. There is one record per present, of which both timing extensions and the
//! [`trace`] are views. All of it runs on a [`Clock`], real or virtual.
//!
//! ```text
//! swapchain -> surface -> engine -> scheduler -> vblank -> clock -> scenario
//!                           |-> display -> settings, trace, capture
//!                           `-> window, viewer -> picture
//! ```
//!
//! The crate may touch the host's clocks, the program's connection to its window system, the memory of
//! swapchain images, and the files and sockets that the settings name. It sees no Vulkan handle, and draws only
//! to convert a [`picture`] that a window cannot take as it is.

mod capture;
pub mod clock;
mod conformance;
mod dice;
mod display;
mod engine;
mod host;
pub mod picture;
pub mod scenario;
mod scheduler;
mod settings;
mod surface;
pub mod swapchain;
mod text;
pub mod trace;
mod vblank;
pub mod viewer;
pub mod window;

pub use clock::{Clock, Signal, Time};
pub use conformance::ConformanceVersion;
pub use display::{Display, Frame, Listener, ModeId, News, screen};
pub use host::{WarnOnce, lock, report_panic, sanitizer, start_thread, warn, without_signals};
pub use scenario::Scenario;
pub use settings::Settings;
pub use surface::{Capabilities, Surface, SurfaceLost};
pub use swapchain::Swapchain;
