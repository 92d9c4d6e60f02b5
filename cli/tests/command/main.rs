//! The `tickpipe` command, run as its users run it.

mod broken_runs;
mod check;
mod demo;
mod examples;
mod exports;
mod help;
mod installation;
mod limits;
mod lockstep;
mod manual;
mod mpv;
mod page;
mod report;
mod run;
mod screen;
mod screen_events;
mod show;
mod support;
mod traces;
mod vkcube;
