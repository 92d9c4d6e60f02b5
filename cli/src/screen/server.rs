//! The Xvfb process.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};
use std::ops::Range;
use std::os::fd::OwnedFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use tickpipe_wsi::scenario::Size;
use x11rb::rust_connection::{DefaultStream, RustConnection};

use super::cookie::{self, Cookie, nameless_file};

/// Far above the numbers that desktops, ssh and `xvfb-run` take.
const DISPLAY_NUMBERS: Range<u16> = 1000..2000;
const TIME_TO_START: Duration = Duration::from_secs(60);
const TIME_TO_END: Duration = Duration::from_secs(2);
const NOT_INSTALLED: &str = "Xvfb is not installed (Debian and Ubuntu: xvfb; Fedora: xorg-x11-server-Xvfb; \
                             Arch: xorg-server-xvfb)";

/// Ends when it is dropped, or with the thread that started it.
pub(super) struct Server {
    process: Child,
    number: u16,
    cookie: Cookie,
}

impl Server {
    pub(super) fn start(size: Size) -> Result<Self> {
        // Runs that start together begin their search at different numbers.
        let offset = std::process::id() as usize % DISPLAY_NUMBERS.len();
        let numbers = DISPLAY_NUMBERS.cycle().skip(offset).take(DISPLAY_NUMBERS.len());
        for number in numbers.filter(|number| is_free(*number)) {
            match Self::start_as(number, size) {
                // Another server was quicker.
                Err(_) if is_listening(number) => {}
                outcome => return outcome,
            }
        }
        bail!("no display number from {} to {} is free", DISPLAY_NUMBERS.start, DISPLAY_NUMBERS.end - 1)
    }

    fn start_as(number: u16, size: Size) -> Result<Self> {
        let (cookie, mut log) = (Cookie::new(number)?, nameless_file()?);
        let (readiness, their_end) = UnixStream::pair()?;
        let mut command = Command::new("Xvfb");
        command.args([&format!(":{number}"), "-screen", "0", &format!("{}x{}x24", size.width, size.height)]);
        command.args(["-nolisten", "tcp", "-noreset", "-dpi", "96", "-auth"]).arg(&cookie.path);
        // It writes a line there when it is ready, and with this option it makes no lock file.
        command.args(["-displayfd", "1"]).stdout(OwnedFd::from(their_end)).stderr(log.try_clone()?);
        // What the user preloads is meant for the program.
        command.env_remove("LD_PRELOAD");
        let process = spawn_mortal(command).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(NOT_INSTALLED),
            _ => anyhow!("cannot run Xvfb: {error}"),
        })?;
        let mut server = Self { process, number, cookie };

        readiness.set_read_timeout(Some(TIME_TO_START))?;
        match BufReader::new(readiness).read_line(&mut String::new()) {
            Ok(0) => {
                server.process.wait().ok();
                bail!("Xvfb ended before it opened a display: {}", last_words(&mut log)?)
            }
            Ok(_) => Ok(server),
            Err(_) => bail!("Xvfb did not open a display within {TIME_TO_START:?}"),
        }
    }

    /// The value for `DISPLAY`.
    pub(super) fn display(&self) -> String {
        format!(":{}", self.number)
    }

    /// The value for `XAUTHORITY`.
    pub(super) fn cookie_file(&self) -> PathBuf {
        self.cookie.path.clone()
    }

    pub(super) fn connect(&self) -> Result<RustConnection> {
        // Unlike its twin in /tmp, the abstract socket is there on a read-only file system too.
        let socket = UnixStream::connect_addr(&abstract_socket(self.number)?).context("cannot reach Xvfb")?;
        let (stream, _) = DefaultStream::from_unix_stream(socket)?;
        let (protocol, secret) = (cookie::PROTOCOL.to_vec(), self.cookie.secret.to_vec());
        RustConnection::connect_to_stream_with_auth_info(stream, 0, protocol, secret)
            .context("Xvfb refuses us")
    }

    fn is_running(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.is_running() {
            // SAFETY: the process is our child and has not been waited for, so the id is still its own.
            unsafe { libc::kill(self.process.id() as libc::pid_t, libc::SIGTERM) };
        }
        let deadline = Instant::now() + TIME_TO_END;
        while self.is_running() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
        // A server that was killed has left its socket. While we hold the number, that is nobody else's.
        if let Ok(_number) = reserve(self.number) {
            let _ = fs::remove_file(socket_path(self.number));
        }
    }
}

/// Starts a process that the kernel ends along with this thread.
fn spawn_mortal(mut command: Command) -> io::Result<Child> {
    // SAFETY: prctl is safe to call between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
            Ok(())
        });
    }
    command.spawn()
}

fn socket_path(number: u16) -> String {
    format!("/tmp/.X11-unix/X{number}")
}

fn abstract_socket(number: u16) -> io::Result<SocketAddr> {
    SocketAddr::from_abstract_name(socket_path(number))
}

fn reserve(number: u16) -> io::Result<UnixListener> {
    UnixListener::bind_addr(&abstract_socket(number)?)
}

fn is_listening(number: u16) -> bool {
    reserve(number).is_err_and(|error| error.kind() == ErrorKind::AddrInUse)
}

fn is_free(number: u16) -> bool {
    !Path::new(&socket_path(number)).exists() && !is_listening(number)
}

/// The end of the server's log, as one line.
fn last_words(log: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace("(EE)", "");
    let cause = text.rsplit("Fatal server error:").next().unwrap_or_default();
    Ok(cause.split_whitespace().take(50).collect::<Vec<_>>().join(" "))
}
