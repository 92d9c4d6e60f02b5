//! Noticing that a program paces itself by the host's clock, which the virtual clock knows nothing of.
//!
//! Such a program presents at a steady real rate, no faster than the virtual display takes its frames,
//! and sleeps in between. One that is slow or starved of processor time does not sleep.

use std::fs;
use std::time::Duration;

use super::{Time, read_host_clock};

/// Frames are judged in runs of this many.
const RUN: usize = 12;
/// So many runs in a row must look paced.
const PROOF: u32 = 2;
/// A paced frame sleeps for at least this long, and for a tenth of its time.
const LEAST_SLEEP: Duration = Duration::from_millis(2);

/// The clocks at one present.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub(super) host: Time,
    pub(super) display: Time,
    /// The real time for which the driver has worked so far.
    pub(super) driver_busy: Duration,
}

#[derive(Debug, Default)]
pub(super) struct HostPacing {
    run: Vec<Moment>,
    /// How busy the program had been when the run began, if the one before it was steady.
    busy_before: Option<Duration>,
    paced_runs: u32,
}

impl HostPacing {
    /// Tells whether the frames up to this one prove it.
    pub(super) fn note_frame(&mut self, now: Moment) -> bool {
        self.run.push(now);
        if self.run.len() > RUN && self.paced_runs < PROOF {
            let interval = steady_interval(&self.run);
            let busy_now = interval.and_then(|_| program_busy()).map(|busy| busy + now.driver_busy);
            let paced = match (interval, self.busy_before, busy_now) {
                (Some(interval), Some(before), Some(after)) => {
                    let asleep = interval.saturating_sub(after.saturating_sub(before) / RUN as u32);
                    asleep >= LEAST_SLEEP.max(interval / 10)
                }
                _ => false,
            };
            self.paced_runs = if paced { self.paced_runs + 1 } else { 0 };
            self.busy_before = busy_now;
        }
        if self.run.len() > RUN {
            self.run.drain(..RUN);
        }
        self.paced_runs >= PROOF
    }
}

/// The usual real interval, if most are close to it and the display was not what held them back.
fn steady_interval(run: &[Moment]) -> Option<Duration> {
    let mut intervals: Vec<Duration> = run.windows(2).map(|pair| pair[1].host - pair[0].host).collect();
    intervals.sort_unstable();
    let usual = intervals[intervals.len() / 2];
    let close = intervals.iter().filter(|interval| interval.abs_diff(usual) <= usual / 4).count();
    let on_display = (run.last()?.display - run.first()?.display) / intervals.len() as u32;
    (close * 3 >= intervals.len() * 2 && usual >= LEAST_SLEEP && usual >= on_display * 9 / 10)
        .then_some(usual)
}

/// The time for which the program's own threads have run, or waited for a processor.
fn program_busy() -> Option<Duration> {
    let mut busy = read_host_clock(libc::CLOCK_PROCESS_CPUTIME_ID);
    for thread in fs::read_dir("/proc/self/task").ok()? {
        let read = |file: &str| fs::read_to_string(thread.as_ref().ok()?.path().join(file)).ok();
        let statistics = read("schedstat")?;
        let mut nanos = statistics.split_ascii_whitespace().map(|field| field.parse::<u64>().ok());
        let (ran, waited) = (nanos.next()??, nanos.next()??);
        let is_ours = read("comm").is_some_and(|name| OWN_THREADS.iter().any(|own| name.starts_with(own)));
        busy = if is_ours { busy.saturating_sub(ran) } else { busy + waited };
    }
    Some(Duration::from_nanos(busy))
}

/// Those whose work is in `driver_busy`, as far as Linux keeps their names.
const OWN_THREADS: [&str; 3] = ["tickpipe-queue", "tickpipe-draw", "tickpipe-presen"];
