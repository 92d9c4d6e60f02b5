//! `TICKPIPE_DUMP=tiles`: a picture, in text, of how many samples each tile drew.

use std::io::Write as _;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::layout::grid::Grid;

/// For nothing, and then for each quarter of the busiest tile's load.
const SHADES: [&str; 5] = ["··", "░░", "▒▒", "▓▓", "██"];

pub(super) struct LoadMap(Vec<AtomicU64>);

impl LoadMap {
    pub(super) fn if_wanted(grid: &Grid) -> Option<Self> {
        tickpipe_jit::dumps_tiles().then(|| Self((0..grid.tiles()).map(|_| AtomicU64::new(0)).collect()))
    }

    pub(super) fn add(&self, tile: usize, samples: u64) {
        self.0[tile].fetch_add(samples, Relaxed);
    }

    pub(super) fn print(&self, grid: &Grid) {
        let loads: Vec<u64> = self.0.iter().map(|load| load.load(Relaxed)).collect();
        let (total, most) = (loads.iter().sum::<u64>(), loads.iter().copied().max().unwrap_or(0));
        let mut text =
            format!("tickpipe: {} tiles drew {total} samples, and the busiest {most}", loads.len());
        for (index, load) in loads.into_iter().enumerate() {
            if grid.starts_row(index) {
                text.push_str("\n  ");
            }
            text.push_str(SHADES[(4 * load).div_ceil(most.max(1)) as usize]);
        }
        // A closed stream is no reason to fail.
        _ = writeln!(std::io::stderr(), "{text}");
    }
}
