//! The display: vblank model, scheduler, presentation thread, windows, scenarios and traces.
//!
//! A [`Display`] belongs to a Vulkan instance. It keeps the timeline of vblanks and plays the
//! [`Scenario`]. Each [`Surface`] on it has a queue of presents, a `scheduler` that decides when each
//! is shown, and a `presenter` thread that carries the decisions out on a `window`. A [`Swapchain`]
//! lends images to the program and keeps one record per present, of which both timing extensions
//! and the [`trace`] are views. All of it runs on a [`Clock`], real or virtual.

mod background;
mod capture;
pub mod clock;
mod dice;
mod display;
mod message;
mod presenter;
pub mod scenario;
mod scheduler;
pub mod settings;
mod surface;
pub mod swapchain;
mod text;
mod threads;
pub mod trace;
mod vblank;
pub mod window;

pub use clock::{Clock, Signal, Time};
pub use display::{Display, Frame};
pub use message::{WarnOnce, warn};
pub use scenario::Scenario;
pub use settings::Settings;
pub use surface::{Capabilities, Surface};
pub use swapchain::Swapchain;
pub use threads::without_signals;
