//! Making a swapchain: its images, their way to the window, and its place in the engine.

use std::io;
use std::sync::{Arc, OnceLock};

use super::Swapchain;
use super::domains::LocalClocks;
use crate::clock::Time;
use crate::display::Birth;
use crate::engine::{Chain, Engine};
use crate::picture::Look;
use crate::scenario::{PresentMode, Size};
use crate::surface::{Surface, SurfaceLost};
use crate::trace::{self, Line};
use crate::viewer;
use crate::window::{Layout, Output, Pixels, Port};

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub layout: Layout,
    pub images: u32,
    pub mode: PresentMode,
    pub look: Look,
}

#[derive(Debug, thiserror::Error)]
pub enum CreateError {
    #[error(transparent)]
    SurfaceLost(#[from] SurfaceLost),
    #[error("the surface has a swapchain already, and it was not named as oldSwapchain")]
    WindowInUse,
    #[error("swapchains can share images only if these are alike, and their surfaces of one kind")]
    CannotShare,
    #[error("cannot allocate a swapchain: {0}")]
    Resources(#[from] io::Error),
}

impl Swapchain {
    pub fn new(surface: &Surface, config: Config) -> Result<Self, CreateError> {
        let engine = prepare(surface)?;
        let allocate = || match engine.viewer() {
            Some(_) => Pixels::shared(config.layout).or_else(|_| Pixels::private(config.layout)),
            None => engine.window.allocate(config.layout),
        };
        let images = (0..config.images).map(|_| allocate().map(Arc::new)).collect::<Result<_, _>>()?;
        Self::with_images(surface, config, images)
    }

    /// One for another surface, with the very same images.
    pub fn sibling(&self, surface: &Surface, config: Config) -> Result<Self, CreateError> {
        let is_alike =
            self.images[0].layout() == config.layout && self.images.len() == config.images as usize;
        if !is_alike || prepare(surface)?.window.platform() != self.engine.window.platform() {
            return Err(CreateError::CannotShare);
        }
        Self::with_images(surface, config, self.images.clone())
    }

    fn with_images(surface: &Surface, config: Config, images: Vec<Arc<Pixels>>) -> Result<Self, CreateError> {
        let Config { layout, mode, look, .. } = config;
        let (engine, display) = (&surface.engine, &surface.engine.display);
        let size = surface.size_for(layout.size, look).map_err(|reason| surface.lose(&reason))?;
        let output = engine
            .window
            .connect(&images, look, size, &display.clock)
            .map_err(|reason| surface.lose(&reason))?;
        let presenter = surface.presenter()?;
        // Born before the script starts, so that an event at 0 s strikes it.
        let birth = display.conditions().new_swapchain(engine.birth);
        let output = connect_viewer(engine, birth, config, size, &images).unwrap_or(output);
        // Not at the first present, because programs ask for the refresh before that.
        let of_monitor =
            engine.window.plane().map(|plane| display.set_mode(plane.monitor, surface.mode(&plane)));
        display.switch_on(of_monitor.unwrap_or(display.scenario().refresh));

        let window_size = look.scaling.is_none().then_some(size);
        let chain = Chain::new(
            birth,
            layout.size,
            window_size,
            config.images,
            mode,
            Port::new(output),
            display.scenario(),
        );
        engine.state().chains.push(chain);
        let now = display.clock.now();
        display.trace(|| trace_line(engine, birth, config, now));
        drop(display.conditions());
        display.keep_script_going();
        Ok(Self {
            engine: Arc::clone(engine),
            birth,
            images,
            look,
            clocks: LocalClocks::new(display, birth, now),
            first_image: OnceLock::new(),
            told_vblanks: 0.into(),
            _presenter: presenter,
        })
    }
}

fn prepare(surface: &Surface) -> Result<&Engine, CreateError> {
    surface.engine.display.clock.settle();
    surface.check()?;
    if surface.swapchain_size().is_some() {
        return Err(CreateError::WindowInUse);
    }
    surface.engine.call_viewer();
    Ok(&surface.engine)
}

fn connect_viewer(
    engine: &Engine,
    birth: Birth,
    config: Config,
    surface_size: Size,
    images: &[Arc<Pixels>],
) -> Option<Box<dyn Output>> {
    let line = engine.viewer()?;
    let title = match engine.window.plane() {
        Some(plane) => {
            engine.display.scenario().monitors[plane.monitor.0].name.to_string_lossy().into_owned()
        }
        None => format!("surface {}", engine.birth.0),
    };
    let Config { layout, look, .. } = config;
    let clock_is_virtual = engine.display.clock.is_virtual();
    let swapchain =
        viewer::Swapchain { swapchain: birth.0, title, layout, look, surface_size, clock_is_virtual };
    let output = line.connect(swapchain, images);
    if output.is_none() {
        engine.warn_of_viewer("this process cannot share memory");
    }
    output
}

fn trace_line(engine: &Engine, birth: Birth, config: Config, time: Time) -> Line {
    let Config { layout, images, mode, look } = config;
    Line::Swapchain(trace::Swapchain {
        swapchain: birth.0,
        surface: engine.birth.0,
        time: time.as_nanos(),
        platform: engine.window.platform().to_owned(),
        width: layout.size.width,
        height: layout.size.height,
        images,
        mode,
        format: Some(layout.format),
        color_space: Some(look.color_space),
        alpha: Some(look.alpha),
        transform: Some(look.transform),
        scaling: look.scaling,
        monitor: engine.window.plane().map(|plane| plane.monitor.number()),
    })
}
