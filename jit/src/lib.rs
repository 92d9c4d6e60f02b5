//! Makes IR runnable: as x86-64 code where the processor allows, and through the interpreter elsewhere.
//!
//! After the passes, `select` turns the IR into `machine` instructions, `allocate` gives them registers and
//! has `x86` encode them, and `code_memory` makes the bytes executable.

mod allocate;
mod code_memory;
mod dump;
mod executor;
mod machine;
mod routine;
mod select;
mod x86;

pub use dump::{check_dump_setting, dumps_tiles};
pub use executor::Executor;
pub use routine::{Error, Frame, Routine, assembly};
pub use tickpipe_shader::interpreter::Outcome;
