//! X11 windows, over the program's own connection.
//!
//! An image goes out by `ShmPutImage`, so that the server's copy is the only one, or by `PutImage`
//! where there is no MIT-SHM. A `GetGeometry` follows it: the reply marks the end of the copy, and
//! tells of a resize or of a window that is gone.

mod connection;

use std::os::fd::AsFd;
use std::sync::Arc;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::errors::{ConnectionError, ReplyError, ReplyOrIdError};
use x11rb::protocol::shm::{self, ConnectionExt as _};
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt as _, CreateGCAux, ImageFormat};

use super::socket::{self, Ready};
use super::{Alpha, GiveUp, Lost, Output, Pixels};
use crate::scenario::Size;
pub use connection::X11Connection;

/// A `PutImage` of this size fits any server's limit, and a socket that has said it has room.
const STRIP_BYTES: usize = 64 << 10;

#[derive(Clone, Debug)]
pub struct X11Window {
    connection: Arc<X11Connection>,
    id: u32,
}

impl X11Window {
    pub fn new(connection: X11Connection, id: u32) -> Self {
        Self { connection: Arc::new(connection), id }
    }

    /// Whether its visual is one that we can draw in.
    pub(crate) fn is_supported(&self) -> Result<bool, Lost> {
        let attributes = self.connection.xcb.get_window_attributes(self.id)?.reply()?;
        Ok(self.connection.supports_visual(attributes.visual))
    }

    pub(crate) fn size_and_alpha(&self) -> Result<(Size, Alpha), Lost> {
        let geometry = self.connection.xcb.get_geometry(self.id)?.reply()?;
        let alpha = if geometry.depth == 32 { Alpha::Premultiplied } else { Alpha::Ignored };
        Ok((Size { width: geometry.width.into(), height: geometry.height.into() }, alpha))
    }

    pub(crate) fn resize(&self, size: Size) -> Result<(), Lost> {
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        Ok(self.connection.xcb.configure_window(self.id, &change)?.check()?)
    }

    pub(super) fn connect(&self, images: &[Arc<Pixels>]) -> Result<X11Output, Lost> {
        if !self.is_supported()? {
            return Err(Lost::because("the window's visual is not 8-bit RGB in 32-bit pixels"));
        }
        let xcb = &self.connection.xcb;
        let depth = xcb.get_geometry(self.id)?.reply()?.depth;
        let context = xcb.generate_id()?;
        xcb.create_gc(context, self.id, &CreateGCAux::new().graphics_exposures(0))?.check()?;
        let can_share = self.can_share_memory();
        let images =
            images.iter().map(|image| (Arc::clone(image), can_share.then(|| self.share(image)).flatten()));
        Ok(X11Output { window: self.clone(), context, depth, images: images.collect() })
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
}

/// Errors of its requests are ignored rather than left to the program's handler, which may exit.
pub(super) struct X11Output {
    window: X11Window,
    context: u32,
    depth: u8,
    images: Vec<(Arc<Pixels>, Option<shm::Seg>)>,
}

impl X11Output {
    fn put_shared(&self, image: &Pixels, segment: shm::Seg) -> Result<(), Lost> {
        let (width, height) = (image.size().width as u16, image.size().height as u16);
        let request = shm::PutImageRequest {
            drawable: self.window.id,
            gc: self.context,
            total_width: (image.layout().row_pitch / 4) as u16,
            total_height: height,
            src_width: width,
            src_height: height,
            depth: self.depth,
            format: ImageFormat::Z_PIXMAP.into(),
            shmseg: segment,
            ..Default::default()
        };
        self.window.connection.xcb.send_trait_request_without_reply(request)?.ignore_error();
        Ok(())
    }

    /// Sends strips to a pixmap and then copies that, so that the window never shows half an image.
    fn put_in_strips(&self, image: &Pixels, give_up: GiveUp) -> Result<(), Lost> {
        let xcb = &self.window.connection.xcb;
        let (width, height) = (image.size().width as u16, image.size().height as u16);
        let pixmap = xcb.generate_id()?;
        xcb.create_pixmap(self.depth, pixmap, self.window.id, width, height)?.ignore_error();
        let rows_per_strip = (STRIP_BYTES / (usize::from(width) * 4)).max(1);
        let mut strip = Vec::with_capacity(STRIP_BYTES);
        for top in (0..height).step_by(rows_per_strip) {
            let rows = (height - top).min(rows_per_strip as u16);
            strip.clear();
            (top..top + rows).for_each(|y| strip.extend_from_slice(image.row(y.into())));
            socket::persist(give_up, |nap| Ok(socket::poll(xcb.as_fd(), Ready::ToWrite, nap).then_some(())))?;
            xcb.put_image(
                ImageFormat::Z_PIXMAP,
                pixmap,
                self.context,
                width,
                rows,
                0,
                top as i16,
                0,
                self.depth,
                &strip,
            )?
            .ignore_error();
        }
        socket::persist(give_up, |nap| Ok(socket::poll(xcb.as_fd(), Ready::ToWrite, nap).then_some(())))?;
        xcb.copy_area(pixmap, self.window.id, self.context, 0, 0, 0, 0, width, height)?.ignore_error();
        xcb.free_pixmap(pixmap)?.ignore_error();
        Ok(())
    }
}

impl Output for X11Output {
    fn show(&mut self, image: usize, give_up: GiveUp) -> Result<Option<Size>, Lost> {
        match &self.images[image] {
            (image, Some(segment)) => self.put_shared(image, *segment)?,
            (image, None) => self.put_in_strips(image, give_up)?,
        }
        self.window.connection.window_size(self.window.id, give_up).map(Some)
    }
}

impl Drop for X11Output {
    fn drop(&mut self) {
        let xcb = &self.window.connection.xcb;
        let detached = self.images.iter().filter_map(|(_, segment)| Some(xcb.shm_detach((*segment)?)));
        for request in detached.chain([xcb.free_gc(self.context)]).flatten() {
            request.ignore_error();
        }
        // With a full socket the requests wait for the program's next flush.
        if socket::poll(xcb.as_fd(), Ready::ToWrite, std::time::Duration::ZERO) {
            let _ = xcb.flush();
        }
    }
}

impl From<ConnectionError> for Lost {
    fn from(_: ConnectionError) -> Self {
        Self::because("the connection to the X server is broken")
    }
}

impl From<ReplyError> for Lost {
    fn from(error: ReplyError) -> Self {
        ReplyOrIdError::from(error).into()
    }
}

impl From<ReplyOrIdError> for Lost {
    fn from(error: ReplyOrIdError) -> Self {
        match error {
            ReplyOrIdError::ConnectionError(error) => error.into(),
            ReplyOrIdError::IdsExhausted => Self::because("the X server gives no more resource ids"),
            ReplyOrIdError::X11Error(error) => {
                Self::because(format_args!("the X server refuses the window ({:?} error)", error.error_kind))
            }
        }
    }
}
