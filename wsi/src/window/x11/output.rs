//! One swapchain's way to an X11 window.
//!
//! An image goes out by `ShmPutImage`, so that the server's copy is the only one, or by `PutImage`
//! where there is no MIT-SHM. A `GetGeometry` follows it: the reply marks the end of the copy, and
//! tells of a resize or of a window that is gone.

use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::Duration;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{self, ConnectionExt as _, CreateGCAux, ImageFormat};

use super::connection::X11Connection;
use crate::host::without_sigpipe;
use crate::scenario::Size;
use crate::window::socket::{self, Ready};
use crate::window::{GiveUp, Lost, Output, Pixels};

/// A `PutImage` of this size needs no BIG-REQUESTS, and fits a socket that has said it has room.
const STRIP_BYTES: usize = 64 << 10;

/// Errors of its requests are ignored rather than left to the program's handler, which may exit.
pub(super) struct X11Output {
    connection: Arc<X11Connection>,
    window: xproto::Window,
    context: xproto::Gcontext,
    depth: u8,
    images: Vec<(Arc<Pixels>, Route)>,
    /// Made for the first image that cannot be shared.
    pixmap: Option<xproto::Pixmap>,
}

#[derive(Clone, Copy)]
enum Route {
    Shared(shm::Seg),
    /// In strips to a pixmap, which is then copied, so that the window never shows half an image.
    Strips(xproto::Pixmap),
}

impl X11Output {
    pub(super) fn new(
        connection: &Arc<X11Connection>,
        window: xproto::Window,
        images: &[Arc<Pixels>],
    ) -> Result<Self, Lost> {
        let xcb = &connection.xcb;
        let depth = xcb.get_geometry(window)?.reply()?.depth;
        let context = xcb.generate_id()?;
        xcb.create_gc(context, window, &CreateGCAux::new().graphics_exposures(0))?.check()?;
        let connection = Arc::clone(connection);
        let mut output = Self { connection, window, context, depth, images: Vec::new(), pixmap: None };
        let can_share = output.can_share_memory();
        for image in images {
            let route = match can_share.then(|| output.share(image)).flatten() {
                Some(segment) => Route::Shared(segment),
                None => Route::Strips(output.pixmap(image.size())?),
            };
            output.images.push((Arc::clone(image), route));
        }
        Ok(output)
    }

    fn can_share_memory(&self) -> bool {
        let xcb = &self.connection.xcb;
        let version = || xcb.shm_query_version().ok()?.reply().ok();
        socket::is_local(xcb.as_fd())
            && matches!(xcb.extension_information(shm::X11_EXTENSION_NAME), Ok(Some(_)))
            && version().is_some_and(|version| (version.major_version, version.minor_version) >= (1, 2))
    }

    fn share(&self, image: &Pixels) -> Option<shm::Seg> {
        let xcb = &self.connection.xcb;
        let segment = xcb.generate_id().ok()?;
        let file = image.file()?.try_clone_to_owned().ok()?;
        xcb.shm_attach_fd(segment, file, true).ok()?.check().ok().map(|()| segment)
    }

    fn pixmap(&mut self, size: Size) -> Result<xproto::Pixmap, Lost> {
        if let Some(pixmap) = self.pixmap {
            return Ok(pixmap);
        }
        let xcb = &self.connection.xcb;
        let pixmap = xcb.generate_id()?;
        xcb.create_pixmap(self.depth, pixmap, self.window, size.width as u16, size.height as u16)?.check()?;
        Ok(*self.pixmap.insert(pixmap))
    }

    fn put_shared(&self, image: &Pixels, segment: shm::Seg) -> Result<(), Lost> {
        let (width, height) = (image.size().width as u16, image.size().height as u16);
        let request = shm::PutImageRequest {
            drawable: self.window,
            gc: self.context,
            total_width: width,
            total_height: height,
            src_width: width,
            src_height: height,
            depth: self.depth,
            format: ImageFormat::Z_PIXMAP.into(),
            shmseg: segment,
            ..Default::default()
        };
        self.connection.xcb.send_trait_request_without_reply(request)?.ignore_error();
        Ok(())
    }

    fn put_in_strips(&self, image: &Pixels, pixmap: xproto::Pixmap, give_up: GiveUp) -> Result<(), Lost> {
        let (xcb, context, depth) = (&self.connection.xcb, self.context, self.depth);
        let await_room = || {
            socket::persist(give_up, |nap| Ok(socket::poll(xcb.as_fd(), Ready::ToWrite, nap).then_some(())))
        };
        let (width, height) = (image.size().width as u16, image.size().height as u16);
        let row_pitch = image.layout().row_pitch();
        let rows_per_strip = (STRIP_BYTES / row_pitch).max(1);
        for (top, strip) in
            (0..height).step_by(rows_per_strip).zip(image.bytes().chunks(rows_per_strip * row_pitch))
        {
            let rows = (strip.len() / row_pitch) as u16;
            await_room()?;
            let (format, top) = (ImageFormat::Z_PIXMAP, top as i16);
            xcb.put_image(format, pixmap, context, width, rows, 0, top, 0, depth, strip)?.ignore_error();
        }
        await_room()?;
        xcb.copy_area(pixmap, self.window, context, 0, 0, 0, 0, width, height)?.ignore_error();
        Ok(())
    }
}

impl Output for X11Output {
    fn send(&mut self, image: usize, give_up: GiveUp) -> Result<(), Lost> {
        match &self.images[image] {
            (image, Route::Shared(segment)) => self.put_shared(image, *segment),
            (image, Route::Strips(pixmap)) => self.put_in_strips(image, *pixmap, give_up),
        }
    }

    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost> {
        self.connection.window_size(self.window, give_up).map(Some)
    }
}

impl Drop for X11Output {
    fn drop(&mut self) {
        let xcb = &self.connection.xcb;
        without_sigpipe(|| {
            let detached = self.images.iter().filter_map(|(_, route)| match route {
                Route::Shared(segment) => Some(xcb.shm_detach(*segment)),
                Route::Strips(_) => None,
            });
            let freed = self.pixmap.map(|pixmap| xcb.free_pixmap(pixmap));
            for request in detached.chain(freed).chain([xcb.free_gc(self.context)]).flatten() {
                request.ignore_error();
            }
            // With a full socket the requests wait for the program's next flush.
            if socket::poll(xcb.as_fd(), Ready::ToWrite, Duration::ZERO) {
                let _ = xcb.flush();
            }
        });
    }
}
