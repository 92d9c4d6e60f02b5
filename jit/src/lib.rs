//! Makes IR runnable: as x86-64 code where the processor allows, and through the interpreter elsewhere.
//!
//! ```text
//! IR ─> passes ─> select ─> machine IR ─> allocate ─> x86 ─> bytes ─> code_memory
//! ```
//!
//! Start at [`Routine::compile`]. `select` chooses instructions on unlimited registers, `allocate` gives them real ones
//! and has `x86` encode them, and `code_memory` makes the bytes executable. An [`Executor`] says which instructions
//! there are.
//!
//! It may touch executable memory, and for `TICKPIPE_DUMP` standard error and `perf`'s map file. It knows nothing of
//! Vulkan or of threads. Its `unsafe` code maps that memory and calls into it.

mod allocate;
mod code_memory;
mod disassemble;
mod dump;
mod executor;
mod machine;
mod routine;
mod select;
mod x86;

pub use dump::dumps_tiles;
pub use executor::Executor;
pub use routine::{CacheLine, Error, Frame, Routine, assembly};
pub use tickpipe_shader::interpreter::Outcome;
