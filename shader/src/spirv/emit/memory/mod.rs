//! The instructions that declare, point at, read and write variables.

mod access_chains;
mod atomics;
mod buffers;
mod locals;
mod ports;
mod shared;
mod variable_pointers;
mod variables;

pub(super) use locals::Part;
pub(super) use shared::SharedMemory;
