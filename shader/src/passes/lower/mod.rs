//! The passes that leave only what a vector processor can do.

pub(super) mod atomics;
pub(super) mod expand;
mod linear;
pub(super) mod masks;
pub(super) mod memory;
