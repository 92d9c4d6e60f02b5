//! The window systems. Each takes an image straight from the memory in which it was drawn, or else through an
//! `adapter`.

mod adapter;
mod library;
mod pixels;
mod port;
pub(crate) mod socket;
mod wayland;
mod x11;

use std::fmt;
use std::sync::Arc;

use crate::clock::Clock;
use crate::picture::{Alpha, Look, Placement};
use crate::scenario::{Mode, MonitorId, Size};
use adapter::Adapter;
pub use pixels::{Layout, Pixels};
pub(crate) use port::Port;
pub use wayland::WaylandWindow;
pub use x11::{UNSUPPORTED_VISUAL, X11Connection, X11Window, supports_visual};

/// The program's window.
#[derive(Debug)]
pub enum Window {
    /// No window: an image is shown by being declared so, which takes no time.
    Headless,
    /// As headless, but with the size and the vblanks of a monitor.
    Monitor(Plane),
    X11(X11Window),
    Wayland(WaylandWindow),
}

/// The whole of a monitor, as the program wants it.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub monitor: MonitorId,
    pub mode: Mode,
    pub image_size: Size,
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

/// Asked now and then during a wait for the window system: whether to stop waiting.
pub(crate) type GiveUp<'a> = &'a dyn Fn() -> bool;

/// One swapchain's connection to its window.
pub(crate) trait Output: Send {
    fn send(&mut self, image: usize, give_up: GiveUp) -> Result<(), Lost>;

    /// Waits until the window system has all that was sent. Gives the size of the window, if that is not
    /// ours to choose.
    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost>;

    /// Which part of the next image goes where. Only a monitor is told.
    fn place(&mut self, _placement: Option<Placement>) {}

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
            Self::Monitor(_) => "display",
            Self::X11(_) => "x11",
            Self::Wayland(_) => "wayland",
        }
    }

    /// Whether an image may be sent only during its `vkQueuePresentKHR`. Afterwards a Wayland program may
    /// acknowledge a new size or unmap its surface, and a commit of an older image would break the protocol.
    pub(crate) fn takes_images_in_the_call(&self) -> bool {
        matches!(self, Self::Wayland(_))
    }

    /// Whether a minimised window has a size of 0x0. The others only stop taking images.
    pub(crate) fn can_be_empty(&self) -> bool {
        matches!(self, Self::Headless | Self::X11(_))
    }

    /// Whether there is a window system that shows the images.
    pub(crate) fn is_real(&self) -> bool {
        matches!(self, Self::X11(_) | Self::Wayland(_))
    }

    pub(crate) fn plane(&self) -> Option<Plane> {
        if let Self::Monitor(plane) = self { Some(*plane) } else { None }
    }

    /// Allocates an image in memory that the window system can read, where it has a way to.
    pub(crate) fn allocate(&self, layout: Layout) -> std::io::Result<Pixels> {
        match self {
            Self::Headless | Self::Monitor(_) => Pixels::private(layout),
            Self::X11(_) => Pixels::shared(layout).or_else(|_| Pixels::private(layout)),
            Self::Wayland(_) => Pixels::shared(layout),
        }
    }

    /// The way for these images to a window that has `size` now.
    pub(crate) fn connect(
        self: &Arc<Self>,
        images: &[Arc<Pixels>],
        look: Look,
        size: Size,
        clock: &Clock,
    ) -> Result<Box<dyn Output>, Lost> {
        let layout = images[0].layout();
        let fits = look.is_plain(layout.format) && layout.size == size && !self.may_outgrow(look);
        if fits || !self.is_real() {
            return self.connect_directly(images, look.alpha, clock);
        }
        Ok(Box::new(Adapter::new(self, images, look, size, clock)?))
    }

    /// Whether the window can change its size, and the swapchain has to follow.
    fn may_outgrow(&self, look: Look) -> bool {
        look.scaling.is_some() && matches!(self, Self::X11(_))
    }

    fn connect_directly(
        &self,
        images: &[Arc<Pixels>],
        alpha: Alpha,
        clock: &Clock,
    ) -> Result<Box<dyn Output>, Lost> {
        Ok(match self {
            Self::Headless | Self::Monitor(_) => Box::new(Nowhere),
            Self::X11(window) => Box::new(window.connect(images)?),
            Self::Wayland(window) => Box::new(window.connect(images, alpha, clock)?),
        })
    }
}
