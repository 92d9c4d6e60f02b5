//! One window, and the picture in it.

use std::net::Shutdown;
use std::num::NonZeroU32;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};
use softbuffer::{SoftBufferError, Surface};
use tickpipe_wsi::picture::{Alpha, Canvas, Fit, Gravity, Image, Look, Painter, Scaling};
use tickpipe_wsi::scenario::{PixelFormat, Size};
use tickpipe_wsi::viewer::{Progress, Swapchain};
use winit::dpi::PhysicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Window, WindowId};

use super::overlay::{ClockState, Overlay};
use super::pace::Pace;
use super::pen::Pen;

/// Whatever size the user gives the window, it shows all of the surface.
const FIT: Scaling = Scaling { fit: Fit::AspectRatioStretch, gravity: [Gravity::Centered; 2] };

pub(super) struct Pane {
    window: Arc<Window>,
    title: String,
    line: UnixStream,
    pace: Pace,
    contents: Mutex<Contents>,
}

struct Contents {
    surface: Surface<Arc<Window>, Arc<Window>>,
    window_size: Size,
    /// A copy of the last frame, since the program draws the next but one in its image.
    picture: Vec<u32>,
    picture_size: Size,
    overlay: Overlay,
    shows_overlay: bool,
    clock_is_virtual: bool,
}

impl Pane {
    pub(super) fn open(
        events: &ActiveEventLoop,
        title: String,
        size: Size,
        line: UnixStream,
    ) -> Result<Self> {
        let screen = events.primary_monitor().or_else(|| events.available_monitors().next());
        let attributes = Window::default_attributes()
            .with_title(&title)
            .with_inner_size(fitted(size, screen.map(|it| it.size())));
        let window = Arc::new(events.create_window(attributes)?);
        let context = softbuffer::Context::new(Arc::clone(&window)).map_err(cannot_draw)?;
        let PhysicalSize { width, height } = window.inner_size();
        let contents = Contents {
            surface: Surface::new(&context, Arc::clone(&window)).map_err(cannot_draw)?,
            window_size: Size { width, height },
            picture: vec![0; size.pixels()],
            picture_size: size,
            overlay: Overlay::default(),
            shows_overlay: false,
            clock_is_virtual: false,
        };
        Ok(Self { window, title, line, pace: Pace::default(), contents: Mutex::new(contents) })
    }

    pub(super) fn id(&self) -> WindowId {
        self.window.id()
    }

    /// The driver learns of it from the line, and goes on alone.
    pub(super) fn close(&self) {
        let _ = self.line.shutdown(Shutdown::Both);
        self.pace.set_paused(false);
    }

    /// Sets up the buffers for a swapchain, which would make its first frame late.
    pub(super) fn expect(&self, swapchain: &Swapchain) {
        self.contents().clock_is_virtual = swapchain.clock_is_virtual;
        self.redraw();
    }

    /// Returns when the window system has the picture.
    pub(super) fn show(&self, swapchain: &Swapchain, paint: impl FnOnce(Canvas)) -> Result<()> {
        let (mut contents, size) = (self.contents(), swapchain.surface_size);
        if std::mem::replace(&mut contents.picture_size, size) != size {
            contents.picture.resize(size.pixels(), 0);
            let wanted = fitted(size, self.window.current_monitor().map(|it| it.size()));
            if let Some(PhysicalSize { width, height }) = self.window.request_inner_size(wanted) {
                contents.window_size = Size { width, height };
            }
        }
        paint(Canvas { pixels: &mut contents.picture, size });
        if swapchain.look.alpha != Alpha::Opaque {
            Pen::new(Canvas { pixels: &mut contents.picture, size }).lay_on_checkerboard();
        }
        contents.draw(self.pace.is_paused()).map_err(cannot_draw)
    }

    /// Returns when the display may go on, and tells whether it has been waiting for that.
    pub(super) fn follow(&self, progress: Progress, before_waiting: impl FnOnce()) -> bool {
        let mut contents = self.contents();
        let vblank = progress.vblanks.last().copied().unwrap_or_default();
        contents.overlay.note(progress);
        // On the real clock the next frame brings the overlay up to date, and nothing may hold it up.
        if !contents.clock_is_virtual {
            return false;
        }
        if contents.shows_overlay {
            let _ = contents.draw(self.pace.is_paused());
        }
        drop(contents);
        before_waiting();
        self.pace.hold(vblank);
        true
    }

    pub(super) fn resize(&self, size: Size) {
        self.contents().window_size = size;
        self.window.request_redraw();
    }

    /// A failure is met again, and told, at the next frame.
    pub(super) fn redraw(&self) {
        let _ = self.contents().draw(self.pace.is_paused());
    }

    pub(super) fn toggle_overlay(&self) {
        self.contents().shows_overlay ^= true;
        self.redraw();
    }

    pub(super) fn toggle_pause(&self) {
        self.change_pace(|pace| pace.set_paused(!pace.is_paused()));
    }

    pub(super) fn step(&self) {
        self.change_pace(Pace::step);
    }

    fn change_pace(&self, change: impl FnOnce(&Pace)) {
        if self.contents().clock_is_virtual {
            change(&self.pace);
            self.window.set_title(&format!(
                "{}{}",
                self.title,
                if self.pace.is_paused() { " (paused)" } else { "" }
            ));
            self.redraw();
        }
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    fn draw(&mut self, paused: bool) -> Result<(), SoftBufferError> {
        let size = self.window_size;
        let Some((width, height)) = NonZeroU32::new(size.width).zip(NonZeroU32::new(size.height)) else {
            return Ok(());
        };
        self.surface.resize(width, height)?;
        let mut buffer = self.surface.buffer_mut()?;
        let picture = Image { bytes: bytemuck::cast_slice(&self.picture), size: self.picture_size };
        let painter = Painter::new(PixelFormat::Bgra8, Look { scaling: Some(FIT), ..Look::default() });
        painter.paint(picture, None, Canvas { pixels: &mut buffer, size });
        if self.shows_overlay {
            let clock = match (self.clock_is_virtual, paused) {
                (false, _) => ClockState::Real,
                (true, false) => ClockState::Running,
                (true, true) => ClockState::Paused,
            };
            self.overlay.draw(&mut Pen::new(Canvas { pixels: &mut buffer, size }), clock);
        }
        buffer.present()?;
        // softbuffer gives the next buffer only when the window system has taken this one.
        self.surface.buffer_mut().map(drop)
    }
}

/// The surface's size, made smaller if the screen is.
fn fitted(size: Size, screen: Option<PhysicalSize<u32>>) -> PhysicalSize<u32> {
    let share = |side: u32, room: u32| if room == 0 { 1.0 } else { f64::from(room) / f64::from(side) };
    let scale = screen
        .map_or(1.0, |room| share(size.width, room.width).min(share(size.height, room.height)).min(1.0));
    [size.width, size.height].map(|side| (f64::from(side) * scale).round().max(1.0) as u32).into()
}

/// softbuffer's errors cannot pass between threads.
fn cannot_draw(error: SoftBufferError) -> anyhow::Error {
    anyhow!("cannot draw in its window: {error}")
}
