//! Makes IR runnable: as x86-64 code where the processor allows, and through the interpreter elsewhere.

mod executor;
mod routine;

pub use executor::Executor;
pub use routine::{Error, Frame, Routine};
pub use tickpipe_shader::interpreter::Outcome;
