//! The display of one Vulkan instance: its clock, its vblanks, its script and its outputs.

mod conditions;
mod exit;
mod script;

use std::sync::{Arc, Mutex, MutexGuard, Once, OnceLock, Weak};
use std::time::Duration;

use crate::capture::Capture;
use crate::clock::{Clock, Time, lock, nanos};
use crate::host::WarnOnce;
use crate::scenario::{Action, Scenario, Size};
use crate::settings::Settings;
use crate::trace::{self, Ending, Line};
pub(crate) use conditions::{Birth, Conditions};
use script::Script;

/// Where swapchains show their images. Its locks are taken after those of an engine.
#[derive(Debug)]
pub struct Display {
    pub(crate) settings: Settings,
    pub(crate) clock: Clock,
    conditions: Mutex<Conditions>,
    script: Mutex<Script>,
    viewers: Mutex<Vec<Weak<dyn Viewer>>>,
    /// Opened with the first swapchain, so that a program which only probes leaves no files.
    outputs: OnceLock<Outputs>,
    host_pacing: Once,
    pub(crate) warnings: Warnings,
}

/// Whatever shows images on the display: the engine of a surface.
pub(crate) trait Viewer: Send + Sync {
    /// The conditions have changed.
    fn wake(&self);
    /// Waits until every queued image has met its fate.
    fn drain(&self, deadline: Time);
}

#[derive(Debug)]
struct Outputs {
    trace: Option<trace::Writer>,
    capture: Option<Capture>,
}

#[derive(Debug, Default)]
pub(crate) struct Warnings {
    pub(crate) far_target: WarnOnce,
    pub(crate) host_clock: WarnOnce,
    pub(crate) unknown_domain: WarnOnce,
    pub(crate) visual: WarnOnce,
}

/// One call of `vkQueuePresentKHR`.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Counted from 1.
    pub(crate) number: u64,
    /// The vblanks that the scenario skips before it.
    pub(crate) skip: u32,
}

impl Display {
    pub fn new(settings: &Settings) -> Arc<Self> {
        let clock = Clock::new(&settings.scenario);
        // On the real clock the grid runs through time zero, so all instances and processes share it.
        let period = nanos(settings.scenario.refresh.period());
        let now = clock.now();
        let origin =
            if clock.is_virtual() { now } else { Time::from_nanos(now.as_nanos() / period * period) };
        Arc::new(Self {
            settings: settings.clone(),
            clock,
            conditions: Mutex::new(Conditions::new(origin, &settings.scenario)),
            script: Mutex::new(Script::new(&settings.scenario)),
            viewers: Mutex::default(),
            outputs: OnceLock::new(),
            host_pacing: Once::new(),
            warnings: Warnings::default(),
        })
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn scenario(&self) -> &Scenario {
        &self.settings.scenario
    }

    /// Counts a present call and plays the events that belong to it.
    pub fn begin_frame(&self) -> Frame {
        self.clock.settle();
        if self.settings.frame_limit.is_some_and(|limit| lock(&self.script).frames() >= limit) {
            self.end_process();
        }
        drop(self.conditions());
        let mut script = lock(&self.script);
        let actions = script.next_frame();
        let mut frame = Frame { number: script.frames(), skip: 0 };
        let now = self.clock.now();
        for action in actions {
            self.announce(now, frame.number, action);
            match action {
                Action::Miss(count) => frame.skip = frame.skip.saturating_add(count),
                // The clock follows these itself.
                Action::FrameCost(_) => {}
                _ => self.play(now, action),
            }
        }
        frame
    }

    /// The state of the display now. Timed events need no thread: whoever looks first plays them.
    pub(crate) fn conditions(&self) -> MutexGuard<'_, Conditions> {
        let now = self.clock.now();
        let mut script = lock(&self.script);
        while let Some((time, action)) = script.take_due(now) {
            self.announce(time, script.frames(), action);
            self.play(time, action);
        }
        let mut conditions = lock(&self.conditions);
        conditions.end_resize_if_due(now);
        conditions
    }

    pub(crate) fn next_event(&self) -> Time {
        lock(&self.script).next_time()
    }

    fn play(&self, time: Time, action: Action) {
        let mut conditions = lock(&self.conditions);
        conditions.end_resize_if_due(time);
        conditions.apply(time, action);
        if let Action::FrameCost(cost) = action {
            self.clock.set_frame_cost(cost);
        }
        for viewer in self.live_viewers() {
            viewer.wake();
        }
    }

    fn announce(&self, time: Time, frame: u64, action: Action) {
        self.trace(|| {
            let hidden_until = match action {
                Action::Occlude { length, .. } => Some(time + length),
                Action::Resize { size: Size::ZERO, length } => {
                    Some(length.map_or(Time::NEVER, |it| time + it))
                }
                _ => None,
            };
            Line::Event(trace::Event {
                time: time.as_nanos(),
                frame,
                action: action.key().to_owned(),
                value: action.to_string(),
                hidden_until: hidden_until.map(Time::as_nanos),
            })
        });
    }

    pub(crate) fn add_viewer(&self, viewer: Weak<dyn Viewer>) {
        let mut viewers = lock(&self.viewers);
        viewers.retain(|viewer| viewer.strong_count() > 0);
        viewers.push(viewer);
    }

    fn live_viewers(&self) -> Vec<Arc<dyn Viewer>> {
        lock(&self.viewers).iter().filter_map(Weak::upgrade).collect()
    }

    /// Starts the script's time and opens the outputs, if this is the first swapchain.
    pub(crate) fn switch_on(self: &Arc<Self>) {
        let start = self.clock.now();
        self.outputs.get_or_init(|| {
            let Settings { scenario, trace, capture, .. } = &self.settings;
            let trace =
                trace.as_ref().and_then(|path| trace::Writer::open(path, scenario, &self.clock, start));
            if trace.is_some() {
                exit::watch(self);
            }
            Outputs { trace, capture: capture.as_ref().and_then(|folder| Capture::open(folder)) }
        });
        lock(&self.script).start(start);
    }

    /// The instance is destroyed.
    pub fn switch_off(&self) {
        self.end(Ending::InstanceDestroyed);
    }

    /// Completes the files. The trace takes no line after this.
    fn end(&self, how: Ending) {
        self.trace(|| Line::End(trace::End { time: self.clock.now().as_nanos(), how }));
        self.flush();
    }

    /// Marks the trace, once, as that of a program which keeps the host's time on a virtual display.
    pub(crate) fn note_host_pacing(&self) {
        self.host_pacing.call_once(|| self.trace(|| Line::HostPaced {}));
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

    /// The frame limit is reached: shows what is queued, completes the files and exits.
    fn end_process(&self) -> ! {
        let deadline = self.clock.now() + Duration::from_secs(10);
        for viewer in self.live_viewers() {
            viewer.drain(deadline);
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
