//! A client of a test's X server: it makes windows, and looks at its own and other programs'.

use tickpipe_client::Window;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, MapState, WindowClass,
};
use x11rb::xcb_ffi::XCBConnection;

use crate::{Picture, Xvfb};

pub struct XClient {
    pub connection: XCBConnection,
}

/// A window, as one client sees it.
#[derive(Clone, Copy)]
pub struct XWindow<'a> {
    pub id: u32,
    connection: &'a XCBConnection,
}

impl Xvfb {
    pub fn connect(&self) -> XClient {
        let display = std::ffi::CString::new(self.display.as_str()).unwrap();
        XClient { connection: XCBConnection::connect(Some(&display)).expect("connecting to Xvfb").0 }
    }
}

impl XClient {
    /// A new, black, mapped window in the screen's top left corner.
    pub fn create_window(&self, width: u16, height: u16) -> XWindow<'_> {
        let connection = &self.connection;
        let id = connection.generate_id().unwrap();
        let black = CreateWindowAux::new().background_pixel(0);
        connection
            .create_window(0, id, self.root(), 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black)
            .unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        self.window(id)
    }

    /// Any client's window, by its id.
    pub fn window(&self, id: u32) -> XWindow<'_> {
        XWindow { id, connection: &self.connection }
    }

    /// The topmost mapped window of any client.
    pub fn top_window(&self) -> Option<XWindow<'_>> {
        let children = self.connection.query_tree(self.root()).unwrap().reply().unwrap().children;
        let is_mapped = |&id: &u32| {
            let attributes = self.connection.get_window_attributes(id).unwrap().reply();
            attributes.is_ok_and(|attributes| attributes.map_state == MapState::VIEWABLE)
        };
        children.into_iter().rfind(is_mapped).map(|id| self.window(id))
    }

    fn root(&self) -> u32 {
        self.connection.setup().roots[0].root
    }
}

impl XWindow<'_> {
    /// What Vulkan needs to make a surface.
    pub fn for_vulkan(&self) -> Window {
        Window::Xcb { connection: self.connection.get_raw_xcb_connection(), window: self.id }
    }

    pub fn resize(&self, width: u32, height: u32) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.connection.configure_window(self.id, &size).unwrap().check().unwrap();
    }

    pub fn destroy(&self) {
        self.connection.destroy_window(self.id).unwrap().check().unwrap();
    }

    /// What the server shows in the window now.
    pub fn screenshot(&self) -> Picture {
        let size = self.connection.get_geometry(self.id).unwrap().reply().unwrap();
        let request =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, size.width, size.height, !0);
        let bytes = request.unwrap().reply().unwrap().data;
        let pixels =
            bytes.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue, 255]).collect();
        Picture { width: size.width.into(), height: size.height.into(), pixels }
    }
}
