//! The demo's window, if the machine has a window system.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use tickpipe_client::Window as NativeWindow;
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::error::OsError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::NamedKey;
use winit::platform::pump_events::EventLoopExtPumpEvents;
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use winit::window::WindowId;

use crate::window_system;

pub(super) struct Window {
    window: winit::window::Window,
    events: EventLoop<()>,
    handler: Handler,
}

struct Handler {
    size: [u32; 2],
    created: Option<Result<winit::window::Window, OsError>>,
    closed: bool,
}

impl Window {
    /// Fails with a reason for people.
    pub(super) fn open(size: [u32; 2]) -> Result<Self> {
        window_system::require()?;
        let mut events = EventLoop::new().ok().context("the window system cannot be reached")?;
        let mut handler = Handler { size, created: None, closed: false };
        events.pump_app_events(Some(Duration::ZERO), &mut handler);
        let window = handler.created.take().and_then(Result::ok).context("no window could be opened")?;
        Ok(Self { window, events, handler })
    }

    pub(super) fn native(&self) -> Result<NativeWindow> {
        Ok(match (self.window.display_handle()?.as_raw(), self.window.window_handle()?.as_raw()) {
            (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) => NativeWindow::Xlib {
                display: display.display.context("no X display")?.as_ptr(),
                window: window.window,
            },
            (RawDisplayHandle::Wayland(display), RawWindowHandle::Wayland(window)) => {
                NativeWindow::Wayland { display: display.display.as_ptr(), surface: window.surface.as_ptr() }
            }
            _ => bail!("the window is of an unknown kind"),
        })
    }

    /// Handles waiting events, and gives the window's size unless it has been closed.
    pub(super) fn poll(&mut self) -> Option<[u32; 2]> {
        self.events.pump_app_events(Some(Duration::ZERO), &mut self.handler);
        (!self.handler.closed).then_some(self.handler.size)
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let attributes = winit::window::Window::default_attributes()
            .with_title("Tickpipe demo")
            .with_inner_size(PhysicalSize::<u32>::from(self.size));
        self.created = Some(events.create_window(attributes));
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::Resized(size) => self.size = size.into(),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.closed = true,
            WindowEvent::KeyboardInput { event, .. } if event.logical_key == NamedKey::Escape => {
                self.closed = true
            }
            _ => {}
        }
    }
}
