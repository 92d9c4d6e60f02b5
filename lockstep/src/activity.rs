//! Whether anything is going on, as the kernel sees it.
//!
//! Asking the kernel covers every way to block, and counts a wait for the disk as work. A thread that
//! waits for the X server or a child process looks idle and is not, so those processes are watched too.

use std::fs::{self, File};
use std::io::Read;
use std::time::{Duration, Instant};

use libc::pid_t;

use crate::host;

/// Another process that is busy for this long at a stretch has work of its own, and is watched no more.
const PATIENCE: Duration = Duration::from_secs(5);

pub(crate) fn can_be_watched() -> bool {
    Status::of("/proc/thread-self/stat").is_some()
}

pub(crate) struct Watcher {
    own_thread: pid_t,
    /// It is probably busy still, which one look can tell.
    last_busy: Option<pid_t>,
    /// The other process that was found busy, and since when.
    awaited: Option<(pid_t, Instant)>,
    ignored: Vec<pid_t>,
}

impl Watcher {
    /// For the thread that will use it, which does not count.
    pub(crate) fn new() -> Self {
        // SAFETY: no preconditions.
        Self { own_thread: unsafe { libc::gettid() }, last_busy: None, awaited: None, ignored: Vec::new() }
    }

    /// Whether there was a moment during the call at which everything slept.
    ///
    /// The threads are looked at one by one, so one that was passed may be woken by one that then falls
    /// asleep itself. That one has used processor time, which gives it away.
    pub(crate) fn is_idle(&mut self, servers: &[pid_t]) -> bool {
        if self.last_busy.take().is_some_and(|thread| self.is_busy(thread, None)) {
            return false;
        }
        let mut threads = numbers_in("/proc/self/task");
        let count = threads.len();
        threads.retain(|thread| *thread != self.own_thread);
        let before = processor_time(&threads);
        // They come first, because they wake our threads as they fall asleep.
        !self.others_are_busy(servers, &threads)
            && !threads.iter().any(|thread| self.is_busy(*thread, Some(count)))
            && processor_time(&threads) == before
    }

    /// A thread that has just begun or ended counts as busy.
    fn is_busy(&mut self, thread: pid_t, expected_threads: Option<usize>) -> bool {
        let Some(status) = Status::of(&format!("/proc/self/task/{thread}/stat")) else { return true };
        if !status.asleep {
            self.last_busy = Some(thread);
        }
        !status.asleep || expected_threads.is_some_and(|count| count != status.threads)
    }

    fn others_are_busy(&mut self, servers: &[pid_t], threads: &[pid_t]) -> bool {
        let mut processes: Vec<pid_t> = servers.iter().copied().filter(|server| *server != 0).collect();
        if has_children() {
            threads.iter().for_each(|thread| add_descendants(&format!("self/task/{thread}"), &mut processes));
        }
        let busy = processes.into_iter().filter(|process| !self.ignored.contains(process)).find(|process| {
            Status::of(&format!("/proc/{process}/task/{process}/stat")).is_some_and(|status| !status.asleep)
        });
        self.awaited = busy.map(|process| match self.awaited {
            Some((same, since)) if same == process => (same, since),
            _ => (process, Instant::now()),
        });
        self.ignored.extend(self.awaited.filter(|(_, since)| since.elapsed() > PATIENCE).map(|(it, _)| it));
        busy.is_some()
    }
}

struct Status {
    asleep: bool,
    /// In its process.
    threads: usize,
}

impl Status {
    fn of(path: &str) -> Option<Self> {
        let mut bytes = [0; 512];
        let length = File::open(path).ok()?.read(&mut bytes).ok()?;
        // The thread's name comes before, in brackets, and may hold anything.
        let after_name = bytes[..length].rsplit(|byte| *byte == b')').next()?;
        let mut fields = str::from_utf8(after_name).ok()?.split_ascii_whitespace();
        let asleep = !matches!(fields.next()?, "R" | "D");
        Some(Self { asleep, threads: fields.nth(16)?.parse().ok()? })
    }
}

fn numbers_in(folder: &str) -> Vec<pid_t> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

/// The nanoseconds for which these threads have run.
fn processor_time(threads: &[pid_t]) -> i128 {
    let of_thread = |thread: &pid_t| {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is a valid place for the result. The id is made as `pthread_getcpuclockid` does.
        unsafe { host::clock_gettime(!thread << 3 | 6, &mut time) };
        i128::from(time.tv_sec) * 1_000_000_000 + i128::from(time.tv_nsec)
    };
    threads.iter().map(of_thread).sum()
}

fn has_children() -> bool {
    let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: the details are plain data. With these flags the call neither waits nor reaps.
    unsafe { libc::waitid(libc::P_ALL, 0, &mut std::mem::zeroed(), flags) == 0 }
}

fn add_descendants(thread: &str, processes: &mut Vec<pid_t>) {
    let children = fs::read_to_string(format!("/proc/{thread}/children")).unwrap_or_default();
    for child in children.split_ascii_whitespace().filter_map(|child| child.parse().ok()) {
        processes.push(child);
        add_descendants(&format!("{child}/task/{child}"), processes);
    }
}
