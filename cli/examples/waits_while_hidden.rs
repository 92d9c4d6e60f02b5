//! A classic bug: the main loop waits for an image without a time limit.
//!
//! A hidden window may take no images at all, so the whole game stops, and here its server drops it. The
//! preset `occluded` catches the bug. `--mended` runs the program without it.

use tickpipe_client::prelude::*;

const SERVER_PATIENCE: u64 = 500_000_000;

fn main() -> anyhow::Result<()> {
    let mended = std::env::args().any(|argument| argument == "--mended");
    let options = Options::default().presenting_to(&Window::Headless);
    let gpu =
        Gpu::open(&Driver::system()?, &options.with_extensions(&[vk::KHR_CALIBRATED_TIMESTAMPS_EXTENSION]))?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;

    let timeout = if mended { SERVER_PATIENCE / 10 } else { u64::MAX };
    let mut last_heartbeat = gpu.now(vk::TimeDomainKHR::CLOCK_MONOTONIC)?;
    for _ in 0..300 {
        if let Some(frame) = swapchain.acquire_within(timeout)? {
            swapchain.render(frame, |commands, image| commands.clear(image, [0.2, 0.4, 0.8, 1.0]))?;
            swapchain.present(frame, &Present::default())?;
        }
        let heartbeat = gpu.now(vk::TimeDomainKHR::CLOCK_MONOTONIC)?;
        let silence = heartbeat - std::mem::replace(&mut last_heartbeat, heartbeat);
        anyhow::ensure!(
            silence < SERVER_PATIENCE,
            "disconnected after {} ms of silence",
            silence / 1_000_000
        );
    }
    Ok(())
}
