//! A window on a test's compositor.

use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};

use tickpipe_client::Window;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::{wl_compositor::WlCompositor, wl_registry::WlRegistry, wl_surface::WlSurface};
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::xdg_toplevel::{self, XdgToplevel};
use wayland_protocols::xdg::shell::client::xdg_wm_base::XdgWmBase;

use crate::{Picture, Weston, wait_until};

pub struct WaylandWindow {
    pub surface: WlSurface,
    /// While it is not hidden.
    role: Option<(XdgSurface, XdgToplevel)>,
    shell: XdgWmBase,
    events: Events,
    queue: EventQueue<Events>,
    connection: Connection,
}

#[derive(Default)]
struct Events {
    size: Option<[u32; 2]>,
    configured: bool,
    frame_done: bool,
}

impl Weston {
    /// A top-level window, configured and waiting for its first image.
    pub fn create_window(&self) -> WaylandWindow {
        WaylandWindow::open(&self.socket)
    }

    /// What the compositor shows on its whole output.
    pub fn screenshot(&self) -> Picture {
        let folder = tempfile::tempdir().unwrap();
        let mut shooter = Command::new("weston-screenshooter");
        shooter.env("WAYLAND_DISPLAY", &self.socket).env("XDG_RUNTIME_DIR", folder.path());
        shooter.env("XDG_PICTURES_DIR", folder.path()).current_dir(folder.path()).stderr(Stdio::null());
        assert!(shooter.status().expect("weston-screenshooter (Debian: weston)").success());
        Picture::load(&folder.path().read_dir().unwrap().next().expect("a screenshot").unwrap().path())
    }
}

impl WaylandWindow {
    /// As [`Weston::create_window`], on the compositor at this socket.
    pub fn open(socket: &Path) -> Self {
        let connection = Connection::from_socket(UnixStream::connect(socket).unwrap()).unwrap();
        let (globals, queue) = registry_queue_init::<Events>(&connection).unwrap();
        let handle = queue.handle();
        let compositor: WlCompositor = globals.bind(&handle, 3..=4, ()).unwrap();
        let shell = globals.bind(&handle, 1..=1, ()).unwrap();
        let surface = compositor.create_surface(&handle, ());
        let mut window = Self { surface, role: None, shell, events: Events::default(), queue, connection };
        window.show();
        window
    }

    /// What Vulkan needs to make a surface.
    pub fn for_vulkan(&self) -> Window {
        let display = self.connection.backend().display_ptr().cast();
        Window::Wayland { display, surface: self.surface.id().as_ptr().cast() }
    }

    /// Unmaps the surface and takes its role away, as GLFW and SDL do.
    pub fn hide(&mut self) {
        let (window, toplevel) = self.role.take().unwrap();
        toplevel.destroy();
        window.destroy();
        self.surface.attach(None, 0, 0);
        self.surface.commit();
        self.round_trip();
    }

    pub fn show(&mut self) {
        let window = self.shell.get_xdg_surface(&self.surface, &self.queue.handle(), ());
        self.role = Some((window.clone(), window.get_toplevel(&self.queue.handle(), ())));
        self.surface.commit();
        self.ask(|_| {});
    }

    /// Makes a request, and acknowledges the configure that follows. Gives the size that it demands, if any.
    pub fn ask(&mut self, request: impl FnOnce(&XdgToplevel)) -> Option<[u32; 2]> {
        self.events.configured = false;
        request(&self.role.as_ref().unwrap().1);
        self.await_event("the window is configured", |events| events.configured);
        self.events.size
    }

    /// What a window tells the compositor at each step of being dragged to a new size.
    pub fn set_geometry(&self, [width, height]: [u32; 2]) {
        self.role.as_ref().unwrap().0.set_window_geometry(0, 0, width as i32, height as i32);
    }

    /// The callback goes with the surface's next commit.
    pub fn request_frame_callback(&mut self) {
        self.events.frame_done = false;
        self.surface.frame(&self.queue.handle(), ());
    }

    pub fn await_frame_callback(&mut self) {
        self.await_event("the frame callback comes", |events| events.frame_done);
    }

    /// The test fails if the compositor has ended the connection.
    #[track_caller]
    pub fn round_trip(&mut self) {
        self.queue.roundtrip(&mut self.events).unwrap();
    }

    fn await_event(&mut self, what: &str, has_come: fn(&Events) -> bool) {
        wait_until(what, || {
            self.round_trip();
            has_come(&self.events).then_some(())
        });
    }
}

impl Dispatch<XdgSurface, ()> for Events {
    fn event(
        events: &mut Self,
        surface: &XdgSurface,
        event: xdg_surface::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_surface::Event::Configure { serial } = event {
            surface.ack_configure(serial);
            events.configured = true;
        }
    }
}

impl Dispatch<XdgToplevel, ()> for Events {
    fn event(
        events: &mut Self,
        _: &XdgToplevel,
        event: xdg_toplevel::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_toplevel::Event::Configure { width, height, .. } = event {
            events.size = (width > 0).then_some([width as u32, height as u32]);
        }
    }
}

impl Dispatch<WlCallback, ()> for Events {
    fn event(
        events: &mut Self,
        _: &WlCallback,
        _: <WlCallback as Proxy>::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        events.frame_done = true;
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for Events {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(Events: WlCompositor);
delegate_noop!(Events: ignore WlSurface);
delegate_noop!(Events: ignore XdgWmBase);
