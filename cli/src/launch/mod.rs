//! What a program needs to find the driver: its files on disk, and the variables that name them.

mod display_options;
mod installation;
pub(crate) mod preload;

use std::ffi::OsString;

pub(crate) use display_options::DisplayOptions;
pub(crate) use installation::Installation;

pub(crate) type Variables = Vec<(&'static str, OsString)>;
