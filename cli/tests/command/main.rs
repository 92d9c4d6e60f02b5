//! The `tickpipe` command, run as its users run it.

mod analysis;
mod demo;
mod examples;
mod help;
mod installation;
mod lockstep;
mod manual;
mod mpv;
mod packages;
mod run;
mod screen;
mod screen_events;
mod show;
mod support;
mod traces;
mod vkcube;
