//! A surface: a window on the display, and what a program can ask about it.

use std::sync::{Arc, Mutex, Weak};

use crate::clock::lock;
use crate::display::Display;
use crate::engine::{Engine, Presenter};
use crate::picture::{Alpha, Look};
use crate::scenario::{Mode, Named, PresentMode, Size, TargetKind, Transform};
use crate::window::{Lost, Plane, UNSUPPORTED_VISUAL, Window, X11Window};

#[derive(Debug)]
pub struct Surface {
    pub(crate) engine: Arc<Engine>,
    /// The presentation thread lives as long as any swapchain of the surface.
    presenter: Mutex<Weak<Presenter>>,
    sizes: Mutex<ImposedSize>,
}

/// The surface is lost for good. A line on stderr has said why.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the surface is lost")]
pub struct SurfaceLost;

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
    pub transform: Transform,
    pub transforms: Vec<Transform>,
    pub counts_vblanks: bool,
}

impl Surface {
    pub fn new(display: &Arc<Display>, window: Window) -> Self {
        Self { engine: Engine::new(display, window), presenter: Mutex::default(), sizes: Mutex::default() }
    }

    pub fn is_supported(&self) -> Result<bool, SurfaceLost> {
        self.check()?;
        let Window::X11(window) = &*self.engine.window else { return Ok(true) };
        let supported = window.is_supported().map_err(|reason| self.lose(&reason))?;
        // Programs take a no for a want of devices, and would leave the user guessing.
        if !supported {
            self.engine.display.warnings.visual.warn(format_args!("cannot present: {UNSUPPORTED_VISUAL}"));
        }
        Ok(supported)
    }

    /// Fails once the surface is known to be lost.
    pub fn check(&self) -> Result<(), SurfaceLost> {
        if self
            .engine
            .window
            .plane()
            .is_some_and(|plane| !self.engine.display.conditions().monitor(plane.monitor).plugged)
        {
            return Err(self.lose(&Lost::because("the scenario has unplugged its monitor")));
        }
        if self.engine.display.conditions().of(self.engine.birth).is_surface_lost(self.engine.birth) {
            return Err(self.lose(&Lost::because("the scenario has taken it away")));
        }
        if self.engine.state().lost { Err(SurfaceLost) } else { Ok(()) }
    }

    pub fn capabilities(&self) -> Result<Capabilities, SurfaceLost> {
        let display = &self.engine.display;
        // A program whose window is minimised polls this.
        let not_empty = || Some(self.forced_size()).filter(|size| *size != Some(Size::ZERO));
        let forced = self.engine.progress.poll(not_empty).unwrap_or(Some(Size::ZERO));
        self.check()?;
        let (current_size, alpha) = match &*self.engine.window {
            Window::X11(window) => {
                let (size, alpha) = self.impose(forced, window).map_err(|reason| self.lose(&reason))?;
                // The depth of the window decides, and no program can make a translucent one opaque.
                let alpha =
                    if alpha == Alpha::Opaque { vec![alpha] } else { vec![alpha, Alpha::PostMultiplied] };
                (Some(forced.filter(|size| *size == Size::ZERO).unwrap_or(size)), alpha)
            }
            Window::Monitor(plane) => (
                Some(self.imposed_mode(plane).map_or(plane.image_size, |mode| mode.size)),
                vec![Alpha::Opaque],
            ),
            _ => (None, vec![Alpha::Opaque, Alpha::PreMultiplied, Alpha::PostMultiplied]),
        };
        let is_monitor = self.engine.window.plane().is_some();
        // A program that turns its picture has to swap the sides.
        let stretches = is_monitor || self.turns() && current_size.is_some_and(|size| size != Size::ZERO);
        let only_size = current_size.or(forced).filter(|_| !stretches);
        // A compositor keeps the image that is on the screen.
        let needed = if matches!(*self.engine.window, Window::Wayland(_)) { 2 } else { 1 };
        Ok(Capabilities {
            current_size,
            smallest: only_size.unwrap_or(Size::SMALLEST),
            largest: only_size.unwrap_or(Size::LARGEST),
            min_images: display.scenario().min_images.max(needed),
            max_images: display.scenario().max_images,
            alpha,
            transform: self.engine.transform(),
            transforms: self.transforms(),
            counts_vblanks: is_monitor,
        })
    }

    pub fn transforms(&self) -> Vec<Transform> {
        Transform::all().filter(|transform| *transform == Transform::Identity || self.turns()).collect()
    }

    fn turns(&self) -> bool {
        self.engine.display.scenario().turns_windows() && self.engine.window.plane().is_none()
    }

    pub fn present_modes(&self) -> impl Iterator<Item = PresentMode> {
        let is_possible = |mode: &PresentMode| {
            *mode != PresentMode::SharedContinuousRefresh || !self.engine.window.takes_images_in_the_call()
        };
        self.engine.display.scenario().present_modes.iter().copied().filter(is_possible)
    }

    /// The mode that its monitor is to have.
    pub(crate) fn mode(&self, plane: &Plane) -> Mode {
        self.imposed_mode(plane).unwrap_or(plane.mode)
    }

    fn imposed_mode(&self, plane: &Plane) -> Option<Mode> {
        self.engine.display.conditions().monitor(plane.monitor).mode_imposed_on(self.engine.birth)
    }

    /// The size at which images of this size and look are shown.
    pub(crate) fn size_for(&self, image: Size, look: Look) -> Result<Size, Lost> {
        let upright = look.transform.turn(image);
        Ok(match &*self.engine.window {
            Window::Monitor(plane) => self.mode(plane).size,
            _ if look.scaling.is_none() && !self.turns() => upright,
            Window::X11(window) => window.size_and_alpha()?.0,
            _ => self.forced_size().filter(|size| *size != Size::ZERO).unwrap_or(upright),
        })
    }

    pub fn takes_targets(&self, kind: TargetKind) -> bool {
        self.engine.display.scenario().present_targets.contains(&kind)
    }

    fn forced_size(&self) -> Option<Size> {
        let conditions = self.engine.display.conditions();
        let own = conditions.of(self.engine.birth);
        if self.engine.window.can_be_empty() { own.forced_size } else { own.restored_size }
    }

    /// Gives the window the scenario's size, if there is a new one, and tells what it is like then.
    fn impose(&self, forced: Option<Size>, window: &X11Window) -> Result<(Size, Alpha), Lost> {
        let (size, alpha) = window.size_and_alpha()?;
        // The command's screen minimises the window properly.
        if forced == Some(Size::ZERO) && self.engine.display.has_screen() {
            return Ok((size, alpha));
        }
        let Some(wanted) = lock(&self.sizes).follow(forced, size) else { return Ok((size, alpha)) };
        window.resize(wanted)?;
        window.size_and_alpha()
    }

    /// The size of the current swapchain.
    pub fn swapchain_size(&self) -> Option<Size> {
        self.engine.state().chains.iter().find(|chain| !chain.retired).map(|chain| chain.size)
    }

    /// The presentation thread, which is started if there is none.
    pub(crate) fn presenter(&self) -> std::io::Result<Arc<Presenter>> {
        let mut running = lock(&self.presenter);
        let presenter = running.upgrade().map_or_else(|| Presenter::start(&self.engine).map(Arc::new), Ok)?;
        *running = Arc::downgrade(&presenter);
        Ok(presenter)
    }

    pub(crate) fn lose(&self, reason: &Lost) -> SurfaceLost {
        self.engine.lose(&mut self.engine.state(), reason);
        SurfaceLost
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

impl Drop for Surface {
    fn drop(&mut self) {
        if self.engine.window.plane().is_some() {
            self.engine.display.conditions().forget_surface(self.engine.birth);
        }
    }
}
