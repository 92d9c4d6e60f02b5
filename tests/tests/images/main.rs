//! Formats, images, samplers and transfers, against values that the tests work out for themselves.

mod encoding;
mod families;
mod formats;
mod host_copy;
mod limits;
mod model;
mod probe;
mod sampling;
mod storage;
mod transfer;
mod views;
