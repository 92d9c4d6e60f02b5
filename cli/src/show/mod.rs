//! `tickpipe run --show`: a window for each surface that has none.
//!
//! The viewer is a process of its own, because winit takes over more of a process than a driver may. Its
//! `desk` opens the windows and hears the keys. Each `pane` is drawn by the thread that reads its surface's
//! `line`, so that no event stands between a vblank and its copy. `overlay` draws the frames against the
//! vblanks, and `pace` holds a virtual clock back.

mod desk;
mod line;
mod overlay;
mod pace;
mod pane;
mod pen;

use std::ffi::OsStr;
use std::path::Path;

use anyhow::Result;
use tickpipe_wsi::viewer;

use crate::{keeper, socket, terminal, window_system};

/// Starts a viewer that lasts as long as this process, and gives the name of its socket.
///
/// # Safety
/// The process has only one thread.
pub(crate) unsafe fn start(program: &OsStr) -> Result<String> {
    let program = terminal::plain(Path::new(program).file_name().unwrap_or(program).display());
    let open = || {
        window_system::require()?;
        let desk = desk::start(program)?;
        let name = socket::fresh_name("viewer");
        socket::serve_each(viewer::listen(&name)?.into(), move |socket| line::serve(socket, &desk))?;
        Ok((name, ()))
    };
    // SAFETY: the caller's promise.
    unsafe { keeper::keep(open) }
}
