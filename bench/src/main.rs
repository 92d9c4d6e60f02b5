//! The same workloads on any Vulkan drivers, side by side. docs/benchmark.md gives the method.

mod assets;
mod compare;
mod machine;
mod one;
mod output;
mod session;
mod statistics;
mod workloads;

use std::process::ExitCode;

use clap::Parser;

/// Runs the same Vulkan workloads on any drivers, side by side
#[derive(Parser)]
#[command(name = "tickpipe-bench")]
enum Command {
    /// Runs workloads on several drivers in turn, compares their outputs and prints their speeds
    Compare(compare::Arguments),
    /// Runs one workload in this process, as a profiler needs it
    One(one::Arguments),
    /// Lists the workloads
    List,
    /// Measures this machine's memory bandwidth and arithmetic peak
    Machine,
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Compare(arguments) => compare::run(&arguments),
        Command::One(arguments) => one::run(&arguments),
        Command::List => {
            for workload in workloads::ALL {
                println!("{:8} {:15} {}", workload.group.name(), workload.name, workload.summary);
            }
            Ok(())
        }
        Command::Machine => {
            machine::print_limits();
            Ok(())
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("tickpipe-bench: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn positive_number(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse::<f64>().ok();
    number.filter(|number| number.is_finite() && *number > 0.0).ok_or("expected a number above zero")
}
