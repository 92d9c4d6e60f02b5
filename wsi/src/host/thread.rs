//! Starting a thread of the driver.

use std::io;
use std::thread::{Builder, JoinHandle};

use super::sanitizer::Unwatched;
use super::{on_host_time, without_signals};

/// Starts a thread that neither the host's signals, its sanitizer nor the lockstep clock will act on.
pub fn start_thread(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    let work = move || {
        let _unwatched = Unwatched::enter();
        on_host_time(work);
    };
    without_signals(|| Builder::new().name(name.to_owned()).spawn(work))
}
