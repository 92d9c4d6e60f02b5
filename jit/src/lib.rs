//! Makes IR runnable: as x86-64 or AArch64 code where the processor allows, and through the interpreter elsewhere.
//!
//! ```text
//! IR ─> passes ─> select ─> machine IR ─> allocate ─> assembler ─> bytes ─> code_memory
//! ```
//!
//! Start at [`Routine::compile`]. `select` chooses instructions on unlimited registers, `allocate` gives them real ones
//! and has them encoded, and `code_memory` makes the bytes executable. Those are the same for every processor, and ask
//! a target's folder, `x86` or `aarch64`, for its instructions. An [`Executor`] says which instructions there are.
//!
//! It may touch executable memory, and for `TICKPIPE_DUMP` standard error and `perf`'s map file. It knows nothing of
//! Vulkan or of threads. Its `unsafe` code maps that memory and calls into it.

mod aarch64;
mod allocate;
mod assembler;
mod code_memory;
mod dump;
mod executor;
mod instruction_cache;
mod machine;
mod routine;
mod select;
mod x86;

pub use dump::dumps_tiles;
pub use executor::Executor;
pub use routine::{CacheLine, Error, Frame, Routine, assembly};
pub use tickpipe_shader::interpreter::Outcome;
