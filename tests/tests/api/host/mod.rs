//! The driver in a program's process: how it is loaded and set up, and its manners there.

mod conformance_version;
mod containers;
mod guest;
mod loader;
mod settings;
