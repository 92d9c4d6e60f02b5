//! The way to a window for images that it cannot take as they are. Painting them is part of the measured copy.

use std::sync::Arc;

use super::{GiveUp, Layout, Lost, Output, Pixels, Window};
use crate::clock::Clock;
use crate::picture::{Look, Painter};
use crate::scenario::{PixelFormat, Size};

pub(super) struct Adapter {
    window: Arc<Window>,
    clock: Clock,
    look: Look,
    painter: Painter,
    images: Vec<Arc<Pixels>>,
    canvases: Canvases,
}

/// What the window is sent in place of the images.
struct Canvases {
    pixels: Vec<Arc<Pixels>>,
    output: Box<dyn Output>,
}

impl Adapter {
    pub(super) fn new(
        window: &Arc<Window>,
        images: &[Arc<Pixels>],
        look: Look,
        size: Size,
        clock: &Clock,
    ) -> Result<Self, Lost> {
        Ok(Self {
            canvases: Canvases::new(window, images.len(), look, size, clock)?,
            window: Arc::clone(window),
            clock: clock.clone(),
            look,
            painter: Painter::new(images[0].layout().format, look),
            images: images.to_vec(),
        })
    }

    fn follow_window(&mut self, give_up: GiveUp) -> Result<(), Lost> {
        let old_size = self.canvases.pixels[0].size();
        if let Some(size) = self.confirm(give_up)?.filter(|size| *size != old_size) {
            self.canvases = Canvases::new(&self.window, self.images.len(), self.look, size, &self.clock)?;
        }
        Ok(())
    }
}

impl Canvases {
    fn new(window: &Window, images: usize, look: Look, size: Size, clock: &Clock) -> Result<Self, Lost> {
        // A compositor keeps a buffer, and with it the image that it stands for. An X server copies it.
        let count = if matches!(window, Window::Wayland(_)) { images } else { 1 };
        let pixels =
            (0..count).map(|_| window.allocate(Layout::tight(size, PixelFormat::Bgra8)).map(Arc::new));
        let pixels = pixels.collect::<Result<Vec<_>, _>>().map_err(|error| {
            Lost::because(format_args!("cannot allocate the window's picture of {size}: {error}"))
        })?;
        Ok(Self { output: window.connect_directly(&pixels, look.alpha, clock)?, pixels })
    }
}

impl Output for Adapter {
    fn send(&mut self, image: usize, give_up: GiveUp) -> Result<(), Lost> {
        if self.window.may_outgrow(self.look) {
            self.follow_window(give_up)?;
        }
        let (source, index) = (self.images[image].image(), image % self.canvases.pixels.len());
        // SAFETY: only our output has the canvases besides, and it reads them in `send` alone.
        unsafe { self.canvases.pixels[index].as_canvas(|canvas| self.painter.paint(source, None, canvas)) };
        self.canvases.output.send(index, give_up)
    }

    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost> {
        self.canvases.output.confirm(give_up)
    }

    fn send_nothing(&mut self) {
        self.canvases.output.send_nothing();
    }

    fn held_images(&mut self) -> Result<Vec<usize>, Lost> {
        self.canvases.output.held_images()
    }
}
