//! The order in which surfaces and swapchains are made, which says whom an event has reached.

/// The number of a surface among the surfaces, or of a swapchain among the swapchains, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Birth(pub(crate) u64);

/// The last surface and swapchain to be made.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Youngest {
    pub(super) surface: Birth,
    pub(super) swapchain: Birth,
}
