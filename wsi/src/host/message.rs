//! The driver's only voice: one line on stderr.

use std::any::Any;
use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use super::signals::without_sigpipe;

/// Writes `tickpipe: MESSAGE`. Unlike `eprintln!`, it survives a closed stderr.
pub fn warn(message: impl Display) {
    let line = format!("tickpipe: {message}\n");
    let _ = without_sigpipe(|| std::io::stderr().write_all(line.as_bytes()));
}

/// Turns a panic that was caught into a line for a bug report.
pub fn report_panic(place: &str, panic: &(dyn Any + Send)) {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    warn(format_args!(
        "internal error in {place}: {}; the device is lost. If the validation layer finds no fault in the \
         program, please report this as a bug of Tickpipe {}",
        cause.unwrap_or("unknown cause"),
        env!("CARGO_PKG_VERSION"),
    ));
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
