//! A process that holds something for as long as this one lives, however this one ends.
//!
//! It is a grandchild in a session of its own. So the program meets no child that it did not start, and
//! a signal for the program's process group, such as Ctrl-C, leaves the screen or the viewer up while it tidies up.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, PipeWriter, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Runs `open` in a new keeper, and gives the first of its results. The keeper drops the second at the end.
///
/// # Safety
/// The process has only one thread.
pub(crate) unsafe fn keep<News: Serialize + DeserializeOwned, Kept>(
    open: impl FnOnce() -> Result<(News, Kept)>,
) -> Result<News> {
    let program = Watch::this_process();
    let (reader, writer) = io::pipe()?;
    // SAFETY: with one thread, a child may do whatever its parent could.
    unsafe {
        match libc::fork() {
            -1 => return Err(io::Error::last_os_error()).context("cannot start a process"),
            0 => {
                drop(reader);
                if libc::setsid() != -1 && libc::fork() == 0 {
                    let _ = serve(open, writer, &program);
                }
                libc::_exit(0)
            }
            child => libc::waitpid(child, std::ptr::null_mut(), 0),
        };
    }
    drop(writer);
    let mut line = String::new();
    BufReader::new(reader).read_line(&mut line)?;
    let news: Result<News, String> =
        serde_json::from_str(&line).map_err(|_| anyhow!("the process that was to keep it has ended"))?;
    news.map_err(anyhow::Error::msg)
}

fn serve<News: Serialize, Kept>(
    open: impl FnOnce() -> Result<(News, Kept)>,
    mut parent: PipeWriter,
    program: &Watch,
) -> Result<()> {
    // Only stderr stays open: whoever reads that to its end finds everything gone.
    let null = File::options().read(true).write(true).open("/dev/null")?;
    for stream in [libc::STDIN_FILENO, libc::STDOUT_FILENO] {
        // SAFETY: nothing owns the standard streams.
        unsafe { libc::dup2(null.as_raw_fd(), stream) };
    }
    // SAFETY: no handler is set. Were SIGCHLD ignored, neither we nor Xvfb could wait for a child.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    let opened = open().map_err(|error| format!("{error:#}"));
    writeln!(parent, "{}", serde_json::to_string(&opened.as_ref().map(|(news, _)| news))?)?;
    if opened.is_ok() {
        program.wait_for_end();
    }
    Ok(())
}

/// A way to learn that a process has ended, for one that is not its parent.
enum Watch {
    Descriptor(OwnedFd),
    /// Before Linux 5.3, and in some sandboxes, there is no descriptor for a process.
    Id(u32),
}

impl Watch {
    fn this_process() -> Self {
        let id = std::process::id();
        // SAFETY: the call takes two numbers, and gives a new descriptor or -1.
        unsafe {
            match libc::syscall(libc::SYS_pidfd_open, id, 0) {
                -1 => Self::Id(id),
                descriptor => Self::Descriptor(OwnedFd::from_raw_fd(descriptor as RawFd)),
            }
        }
    }

    fn wait_for_end(&self) {
        match self {
            Self::Descriptor(process) => {
                let mut request = libc::pollfd { fd: process.as_raw_fd(), events: libc::POLLIN, revents: 0 };
                // SAFETY: one valid request.
                while unsafe { libc::poll(&mut request, 1, -1) } == -1
                    && io::Error::last_os_error().kind() == ErrorKind::Interrupted
                {}
            }
            Self::Id(id) => {
                while is_running(*id) {
                    std::thread::sleep(Duration::from_millis(20));
                }
            }
        }
    }
}

fn is_running(id: u32) -> bool {
    let status = fs::read(format!("/proc/{id}/status"));
    status.is_ok_and(|status| !String::from_utf8_lossy(&status).contains("\nState:\tZ"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_a_descriptor_an_end_is_seen_before_the_parent_has_collected_it() {
        let mut child = std::process::Command::new("sleep").arg("60").spawn().unwrap();
        assert!(is_running(child.id()));
        child.kill().unwrap();
        Watch::Id(child.id()).wait_for_end();
        assert!(!child.wait().unwrap().success());
    }
}
