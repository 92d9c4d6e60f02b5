//! One workload on one driver in this process: its size, and the stopwatch.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tickpipe_client::prelude::*;

use crate::output::Output;
use crate::statistics::median;

pub(crate) const SCREEN: [u32; 2] = [1920, 1080];

/// What one step gets done.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Work {
    /// Read and written, together.
    Bytes(u64),
    /// Floating-point operations; a fused multiply-add is two.
    Operations(u64),
    Pixels(u64),
    Triangles(u64),
    Draws(u64),
    Steps(u64),
}

impl Work {
    pub(crate) fn rate(self, seconds: f64) -> String {
        let (amount, per_unit, unit) = match self {
            Self::Bytes(amount) => (amount, 1e9, "GB/s"),
            Self::Operations(amount) => (amount, 1e9, "GFLOP/s"),
            Self::Pixels(amount) => (amount, 1e6, "Mpixel/s"),
            Self::Triangles(amount) => (amount, 1e6, "Mtriangle/s"),
            Self::Draws(amount) => (amount, 1e3, "kdraw/s"),
            Self::Steps(amount) => (amount, 1.0, "a second"),
        };
        format!("{:.1} {unit}", amount as f64 / per_unit / seconds)
    }
}

/// The cost of one step: the median of all that were timed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub(crate) wall_seconds: f64,
    /// Of all threads together.
    pub(crate) cpu_seconds: f64,
    pub(crate) steps: usize,
    /// The process's largest resident size up to the end of the timing.
    pub(crate) peak_bytes: u64,
    pub(crate) work: Work,
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (wall, cpu, peak) =
            (self.wall_seconds * 1e3, self.cpu_seconds * 1e3, self.peak_bytes as f64 / 1e6);
        let rate = self.work.rate(self.wall_seconds);
        write!(f, "{wall:.2} ms wall, {cpu:.2} ms CPU, {rate}, peak {peak:.0} MB, {} steps", self.steps)
    }
}

pub(crate) struct Session {
    scale: f64,
    duration: Duration,
    wall_seconds: Vec<f64>,
    cpu_seconds: Vec<f64>,
    measurement: Option<Measurement>,
}

impl Session {
    /// Runs the workload on the driver that the environment selects.
    pub(crate) fn measure(
        workload: fn(&mut Self) -> Result<Output>,
        scale: f64,
        duration: Duration,
    ) -> Result<(Measurement, Output)> {
        let mut session =
            Self { scale, duration, wall_seconds: Vec::new(), cpu_seconds: Vec::new(), measurement: None };
        let output = workload(&mut session)?;
        Ok((session.measurement.context("the workload timed nothing")?, output))
    }

    pub(crate) fn open(&self) -> Result<Gpu> {
        Gpu::open(&Driver::system()?, &Options::default())
    }

    pub(crate) fn scaled(&self, count: u32) -> u32 {
        (f64::from(count) * self.scale).ceil() as u32
    }

    /// Width and height, for workloads that scale by pixels.
    pub(crate) fn screen(&self) -> [u32; 2] {
        SCREEN.map(|side| (f64::from(side) * self.scale.sqrt()).ceil() as u32)
    }

    pub(crate) fn pixels(&self) -> u64 {
        self.screen().into_iter().map(u64::from).product()
    }

    /// Times recording the commands, submitting them and waiting for them.
    pub(crate) fn time_commands(&mut self, gpu: &Gpu, work: Work, record: impl Fn(&Commands)) -> Result<()> {
        let commands = gpu.record(|_| {});
        self.time(work, |_| {
            commands.record_again(&record);
            Ok(commands.run()?)
        })
    }

    /// Runs `step` once to warm up, then times it until the session's time is used. `step` gets its number.
    pub(crate) fn time<T>(&mut self, work: Work, mut step: impl FnMut(u32) -> Result<T>) -> Result<T> {
        step(0)?;
        let start = Instant::now();
        loop {
            let number = self.wall_seconds.len() as u32 + 1;
            let result = self.time_step(|| step(number))?;
            if start.elapsed() >= self.duration {
                self.finish(work)?;
                return Ok(result);
            }
        }
    }

    /// Times something that can happen only once in a process.
    pub(crate) fn time_once<T>(&mut self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = self.time_step(step)?;
        self.finish(Work::Steps(1))?;
        Ok(result)
    }

    fn time_step<T>(&mut self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let (cpu_before, start) = (cpu_time(), Instant::now());
        let result = step()?;
        self.wall_seconds.push(start.elapsed().as_secs_f64());
        self.cpu_seconds.push((cpu_time() - cpu_before).as_secs_f64());
        Ok(result)
    }

    fn finish(&mut self, work: Work) -> Result<()> {
        self.measurement = Some(Measurement {
            wall_seconds: median(self.wall_seconds.iter().copied()),
            cpu_seconds: median(self.cpu_seconds.iter().copied()),
            steps: self.wall_seconds.len(),
            peak_bytes: peak_resident_bytes()?,
            work,
        });
        Ok(())
    }
}

fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is there to be written.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Read from /proc, because `getrusage` would include the parent's size at the fork.
fn peak_resident_bytes() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM in /proc")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
}
