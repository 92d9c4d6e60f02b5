//! A thread of the display that takes a look whenever it is woken, and at the times that it asks for.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use super::Display;
use crate::clock::{Signal, Wake};

/// Stops and joins the thread when dropped.
#[derive(Debug)]
pub(super) struct Helper {
    cue: Arc<Cue>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Debug)]
struct Cue {
    signal: Signal,
    stop: AtomicBool,
}

impl Helper {
    pub(super) fn start(
        display: &Arc<Display>,
        name: &str,
        mut look: impl FnMut(&Display) -> Wake + Send + 'static,
    ) -> io::Result<Self> {
        let cue = Arc::new(Cue { signal: Signal::new(&display.clock), stop: AtomicBool::new(false) });
        let (weak, shared) = (Arc::downgrade(display), Arc::clone(&cue));
        let thread = display.clock.spawn(name, move || {
            loop {
                let seen = shared.signal.news();
                let Some(display) = weak.upgrade().filter(|_| !shared.stop.load(Ordering::SeqCst)) else {
                    return;
                };
                let wake = look(&display);
                drop(display);
                shared.signal.wait_for_news(seen, wake);
            }
        })?;
        Ok(Self { cue, thread: Some(thread) })
    }

    pub(super) fn wake(&self) {
        self.cue.signal.notify();
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.cue.stop.store(true, Ordering::SeqCst);
        self.wake();
        // The thread itself may have had the last reference to the display.
        if let Some(thread) = self.thread.take().filter(|it| it.thread().id() != thread::current().id()) {
            let _ = thread.join();
        }
    }
}
