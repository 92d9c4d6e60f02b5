//! A histogram of intervals that stays readable beside a long stall: its bins grow with their values,
//! and the empty ones are left out.

use std::collections::BTreeMap;

use serde::Serialize;

use super::milliseconds;

const MOST_BINS: usize = 12;
/// At first a bin is about 4% wide.
const BINS_PER_DOUBLING: f64 = 16.0;

/// The intervals that fell in one bin, with the shortest and longest of them.
#[derive(Serialize)]
pub(crate) struct Bin<Frames> {
    pub(crate) min_ms: f64,
    pub(crate) max_ms: f64,
    pub(crate) frames: Frames,
}

/// Sorts several runs' intervals into the same bins, and counts each run by itself.
pub(crate) fn histogram<const RUNS: usize>(runs: [&[u64]; RUNS]) -> Vec<Bin<[u64; RUNS]>> {
    // The usual interval lies in the middle of its bin, so that jitter does not split it.
    let mut all = runs.concat();
    let middle = all.len() / 2;
    let usual = if all.is_empty() { 1.0 } else { (*all.select_nth_unstable(middle).1).max(1) as f64 };
    let mut fineness = BINS_PER_DOUBLING;
    loop {
        let mut bins = BTreeMap::<i64, Bin<[u64; RUNS]>>::new();
        for (run, intervals) in runs.iter().enumerate() {
            for &interval in *intervals {
                let place = ((interval.max(1) as f64 / usual).log2() * fineness).round() as i64;
                let value = milliseconds(interval);
                let bin =
                    bins.entry(place).or_insert(Bin { min_ms: value, max_ms: value, frames: [0; RUNS] });
                (bin.min_ms, bin.max_ms) = (bin.min_ms.min(value), bin.max_ms.max(value));
                bin.frames[run] += 1;
            }
        }
        if bins.len() <= MOST_BINS {
            return bins.into_values().collect();
        }
        fineness /= 2.0;
    }
}

impl<Frames> Bin<Frames> {
    /// "16.67", or "16.20 to 17.05".
    pub(crate) fn label(&self) -> String {
        let (min, max) = (format!("{:.2}", self.min_ms), format!("{:.2}", self.max_ms));
        if min == max { min } else { format!("{min} to {max}") }
    }
}
