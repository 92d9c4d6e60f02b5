//! `TICKPIPE_DUMP=tiles`: a picture, in text, of how long each tile took.

use std::io::Write as _;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::grid::Grid;

const SHADES: [&str; 5] = ["··", "░░", "▒▒", "▓▓", "██"];

/// Nanoseconds for each tile.
pub(super) struct LoadMap(Vec<AtomicU64>);

impl LoadMap {
    pub(super) fn if_wanted(grid: &Grid) -> Option<Self> {
        tickpipe_jit::dumps_tiles().then(|| Self((0..grid.tiles()).map(|_| AtomicU64::new(0)).collect()))
    }

    /// Shares the time that `job` takes among `tiles`.
    pub(super) fn time<R>(&self, tiles: Range<usize>, job: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = job();
        let share = start.elapsed().as_nanos() as u64 / tiles.len() as u64;
        self.0[tiles].iter().for_each(|tile| tile.store(share, Relaxed));
        result
    }

    pub(super) fn print(self, grid: &Grid) {
        let times: Vec<u64> = self.0.into_iter().map(AtomicU64::into_inner).collect();
        let longest = times.iter().copied().max().unwrap_or(0);
        let [total, most] = [times.iter().sum(), longest].map(Duration::from_nanos);
        let mut text =
            format!("tickpipe: {} tiles took {total:.1?} together, and {most:.1?} at most", times.len());
        for (index, time) in times.into_iter().enumerate() {
            if grid.starts_row(index) {
                text.push_str("\n  ");
            }
            text.push_str(SHADES[(time * SHADES.len() as u64 / (longest + 1)) as usize]);
        }
        // A closed stream is no reason to fail.
        _ = writeln!(std::io::stderr(), "{text}");
    }
}
