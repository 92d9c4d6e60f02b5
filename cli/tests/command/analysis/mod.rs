//! `report`, `check` and `compare`: the commands that read traces.

mod broken_runs;
mod check;
mod exports;
mod limits;
mod page;
mod report;
