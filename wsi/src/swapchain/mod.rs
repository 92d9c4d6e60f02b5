//! A swapchain: the images that a program draws in, and what it is told about them.
//!
//! An image goes round: free, acquired by the program after a `wait`, queued by `present`, shown or
//! replaced, and free again. `feedback` serves the records to the two timing extensions, in the clocks
//! of `domains`.

mod create;
mod domains;
mod feedback;
mod present;
mod wait;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::clock::Time;
use crate::display::{Birth, Tenant};
use crate::engine::{Chain, Engine, Fate, Presenter, State};
pub use crate::engine::{DomainId, GoogleTime, TimingRequest};
use crate::picture::Look;
use crate::scenario::Fault;
use crate::trace::{self, Call, Line, Mastering, Refusal};
use crate::window::Pixels;
pub use create::{Config, CreateError};
use domains::LocalClocks;
pub use domains::{Reading, calibrate};
pub use feedback::{Report, ReportOptions};
pub use present::{Present, PresentError, Ticket};
pub use wait::WaitError;

/// How long a swapchain that is being destroyed may go on showing what it has queued.
const LAST_IMAGES: Duration = Duration::from_millis(250);

/// Dropping it waits a moment for queued images, and must happen on a thread of the program.
#[derive(Debug)]
pub struct Swapchain {
    engine: Arc<Engine>,
    birth: Birth,
    images: Vec<Arc<Pixels>>,
    look: Look,
    clocks: LocalClocks,
    /// When the first image can be acquired, if the scenario delays it and the program has asked.
    first_image: OnceLock<Time>,
    told_vblanks: AtomicU64,
    _presenter: Arc<Presenter>,
}

impl Swapchain {
    pub fn images(&self) -> &[Arc<Pixels>] {
        &self.images
    }

    /// Makes way for a successor. What is queued is still shown, and records are still served.
    pub fn retire(&self) {
        self.engine.display.clock.settle();
        let mut state = self.engine.state();
        let chain = self.chain(&mut state);
        chain.retired = true;
        let unreachable = chain.unreachable_presents();
        self.engine.discard(&mut state, unreachable);
    }

    /// Takes back an acquired image without showing it.
    pub fn release(&self, image: u32) {
        self.chain(&mut self.engine.state()).release(image);
    }

    /// It holds from the next present on.
    pub fn set_mastering(&self, mastering: Mastering) {
        self.chain(&mut self.engine.state()).mastering = Some(mastering);
    }

    /// What is wrong with it, for a program that shares its image and so may neither acquire nor present.
    pub fn status(&self) -> Option<Fault> {
        self.engine.progress.poll(|| self.fault_with_window(&mut self.engine.state()))
    }

    /// The vblanks of its monitor since it showed its first image. `None` if it is on no monitor.
    pub fn vblanks(&self) -> Option<u64> {
        let (monitor, display) = (self.engine.window.plane()?.monitor, &self.engine.display);
        let count = || {
            let first = self.chain(&mut self.engine.state()).first_vblank;
            first.map_or(0, |first| {
                display.conditions().monitor(monitor).vblanks(display.clock.now()).saturating_sub(first)
            })
        };
        // A program may poll until the count rises, and virtual time has to move for it.
        let news = self.engine.progress.poll(|| {
            Some(count()).filter(|count| self.told_vblanks.swap(*count, Ordering::SeqCst) != *count)
        });
        Some(news.unwrap_or_else(|| self.told_vblanks.load(Ordering::SeqCst)))
    }

    /// Gives a call that makes the swapchain's waits, now and later, end with a lost device.
    pub fn device_loss_alarm(&self) -> impl Fn() + Send + Sync + use<> {
        let (engine, birth) = (Arc::clone(&self.engine), self.birth);
        move || {
            if let Some(chain) = engine.state().chains.iter_mut().find(|chain| chain.birth == birth) {
                chain.strike(Fault::DeviceLost);
            }
            engine.wake();
        }
    }

    /// Traces a call that fails.
    pub fn note_failure(&self, call: Call, result: Refusal) {
        let (display, swapchain, surface) = (&self.engine.display, self.birth.0, self.engine.birth.0);
        display.trace(|| {
            let time = display.clock.now().as_nanos();
            Line::Failure(trace::Failure { swapchain, surface, time, call, result, count: 1 })
        });
    }

    fn chain<'a>(&self, state: &'a mut State) -> &'a mut Chain {
        let chain = state.chains.iter_mut().find(|chain| chain.birth == self.birth);
        chain.expect("a swapchain's state lives as long as it does")
    }

    /// The same as `fault`, with what a present learns of the window: its size, and which way is up.
    fn fault_with_window(&self, state: &mut State) -> Option<Fault> {
        if self.chain(state).window_resized {
            self.chain(state).strike(Fault::OutOfDate);
        }
        self.fault(state).max((self.look.transform != self.engine.transform()).then_some(Fault::Suboptimal))
    }

    /// The worst that is wrong with the swapchain, by the window system's doing or the scenario's.
    fn fault(&self, state: &mut State) -> Option<Fault> {
        let scripted = {
            let conditions = self.engine.display.conditions();
            let own = conditions.of(self.engine.birth);
            let minimised = self.engine.window.can_be_empty() && self.birth <= own.minimised;
            let of_resize = if self.look.scaling.is_some() { Fault::Suboptimal } else { Fault::OutOfDate };
            own.fault(self.birth)
                .max(minimised.then_some(Fault::OutOfDate))
                .max((self.birth <= own.resized).then_some(of_resize))
        };
        state.fault().max(self.chain(state).fault).max(scripted)
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        let engine = &self.engine;
        self.retire();
        let idle = || self.chain(&mut engine.state()).is_idle().then_some(());
        engine.progress.wait_until(engine.display.clock.now() + LAST_IMAGES, idle);

        let port = Arc::clone(&self.chain(&mut engine.state()).port);
        port.close();
        let mut state = engine.state();
        let left = self.chain(&mut state).serials();
        engine.discard(&mut state, left.iter().copied());
        // One may be past the queue, in the hands of the presentation thread.
        left.into_iter().for_each(|serial| engine.finish(&mut state, serial, Fate::Discarded));
        state.chains.retain(|chain| chain.birth != self.birth);
        drop(state);
        let (swapchain, surface, time) =
            (self.birth.0, engine.birth.0, engine.display.clock.now().as_nanos());
        engine.display.trace(|| Line::Destroyed(trace::Destroyed { swapchain, surface, time }));
        engine.display.flush();
    }
}

#[cfg(test)]
mod tests;
