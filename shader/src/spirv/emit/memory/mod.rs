//! The instructions that declare, point at, read and write variables.

mod access_chains;
mod atomics;
mod buffers;
mod ports;
mod variables;
