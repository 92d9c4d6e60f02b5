//! The `tickpipe` command, run as its users run it.

mod check;
mod demo;
mod examples;
mod help;
mod installation;
mod limits;
mod manual;
mod page;
mod report;
mod run;
mod screen;
mod support;
mod traces;
mod vkcube;
