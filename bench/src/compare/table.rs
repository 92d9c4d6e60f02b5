//! Prints a comparison, row by row as the results arrive.

use super::Entry;
use crate::session::Measurement;
use crate::statistics::{geometric_mean, median};
use crate::workloads::{Group, Workload};

/// How many times faster than the first driver another was, on one workload.
struct Speedup {
    group: Group,
    driver: usize,
    /// Absent if either driver failed or their outputs differ.
    ratios: Option<Ratios>,
}

#[derive(Clone, Copy)]
struct Ratios {
    wall: f64,
    lowest_wall: f64,
    highest_wall: f64,
    cpu: f64,
}

impl Ratios {
    /// Each round is set against the baseline's round just before it.
    fn between(baseline: &Entry, entry: &Entry) -> Option<Self> {
        let rounds = || baseline.rounds.iter().zip(&entry.rounds);
        let wall = || rounds().map(|(theirs, ours)| theirs.wall_seconds / ours.wall_seconds);
        (baseline.counts() && entry.counts()).then(|| Self {
            wall: median(wall()),
            lowest_wall: wall().fold(f64::INFINITY, f64::min),
            highest_wall: wall().fold(0.0, f64::max),
            cpu: median(rounds().map(|(theirs, ours)| theirs.cpu_seconds / ours.cpu_seconds)),
        })
    }
}

pub(super) struct Table {
    drivers: Vec<String>,
    name_width: usize,
    speedups: Vec<Speedup>,
}

impl Table {
    pub(super) fn begin(drivers: Vec<String>) -> Self {
        let name_width = drivers.iter().map(|name| name.chars().count()).fold("driver".len(), usize::max);
        println!(
            "{:15} {:name_width$} {:>9} {:>9} {:>7} {:>17}  {:21} {:>7}  output",
            "workload", "driver", "wall ms", "CPU ms", "peak MB", "rate", "speed (range)", "by CPU"
        );
        Self { drivers, name_width, speedups: Vec::new() }
    }

    pub(super) fn add(&mut self, workload: &Workload, entries: &[Entry]) {
        for (driver, entry) in entries.iter().enumerate() {
            let ratios = if driver == 0 { None } else { Ratios::between(&entries[0], entry) };
            let (title, width) = (if driver == 0 { workload.name } else { "" }, self.name_width);
            println!("{title:15} {:width$} {}", self.drivers[driver], cells(entry, ratios).trim_end());
            if driver > 0 {
                self.speedups.push(Speedup { group: workload.group, driver, ratios });
            }
        }
    }

    pub(super) fn end(self) {
        for group in self.speedups.chunk_by(|one, next| one.group == next.group) {
            if group.len() < self.drivers.len() {
                continue; // One workload is its own mean.
            }
            println!("\n{}, against {}:", group[0].group.name(), self.drivers[0]);
            for (driver, name) in self.drivers.iter().enumerate().skip(1) {
                let own = group.iter().filter(|speedup| speedup.driver == driver);
                let ratios: Option<Vec<_>> = own.map(|speedup| speedup.ratios).collect();
                let summary =
                    ratios.map_or("no mean, as not every workload counts".into(), |all| means(&all));
                println!("  {name}: {summary}");
            }
        }
    }
}

fn means(ratios: &[Ratios]) -> String {
    let wall = geometric_mean(ratios.iter().map(|ratios| ratios.wall));
    let cpu = geometric_mean(ratios.iter().map(|ratios| ratios.cpu));
    let lowest = ratios.iter().map(|ratios| ratios.wall).fold(f64::INFINITY, f64::min);
    format!(
        "{wall:.2}x in the geometric mean of {} ({cpu:.2}x by CPU time), {lowest:.2}x at worst",
        ratios.len()
    )
}

fn cells(entry: &Entry, ratios: Option<Ratios>) -> String {
    if let Some(error) = &entry.failure {
        return format!("FAILED: {error:#}");
    }
    let typical = |figure: fn(&Measurement) -> f64| median(entry.rounds.iter().map(figure));
    let (wall, cpu) = (typical(|round| round.wall_seconds), typical(|round| round.cpu_seconds));
    let peak = typical(|round| round.peak_bytes as f64) / 1e6;
    let rate = entry.rounds[0].work.rate(wall);
    let (speed, by_cpu) =
        ratios.map_or_else(Default::default, |Ratios { wall, lowest_wall, highest_wall, cpu }| {
            (format!("{wall:.2}x ({lowest_wall:.2}-{highest_wall:.2})"), format!("{cpu:.2}x"))
        });
    let output = match &entry.agreement {
        Some(agreement) if agreement.is_close => agreement.description.clone(),
        Some(agreement) => format!("DIFFERENT: {}", agreement.description),
        None => String::new(),
    };
    format!("{:9.2} {:9.2} {peak:7.0} {rate:>17}  {speed:21} {by_cpu:>7}  {output}", wall * 1e3, cpu * 1e3)
}
