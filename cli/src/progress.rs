//! Progress, for work that can take long.

use std::io::{self, IsTerminal, Read, Write};
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_millis(250);

/// A file that counts its bytes in a line on stderr, once that has taken a while and if a person is
/// watching. The line goes when it is dropped.
pub(crate) struct Watched<File> {
    file: File,
    bytes: usize,
    next_update: Option<Instant>,
    shown: bool,
}

impl<File> Watched<File> {
    pub(crate) fn new(file: File) -> Self {
        let next_update = io::stderr().is_terminal().then(|| Instant::now() + PAUSE);
        Self { file, bytes: 0, next_update, shown: false }
    }

    fn count(&mut self, activity: &str, bytes: usize) {
        self.bytes += bytes;
        if self.next_update.is_some_and(|due| Instant::now() >= due) {
            let _ = write!(io::stderr(), "\r{activity}: {} MB", self.bytes / 1_000_000);
            (self.next_update, self.shown) = (Some(Instant::now() + PAUSE), true);
        }
    }
}

impl<File: Read> Read for Watched<File> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|bytes| self.count("Reading", *bytes))
    }
}

impl<File: Write> Write for Watched<File> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.file.write(buffer).inspect(|bytes| self.count("Writing", *bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl<File> Drop for Watched<File> {
    fn drop(&mut self) {
        const ERASE_LINE: &str = "\r\x1b[K";
        if self.shown {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}
