//! The demo's loop: read the records, plan a frame, wait for its start, draw it and present it.

use std::ops::Range;

use tickpipe_client::prelude::*;

use super::account::{Account, hertz};
use super::clock;
use super::pacer::Pacer;
use super::scene::Scene;

const MILLISECOND: u64 = 1_000_000;
const LENGTH_SECONDS: f32 = 10.0;
/// For these seconds each frame stalls for `HEAVY_WORK`, as if a game's logic had become slow.
const HEAVY_SECONDS: Range<f32> = 3.0..6.0;
const HEAVY_WORK: u64 = 20 * MILLISECOND;
/// The longest that the loop waits for a hidden window before it looks at its events again.
const PATIENCE: u64 = 100 * MILLISECOND;
/// Assumed until the display has said otherwise.
const USUAL_PERIOD: u64 = 16_666_667;

/// A swapchain with what depends on its size.
struct Screen {
    swapchain: Swapchain,
    depth: Image,
    window_size: [u32; 2],
    /// How often the picture is turned clockwise, as the surface asks.
    quarter_turns: u32,
    stale: bool,
}

pub(super) struct Frames {
    // In the order of destruction: dropping the swapchain waits until the scene is out of use.
    screen: Option<Screen>,
    scene: Scene,
    format: vk::Format,
    surface: Surface,
    gpu: Gpu,
    pacer: Pacer,
    heavy: bool,
    pub(super) account: Account,
    pub(super) presented: u64,
}

impl Frames {
    pub(super) fn new(gpu: &Gpu, window: &Window) -> VkResult<Self> {
        let surface = gpu.surface(window)?;
        // The shader gives sRGB values, so the format must not encode them again.
        let encodes = [vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB];
        let format = surface.formats()?.into_iter().map(|it| it.format).find(|it| !encodes.contains(it));
        let format = format.ok_or(vk::ErrorCode::FORMAT_NOT_SUPPORTED)?;
        Ok(Self {
            screen: None,
            scene: Scene::new(gpu, format)?,
            format,
            surface,
            gpu: gpu.clone(),
            account: Account::new(clock::now(gpu)?),
            pacer: Pacer::new(USUAL_PERIOD),
            heavy: false,
            presented: 0,
        })
    }

    /// Runs until the time is up, or `window_size` says that the window is closed.
    pub(super) fn run(&mut self, mut window_size: impl FnMut() -> Option<[u32; 2]>) -> VkResult<()> {
        while let Some(size) = window_size() {
            let now = clock::now(&self.gpu)?;
            if self.account.seconds(now) >= LENGTH_SECONDS {
                break;
            }
            self.follow_script(now);
            match self.fit_screen(size, now).and_then(|()| self.show_frame()) {
                Err(vk::ErrorCode::OUT_OF_DATE_KHR) => self.screen = None,
                result => result?,
            }
        }
        Ok(())
    }

    fn follow_script(&mut self, now: u64) {
        let heavy = HEAVY_SECONDS.contains(&self.account.seconds(now));
        if heavy != std::mem::replace(&mut self.heavy, heavy) {
            let extra = format!("Each frame now takes {} ms longer.", HEAVY_WORK / MILLISECOND);
            self.account.say(now, if heavy { &extra } else { "The extra work is over." });
        }
    }

    /// Makes sure of a swapchain that suits the window, unless that is minimised.
    fn fit_screen(&mut self, window_size: [u32; 2], now: u64) -> VkResult<()> {
        if self.screen.as_ref().is_some_and(|screen| !screen.stale && screen.window_size == window_size) {
            return Ok(());
        }
        let old = self.screen.take();
        let transform = self.surface.capabilities()?.current_transform;
        let quarter_turns = transform.bits().trailing_zeros();
        let size = if quarter_turns % 2 == 1 { [window_size[1], window_size[0]] } else { window_size };
        let info = SwapchainInfo { size, format: self.format, transform, ..SwapchainInfo::default() };
        let swapchain = match self.surface.swapchain_replacing(&info, old.as_ref().map(|old| &old.swapchain))
        {
            Err(vk::ErrorCode::OUT_OF_DATE_KHR) => return Ok(()),
            swapchain => swapchain?,
        };
        let size @ [width, height] = swapchain.size();
        if self.presented > 0 {
            self.account.say(now, &format!("The window changed: a new swapchain of {width}x{height}."));
        }
        self.pacer.change_swapchain();
        self.screen = Some(Screen {
            swapchain,
            depth: Scene::depth_buffer(&self.gpu, size),
            window_size,
            quarter_turns,
            stale: false,
        });
        Ok(())
    }

    fn read_feedback(&mut self) -> VkResult<()> {
        let Some(screen) = self.screen.as_ref().filter(|_| self.is_paced()) else { return Ok(()) };
        let (now, period) = (clock::now(&self.gpu)?, screen.swapchain.google_refresh_duration()?);
        if period != self.pacer.period() || self.presented == 0 {
            self.account.say(now, &format!("The display refreshes at {} Hz.", hertz(period)));
            self.account.end_stretch();
            self.pacer.change_period(period);
        }
        for record in screen.swapchain.google_records()? {
            if let Some(feedback) = self.pacer.observe(&record) {
                self.account.record(&feedback, &self.pacer, now);
            }
        }
        Ok(())
    }

    pub(super) fn is_paced(&self) -> bool {
        self.gpu.has(vk::GOOGLE_DISPLAY_TIMING_EXTENSION)
    }

    fn show_frame(&mut self) -> VkResult<()> {
        self.read_feedback()?;
        let paced = self.is_paced();
        let Some(screen) = &mut self.screen else { return self.gpu.sleep(PATIENCE) };

        let now = clock::now(&self.gpu)?;
        let mut plan = self.pacer.plan(now);
        if plan.start - now > PATIENCE {
            return self.gpu.sleep(PATIENCE);
        }
        self.gpu.sleep(plan.start - now)?;
        let Some(frame) = screen.swapchain.acquire_within(PATIENCE)? else { return Ok(()) };
        plan.start = clock::now(&self.gpu)?;
        if self.heavy {
            self.gpu.sleep(HEAVY_WORK)?;
        }

        let seconds = self.account.seconds(plan.vblank);
        screen.swapchain.render(frame, |commands, image| {
            self.scene.draw(commands, image, &screen.depth, screen.quarter_turns, seconds)
        })?;
        let present = Present { google: paced.then(|| plan.request()), ..Present::default() };
        let code = screen.swapchain.present(frame, &present)?;
        screen.stale = frame.suboptimal || code == vk::SuccessCode::SUBOPTIMAL_KHR;
        self.pacer.commit(plan);
        self.presented += 1;
        Ok(())
    }
}
