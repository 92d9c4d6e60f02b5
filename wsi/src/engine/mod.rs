//! The presentation engine of one surface: what the program's threads, the queue's thread and the
//! presentation thread share.
//!
//! Under one lock lie the scheduler's queue and a `chain` for each swapchain, with the `record` of every
//! present in flight and the `results` that the program has yet to read. The `presenter` works the queue off,
//! and sends some images `early`.

mod chain;
mod early;
mod presenter;
mod record;
mod results;

use std::sync::{Arc, Mutex, MutexGuard};

use crate::clock::{Signal, Time, lock};
use crate::display::{Birth, Display, Viewer};
use crate::host::warn;
use crate::scenario::Fault;
use crate::scheduler::{Scheduler, Serial};
use crate::window::{Lost, Window};
pub(crate) use chain::Chain;
pub(crate) use presenter::Presenter;
pub use record::{DomainId, GoogleTime, TimingRequest};
pub(crate) use record::{Fate, Record};
pub(crate) use results::GoogleTiming;

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) display: Arc<Display>,
    pub(crate) window: Window,
    pub(crate) birth: Birth,
    state: Mutex<State>,
    /// Wakes the presentation thread.
    pub(crate) work: Signal,
    /// Wakes the program.
    pub(crate) progress: Signal,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    pub(crate) scheduler: Scheduler,
    /// The current swapchain, and the retired ones that are not yet destroyed.
    pub(crate) chains: Vec<Chain>,
    pub(crate) presents: u64,
    /// The newest presents whose picture is complete, and has gone to the window.
    drawn: Serial,
    sent: Serial,
    /// On the host's clock.
    last_drawn_at: Time,
    pub(crate) lost: bool,
    /// The presentation thread has panicked, and no other has taken its place.
    pub(crate) crashed: bool,
}

impl Engine {
    pub(crate) fn new(display: &Arc<Display>, window: Window) -> Arc<Self> {
        let engine = Arc::new(Self {
            display: Arc::clone(display),
            window,
            birth: display.conditions().new_surface(),
            state: Mutex::default(),
            work: Signal::new(&display.clock),
            progress: Signal::of_display(&display.clock),
        });
        display.add_viewer(Arc::<Self>::downgrade(&engine));
        if let Window::X11(window) = &engine.window {
            display.add_x11_window(window.id, engine.birth, Arc::<Self>::downgrade(&engine));
        }
        engine
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Whether the window is minimised, and of a kind that then keeps its size but frees no image.
    pub(crate) fn withholds_images(&self) -> bool {
        !self.window.can_be_empty() && self.display.conditions().of(self.birth).is_minimised()
    }

    /// Loses the surface for good, and says why the first time.
    pub(crate) fn lose(&self, state: &mut State, reason: &Lost) {
        if !std::mem::replace(&mut state.lost, true) {
            warn(format_args!("a surface is lost: {reason}"));
            self.progress.notify();
        }
    }

    /// Closes the record of a present, frees its image and traces it.
    pub(crate) fn finish(&self, state: &mut State, serial: Serial, fate: Fate) {
        let Some(chain) = state.chain_of(serial) else { return };
        let refresh = self.display.conditions().of(self.birth).timeline.refresh();
        if let Some(record) = chain.finish(serial, fate, self.display.clock.now(), refresh) {
            self.display.trace(|| record.trace_line(chain.birth, self.birth, refresh));
        }
        self.progress.notify();
    }

    /// Discards those of the presents that are still in the queue.
    pub(crate) fn discard(&self, state: &mut State, serials: impl IntoIterator<Item = Serial>) {
        for serial in serials {
            if state.scheduler.withdraw(serial, self.display.clock.now()) {
                self.finish(state, serial, Fate::Discarded);
            }
        }
        self.work.notify();
    }
}

impl Viewer for Engine {
    fn wake(&self) {
        self.work.notify();
        self.progress.notify();
    }

    fn drain(&self, deadline: Time) {
        self.progress.wait_until(deadline, || self.state().chains.iter().all(Chain::is_idle).then_some(()));
    }
}

impl State {
    /// What is wrong with all swapchains of the surface.
    pub(crate) fn fault(&self) -> Option<Fault> {
        self.crashed.then_some(Fault::DeviceLost).or(self.lost.then_some(Fault::SurfaceLost))
    }

    pub(crate) fn mark_drawn(&mut self, serial: Serial) {
        (self.drawn, self.last_drawn_at) = (self.drawn.max(serial), Time::host());
    }

    fn is_drawn(&self, record: &Record) -> bool {
        record.serial <= self.drawn
    }

    /// Whether the window has been sent this image, or a newer one in its place.
    pub(crate) fn is_sent(&self, record: &Record) -> bool {
        record.serial <= self.sent
    }

    /// The swapchain that has this present in flight.
    pub(crate) fn chain_of(&mut self, serial: Serial) -> Option<&mut Chain> {
        self.chains.iter_mut().find(|chain| chain.in_flight().any(|record| record.serial == serial))
    }
}
