//! A window on a test's compositor.

use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};

use tickpipe_client::Window;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::{wl_compositor::WlCompositor, wl_registry::WlRegistry, wl_surface::WlSurface};
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::{xdg_toplevel::XdgToplevel, xdg_wm_base::XdgWmBase};

use crate::{Picture, Weston};

pub struct WaylandWindow {
    surface: WlSurface,
    _queue: EventQueue<Events>,
    connection: Connection,
}

struct Events;

impl Weston {
    /// A top-level window, configured and waiting for its first image.
    pub fn create_window(&self) -> WaylandWindow {
        let connection = Connection::from_socket(UnixStream::connect(&self.socket).unwrap()).unwrap();
        let (globals, mut queue) = registry_queue_init::<Events>(&connection).unwrap();
        let handle = queue.handle();
        let compositor: WlCompositor = globals.bind(&handle, 1..=4, ()).unwrap();
        let shell: XdgWmBase = globals.bind(&handle, 1..=1, ()).unwrap();
        let surface = compositor.create_surface(&handle, ());
        shell.get_xdg_surface(&surface, &handle, ()).get_toplevel(&handle, ());
        surface.commit();
        // The configure event may follow the answer to the first round trip.
        for _ in 0..3 {
            queue.roundtrip(&mut Events).unwrap();
        }
        WaylandWindow { surface, _queue: queue, connection }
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
    /// What Vulkan needs to make a surface.
    pub fn for_vulkan(&self) -> Window {
        let display = self.connection.backend().display_ptr().cast();
        Window::Wayland { display, surface: self.surface.id().as_ptr().cast() }
    }
}

impl Dispatch<XdgSurface, ()> for Events {
    fn event(
        _: &mut Self,
        surface: &XdgSurface,
        event: xdg_surface::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_surface::Event::Configure { serial } = event {
            surface.ack_configure(serial);
        }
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
delegate_noop!(Events: ignore XdgToplevel);
