//! The presentation thread: it asks the scheduler what to do, does it, and measures when.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use super::commentary;
use super::continuous::Continuous;
use super::early::{self, Early};
use super::record::{Fate, Record};
use super::{Engine, State};
use crate::clock::{Time, Wake};
use crate::display::Tenant;
use crate::host::report_panic;
use crate::scheduler::{Decision, Plan, Serial, Transfer};
use crate::window::Port;

/// How often a compositor that keeps old images is asked for them.
const RECLAIM_INTERVAL: Duration = Duration::from_millis(2);

/// Stops and joins the thread when dropped.
#[derive(Debug)]
pub(crate) struct Presenter {
    engine: Arc<Engine>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Presenter {
    pub(crate) fn start(engine: &Arc<Engine>) -> io::Result<Self> {
        engine.state().crashed = false;
        let stop = Arc::new(AtomicBool::new(false));
        let (shared, stopped) = (Arc::clone(engine), Arc::clone(&stop));
        let thread = engine.display.clock.spawn("tickpipe-present", move || {
            if !shared.display.clock.is_virtual() {
                ask_for_prompt_wakeups();
            }
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| run(&shared, &stopped))) {
                report_panic("the presentation thread", &*panic);
                shared.state().crashed = true;
                shared.wake();
            }
        })?;
        Ok(Self { engine: Arc::clone(engine), stop, thread: Some(thread) })
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
        self.engine.work.notify();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn run(engine: &Engine, stop: &AtomicBool) {
    let display = &engine.display;
    let mut continuous = Continuous::default();
    loop {
        let seen = engine.work.news();
        if stop.load(Ordering::SeqCst) {
            return;
        }
        commentary::catch_up(engine, &|| stop.load(Ordering::SeqCst));
        let mut state = engine.state();
        let conditions = display.conditions();
        let decision = state.scheduler.decide(display.clock.now(), &conditions.of(engine.birth).timeline);
        drop(conditions);
        match decision {
            Decision::Wait(latch) => match early::decide(engine, &state) {
                Early::Send { record, port } => {
                    drop(state);
                    send_early(engine, &record, &port);
                }
                Early::Wait(early) => {
                    let awaited = !state.scheduler.is_idle() || engine.withholds_images();
                    let next_event = if awaited { display.next_event() } else { Time::NEVER };
                    drop(state);
                    let due = latch.min(next_event).min(reclaim_images(engine));
                    engine.work.wait_for_news(seen, early.or(Wake::at(due)).or(continuous.refresh(engine)));
                }
            },
            Decision::Replace(serial) => engine.finish(&mut state, serial, Fate::Replaced { dequeued: None }),
            Decision::Show { plan, dropped } => {
                for (serial, time) in dropped {
                    engine.finish(&mut state, serial, Fate::Replaced { dequeued: Some(time) });
                }
                let latched = state.chain_of(plan.request.serial).and_then(|chain| chain.latch(&plan));
                drop(state);
                if let Some((record, port)) = latched {
                    engine.work.wait_exactly_until(plan.start, || stop.load(Ordering::SeqCst));
                    show(engine, &plan, &record, &port);
                }
            }
        }
    }
}

fn show(engine: &Engine, plan: &Plan, record: &Record, port: &Arc<Port>) {
    let clock = &engine.display.clock;
    let start = clock.now();
    let is_sent = engine.state().is_sent(record);
    let sent = if is_sent { Ok(()) } else { port.send(record.image, record.placement) };
    if !is_sent && engine.window.takes_images_in_the_call() && !clock.is_virtual() {
        // The call need not wait for the compositor's answer as well.
        note_sent(engine, &mut engine.state(), record.serial);
    }
    let shown = sent.and_then(|()| port.confirm());
    let transfer = Transfer { start, end: clock.now() };
    let shown = shown.and_then(|size| Ok((size, port.held_images()?)));

    let mut state = engine.state();
    state.sent = state.sent.max(record.serial);
    let answer = shown.map(|(window_size, held)| {
        if let Some(chain) = state.chain_with(port) {
            chain.set_held_images(held);
        }
        window_size
    });
    let fate = if engine.note_answer(&mut state, port, answer) {
        let conditions = engine.display.conditions();
        Fate::Shown(state.scheduler.shown(plan, transfer, &conditions.of(engine.birth).timeline))
    } else {
        Fate::Discarded
    };
    engine.finish(&mut state, record.serial, fate);
}

fn send_early(engine: &Engine, record: &Record, port: &Port) {
    let mut sent = port.send(record.image, record.placement);
    // Virtual time must not pass while the window system reads this image or releases the last one.
    if engine.display.clock.is_virtual() {
        sent = sent.and_then(|()| port.confirm().map(drop));
    }
    let held = sent.and_then(|()| port.held_images());
    let mut state = engine.state();
    // A failure is met again at the image's vblank, which is the same moment on every run.
    if let (Ok(held), Some(chain)) = (held, state.chain_of(record.serial)) {
        chain.set_held_images(held);
    }
    note_sent(engine, &mut state, record.serial);
}

fn note_sent(engine: &Engine, state: &mut State, serial: Serial) {
    state.sent = serial;
    engine.progress.notify();
}

/// Takes back the images that a compositor has released late, and tells when to look again.
fn reclaim_images(engine: &Engine) -> Time {
    let owed = engine.state().chains.iter().find_map(|chain| chain.port_with_overdue_images());
    let Some(port) = owed else { return Time::NEVER };
    // A broken connection holds nothing; the next present finds out what happened.
    let held = port.held_images().unwrap_or_default();
    if let Some(chain) = engine.state().chain_with(&port) {
        chain.set_held_images(held);
    }
    engine.progress.notify();
    engine.display.clock.now() + RECLAIM_INTERVAL
}

/// Neither request needs a privilege or touches another thread, and a refusal only costs accuracy.
fn ask_for_prompt_wakeups() {
    const SHORT_SLICE_NANOS: u64 = 300_000;
    let size = size_of::<libc::sched_attr>();
    // SAFETY: both calls are about this thread, and `attributes` is plain data of the size given.
    unsafe {
        // Linux delays timers by 50 us unless told otherwise.
        libc::prctl(libc::PR_SET_TIMERSLACK, 1_usize);
        // Since Linux 6.12 a thread with a short time slice overtakes busy ones when it wakes.
        let mut attributes: libc::sched_attr = std::mem::zeroed();
        let known = libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, size, 0) == 0;
        if known && attributes.sched_policy == libc::SCHED_OTHER as u32 {
            attributes.sched_runtime = SHORT_SLICE_NANOS;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
        }
    }
}
