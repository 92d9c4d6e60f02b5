//! `tickpipe run --screen`: an X server of the program's own, which follows the scenario.
//!
//! `run` turns into the program, so it cannot tidy up afterwards. It leaves that to a `keeper` process,
//! which starts the `server` behind a `cookie` and ends it when the program has ended. Meanwhile its
//! `follower` hears from the driver, sets the rate of the `monitor`, and hides windows as a `manager` would.

mod cookie;
mod follower;
mod manager;
mod monitor;
mod server;

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use tickpipe_wsi::scenario::{Refresh, Size, units};
use tickpipe_wsi::screen::SOCKET_VARIABLE;

use crate::keeper;
use follower::Follower;
use monitor::Monitor;
use server::Server;

/// With these a user can tie a toolkit to Wayland.
const BACKEND_CHOICES: [&str; 5] =
    ["SDL_VIDEODRIVER", "SDL_VIDEO_DRIVER", "GDK_BACKEND", "QT_QPA_PLATFORM", "WINIT_UNIX_BACKEND"];

/// What a program needs to find the screen.
#[derive(Serialize, Deserialize)]
pub(crate) struct Screen {
    display: String,
    cookie_file: PathBuf,
    socket: String,
}

impl Screen {
    /// Starts a screen that lasts as long as this process, whatever program it turns into.
    ///
    /// # Safety
    /// The process has only one thread.
    pub(crate) unsafe fn start(size: Size, refresh: Refresh) -> Result<Self> {
        let open = || {
            let server = Server::start(size)?;
            cookie::share_with_powerless_programs();
            let connection = server.connect()?;
            let monitor = Monitor::find(&connection, size)?;
            let socket = Follower::new(connection, monitor, refresh.period())?.listen()?;
            Ok((Self { display: server.display(), cookie_file: server.cookie_file(), socket }, server))
        };
        // SAFETY: the caller's promise.
        unsafe { keeper::keep(open) }
    }

    /// Leads the program to this screen, and away from any other.
    pub(crate) fn offer_to(&self, program: &mut Command) {
        program
            .env("DISPLAY", &self.display)
            .env("XAUTHORITY", &self.cookie_file)
            .env(SOCKET_VARIABLE, &self.socket);
        program.env("XDG_SESSION_TYPE", "x11").env_remove("WAYLAND_SOCKET");
        // Without the variable libwayland tries its default socket. An empty one leads nowhere.
        let runtime_directory = std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
        if runtime_directory.is_some_and(|directory| directory.join("wayland-0").exists()) {
            program.env("WAYLAND_DISPLAY", "");
        } else {
            program.env_remove("WAYLAND_DISPLAY");
        }
        for variable in BACKEND_CHOICES {
            if std::env::var(variable).is_ok_and(|choice| choice.to_lowercase().contains("wayland")) {
                program.env_remove(variable);
            }
        }
    }
}

/// Reads the value of `--screen`.
pub(crate) fn size(spelling: &str) -> Result<Size, String> {
    units::size(spelling).ok().filter(|size| *size != Size::ZERO).ok_or_else(|| {
        format!("expected a size from 1 to {} pixels a side, such as 1280x720", Size::LARGEST.width)
    })
}
