//! A swapchain: the images that a program draws in, and what it is told about them.
//!
//! An image goes round: free, acquired by the program after a `wait`, queued by `present`, shown or
//! replaced, and free again. `feedback` serves the records to the two timing extensions, in the clocks
//! of `domains`.

mod domains;
mod feedback;
mod present;
mod wait;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::clock::Time;
use crate::display::{Birth, Viewer};
use crate::engine::{Chain, Engine, Fate, Presenter, State};
pub use crate::engine::{DomainId, GoogleTime, TimingRequest};
use crate::scenario::{Fault, PresentMode};
use crate::surface::{Surface, SurfaceLost};
use crate::trace::{self, Call, Line, Refusal};
use crate::window::{Alpha, Layout, Pixels, Port};
use domains::LocalClocks;
pub use domains::{Reading, calibrate};
pub use feedback::{Report, ReportOptions};
pub use present::{Present, PresentError, Ticket};
pub use wait::WaitError;

/// How long a swapchain that is being destroyed may go on showing what it has queued.
const LAST_IMAGES: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub layout: Layout,
    pub images: u32,
    pub mode: PresentMode,
    pub alpha: Alpha,
}

#[derive(Debug, thiserror::Error)]
pub enum CreateError {
    #[error(transparent)]
    SurfaceLost(#[from] SurfaceLost),
    #[error("the surface has a swapchain already, and it was not named as oldSwapchain")]
    WindowInUse,
    #[error("cannot allocate a swapchain: {0}")]
    Resources(#[from] std::io::Error),
}

/// Dropping it waits a moment for queued images, and must happen on a thread of the program.
#[derive(Debug)]
pub struct Swapchain {
    engine: Arc<Engine>,
    birth: Birth,
    images: Vec<Arc<Pixels>>,
    clocks: LocalClocks,
    /// When the first image can be acquired, if the scenario delays it and the program has asked.
    first_image: OnceLock<Time>,
    _presenter: Arc<Presenter>,
}

impl Swapchain {
    pub fn new(surface: &Surface, config: Config) -> Result<Self, CreateError> {
        let engine = &surface.engine;
        let display = &engine.display;
        display.clock.settle();
        surface.check()?;
        if surface.swapchain_size().is_some() {
            return Err(CreateError::WindowInUse);
        }
        let images = (0..config.images).map(|_| engine.window.allocate(config.layout).map(Arc::new));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        let output = engine
            .window
            .connect(&images, config.alpha, &display.clock)
            .map_err(|reason| surface.lose(&reason))?;
        let presenter = surface.presenter()?;
        // Born before the script starts, so that an event at 0 s strikes it.
        let birth = display.conditions().new_swapchain(engine.birth);
        display.switch_on();
        let chain = Chain::new(
            birth,
            config.layout.size,
            config.images,
            config.mode,
            Port::new(output),
            display.scenario(),
        );
        engine.state().chains.push(chain);
        let now = display.clock.now();
        display.trace(|| {
            Line::Swapchain(trace::Swapchain {
                swapchain: birth.0,
                surface: engine.birth.0,
                time: now.as_nanos(),
                platform: engine.window.platform().to_owned(),
                width: config.layout.size.width,
                height: config.layout.size.height,
                images: config.images,
                mode: config.mode,
            })
        });
        drop(display.conditions());
        display.keep_script_going();
        let clocks = LocalClocks::new(display, birth, now);
        Ok(Self {
            engine: Arc::clone(engine),
            birth,
            images,
            clocks,
            first_image: OnceLock::new(),
            _presenter: presenter,
        })
    }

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

    /// The worst that is wrong with the swapchain, by the window system's doing or the scenario's.
    fn fault(&self, state: &mut State) -> Option<Fault> {
        let scripted = {
            let conditions = self.engine.display.conditions();
            let own = conditions.of(self.engine.birth);
            let resized = self.engine.window.can_be_empty() && self.birth <= own.resized;
            own.fault(self.birth).max(resized.then_some(Fault::OutOfDate))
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
