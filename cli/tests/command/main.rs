//! The `tickpipe` command, run as its users run it.

mod check;
mod help;
mod page;
mod report;
#[expect(dead_code, reason = "part of it is for tests that need the driver to draw")]
mod support;
mod traces;
