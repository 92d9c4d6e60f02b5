//! The line to the screen of `tickpipe run --screen`, which shows the scenario to the program through X11.
//!
//! The driver only says what has changed, as a line of JSON, and the command answers with a byte when the
//! X server has it. No thread learns of a change before that, so virtual time cannot run past it.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};
use std::sync::Weak;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use super::conditions::Visibility;
use super::{Birth, Conditions, Tenant};
use crate::host::{wait_on_host_time, warn, without_sigpipe};
pub use crate::settings::SCREEN_SOCKET_VARIABLE as SOCKET_VARIABLE;

/// In real time. The program may have grabbed the X server, and be waiting for us.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Change {
    /// The shortest refresh cycle.
    Period(Duration),
    Window {
        id: u32,
        visibility: Visibility,
    },
}

/// When the line is closed, the command undoes all changes that came over it.
#[derive(Debug, Default)]
pub(super) struct Screen {
    line: Option<UnixStream>,
    period: Option<Duration>,
    windows: Vec<Window>,
}

#[derive(Debug)]
struct Window {
    id: u32,
    surface: Birth,
    tenant: Weak<dyn Tenant>,
    visibility: Visibility,
}

impl Screen {
    pub(super) fn connect(&mut self, socket: &str) {
        let connect = || {
            let line = UnixStream::connect_addr(&SocketAddr::from_abstract_name(socket)?)?;
            line.set_read_timeout(Some(PATIENCE))?;
            Ok(line)
        };
        self.line = connect().inspect_err(give_up).ok();
    }

    /// Returns when the changes are undone.
    pub(super) fn disconnect(&mut self) {
        if let Some(mut line) = self.line.take() {
            let _ = line.shutdown(Shutdown::Write).and_then(|()| wait_on_host_time(|| line.read(&mut [0])));
        }
    }

    pub(super) fn is_connected(&self) -> bool {
        self.line.is_some()
    }

    /// From now on the X11 window follows the conditions of this surface.
    pub(super) fn add_window(&mut self, id: u32, surface: Birth, tenant: Weak<dyn Tenant>) {
        let earlier = self.windows.iter().find(|window| window.id == id);
        let visibility = earlier.map_or(Visibility::Shown, |window| window.visibility);
        self.windows.retain(|window| window.id != id && window.matters());
        self.windows.push(Window { id, surface, tenant, visibility });
    }

    pub(super) fn follow(&mut self, conditions: &Conditions) {
        if let Err(error) = self.tell_changes(conditions) {
            give_up(&error);
            self.line = None;
        }
    }

    fn tell_changes(&mut self, conditions: &Conditions) -> io::Result<()> {
        let Some(line) = &mut self.line else { return Ok(()) };
        let period = conditions.shared.timeline.refresh().period();
        if self.period.replace(period) != Some(period) {
            tell(line, Change::Period(period))?;
        }
        self.windows.retain(Window::matters);
        for window in &mut self.windows {
            let visibility = conditions.of(window.surface).visibility();
            if std::mem::replace(&mut window.visibility, visibility) != visibility {
                tell(line, Change::Window { id: window.id, visibility })?;
            }
        }
        Ok(())
    }
}

impl Window {
    /// A program may give up its surface while the window is hidden, and must still see it come back.
    fn matters(&self) -> bool {
        self.tenant.strong_count() > 0 || self.visibility != Visibility::Shown
    }
}

fn tell(line: &mut UnixStream, change: Change) -> io::Result<()> {
    let message = serde_json::to_string(&change)? + "\n";
    without_sigpipe(|| line.write_all(message.as_bytes()))?;
    wait_on_host_time(|| line.read_exact(&mut [0]))
}

fn give_up(error: &io::Error) {
    let cause = match error.kind() {
        ErrorKind::WouldBlock => format!("has not answered for {PATIENCE:?}"),
        _ => format!("cannot be reached ({error})"),
    };
    warn(format_args!("the screen of `tickpipe run` {cause}, and no longer follows the scenario"));
}
