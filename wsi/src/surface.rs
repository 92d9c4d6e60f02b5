//! A surface: a window on the display, with one queue for the presents of all its swapchains.

use std::sync::{Arc, Mutex, MutexGuard, Weak};

use crate::clock::{Signal, Time, lock};
use crate::display::{Birth, Display};
use crate::presenter::Presenter;
use crate::scenario::Size;
use crate::scheduler::{Scheduler, Serial};
use crate::swapchain::{Chain, Fate};
use crate::window::{Alpha, Lost, Window};

#[derive(Debug)]
pub struct Surface {
    pub(crate) core: Arc<SurfaceCore>,
    /// The presentation thread lives as long as any swapchain of the surface.
    pub(crate) presenter: Mutex<Weak<Presenter>>,
    sizes: Mutex<ImposedSize>,
}

/// What the program's threads, the queue thread and the presentation thread share.
#[derive(Debug)]
pub(crate) struct SurfaceCore {
    pub(crate) display: Arc<Display>,
    pub(crate) window: Window,
    pub(crate) birth: Birth,
    state: Mutex<SurfaceState>,
    /// Wakes the presentation thread.
    pub(crate) work: Signal,
    /// Wakes the program.
    pub(crate) progress: Signal,
}

#[derive(Debug, Default)]
pub(crate) struct SurfaceState {
    pub(crate) scheduler: Scheduler,
    /// The current swapchain, and the retired ones that are not yet destroyed.
    pub(crate) chains: Vec<Chain>,
    pub(crate) presents: u64,
    pub(crate) lost: bool,
}

/// What a scenario has done to an X11 window.
#[derive(Debug, Default)]
struct ImposedSize {
    current: Option<Size>,
    original: Option<Size>,
}

#[derive(Clone, Debug)]
pub struct Capabilities {
    /// `None` where the swapchain decides.
    pub current_size: Option<Size>,
    pub smallest: Size,
    pub largest: Size,
    pub min_images: u32,
    pub max_images: u32,
    pub alpha: Vec<Alpha>,
}

impl Surface {
    pub fn new(display: &Arc<Display>, window: Window) -> Self {
        let core = Arc::new(SurfaceCore {
            display: Arc::clone(display),
            window,
            birth: display.conditions().new_surface(),
            state: Mutex::default(),
            work: Signal::new(&display.clock),
            progress: Signal::new(&display.clock),
        });
        display.add_surface(&core);
        Self { core, presenter: Mutex::default(), sizes: Mutex::default() }
    }

    pub fn is_supported(&self) -> Result<bool, Lost> {
        self.check()?;
        match &self.core.window {
            Window::X11(window) => window.is_supported(),
            _ => Ok(true),
        }
    }

    /// Fails once the surface is known to be lost.
    pub fn check(&self) -> Result<(), Lost> {
        if self.core.state().lost {
            Err(Lost::because("the surface is lost"))
        } else if self.core.display.conditions().is_surface_lost(self.core.birth) {
            Err(Lost::because("the scenario has taken the surface away"))
        } else {
            Ok(())
        }
    }

    pub fn capabilities(&self) -> Result<Capabilities, Lost> {
        let display = &self.core.display;
        // A program whose window is minimised polls this.
        self.core.progress.poll(|| (display.conditions().forced_size != Some(Size::ZERO)).then_some(()));
        self.check()?;
        let forced = display.conditions().forced_size;
        let (current_size, alpha) = match &self.core.window {
            Window::X11(window) => {
                let (mut size, alpha) = window.size_and_alpha()?;
                if let Some(wanted) = lock(&self.sizes).follow(forced, size) {
                    window.resize(wanted)?;
                    size = window.size_and_alpha()?.0;
                }
                (Some(forced.filter(|size| *size == Size::ZERO).unwrap_or(size)), vec![alpha])
            }
            _ => (None, vec![Alpha::Ignored, Alpha::Premultiplied]),
        };
        let only_size = current_size.or(forced);
        // A compositor keeps the image that is on the screen.
        let needed = if matches!(self.core.window, Window::Wayland(_)) { 2 } else { 1 };
        Ok(Capabilities {
            current_size,
            smallest: only_size.unwrap_or(Size { width: 1, height: 1 }),
            largest: only_size.unwrap_or(Size::LARGEST),
            min_images: display.scenario().min_images.max(needed),
            max_images: display.scenario().max_images,
            alpha,
        })
    }

    /// The size of the current swapchain.
    pub fn swapchain_size(&self) -> Option<Size> {
        self.core.state().chains.iter().find(|chain| !chain.retired).map(|chain| chain.size)
    }
}

impl ImposedSize {
    /// The size to give the window now, if any.
    fn follow(&mut self, forced: Option<Size>, actual: Size) -> Option<Size> {
        let changed = std::mem::replace(&mut self.current, forced) != forced;
        if changed {
            self.original.get_or_insert(actual);
        }
        match forced {
            // No X11 window can be empty, and nobody would tell a program that sleeps until its next
            // event that the stretch is over. So each look changes the tiny size: it keeps looking.
            Some(Size::ZERO) => Some(Size { width: 1, height: if actual.height == 1 { 2 } else { 1 } }),
            _ if changed => forced.or_else(|| self.original.take()),
            _ => None,
        }
    }
}

impl SurfaceCore {
    pub(crate) fn state(&self) -> MutexGuard<'_, SurfaceState> {
        lock(&self.state)
    }

    pub(crate) fn wake_all(&self) {
        self.work.notify();
        self.progress.notify();
    }

    /// Waits until every queued image has met its fate.
    pub(crate) fn drain(&self, deadline: Time) {
        self.progress.wait_until(deadline, || self.state().chains.iter().all(Chain::is_idle).then_some(()));
    }

    /// Closes the record of a present, frees its image and traces it.
    pub(crate) fn finish(&self, state: &mut SurfaceState, serial: Serial, fate: Fate) {
        let Some(chain) = state.chain_of(serial) else { return };
        let refresh = self.display.conditions().timeline.refresh();
        if let Some(record) = chain.finish(serial, fate, self.display.clock.now(), refresh) {
            self.display.trace(|| record.trace_line(chain.birth, self.birth, refresh));
        }
        self.progress.notify();
    }

    /// Discards those of the presents that are still in the queue.
    pub(crate) fn discard(&self, state: &mut SurfaceState, serials: impl IntoIterator<Item = Serial>) {
        for serial in serials {
            if state.scheduler.withdraw(serial, self.display.clock.now()) {
                self.finish(state, serial, Fate::Discarded);
            }
        }
        self.work.notify();
    }
}

impl SurfaceState {
    /// The swapchain that has this present in flight.
    pub(crate) fn chain_of(&mut self, serial: Serial) -> Option<&mut Chain> {
        self.chains.iter_mut().find(|chain| chain.in_flight().any(|record| record.serial == serial))
    }
}
