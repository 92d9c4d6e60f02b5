//! Wayland surfaces, over the program's connection and on an event queue of our own.
//!
//! Each image is a `wl_shm` buffer, committed while the program is in `vkQueuePresentKHR`. A
//! `wl_display.sync` follows at the image's vblank, and its answer proves that the compositor has the
//! image. Frame callbacks do not set the beat, which is ours.

use std::ffi::c_void;
use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use wayland_backend::client::{Backend, ObjectId, WaylandError};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_shm::{Format, WlShm};
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};

use super::library::load;
use super::socket::{self, Ready};
use super::{GiveUp, Lost, Output, Pixels};
use crate::clock::{Clock, Time};
use crate::host::wait_on_host_time;
use crate::picture::Alpha;
use crate::scenario::Size;

/// How long the creation of a swapchain waits for the compositor.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long the lockstep clock waits for a repaint. A window that is out of sight gets none.
const REPAINT_PATIENCE: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub struct WaylandWindow {
    display: *mut c_void,
    surface: *mut c_void,
}

// SAFETY: libwayland's objects may be used from any thread.
unsafe impl Send for WaylandWindow {}
// SAFETY: as above.
unsafe impl Sync for WaylandWindow {}

impl WaylandWindow {
    /// # Safety
    /// The two are a `wl_display` and a `wl_surface` of it, and outlive the result's swapchains.
    pub unsafe fn new(display: *mut c_void, surface: *mut c_void) -> Result<Self, Lost> {
        // wayland-client would panic without it, as in a program that has its own copy linked in.
        // SAFETY: the library has no initialisers, and the symbol's address is not used.
        unsafe { load::<*const c_void>("libwayland-client.so.0", "wl_display_create_queue")? };
        Ok(Self { display, surface })
    }

    pub(super) fn connect(
        &self,
        images: &[Arc<Pixels>],
        alpha: Alpha,
        clock: &Clock,
    ) -> Result<WaylandOutput, Lost> {
        // SAFETY: the promise made to `new`. The backend only borrows the display, and makes its own queue.
        let (backend, surface) = unsafe {
            (
                Backend::from_foreign_display(self.display.cast()),
                ObjectId::from_ptr(WlSurface::interface(), self.surface.cast()),
            )
        };
        let connection = Connection::from_backend(backend);
        let surface = surface.and_then(|id| WlSurface::from_id(&connection, id));
        let surface = surface.map_err(|_| Lost::because("the surface is no wl_surface"))?;
        let queue = connection.new_event_queue();
        let events =
            Events { shm: None, synced: false, repaint_due_by: None, held: vec![false; images.len()] };
        let awaits_repaints = clock.is_lockstep();
        let mut output =
            WaylandOutput { surface, awaits_repaints, buffers: Vec::new(), events, queue, connection };

        let handle = output.queue.handle();
        output.connection.display().get_registry(&handle, ());
        let start = Time::host();
        wait_on_host_time(|| output.round_trip(&|| Time::host() - start > PATIENCE))?;
        let shm = output.events.shm.clone().ok_or_else(|| Lost::because("the compositor has no wl_shm"))?;
        let format = if alpha == Alpha::Opaque { Format::Xrgb8888 } else { Format::Argb8888 };
        for (index, image) in images.iter().enumerate() {
            let file = image.file().ok_or_else(|| Lost::because("the image cannot be shared"))?;
            let layout = image.layout();
            let (width, height) = (layout.size.width as i32, layout.size.height as i32);
            let pool = shm.create_pool(file, layout.length as i32, &handle, ());
            output.buffers.push(pool.create_buffer(
                0,
                width,
                height,
                layout.row_pitch() as i32,
                format,
                &handle,
                index,
            ));
            pool.destroy();
        }
        Ok(output)
    }
}

pub(super) struct WaylandOutput {
    surface: WlSurface,
    /// The program's frame callbacks come in real time. In lockstep its waits for them would time out
    /// at once, so time is held until they have come.
    awaits_repaints: bool,
    buffers: Vec<WlBuffer>,
    events: Events,
    queue: EventQueue<Events>,
    connection: Connection,
}

/// What the compositor has told us.
struct Events {
    shm: Option<WlShm>,
    synced: bool,
    /// On the host's clock.
    repaint_due_by: Option<Time>,
    held: Vec<bool>,
}

impl WaylandOutput {
    fn round_trip(&mut self, give_up: GiveUp) -> Result<(), Lost> {
        self.events.synced = false;
        self.connection.display().sync(&self.queue.handle(), Awaited::Sync);
        socket::persist(give_up, |nap| {
            self.exchange(nap)?;
            Ok(self.events.synced.then_some(()))
        })
    }

    /// Sends what is buffered, and handles what arrives within `timeout`.
    fn exchange(&mut self, timeout: Duration) -> Result<(), Lost> {
        tolerate_would_block(self.connection.flush())?;
        match self.connection.prepare_read() {
            Some(reading) if socket::poll(reading.connection_fd(), Ready::ToRead, timeout) => {
                tolerate_would_block(reading.read().map(drop))?;
            }
            Some(_) => {}
            // One of the program's threads has read our events for us.
            None => tolerate_would_block(self.connection.backend().dispatch_inner_queue().map(drop))?,
        }
        self.queue.dispatch_pending(&mut self.events).map(drop).map_err(broken)
    }
}

impl Output for WaylandOutput {
    fn send(&mut self, image: usize, _give_up: GiveUp) -> Result<(), Lost> {
        self.events.held[image] = true;
        self.surface.attach(Some(&self.buffers[image]), 0, 0);
        self.surface.damage(0, 0, i32::MAX, i32::MAX);
        if self.awaits_repaints {
            self.surface.frame(&self.queue.handle(), Awaited::Repaint);
            self.events.repaint_due_by = Some(Time::host() + REPAINT_PATIENCE);
        }
        self.surface.commit();
        tolerate_would_block(self.connection.flush())
    }

    fn send_nothing(&mut self) {
        self.surface.commit();
        // A broken connection is met again by the next swapchain.
        let _ = self.connection.flush();
    }

    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost> {
        socket::persist(give_up, |nap| {
            self.events.repaint_due_by.take_if(|limit| *limit < Time::host());
            if self.events.repaint_due_by.is_none() {
                return Ok(Some(()));
            }
            self.exchange(nap).map(|()| None)
        })?;
        self.round_trip(give_up).map(|()| None)
    }

    fn held_images(&mut self) -> Result<Vec<usize>, Lost> {
        self.exchange(Duration::ZERO)?;
        Ok((0..self.buffers.len()).filter(|image| self.events.held[*image]).collect())
    }
}

impl Drop for WaylandOutput {
    fn drop(&mut self) {
        self.buffers.iter().for_each(WlBuffer::destroy);
        let _ = self.connection.flush();
    }
}

fn tolerate_would_block(result: Result<(), WaylandError>) -> Result<(), Lost> {
    match result {
        Err(WaylandError::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok(()),
        other => other.map_err(broken),
    }
}

fn broken(error: impl std::fmt::Display) -> Lost {
    Lost::because(format_args!("the connection to the Wayland compositor is broken ({error})"))
}

impl Dispatch<WlRegistry, ()> for Events {
    fn event(
        events: &mut Self,
        registry: &WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global { name, interface, .. } = event
            && interface == WlShm::interface().name
        {
            events.shm = Some(registry.bind(name, 1, queue, ()));
        }
    }
}

/// What a callback was asked for.
enum Awaited {
    Sync,
    Repaint,
}

/// A callback's only event is `done`.
impl Dispatch<WlCallback, Awaited> for Events {
    fn event(
        events: &mut Self,
        _: &WlCallback,
        _: <WlCallback as Proxy>::Event,
        awaited: &Awaited,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match awaited {
            Awaited::Sync => events.synced = true,
            Awaited::Repaint => events.repaint_due_by = None,
        }
    }
}

/// A buffer's only event is `release`.
impl Dispatch<WlBuffer, usize> for Events {
    fn event(
        events: &mut Self,
        _: &WlBuffer,
        _: <WlBuffer as Proxy>::Event,
        image: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        events.held[*image] = false;
    }
}

delegate_noop!(Events: ignore WlShm);
delegate_noop!(Events: WlShmPool);
