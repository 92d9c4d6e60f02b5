//! The passes that move work out of loops.

pub(super) mod hoist;
pub(super) mod loop_tails;
pub(super) mod unroll;
