//! A swapchain: the images that a program draws in, and the record of each present.
//!
//! An image goes round: free, acquired by the program, queued by `present`, shown or replaced, and free
//! again. `feedback` serves the records to the two timing extensions, in the clocks of `domains`.

mod chain;
mod domains;
mod feedback;
mod present;
mod record;

use std::sync::Arc;
use std::time::Duration;

use crate::clock::lock;
use crate::display::Birth;
use crate::presenter::{Port, Presenter};
use crate::scenario::{Fault, PresentMode};
use crate::surface::{Surface, SurfaceCore, SurfaceState};
use crate::trace::{self, Line};
use crate::window::{Alpha, Layout, Lost, Pixels};
pub(crate) use chain::Chain;
use domains::LocalClocks;
pub use domains::{DomainId, Reading, calibrate};
pub use feedback::{GOOGLE_HISTORY, GoogleTiming, Report, ReportOptions, Reports};
pub use present::{GoogleTime, Present, PresentError, Ticket, TimingRequest};
pub(crate) use record::Fate;
pub use record::Stages;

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
    SurfaceLost(#[from] Lost),
    #[error("the surface has a swapchain already, and it was not named as oldSwapchain")]
    WindowInUse,
    #[error("cannot allocate a swapchain: {0}")]
    Resources(#[from] std::io::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaitError {
    Fault(Fault),
    Timeout,
    /// The wait had no limit, and the program itself holds every image that could come.
    AllImagesAcquired,
}

/// Dropping it waits a moment for queued images, and must happen on a thread of the program.
#[derive(Debug)]
pub struct Swapchain {
    surface: Arc<SurfaceCore>,
    birth: Birth,
    images: Vec<Arc<Pixels>>,
    clocks: LocalClocks,
    _presenter: Arc<Presenter>,
}

impl Swapchain {
    pub fn new(surface: &Surface, config: Config) -> Result<Self, CreateError> {
        let core = &surface.core;
        let display = &core.display;
        display.clock.settle();
        surface.check()?;
        if surface.swapchain_size().is_some() {
            return Err(CreateError::WindowInUse);
        }
        let images = (0..config.images).map(|_| core.window.allocate(config.layout).map(Arc::new));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        let port = Port::new(core.window.connect(&images, config.alpha)?);
        let presenter = {
            let mut running = lock(&surface.presenter);
            let presenter = running.upgrade().map_or_else(|| Presenter::start(core).map(Arc::new), Ok)?;
            *running = Arc::downgrade(&presenter);
            presenter
        };
        display.switch_on();
        let birth = display.conditions().new_swapchain();
        core.state().chains.push(Chain::new(birth, &config, port, display.scenario()));
        let now = display.clock.now();
        display.trace(|| {
            Line::Swapchain(trace::Swapchain {
                swapchain: birth.0,
                surface: core.birth.0,
                time: now.as_nanos(),
                platform: core.window.platform().to_owned(),
                width: config.layout.size.width,
                height: config.layout.size.height,
                images: config.images,
                mode: config.mode,
            })
        });
        let clocks = LocalClocks::new(display, birth, now);
        Ok(Self { surface: Arc::clone(core), birth, images, clocks, _presenter: presenter })
    }

    pub fn images(&self) -> &[Arc<Pixels>] {
        &self.images
    }

    /// Makes way for a successor. What is queued is still shown, and records are still served.
    pub fn retire(&self) {
        self.surface.display.clock.settle();
        let mut state = self.surface.state();
        let chain = self.chain(&mut state);
        chain.retired = true;
        let unreachable = chain.unreachable_presents();
        self.surface.discard(&mut state, unreachable);
    }

    /// Waits for a free image, with a Vulkan timeout. Gives its index, and whether it is suboptimal.
    pub fn acquire(&self, timeout: u64) -> Result<(u32, Option<Fault>), WaitError> {
        let acquired = self.surface.progress.wait_for(timeout, || {
            let mut state = self.surface.state();
            let retired = self.chain(&mut state).retired.then_some(Fault::OutOfDate);
            let fault = self.fault(&mut state).max(retired);
            if let Some(fault) = fault.filter(|fault| *fault > Fault::Suboptimal) {
                return Some(Err(WaitError::Fault(fault)));
            }
            let chain = self.chain(&mut state);
            match chain.acquire(self.surface.display.clock.now()) {
                Some(image) => Some(Ok((image, fault))),
                None if timeout != u64::MAX => None,
                None if chain.no_image_can_come() => Some(Err(WaitError::AllImagesAcquired)),
                None => self.break_endless_wait(&mut state).map(Err),
            }
        });
        acquired.unwrap_or(Err(WaitError::Timeout))
    }

    /// Takes back an acquired image without showing it.
    pub fn release(&self, image: u32) {
        self.chain(&mut self.surface.state()).release(image);
    }

    /// Waits until the present with this id, or a later one, has been shown or replaced.
    pub fn wait_for_present(&self, id: u64, timeout: u64) -> Result<Option<Fault>, WaitError> {
        let outcome = self.surface.progress.wait_for(timeout, || {
            let mut state = self.surface.state();
            let fault = self.fault(&mut state);
            let chain = self.chain(&mut state);
            let coming = chain.in_flight().any(|record| record.present_id >= Some(id));
            match fault {
                Some(Fault::DeviceLost) => Some(Err(WaitError::Fault(Fault::DeviceLost))),
                _ if chain.has_presented(id) => Some(Ok(fault.filter(|fault| *fault == Fault::Suboptimal))),
                Some(fault) if fault > Fault::Suboptimal && !coming => Some(Err(WaitError::Fault(fault))),
                _ if timeout == u64::MAX && chain.waits_for_ever(id) => {
                    self.break_endless_wait(&mut state).map(Err)
                }
                _ => None,
            }
        });
        outcome.unwrap_or(Err(WaitError::Timeout))
    }

    /// A wait without limit behind a target that never comes would hang, so the swapchain goes out of date.
    fn break_endless_wait(&self, state: &mut SurfaceState) -> Option<WaitError> {
        let chain = self.chain(state);
        if !chain.is_blocked_for_ever() {
            return None;
        }
        chain.strike(Fault::OutOfDate);
        let queued = chain.serials();
        self.surface.discard(state, queued);
        Some(WaitError::Fault(Fault::OutOfDate))
    }

    fn chain<'a>(&self, state: &'a mut SurfaceState) -> &'a mut Chain {
        let chain = state.chains.iter_mut().find(|chain| chain.birth == self.birth);
        chain.expect("a swapchain's state lives as long as it does")
    }

    /// The worst that is wrong with the swapchain, by the window system's doing or the scenario's.
    fn fault(&self, state: &mut SurfaceState) -> Option<Fault> {
        let lost = state.lost.then_some(Fault::SurfaceLost);
        lost.max(self.chain(state).fault).max(self.surface.display.conditions().fault(self.birth))
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        let surface = &self.surface;
        self.retire();
        let idle = || self.chain(&mut surface.state()).is_idle().then_some(());
        surface.progress.wait_until(surface.display.clock.now() + LAST_IMAGES, idle);

        let port = Arc::clone(&self.chain(&mut surface.state()).port);
        port.close();
        let mut state = surface.state();
        let left = self.chain(&mut state).serials();
        surface.discard(&mut state, left.iter().copied());
        // One may be past the queue, in the hands of the presentation thread.
        left.into_iter().for_each(|serial| surface.finish(&mut state, serial, Fate::Discarded));
        state.chains.retain(|chain| chain.birth != self.birth);
        drop(state);
        surface.display.flush();
    }
}
