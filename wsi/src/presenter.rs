//! The presentation thread: it asks the scheduler what to do, does it, and measures when.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::clock::{Time, lock};
use crate::message::warn;
use crate::scenario::{Fault, Size};
use crate::scheduler::{Decision, Plan, Transfer};
use crate::surface::SurfaceCore;
use crate::swapchain::Fate;
use crate::window::{Lost, Output};

/// How often a compositor that keeps old images is asked for them.
const RECLAIM_INTERVAL: Duration = Duration::from_millis(2);

/// Stops and joins the thread when dropped.
#[derive(Debug)]
pub(crate) struct Presenter {
    surface: Arc<SurfaceCore>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

/// A swapchain's way to its window, which can be closed while the thread waits on it.
pub(crate) struct Port {
    output: Mutex<Option<Box<dyn Output>>>,
    closing: AtomicBool,
}

impl Presenter {
    pub(crate) fn start(surface: &Arc<SurfaceCore>) -> io::Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let (core, stopped) = (Arc::clone(surface), Arc::clone(&stop));
        let thread = surface.display.clock.spawn("tickpipe-present", move || {
            if !core.display.clock.is_virtual() {
                ask_for_prompt_wakeups();
            }
            if catch_unwind(AssertUnwindSafe(|| run(&core, &stopped))).is_err() {
                warn("internal error in the presentation thread; the device is lost. Please report this bug");
                core.state().chains.iter_mut().for_each(|chain| chain.strike(Fault::DeviceLost));
                core.wake_all();
            }
        })?;
        Ok(Self { surface: Arc::clone(surface), stop, thread: Some(thread) })
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
        self.surface.work.notify();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn run(surface: &SurfaceCore, stop: &AtomicBool) {
    let display = &surface.display;
    loop {
        let seen = surface.work.news();
        if stop.load(Ordering::SeqCst) {
            return;
        }
        let mut state = surface.state();
        let conditions = display.conditions();
        let decision = state.scheduler.decide(display.clock.now(), &conditions.timeline);
        drop(conditions);
        match decision {
            Decision::Wait(latch) => {
                let next_event = if state.scheduler.is_idle() { Time::NEVER } else { display.next_event() };
                drop(state);
                surface.work.wait_for_news(seen, latch.min(next_event).min(reclaim_images(surface)));
            }
            Decision::Replace(serial) => {
                surface.finish(&mut state, serial, Fate::Replaced { dequeued: None })
            }
            Decision::Show { plan, dropped } => {
                for (serial, time) in dropped {
                    surface.finish(&mut state, serial, Fate::Replaced { dequeued: Some(time) });
                }
                let latched = state.chain_of(plan.request.serial).and_then(|chain| chain.latch(&plan));
                drop(state);
                if let Some((port, image)) = latched {
                    show(surface, &plan, &port, image);
                }
            }
        }
    }
}

fn show(surface: &SurfaceCore, plan: &Plan, port: &Port, image: usize) {
    let clock = &surface.display.clock;
    clock.sleep_exactly_until(plan.start);
    let start = clock.now();
    let shown = port.show(image);
    let transfer = Transfer { start, end: clock.now() };
    let shown = shown.and_then(|size| Ok((size, port.held_images()?)));

    let mut state = surface.state();
    let serial = plan.request.serial;
    let fate = match shown {
        Ok((window_size, held)) => {
            if let Some(chain) = state.chain_of(serial) {
                chain.set_held_images(held);
                chain.window_resized = window_size.is_some_and(|size| size != chain.size);
            }
            Fate::Shown(state.scheduler.shown(plan, transfer, &surface.display.conditions().timeline))
        }
        Err(reason) => {
            if !port.closing.load(Ordering::SeqCst) && !std::mem::replace(&mut state.lost, true) {
                warn(format_args!("a surface is lost: {reason}"));
            }
            Fate::Discarded
        }
    };
    surface.finish(&mut state, serial, fate);
}

/// Takes back the images that a compositor has released late, and tells when to look again.
fn reclaim_images(surface: &SurfaceCore) -> Time {
    let owed = surface.state().chains.iter().find_map(|chain| chain.port_with_overdue_images());
    let Some(port) = owed else { return Time::NEVER };
    // A broken connection holds nothing; the next present finds out what happened.
    let held = port.held_images().unwrap_or_default();
    if let Some(chain) = surface.state().chains.iter_mut().find(|chain| Arc::ptr_eq(&chain.port, &port)) {
        chain.set_held_images(held);
    }
    surface.progress.notify();
    surface.display.clock.now() + RECLAIM_INTERVAL
}

impl Port {
    pub(crate) fn new(output: Box<dyn Output>) -> Self {
        Self { output: Mutex::new(Some(output)), closing: AtomicBool::new(false) }
    }

    /// After this the window system's objects are untouched, so the program may destroy them.
    pub(crate) fn close(&self) {
        self.closing.store(true, Ordering::SeqCst);
        lock(&self.output).take();
    }

    fn show(&self, image: usize) -> Result<Option<Size>, Lost> {
        let mut output = lock(&self.output);
        let output = output.as_mut().ok_or_else(|| Lost::because("the swapchain is destroyed"))?;
        output.show(image, &|| self.closing.load(Ordering::SeqCst))
    }

    fn held_images(&self) -> Result<Vec<usize>, Lost> {
        lock(&self.output).as_mut().map_or(Ok(Vec::new()), |output| output.held_images())
    }
}

impl std::fmt::Debug for Port {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Port").field("closing", &self.closing).finish_non_exhaustive()
    }
}

/// Neither request needs a privilege or touches another thread, and a refusal only costs accuracy.
fn ask_for_prompt_wakeups() {
    const SHORT_SLICE_NANOS: u64 = 300_000;
    let size = size_of::<libc::sched_attr>();
    // SAFETY: both calls are about this thread, and `attributes` is plain data of the size given.
    unsafe {
        // Linux delays timers by 50 us unless told otherwise.
        libc::prctl(libc::PR_SET_TIMERSLACK, 1);
        // Since Linux 6.12 a thread with a short time slice overtakes busy ones when it wakes.
        let mut attributes: libc::sched_attr = std::mem::zeroed();
        let known = libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, size, 0) == 0;
        if known && attributes.sched_policy == libc::SCHED_OTHER as u32 {
            attributes.sched_runtime = SHORT_SLICE_NANOS;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
        }
    }
}
