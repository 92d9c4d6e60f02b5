//! A classic bug: frames are aimed a sixtieth of a second apart, whatever the display.
//!
//! On 144 Hz that is 2.4 vblanks, so some frames stay for two and some for three, and motion judders.
//! The preset `fast-144` with `check --max-judder` catches the bug. `--mended` runs the program without it.

use tickpipe_client::prelude::*;

const SIXTIETH: u64 = 16_666_667;

fn main() -> anyhow::Result<()> {
    let mended = std::env::args().any(|argument| argument == "--mended");
    let options = Options::default().presenting_to(&Window::Headless);
    let gpu =
        Gpu::open(&Driver::system()?, &options.with_extensions(&[vk::GOOGLE_DISPLAY_TIMING_EXTENSION]))?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;

    let period = swapchain.google_refresh_duration()?;
    let nearest_whole_vblanks = ((SIXTIETH + period / 2) / period).max(1);
    let frame_time = if mended { nearest_whole_vblanks * period } else { SIXTIETH };

    let mut first_record = None;
    for present_id in 1..=120 {
        first_record = first_record.or(swapchain.google_records()?.first().copied());
        let desired_present_time = first_record.map_or(0, |first| {
            first.actual_present_time + u64::from(present_id - first.present_id) * frame_time - period / 2
        });
        let google = Some(vk::PresentTimeGOOGLE { present_id, desired_present_time });
        swapchain.show_color([0.2, 0.4, 0.8, 1.0], &Present { google, ..Present::default() })?;
    }
    Ok(())
}
