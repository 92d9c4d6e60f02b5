//! What the lockstep clock costs a program that takes its time from the C library.

use std::hint::black_box;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::Result;
use tickpipe_client::prelude::*;

use crate::Arguments;
use crate::measure::process_time;

const READINGS: u32 = 1_000_000;
const FRAME_RATE: u32 = 30;

/// Sleeps to a steady rate for so many frames. Then gives the nanoseconds that a reading of the clock takes.
pub(crate) fn run(arguments: &Arguments, frames: u32) -> Result<f64> {
    // SAFETY: this is the only thread so far.
    let driver = unsafe { Driver::from_manifest(&arguments.driver) }?;
    let gpu = Gpu::open(&driver, &Options::default().presenting_to(&Window::Headless))?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;
    let start = Instant::now();
    for frame in 1..=frames {
        sleep((Duration::from_secs(frame.into()) / FRAME_RATE).saturating_sub(start.elapsed()));
        swapchain.show_color([1.0; 4], &Present::default())?;
    }
    // Processor time stays the host's under every clock.
    let before = process_time();
    (0..READINGS).for_each(|_| _ = black_box(Instant::now()));
    Ok((process_time() - before).as_nanos() as f64 / f64::from(READINGS))
}
