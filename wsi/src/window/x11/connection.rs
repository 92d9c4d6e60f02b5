//! The program's connection to the X server, from XCB or from Xlib. Both libraries load on first use.

use std::ffi::{c_int, c_void};
use std::os::fd::AsFd;
use std::ptr;

use libloading::Library;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt as _, GetGeometryReply};
use x11rb::x11_utils::TryParse;
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

use super::visual::supports_visual;
use crate::scenario::Size;
use crate::window::library::load;
use crate::window::socket::{self, Ready};
use crate::window::{GiveUp, Lost};

type PollForReply = unsafe extern "C" fn(*mut c_void, u64, *mut *mut c_void, *mut *mut c_void) -> c_int;
type GetXcbConnection = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// The length of every X11 reply that carries no list.
const REPLY_BYTES: usize = 32;

#[derive(Debug)]
pub struct X11Connection {
    pub(super) xcb: XCBConnection,
    /// x11rb can only wait for a reply without limit.
    poll_for_reply: PollForReply,
    _libxcb: Library,
}

impl X11Connection {
    /// # Safety
    /// `connection` is an `xcb_connection_t` that stays open while the result is used.
    pub unsafe fn from_xcb(connection: *mut c_void) -> Result<Self, Lost> {
        // SAFETY: the library has no initialisers, and the function has this signature in xcbext.h.
        let (libxcb, poll_for_reply) =
            unsafe { load::<PollForReply>("libxcb.so.1", "xcb_poll_for_reply64")? };
        load_libxcb().map_err(Lost::because)?;
        // SAFETY: the caller's promise; the connection is only borrowed.
        let xcb = unsafe { XCBConnection::from_raw_xcb_connection(connection, false) };
        let xcb =
            xcb.map_err(|error| Lost::because(format_args!("the X connection is unusable: {error}")))?;
        Ok(Self { xcb, poll_for_reply, _libxcb: libxcb })
    }

    /// # Safety
    /// `display` is an Xlib `Display` that stays open while the result is used.
    pub unsafe fn from_xlib(display: *mut c_void) -> Result<Self, Lost> {
        // SAFETY: the library has no initialisers, the function has this signature in Xlib-xcb.h, and
        // the connection that it gives lives as long as the display.
        unsafe {
            let (_library, connection_of) = load::<GetXcbConnection>("libX11-xcb.so.1", "XGetXCBConnection")?;
            Self::from_xcb(connection_of(display))
        }
    }

    pub fn supports_visual(&self, id: u32) -> bool {
        supports_visual(self.xcb.setup(), id)
    }

    /// A round trip that can be abandoned.
    pub(super) fn window_size(&self, window: u32, give_up: GiveUp) -> Result<Size, Lost> {
        let cookie = self.xcb.get_geometry(window)?;
        self.xcb.flush()?;
        let sequence = cookie.sequence_number();
        let answer = socket::persist(give_up, |nap| {
            Ok(self.take_geometry(sequence).or_else(|| {
                socket::poll(self.xcb.as_fd(), Ready::ToRead, nap);
                self.take_geometry(sequence).or_else(|| {
                    // One of the program's threads may be about to read the socket, and needs the core.
                    std::thread::yield_now();
                    None
                })
            }))
        });
        // A dropped cookie would pass an error on to the program's event queue.
        cookie.discard_reply_and_errors();
        match (answer?, self.xcb.has_error()) {
            (Some(geometry), _) => Ok(Size { width: geometry.width.into(), height: geometry.height.into() }),
            (None, Some(error)) => Err(error.into()),
            (None, None) => Err(Lost::because("the X11 window was destroyed")),
        }
    }

    /// `None` while there is no answer, and `Some(None)` for an error.
    fn take_geometry(&self, sequence: u64) -> Option<Option<GetGeometryReply>> {
        let (mut reply, mut error) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: the connection is open. A reply has at least `REPLY_BYTES`, and it and the error are
        // null or ours to free.
        unsafe {
            if (self.poll_for_reply)(self.xcb.get_raw_xcb_connection(), sequence, &mut reply, &mut error) == 0
            {
                return None;
            }
            let bytes = reply.cast::<[u8; REPLY_BYTES]>().as_ref().copied();
            libc::free(reply);
            libc::free(error);
            Some(bytes.and_then(|bytes| Some(GetGeometryReply::try_parse(&bytes).ok()?.0)))
        }
    }
}
