//! VK_GOOGLE_display_timing: shows a frame on every second vblank, and prints what happened.
//!
//!     cargo build --release --examples
//!     cargo run --release -- run -- target/release/examples/display_timing

use tickpipe_client::prelude::*;

const FRAMES: u32 = 10;
const VBLANKS_PER_FRAME: u64 = 2;

fn main() -> anyhow::Result<()> {
    let options = Options::default().presenting_to(&Window::Headless);
    let gpu =
        Gpu::open(&Driver::system()?, &options.with_extensions(&[vk::GOOGLE_DISPLAY_TIMING_EXTENSION]))?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;
    let period = swapchain.google_refresh_duration()?;

    // A first frame with no target finds out where the vblanks lie.
    present(&mut swapchain, 0, 0)?;
    let origin = wait_for_records(&swapchain, period)?[0].actual_present_time;

    // A target means "not before". Half a period early, it is safe from jitter on either side.
    for id in 1..=FRAMES {
        present(&mut swapchain, id, origin + u64::from(id) * VBLANKS_PER_FRAME * period - period / 2)?;
    }

    println!("frame   desired     actual   earliest     margin  (ms)");
    let mut last_id = 0;
    while last_id < FRAMES {
        for record in wait_for_records(&swapchain, period)? {
            let [desired, actual, earliest] =
                [record.desired_present_time, record.actual_present_time, record.earliest_present_time]
                    .map(|time| (time - origin) as f64 / 1e6);
            let margin = record.present_margin as f64 / 1e6;
            last_id = record.present_id;
            println!("{last_id:5} {desired:9.3} {actual:10.3} {earliest:10.3} {margin:10.3}");
        }
    }
    Ok(())
}

fn present(
    swapchain: &mut Swapchain,
    present_id: u32,
    desired_present_time: u64,
) -> VkResult<vk::SuccessCode> {
    let google = Some(vk::PresentTimeGOOGLE { present_id, desired_present_time });
    swapchain.show_color([0.2, 0.4, 0.8, 1.0], &Present { google, ..Present::default() })
}

/// The extension promises no record for any frame, so a program must not wait for one for ever.
fn wait_for_records(
    swapchain: &Swapchain,
    period: u64,
) -> anyhow::Result<Vec<vk::PastPresentationTimingGOOGLE>> {
    for _ in 0..1000 {
        let records = swapchain.google_records()?;
        if !records.is_empty() {
            return Ok(records);
        }
        swapchain.gpu().sleep(period / 4)?;
    }
    anyhow::bail!("no record came")
}
