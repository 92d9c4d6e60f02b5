//! The window systems. Each takes an image straight from the memory in which it was drawn.

mod library;
mod pixels;
mod port;
mod socket;
mod wayland;
mod x11;

use std::fmt;
use std::sync::Arc;

use crate::clock::Clock;
use crate::scenario::Size;
pub use pixels::{Layout, Pixels};
pub(crate) use port::Port;
pub use wayland::WaylandWindow;
pub use x11::{UNSUPPORTED_VISUAL, X11Connection, X11Window, supports_visual};

/// The program's window.
#[derive(Debug)]
pub enum Window {
    /// No window: an image is shown by being declared so, which takes no time.
    Headless,
    X11(X11Window),
    Wayland(WaylandWindow),
}

/// The window or its server is gone, or cannot be drawn on. It holds the reason.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Lost(String);

impl Lost {
    pub(crate) fn because(reason: impl fmt::Display) -> Self {
        Self(reason.to_string())
    }
}

/// What a window system does with the alpha channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alpha {
    Ignored,
    Premultiplied,
}

/// Asked now and then during a wait for the window system: whether to stop waiting.
pub(crate) type GiveUp<'a> = &'a dyn Fn() -> bool;

/// One swapchain's connection to its window.
pub(crate) trait Output: Send {
    fn send(&mut self, image: usize, give_up: GiveUp) -> Result<(), Lost>;

    /// Waits until the window system has all that was sent. Gives the size of the window, if that is not
    /// ours to choose.
    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost>;

    /// Ends a frame that has no image.
    fn send_nothing(&mut self) {}

    /// The images that the window system has not handed back.
    fn held_images(&mut self) -> Result<Vec<usize>, Lost> {
        Ok(Vec::new())
    }
}

struct Nowhere;

impl Output for Nowhere {
    fn send(&mut self, _image: usize, _give_up: GiveUp) -> Result<(), Lost> {
        Ok(())
    }

    fn confirm(&mut self, _give_up: GiveUp) -> Result<Option<Size>, Lost> {
        Ok(None)
    }
}

impl Window {
    pub(crate) fn platform(&self) -> &'static str {
        match self {
            Self::Headless => "headless",
            Self::X11(_) => "x11",
            Self::Wayland(_) => "wayland",
        }
    }

    /// Whether an image may be sent only during its `vkQueuePresentKHR`. Afterwards a Wayland program may
    /// acknowledge a new size or unmap its surface, and a commit of an older image would break the protocol.
    pub(crate) fn takes_images_in_the_call(&self) -> bool {
        matches!(self, Self::Wayland(_))
    }

    /// Whether a minimised window has a size of 0x0. A Wayland window only stops taking images.
    pub(crate) fn can_be_empty(&self) -> bool {
        !matches!(self, Self::Wayland(_))
    }

    /// Allocates an image in memory that the window system can read, where it has a way to.
    pub(crate) fn allocate(&self, layout: Layout) -> std::io::Result<Pixels> {
        match self {
            Self::Headless => Pixels::private(layout),
            Self::X11(_) => Pixels::shared(layout).or_else(|_| Pixels::private(layout)),
            Self::Wayland(_) => Pixels::shared(layout),
        }
    }

    pub(crate) fn connect(
        &self,
        images: &[Arc<Pixels>],
        alpha: Alpha,
        clock: &Clock,
    ) -> Result<Box<dyn Output>, Lost> {
        Ok(match self {
            Self::Headless => Box::new(Nowhere),
            Self::X11(window) => Box::new(window.connect(images)?),
            Self::Wayland(window) => Box::new(window.connect(images, alpha, clock)?),
        })
    }
}
