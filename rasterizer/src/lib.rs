//! Drawing: everything that turns commands into pixels and bytes.
//!
//! The crate knows no Vulkan handle and no window. Its caller describes work in plain values, and one
//! [`Renderer`] for each queue carries it out on a private pool of threads.
//!
//! Whatever runs once for each vertex, pixel or invocation is written as a builder of IR, fused with the
//! application's shader, and compiled when a draw first needs it. The Rust code around it only hands out work.
//!
//! Each row builds on the rows below it:
//!
//! | Modules | Job |
//! |---|---|
//! | [`draw`], [`compute`], [`transfer`] | The three kinds of work |
//! | [`state`], [`binding`] | What a shader runs under, and how it reaches its resources |
//! | [`sample`] | The image instructions |
//! | [`image`], [`mod@format`], [`memory`] | Where texels lie, and what their bits mean |
//!
//! The crate may touch device memory and its own threads. `unsafe` appears where it does the first, and where
//! a routine is called.

pub mod binding;
pub mod compute;
mod coroutines;
pub mod draw;
mod error;
mod fields;
mod float_mode;
pub mod format;
pub mod image;
mod lock;
pub mod memory;
mod routines;
pub mod sample;
pub mod state;
pub mod transfer;
mod workers;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use error::Error;
pub use float_mode::DefaultFloatMode;
pub use tickpipe_jit::Executor;
/// The front end, whose shaders and errors pipeline creation deals in.
pub use tickpipe_shader::spirv;
pub use workers::StartThread;

use self::draw::Drawing;
use self::routines::Routines;
use self::workers::Workers;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Threads that draw, the caller's among them.
    pub threads: NonZeroUsize,
    pub executor: Executor,
}

/// Carries out commands. Its methods are spread over [`draw`], [`compute`] and [`transfer`].
/// The thread that calls them must be in the [`DefaultFloatMode`].
pub struct Renderer {
    workers: Workers,
    routines: Routines,
    drawing: Drawing,
}

impl Renderer {
    /// Raising `abort` ends any running shader at its next loop iteration.
    pub fn new(settings: Settings, abort: &Arc<AtomicBool>, start_thread: StartThread) -> Self {
        Self {
            workers: Workers::new(settings, abort, start_thread),
            routines: Routines::new(settings.executor),
            drawing: Drawing::default(),
        }
    }
}
