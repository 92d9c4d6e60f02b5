//! Hears from drivers what their scenario does, and does it to the screen.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use anyhow::Result;
use tickpipe_wsi::screen::Change;
use x11rb::protocol::xproto::{ConnectionExt as _, Window};
use x11rb::rust_connection::RustConnection;

use super::manager::Hiding;
use super::monitor::Monitor;
use crate::socket;

/// A driver is known by the thread that listens to it.
type Driver = ThreadId;

pub(super) struct Follower {
    connection: RustConnection,
    monitor: Monitor,
    first_period: Duration,
    /// What each driver has asked for. The last one holds.
    periods: Vec<(Driver, Duration)>,
    hidden: HashMap<(Driver, Window), Hiding>,
}

impl Follower {
    pub(super) fn new(connection: RustConnection, mut monitor: Monitor, period: Duration) -> Result<Self> {
        monitor.set_period(&connection, period)?;
        Ok(Self { connection, monitor, first_period: period, periods: Vec::new(), hidden: HashMap::new() })
    }

    /// Serves drivers on threads of its own, and gives the name of their socket.
    pub(super) fn listen(self) -> io::Result<String> {
        let name = socket::fresh_name("screen");
        let listener = UnixListener::bind_addr(&SocketAddr::from_abstract_name(&name)?)?;
        let follower = Mutex::new(self);
        socket::serve_each(listener, move |line| serve(&line, &follower))?;
        Ok(name)
    }

    /// No client sees half of a change. One that fails is about a window or a server that has gone.
    fn at_once(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) {
        let _ = self.connection.grab_server();
        let _ = change(self);
        let _ = self.connection.ungrab_server().map(|request| request.check());
    }

    fn apply(&mut self, driver: Driver, change: Change) -> Result<()> {
        match change {
            Change::Period(period) => self.choose_period(driver, Some(period)),
            Change::Window { id, visibility } => {
                if let Some(hiding) = self.hidden.remove(&(driver, id)) {
                    hiding.end(&self.connection)?;
                }
                let hiding = Hiding::begin(&self.connection, id, visibility)?;
                self.hidden.extend(hiding.map(|hiding| ((driver, id), hiding)));
                Ok(())
            }
        }
    }

    /// The next process of a script is to find the screen as the first did.
    fn forget(&mut self, driver: Driver) -> Result<()> {
        for (_, hiding) in self.hidden.extract_if(|(owner, _), _| *owner == driver) {
            let _ = hiding.end(&self.connection);
        }
        self.choose_period(driver, None)
    }

    fn choose_period(&mut self, driver: Driver, period: Option<Duration>) -> Result<()> {
        self.periods.retain(|(other, _)| *other != driver);
        self.periods.extend(period.map(|period| (driver, period)));
        let period = self.periods.last().map_or(self.first_period, |(_, period)| *period);
        self.monitor.set_period(&self.connection, period)
    }
}

fn serve(mut line: &UnixStream, follower: &Mutex<Follower>) {
    let driver = thread::current().id();
    let follower = || follower.lock().unwrap_or_else(PoisonError::into_inner);
    for change in BufReader::new(line).lines().map_while(|text| serde_json::from_str(&text.ok()?).ok()) {
        follower().at_once(|follower| follower.apply(driver, change));
        let _ = line.write_all(b"\n");
    }
    follower().at_once(|follower| follower.forget(driver));
}
