//! `tickpipe-bench compare`: every workload on every driver, in alternation, so that a machine
//! whose speed drifts treats all alike.

mod contender;
mod table;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use self::contender::Contender;
use self::table::Table;
use crate::output::{Agreement, Output};
use crate::session::Measurement;
use crate::workloads::{self, Workload};
use crate::{machine, positive_number};

const QUICK_SECONDS: f64 = 0.3;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Workloads or groups; all, if none is named
    workloads: Vec<String>,
    /// A driver to measure. The others are compared with the first
    #[arg(long, value_name = "NAME=MANIFEST", required = true)]
    driver: Vec<String>,
    /// A command to put in front of a driver's processes, such as 'one-core=taskset -c 0'
    #[arg(long, value_name = "NAME=COMMAND")]
    wrapper: Vec<String>,
    /// A variable for a driver's processes, such as avx2=TICKPIPE_SIMD=avx2
    #[arg(long, value_name = "NAME=VARIABLE=VALUE")]
    env: Vec<String>,
    /// How many processes each driver gets for each workload
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// How long each process repeats its workload
    #[arg(long, default_value_t = 1.0, value_parser = positive_number)]
    seconds: f64,
    /// One short round, and no measuring of the machine
    #[arg(long, conflicts_with_all = ["rounds", "seconds"])]
    quick: bool,
    /// Multiplies the pixels, triangles, draws or shader length
    #[arg(long, default_value_t = 1.0, value_parser = positive_number)]
    scale: f64,
    /// Saves the pictures in this directory, as WORKLOAD.DRIVER.png
    #[arg(long, value_name = "DIRECTORY")]
    pictures: Option<PathBuf>,
}

/// How one driver did on one workload.
#[derive(Default)]
struct Entry {
    rounds: Vec<Measurement>,
    /// With the first driver's output. One round's disagreement stands for all.
    agreement: Option<Agreement>,
    failure: Option<anyhow::Error>,
}

impl Entry {
    /// A wrong output has no speed.
    fn counts(&self) -> bool {
        self.failure.is_none() && self.agreement.as_ref().is_none_or(|agreement| agreement.is_close)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let workloads = workloads::select(&arguments.workloads)?;
    let contenders = Contender::all(arguments)?;
    if !arguments.quick {
        machine::print_limits();
        println!();
    }
    let mut table = Table::begin(contenders.iter().map(|contender| contender.name.clone()).collect());
    let mut faults = 0;
    for workload in workloads {
        let entries = race(workload, &contenders, arguments)?;
        faults += entries.iter().filter(|entry| !entry.counts()).count();
        table.add(workload, &entries);
    }
    table.end();
    ensure!(faults == 0, "runs that failed or gave a different output: {faults}");
    Ok(())
}

fn race(workload: &Workload, contenders: &[Contender], arguments: &Arguments) -> Result<Vec<Entry>> {
    let (rounds, seconds) =
        if arguments.quick { (1, QUICK_SECONDS) } else { (arguments.rounds, arguments.seconds) };
    let mut entries: Vec<Entry> = contenders.iter().map(|_| Entry::default()).collect();
    let mut reference: Option<Output> = None;
    for round in 0..rounds {
        for (index, (contender, entry)) in contenders.iter().zip(&mut entries).enumerate() {
            if !entry.counts() {
                continue;
            }
            let (measurement, output) = match contender.measure(workload, seconds, arguments.scale) {
                Ok(result) => result,
                Err(error) => {
                    entry.failure = Some(error);
                    continue;
                }
            };
            entry.rounds.push(measurement);
            if let (0, Some(directory)) = (round, &arguments.pictures) {
                output.save(directory, &format!("{}.{}", workload.name, contender.name))?;
            }
            if index == 0 {
                reference = Some(output);
            } else {
                entry.agreement = reference.as_ref().map(|reference| output.compare(reference));
            }
        }
    }
    Ok(entries)
}
