//! X11 windows, over the program's own connection.
//!
//! libxcb raises SIGPIPE if the server dies just before a write, so whatever writes on a thread of the
//! program holds that signal back.

mod connection;
mod output;
mod visual;

use std::sync::Arc;

use x11rb::errors::{ConnectionError, ReplyError, ReplyOrIdError};
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt as _};

use super::{Lost, Pixels};
use crate::host::without_sigpipe;
use crate::picture::Alpha;
use crate::scenario::Size;
pub use connection::X11Connection;
use output::X11Output;
pub use visual::{UNSUPPORTED_VISUAL, supports_visual};

#[derive(Debug)]
pub struct X11Window {
    connection: Arc<X11Connection>,
    pub(crate) id: u32,
}

impl X11Window {
    pub fn new(connection: X11Connection, id: u32) -> Self {
        Self { connection: Arc::new(connection), id }
    }

    /// Whether its visual is one that we can draw in.
    pub(crate) fn is_supported(&self) -> Result<bool, Lost> {
        let attributes = without_sigpipe(|| self.connection.xcb.get_window_attributes(self.id)?.reply())?;
        Ok(self.connection.supports_visual(attributes.visual))
    }

    pub(crate) fn size_and_alpha(&self) -> Result<(Size, Alpha), Lost> {
        let geometry = without_sigpipe(|| self.connection.xcb.get_geometry(self.id)?.reply())?;
        let alpha = if geometry.depth == 32 { Alpha::PreMultiplied } else { Alpha::Opaque };
        Ok((Size { width: geometry.width.into(), height: geometry.height.into() }, alpha))
    }

    pub(crate) fn resize(&self, size: Size) -> Result<(), Lost> {
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        Ok(without_sigpipe(|| self.connection.xcb.configure_window(self.id, &change)?.check())?)
    }

    pub(super) fn connect(&self, images: &[Arc<Pixels>]) -> Result<impl super::Output + use<>, Lost> {
        if !self.is_supported()? {
            return Err(Lost::because(UNSUPPORTED_VISUAL));
        }
        without_sigpipe(|| X11Output::new(&self.connection, self.id, images))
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
