//! Writing files on a thread of their own, so that a slow or full disk costs the files and no frames.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, RecvTimeoutError, SendTimeoutError, Sender};

use super::message::warn;
use super::start_thread;
use super::wait_on_host_time;

/// How long the program may be held up by a writer that makes no progress, once.
const PATIENCE: Duration = Duration::from_secs(20);

/// Where a background writer puts its items.
pub(crate) trait Sink: Send + 'static {
    type Item: Send + 'static;
    /// How often `flush` is called while no item comes.
    const FLUSH_EVERY: Duration = Duration::MAX;

    fn write(&mut self, item: Self::Item) -> io::Result<()>;
    /// Called whenever no item is waiting.
    fn flush(&mut self) -> io::Result<()>;
}

enum Message<Item> {
    Write(Item),
    /// Dropped once all before it is written.
    Flush(Sender<()>),
}

#[derive(Debug)]
pub(crate) struct Background<Item> {
    /// What is written, for messages.
    subject: String,
    sender: Option<Sender<Message<Item>>>,
    thread: Option<JoinHandle<()>>,
    stuck: AtomicBool,
}

impl<Item: Send + 'static> Background<Item> {
    /// Starts the thread, with room for `backlog` items.
    pub(crate) fn start(subject: String, backlog: usize, sink: impl Sink<Item = Item>) -> io::Result<Self> {
        let (sender, receiver) = channel::bounded(backlog);
        let name = subject.clone();
        let work = move || {
            if let Err(error) = serve(&receiver, sink) {
                warn(format_args!("cannot write {name} any further: {error}"));
            }
            // Whoever waits for a flush is let go as its message is dropped.
            receiver.iter().for_each(drop);
        };
        // This also keeps the SIGPIPE and SIGXFSZ of its writes from the host.
        let thread = start_thread("tickpipe-write", work)?;
        Ok(Self { subject, sender: Some(sender), thread: Some(thread), stuck: AtomicBool::new(false) })
    }

    pub(crate) fn write(&self, item: Item) {
        self.send(Message::Write(item));
    }
}

impl<Item> Background<Item> {
    pub(crate) fn flush(&self) {
        let (done, flushed) = channel::bounded(0);
        self.send(Message::Flush(done));
        if wait_on_host_time(|| flushed.recv_timeout(PATIENCE)).is_err_and(|error| error.is_timeout()) {
            self.give_up();
        }
    }

    fn send(&self, message: Message<Item>) {
        let Some(sender) = self.sender.as_ref().filter(|_| !self.stuck.load(Ordering::Relaxed)) else {
            return;
        };
        if let Err(SendTimeoutError::Timeout(_)) =
            wait_on_host_time(|| sender.send_timeout(message, PATIENCE))
        {
            self.give_up();
        }
    }

    fn give_up(&self) {
        if !self.stuck.swap(true, Ordering::Relaxed) {
            warn(format_args!("cannot write {} any further: no progress in {PATIENCE:?}", self.subject));
        }
    }
}

impl<Item> Drop for Background<Item> {
    fn drop(&mut self) {
        self.flush();
        self.sender = None;
        if let Some(thread) = self.thread.take().filter(|_| !*self.stuck.get_mut()) {
            let _ = thread.join();
        }
    }
}

fn serve<S: Sink>(receiver: &Receiver<Message<S::Item>>, mut sink: S) -> io::Result<()> {
    loop {
        match receiver.recv_timeout(S::FLUSH_EVERY) {
            Ok(Message::Write(item)) => sink.write(item)?,
            Ok(Message::Flush(_done)) => sink.flush()?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        if receiver.is_empty() {
            sink.flush()?;
        }
    }
}

/// Opens `wanted`, or if that holds data or is in use, the first of `NAME.2.EXT`, `NAME.3.EXT`... that
/// does not. Devices and pipes are used as they are.
pub(crate) fn claim_file(wanted: &Path) -> io::Result<(File, PathBuf)> {
    let mut path = wanted.to_owned();
    for number in 2u64.. {
        let file = OpenOptions::new().create(true).append(true).open(&path)?;
        // The lock lasts until the file is closed. A file system without locks is no reason to stop.
        let in_use = || matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock));
        if !file.metadata()?.is_file() || !in_use() && file.metadata()?.len() == 0 {
            return Ok((file, path));
        }
        path = numbered(wanted, number);
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

/// Where an output goes when `wanted` is taken: `NAME.NUMBER.EXT`.
pub(crate) fn numbered(wanted: &Path, number: u64) -> PathBuf {
    let mut name = wanted.file_stem().unwrap_or_default().to_owned();
    name.push(format!(".{number}"));
    if let Some(extension) = wanted.extension() {
        name.push(".");
        name.push(extension);
    }
    wanted.with_file_name(name)
}
