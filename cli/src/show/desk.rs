//! The event loop: it opens and closes windows, and passes keys on.

use std::collections::HashMap;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, mpsc};
use std::thread;

use anyhow::{Context, Result, anyhow};
use tickpipe_wsi::scenario::Size;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::keyboard::{Key, NamedKey};
use winit::platform::x11::EventLoopBuilderExtX11;
use winit::window::WindowId;

use super::pane::Pane;

/// The way to the event loop from other threads.
pub(super) struct Desk(EventLoopProxy<Request>);

enum Request {
    Open {
        title: String,
        size: Size,
        line: UnixStream,
        answer: mpsc::Sender<Result<Arc<Pane>>>,
    },
    /// The window has to be dropped here, or its end would wait for the next event.
    Close(Arc<Pane>),
    Wake,
}

struct Windows {
    program: String,
    panes: HashMap<WindowId, Arc<Pane>>,
}

/// Runs the event loop on a new thread, for the rest of the process.
pub(super) fn start(program: String) -> Result<Desk> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        // The setting holds for Wayland too.
        let Ok(events) = EventLoop::with_user_event().with_any_thread(true).build() else { return };
        let _ = sender.send(Desk(events.create_proxy()));
        let _ = events.run_app(&mut Windows { program, panes: HashMap::new() });
    })?;
    receiver.recv().ok().context("the window system cannot be reached")
}

impl Desk {
    /// Closing the window will close `line`.
    pub(super) fn open(&self, title: &str, size: Size, line: UnixStream) -> Result<Arc<Pane>> {
        let (answer, answered) = mpsc::channel();
        let _ = self.0.send_event(Request::Open { title: title.to_owned(), size, line, answer });
        answered.recv().map_err(|_| anyhow!("the window system has gone"))?
    }

    /// A thread that draws may read events off the X connection along with its answers, and the loop would
    /// sleep past them.
    pub(super) fn wake(&self) {
        let _ = self.0.send_event(Request::Wake);
    }

    pub(super) fn close(&self, pane: Arc<Pane>) {
        let _ = self.0.send_event(Request::Close(pane));
    }
}

impl Windows {
    fn close(&mut self, id: WindowId) {
        if let Some(pane) = self.panes.remove(&id) {
            pane.close();
        }
    }
}

impl ApplicationHandler<Request> for Windows {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, events: &ActiveEventLoop, request: Request) {
        match request {
            Request::Open { title, size, line, answer } => {
                let pane = Pane::open(events, format!("{}: {title}", self.program), size, line).map(Arc::new);
                self.panes.extend(pane.iter().map(|pane| (pane.id(), Arc::clone(pane))));
                let _ = answer.send(pane);
            }
            Request::Close(pane) => self.close(pane.id()),
            Request::Wake => {}
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let Some(pane) = self.panes.get(&id) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.close(id),
            WindowEvent::Resized(size) => pane.resize(Size { width: size.width, height: size.height }),
            WindowEvent::RedrawRequested => pane.redraw(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } if event.state.is_pressed() => {
                match (event.logical_key.as_ref(), event.repeat) {
                    (Key::Named(NamedKey::ArrowRight), _) => pane.step(),
                    (Key::Named(NamedKey::Space), false) => pane.toggle_pause(),
                    (Key::Character("o" | "O"), false) => pane.toggle_overlay(),
                    (Key::Named(NamedKey::Escape), false) => self.close(id),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}
