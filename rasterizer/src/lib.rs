//! Drawing: everything that turns commands into pixels and bytes.
//!
//! The crate knows no Vulkan handle and no window. Its caller describes work in plain values, and one
//! [`Renderer`] for each queue carries it out on a private pool of threads.
//!
//! Whatever runs once for each vertex, pixel or invocation is written as a builder of IR, fused with the
//! application's shader, and compiled when a draw first needs it. The Rust code around it only hands out work.
//!
//! `unsafe` appears where device memory is touched and where a routine is called.

pub mod binding;
pub mod compute;
pub mod draw;
pub mod format;
pub mod image;
pub mod memory;
mod renderer;
mod routines;
pub mod sample;
pub mod state;
pub mod transfer;
mod workers;

pub use renderer::{Error, Renderer, Settings};
pub use tickpipe_jit::Executor;
/// The front end, whose shaders and errors pipeline creation deals in.
pub use tickpipe_shader::spirv;
pub use workers::reset_float_mode;
