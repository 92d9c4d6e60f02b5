//! Private window systems. Each ends when it is dropped, or with the thread that started it.

use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::die_with_parent;

/// Long enough for a very busy machine; only a failing test ever waits for all of it.
const PATIENCE: Duration = Duration::from_secs(60);

/// Asks `probe` again and again until it has an answer. The test fails if it never does.
#[track_caller]
pub fn wait_until<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

struct Server(std::process::Child);

impl Server {
    fn start(command: &mut Command) -> Self {
        let process = die_with_parent(command).stdin(Stdio::null()).stderr(Stdio::null()).spawn();
        Self(process.unwrap_or_else(|error| panic!("cannot start {:?}: {error}", command.get_program())))
    }

    fn signal(&self, signal: libc::c_int) {
        // SAFETY: the process is our child and has not been waited for, so the id is still its own.
        unsafe { libc::kill(self.0.id() as libc::pid_t, signal) };
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Asked politely, a server removes its sockets and lock files.
        self.signal(libc::SIGTERM);
        self.signal(libc::SIGCONT);
        self.0.wait().unwrap();
    }
}

/// An X server with a screen in memory.
pub struct Xvfb {
    /// The value for `DISPLAY`.
    pub display: String,
    server: Server,
}

impl Xvfb {
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    /// Starts it with further arguments, such as `-extension MIT-SHM`.
    pub fn start_with(arguments: &[&str]) -> Self {
        let usual = ["-displayfd", "1", "-screen", "0", "1280x1024x24", "-nolisten", "tcp", "-noreset"];
        let mut server =
            Server::start(Command::new("Xvfb").args(usual).args(arguments).stdout(Stdio::piped()));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb ended without opening a display");
        Self { display: format!(":{}", number.trim()), server }
    }

    /// Sends the server a signal: `SIGSTOP` freezes it, and `SIGCONT` lets it go on.
    pub fn signal(&self, signal: libc::c_int) {
        self.server.signal(signal);
    }
}

/// A Wayland compositor with no screen.
pub struct Weston {
    /// The value for `WAYLAND_DISPLAY`: an absolute path.
    pub socket: PathBuf,
    server: Server,
    _runtime_directory: tempfile::TempDir,
}

impl Weston {
    pub fn start() -> Self {
        // Not under the build directory, because a socket's path has to be short.
        let directory = tempfile::tempdir().unwrap();
        let server = Server::start(
            Command::new("weston")
                .args(["--backend=headless-backend.so", "--use-pixman", "--no-config", "--idle-time=0"])
                // Screenshots need `--debug`.
                .args(["--socket=wayland", "--debug"])
                .env("XDG_RUNTIME_DIR", directory.path())
                .stdout(Stdio::null()),
        );
        let socket = directory.path().join("wayland");
        wait_until("weston listens", || UnixStream::connect(&socket).ok());
        Self { socket, server, _runtime_directory: directory }
    }

    /// Sends the compositor a signal: `SIGSTOP` freezes it, and `SIGCONT` lets it go on.
    pub fn signal(&self, signal: libc::c_int) {
        self.server.signal(signal);
    }
}
