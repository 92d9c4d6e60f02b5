//! The driver's only voice: one line on stderr.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

/// Writes `tickpipe: MESSAGE`. Unlike `eprintln!`, it survives a closed stderr.
pub fn warn(message: impl Display) {
    let line = format!("tickpipe: {message}\n");
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// A warning about a mistake that a program is likely to repeat on every frame.
#[derive(Debug, Default)]
pub struct WarnOnce(AtomicBool);

impl WarnOnce {
    pub const fn new() -> Self {
        Self(AtomicBool::new(false))
    }

    pub fn warn(&self, message: impl Display) {
        if !self.0.swap(true, Ordering::Relaxed) {
            warn(message);
        }
    }
}
