//! A panic on the presentation thread, which no program can bring about from outside.

use super::*;
use crate::scenario::{ClockKind, PixelFormat, PresentMode, Size};
use crate::window::{GiveUp, Layout, Lost, Output, Port, Window};
use crate::{Display, Scenario, Settings, Surface};

struct Faulty;

impl Output for Faulty {
    fn send(&mut self, _image: usize, _give_up: GiveUp) -> Result<(), Lost> {
        Ok(())
    }

    fn confirm(&mut self, _give_up: GiveUp) -> Result<Option<Size>, Lost> {
        panic!("a bug")
    }
}

#[test]
fn a_panic_loses_the_device_and_the_surface_outlives_it() {
    let scenario = Scenario { clock: ClockKind::Virtual, ..Scenario::default() };
    let display = Display::new(&Settings { scenario, ..Settings::default() }).unwrap();
    let surface = Surface::new(&display, Window::Headless);
    let layout = Layout::tight(Size::SMALLEST, PixelFormat::Bgra8);
    let config = Config { layout, images: 2, mode: PresentMode::Fifo, look: Look::default() };
    let show = |swapchain: &Swapchain| {
        let present = Present { image: swapchain.acquire(0)?.0, present_id: Some(1), ..Present::default() };
        swapchain.present(display.begin_frame(), present).unwrap().0.ready();
        swapchain.wait_for_present(1, 1_000_000_000)
    };
    let lost = Err(WaitError::Fault(Fault::DeviceLost));

    let first = Swapchain::new(&surface, config).unwrap();
    first.chain(&mut first.engine.state()).port = Arc::new(Port::new(Box::new(Faulty)));
    assert_eq!(show(&first), lost);
    first.retire();
    let successor = Swapchain::new(&surface, config).unwrap();
    assert_eq!(show(&successor), lost, "it shares the thread that has ended");
    drop((first, successor));
    assert_eq!(show(&Swapchain::new(&surface, config).unwrap()), Ok(None));
}
