//! VK_EXT_present_timing: plays 24 frames a second with relative targets, and prints each frame's stages.
//!
//!     cargo build --release --examples
//!     cargo run --release -- run -- target/release/examples/present_timing

use anyhow::{Context, ensure};
use tickpipe_client::prelude::*;
use vk::{PresentStageFlagsEXT as Stage, PresentTimingInfoFlagsEXT as Flags};

const FRAMES: u64 = 12;
const FILM_FRAME: u64 = 1_000_000_000 / 24;

fn main() -> anyhow::Result<()> {
    let gpu = Gpu::open(
        &Driver::system()?,
        &Options::default().presenting_to(&Window::Headless).with_present_timing(),
    )?;
    let surface = gpu.surface(&Window::Headless)?;
    // The device's feature is not enough: each surface has its own say.
    let relative_targets = surface.timing_capabilities()?.present_at_relative_time_supported;
    ensure!(relative_targets == vk::TRUE, "the surface takes no relative targets");
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;

    // A present that asks for its times needs a free slot in this queue, which starts with none.
    swapchain.set_timing_queue_size(FRAMES as u32)?;
    // In this time domain all stages share one clock, so their times can be compared.
    let domains = swapchain.time_domains()?;
    let domain = domains.iter().find(|domain| domain.kind == vk::TimeDomainKHR::CLOCK_MONOTONIC);
    let domain = domain.context("the swapchain has no CLOCK_MONOTONIC domain")?;
    let start = gpu.now(domain.kind)?;

    for id in 1..=FRAMES {
        // The refresh may be unknown at first; with variable refresh, any duration will do.
        let step = swapchain.timing_properties()?.map(|(properties, _)| properties.refresh_interval);
        let step = step.filter(|&step| step != 0 && step != u64::MAX).unwrap_or(1);
        // Rounding each frame's ideal time to a vblank gives 3:2 on 60 Hz.
        let on_a_vblank = |frame: u64| (frame * FILM_FRAME + step / 4) / step * step;
        let timing = vk::PresentTimingInfoEXT::builder()
            .flags(Flags::PRESENT_AT_RELATIVE_TIME | Flags::PRESENT_AT_NEAREST_REFRESH_CYCLE)
            .target_time(on_a_vblank(id) - on_a_vblank(id - 1))
            .time_domain_id(domain.id)
            .present_stage_queries(ALL_STAGES);
        let present = Present { id: Some(id), timing: Some(timing.build()), ..Present::default() };
        swapchain.show_color([0.8, 0.4, 0.2, 1.0], &present)?;
    }

    println!("frame     ready  dequeued   scanout   visible  (ms)");
    let mut last_id = 0;
    while last_id < FRAMES {
        gpu.sleep(FILM_FRAME)?;
        for record in swapchain.timing_records()? {
            let stages = [
                Stage::QUEUE_OPERATIONS_END,
                Stage::REQUEST_DEQUEUED,
                Stage::IMAGE_FIRST_PIXEL_OUT,
                Stage::IMAGE_FIRST_PIXEL_VISIBLE,
            ];
            let times = stages.map(|stage| match record.time(stage) {
                Some(time) => format!("{:10.3}", (time - start) as f64 / 1e6),
                None => format!("{:>10}", "unknown"),
            });
            last_id = record.id;
            println!("{last_id:5}{}", times.concat());
        }
    }
    Ok(())
}
