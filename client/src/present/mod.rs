//! Showing images: a [`Surface`] for a window, a [`Swapchain`] on it, and what the timing extensions report.

mod monitor;
mod surface;
mod swapchain;
mod timing;

pub use surface::{Surface, Window};
pub use swapchain::{Frame, Present, Swapchain, SwapchainInfo};
pub use timing::{ALL_STAGES, TimeDomain, TimingRecord};
