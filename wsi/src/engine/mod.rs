//! The presentation engine of one surface: what the program's threads, the queue's thread and the
//! presentation thread share.
//!
//! Under one lock lie the scheduler's queue and a `chain` for each swapchain, with the `record` of every
//! present in flight and the `results` that the program has yet to read. The `presenter` works the queue off,
//! sends some images `early`, keeps a `continuous` one fresh, and gives the viewer its `commentary`.

mod chain;
mod commentary;
mod continuous;
mod early;
mod presenter;
mod record;
mod results;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use crate::clock::{Signal, Time, lock};
use crate::display::{Birth, Display, Tenant};
use crate::host::warn;
use crate::scenario::{Fault, Size, Transform};
use crate::scheduler::{Scheduler, Serial};
use crate::viewer::Line;
use crate::window::{Lost, Port, Window};
pub(crate) use chain::Chain;
use commentary::Commentary;
pub(crate) use presenter::Presenter;
pub use record::{DomainId, GoogleTime, TimingRequest};
pub(crate) use record::{Fate, Record};
pub(crate) use results::GoogleTiming;

#[derive(Debug)]
pub(crate) struct Engine {
    pub(crate) display: Arc<Display>,
    pub(crate) window: Arc<Window>,
    /// Opened with the first swapchain, if there is a viewer and no real window.
    viewer: OnceLock<Option<Arc<Line>>>,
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
    commentary: Commentary,
    pub(crate) lost: bool,
    /// The presentation thread has panicked, and no other has taken its place.
    pub(crate) crashed: bool,
}

impl Engine {
    pub(crate) fn new(display: &Arc<Display>, window: Window) -> Arc<Self> {
        let engine = Arc::new(Self {
            display: Arc::clone(display),
            birth: display.conditions().new_surface(window.plane().map(|plane| plane.monitor)),
            window: Arc::new(window),
            viewer: OnceLock::new(),
            state: Mutex::default(),
            work: Signal::new(&display.clock),
            progress: Signal::of_display(&display.clock),
        });
        display.add_tenant(Arc::<Self>::downgrade(&engine));
        if let Window::X11(window) = &*engine.window {
            display.add_x11_window(window.id, engine.birth, Arc::<Self>::downgrade(&engine));
        }
        engine
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn call_viewer(&self) {
        let Some(name) = self.display.settings.viewer_socket.as_ref().filter(|_| !self.window.is_real())
        else {
            return;
        };
        self.viewer.get_or_init(|| Line::open(name).inspect_err(|error| self.warn_of_viewer(error)).ok());
    }

    pub(crate) fn warn_of_viewer(&self, cause: impl std::fmt::Display) {
        let warning = format_args!("the viewer of `tickpipe run` cannot show a surface ({cause})");
        self.display.warnings.viewer.warn(warning);
    }

    /// The line to the viewer, while its window is open.
    pub(crate) fn viewer(&self) -> Option<&Arc<Line>> {
        self.viewer.get()?.as_ref().filter(|line| line.is_open())
    }

    /// How the program should turn its picture. A monitor is always upright.
    pub(crate) fn transform(&self) -> Transform {
        self.window
            .plane()
            .map_or_else(|| self.display.conditions().of(self.birth).transform, |_| Transform::Identity)
    }

    /// Whether its images go anywhere.
    fn is_seen(&self) -> bool {
        self.window.is_real() || self.viewer().is_some()
    }

    /// Learns what the window system has said to an image, and tells whether it has that.
    fn note_answer(&self, state: &mut State, port: &Arc<Port>, answer: Result<Option<Size>, Lost>) -> bool {
        match &answer {
            Ok(window_size) => {
                state.chain_with(port).into_iter().for_each(|chain| chain.note_window_size(*window_size))
            }
            Err(_) if port.is_closing() => {}
            Err(reason) => self.lose(state, reason),
        }
        answer.is_ok()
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
        let now = self.display.clock.now();
        if let Some(record) = chain.finish(serial, fate, now, refresh) {
            self.display.trace(|| record.trace_line(chain.birth, self.birth, refresh));
            if let (Some(plane), Fate::Shown(verdict)) = (self.window.plane(), fate) {
                chain.first_vblank.get_or_insert(self.display.note_image(plane.monitor, verdict.cycle));
            }
            if self.viewer().is_some() {
                state.commentary.note(&record, now);
            }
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

impl Tenant for Engine {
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

    fn chain_with(&mut self, port: &Arc<Port>) -> Option<&mut Chain> {
        self.chains.iter_mut().find(|chain| Arc::ptr_eq(&chain.port, port))
    }

    /// The swapchain that has this present in flight.
    pub(crate) fn chain_of(&mut self, serial: Serial) -> Option<&mut Chain> {
        self.chains.iter_mut().find(|chain| chain.in_flight().any(|record| record.serial == serial))
    }
}
