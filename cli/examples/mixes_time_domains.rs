//! A classic bug: times from two clocks are subtracted.
//!
//! In the stage-local time domain each present stage may have a clock of its own. The preset
//! `drifting-clocks` catches the bug. `--mended` runs the program without it.

use anyhow::Context;
use tickpipe_client::prelude::*;
use vk::PresentStageFlagsEXT as Stage;

const READY: Stage = Stage::QUEUE_OPERATIONS_END;
const VISIBLE: Stage = Stage::IMAGE_FIRST_PIXEL_VISIBLE;

fn main() -> anyhow::Result<()> {
    let mended = std::env::args().any(|argument| argument == "--mended");
    let gpu = Gpu::open(
        &Driver::system()?,
        &Options::default().presenting_to(&Window::Headless).with_present_timing(),
    )?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;
    swapchain.set_timing_queue_size(32)?;
    let domains = swapchain.time_domains()?;
    let domain = domains.into_iter().find(|domain| domain.kind == vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT);
    let domain = domain.context("every swapchain has a stage-local time domain")?;

    let mut latency = 0;
    for id in 1..=60 {
        let timing = vk::PresentTimingInfoEXT::builder()
            .time_domain_id(domain.id)
            .present_stage_queries(READY | VISIBLE);
        let present = Present { id: Some(id), timing: Some(timing.build()), ..Present::default() };
        swapchain.show_color([0.2, 0.4, 0.8, 1.0], &present)?;

        for record in swapchain.timing_records()? {
            let (Some(ready), Some(visible)) = (record.time(READY), record.time(VISIBLE)) else { continue };
            // How long ago something happened means the same on every clock.
            let age = |stage, time| swapchain.now(record.domain, stage).map(|now| now as i64 - time as i64);
            latency = if mended {
                age(READY, ready)? - age(VISIBLE, visible)?
            } else {
                visible as i64 - ready as i64
            };
            anyhow::ensure!(
                latency.abs() < 1_000_000_000,
                "an impossible latency of {} ms",
                latency / 1_000_000
            );
        }
    }
    println!("From ready to visible: {:.1} ms", latency as f64 / 1e6);
    Ok(())
}
