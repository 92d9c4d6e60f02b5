//! `report`, `check` and `compare`: the commands that read traces.

mod broken_runs;
mod check;
mod exports;
mod limits;
mod page;
mod report;

use crate::support::*;

#[track_caller]
fn check(limits: &str, status: i32) -> String {
    tickpipe(&format!("check trace.jsonl {limits}")).exits_with(status).stdout
}
