//! The display's files, from the first swapchain to the end of the run.

use std::sync::Arc;
use std::time::Duration;

use super::{Display, exit};
use crate::capture::Capture;
use crate::clock::Time;
use crate::host::warn;
use crate::scenario::Refresh;
use crate::settings::Settings;
use crate::trace::{self, Ending, Line};

#[derive(Debug)]
pub(super) struct Outputs {
    trace: Option<trace::Writer>,
    capture: Option<Capture>,
}

impl Outputs {
    pub(super) fn open(display: &Arc<Display>, start: Time, refresh: Refresh) -> Self {
        let Settings { scenario, trace, capture, .. } = &display.settings;
        let trace = trace
            .as_ref()
            .and_then(|path| trace::Writer::open(path, scenario, refresh, &display.clock, start));
        if trace.is_some() {
            exit::watch(display);
        }
        Self { trace, capture: capture.as_ref().and_then(|folder| Capture::open(folder)) }
    }
}

impl Display {
    /// Says, once, how the program keeps the host's time on a virtual display, and marks the trace.
    pub(crate) fn note_host_pacing(&self, warning: &str) {
        self.host_pacing.call_once(|| {
            warn(warning);
            self.trace(|| Line::HostPaced {});
        });
    }

    pub(crate) fn trace(&self, line: impl FnOnce() -> Line) {
        if let Some(Outputs { trace: Some(trace), .. }) = self.outputs.get() {
            trace.write(line());
        }
    }

    /// The capture, if it wants this frame.
    pub(crate) fn capture_of(&self, frame: u64) -> Option<&Capture> {
        self.outputs.get()?.capture.as_ref().filter(|_| self.settings.capture_frames.contains(frame))
    }

    /// Waits until all that was traced or captured is in its file.
    pub(crate) fn flush(&self) {
        if let Some(outputs) = self.outputs.get() {
            outputs.trace.iter().for_each(trace::Writer::flush);
            outputs.capture.iter().for_each(Capture::flush);
        }
    }

    /// Completes the files. The trace takes no line after this.
    pub(super) fn end(&self, how: Ending) {
        self.warn_of_unused_surface();
        self.trace(|| Line::End(trace::End { time: self.clock.now().as_nanos(), how }));
        self.flush();
    }

    /// The frame limit is reached: shows what is queued, completes the files and exits.
    pub(super) fn end_process(&self) -> ! {
        let deadline = self.clock.now() + Duration::from_secs(10);
        for tenant in self.live_tenants() {
            tenant.drain(deadline);
        }
        self.end(Ending::FrameLimit);
        // SAFETY: no preconditions. Exit handlers are skipped, because the program does not expect
        // them in the middle of a frame; its buffered output is kept.
        unsafe {
            libc::fflush(std::ptr::null_mut());
            libc::_exit(0)
        }
    }
}
