//! Time domains: the clocks in which a program may give targets and read results.
//!
//! Inside the driver there is one clock, `CLOCK_MONOTONIC` or the virtual one. The local domains lie
//! days away from it and hours from those of other swapchains, so that mixing them up cannot go well.

use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use tickpipe_lockstep_interface::RAW_OFFSET;

use super::Swapchain;
use crate::clock::{Clock, Time, read_host_clock};
use crate::display::{Birth, Display};
use crate::scenario::{Stage, TimeDomain};

const HOUR: i128 = 3600 * 1_000_000_000;
const DAY: i128 = 24 * HOUR;
/// The known offset of the real raw clock is kept until it is off by this much. Were it measured
/// afresh each time, its noise would break "a reported time plus n periods".
const RAW_TOLERANCE: i64 = 2_000;

#[derive(Debug)]
pub(super) struct LocalClocks {
    clock: Clock,
    /// Drift counts from here.
    created: Time,
    swapchain_offset: i128,
    stage_clocks: bool,
    drift_ppm: f64,
    raw_offset: AtomicI64,
}

impl LocalClocks {
    pub(super) fn new(display: &Display, swapchain: Birth, now: Time) -> Self {
        Self {
            clock: display.clock.clone(),
            created: now,
            swapchain_offset: i128::from(swapchain.0 % 10) * 2 * HOUR,
            stage_clocks: display.scenario().stage_clocks,
            drift_ppm: display.scenario().drift_ppm,
            raw_offset: AtomicI64::new(measure_raw_offset(&display.clock).0),
        }
    }

    pub(super) fn to_domain(&self, domain: TimeDomain, stage: Stage, time: Time) -> u64 {
        let (offset, drift) = self.offset_and_drift(domain, stage);
        let age = i128::from(time.as_nanos()) - i128::from(self.created.as_nanos());
        saturate(i128::from(time.as_nanos()) + offset + (age as f64 * drift).round() as i128)
    }

    pub(super) fn to_display(&self, domain: TimeDomain, stage: Stage, reading: u64) -> Time {
        let (offset, drift) = self.offset_and_drift(domain, stage);
        let age = i128::from(reading) - offset - i128::from(self.created.as_nanos());
        let gained = (age as f64 * drift / (1.0 + drift)).round() as i128;
        Time::from_nanos(saturate(i128::from(reading) - offset - gained))
    }

    fn offset_and_drift(&self, domain: TimeDomain, stage: Stage) -> (i128, f64) {
        let drift = self.drift_ppm / 1e6;
        match domain {
            TimeDomain::Monotonic | TimeDomain::Device => (0, 0.0),
            TimeDomain::MonotonicRaw => (self.raw_offset().into(), 0.0),
            TimeDomain::SwapchainLocal => (DAY + self.swapchain_offset, drift),
            TimeDomain::StageLocal if !self.stage_clocks => (2 * DAY + self.swapchain_offset, drift),
            // The first stage drifts by a quarter of the scenario's figure, and the last by all of it.
            TimeDomain::StageLocal => {
                ((2 + stage as i128) * DAY + self.swapchain_offset, drift * f64::from(stage as u8 + 1) / 4.0)
            }
        }
    }

    fn raw_offset(&self) -> i64 {
        let (measured, uncertainty) = measure_raw_offset(&self.clock);
        if (measured - self.raw_offset.load(Ordering::Relaxed)).abs() > RAW_TOLERANCE + uncertainty {
            self.raw_offset.store(measured, Ordering::Relaxed);
        }
        self.raw_offset.load(Ordering::Relaxed)
    }
}

fn saturate(nanos: i128) -> u64 {
    nanos.clamp(0, u64::MAX.into()) as u64
}

/// The raw clock less the driver's, and how uncertain that is. The best of three readings counts.
fn measure_raw_offset(clock: &Clock) -> (i64, i64) {
    if clock.is_virtual() {
        return (RAW_OFFSET.cast_signed(), 0);
    }
    let measure = |_| {
        let before = Time::host().as_nanos() as i64;
        let raw = read_host_clock(libc::CLOCK_MONOTONIC_RAW) as i64;
        let uncertainty = (Time::host().as_nanos() as i64 - before) / 2;
        (raw - before - uncertainty, uncertainty)
    };
    (0..3).map(measure).min_by_key(|(_, uncertainty)| *uncertainty).unwrap_or_default()
}

/// One clock to read in a calibration.
#[derive(Clone, Copy, Debug)]
pub struct Reading<'a> {
    pub domain: TimeDomain,
    /// For the local domains.
    pub local: Option<(&'a Swapchain, Stage)>,
}

/// Reads several clocks at one moment, and tells how far the readings may lie from it.
pub fn calibrate(clock: &Clock, readings: &[Reading]) -> (Vec<u64>, Duration) {
    let now = clock.read();
    let (raw_offset, uncertainty) = measure_raw_offset(clock);
    let times = readings.iter().map(|reading| match (reading.domain, reading.local) {
        (TimeDomain::Monotonic | TimeDomain::Device, _) => now.as_nanos(),
        (TimeDomain::MonotonicRaw, _) => now.as_nanos().saturating_add_signed(raw_offset),
        (domain, Some((swapchain, stage))) if swapchain.time_domains().0.contains(&domain) => {
            swapchain.clocks.to_domain(domain, stage, now)
        }
        // The specification's answer for a domain that has vanished.
        _ => 0,
    });
    (times.collect(), Duration::from_nanos(1 + uncertainty as u64))
}
